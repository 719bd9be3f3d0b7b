import time


def until(condition):
    """Its first true value."""
    for _ in range(6000):
        if value := condition():
            return value
        time.sleep(0.02)
    raise AssertionError("it does not come about")
