import os
import time


def until(condition):
    """Its first true value."""
    for _ in range(6000):
        if value := condition():
            return value
        time.sleep(0.02)
    raise AssertionError("it does not come about")


def until_released(folder, name, watch):
    """A job for a worker. It notes each start, and ends when a file of its name is there, or on Cancel."""
    with (folder / "started").open("a") as log:
        log.write(f"{name} ")
    until(lambda: (folder / name).exists() or watch.cancel.is_set())
    return name, os.getpid()
