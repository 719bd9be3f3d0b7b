"""Two solves at a time. Threads are enough, as HiGHS lets go of the interpreter."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from bloodmodel.lshaped.executor import usual_threads
from bloodmodel.lshaped.memory import Memory
from bloodmodel.plan.solving import Watch

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
_AT_ONCE = 2


class _OrParent(threading.Event):
    def __init__(self, parent: threading.Event) -> None:
        super().__init__()
        self.parent = parent

    def is_set(self) -> bool:
        return super().is_set() or self.parent.is_set()


@contextmanager
def side_by_side(
    work: Callable[[Item, Watch], Outcome], items: Sequence[Item], cancel: threading.Event, warm: bool = False
) -> Iterator[list[Future[Outcome]]]:
    """The work on each item, begun in their order. Leaving the context stops what is left.

    If `warm`, an item starts from what the last but one has learnt, on any number of cores: so the results repeat.
    """
    stop = _OrParent(cancel)
    memories = [Memory() if warm else None for _ in range(_AT_ONCE)]
    futures: list[Future[Outcome]] = []

    def run(at: int) -> Outcome:
        if warm and at >= _AT_ONCE:
            wait([futures[at - _AT_ONCE]])
        return work(items[at], Watch(cancel=stop, memory=memories[at % _AT_ONCE]))

    pool = ThreadPoolExecutor(min(usual_threads(), _AT_ONCE))
    try:
        for at in range(len(items)):
            futures.append(pool.submit(run, at))
        yield futures
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
