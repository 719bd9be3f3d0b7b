"""Where scenario work runs. The solver sees only `Executor`."""

import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Protocol

from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.subproblem import Subproblem
from bloodmodel.lshaped.two_stage import TwoStageProblem

Calls = Mapping[int, tuple[Any, ...]]  # scenario -> arguments

# The first scenarios stay in HiGHS, up to this many columns in all. The rest are loaded for one call at a time,
# which takes longer and keeps memory small.
_MOST_IN_HIGHS = 400_000
_ALWAYS_IN_HIGHS = 8  # scenarios


def usual_threads() -> int:
    return min(os.cpu_count() or 1, 4)


def in_threads(work: Callable[[int], Any], scenarios: Iterable[int]) -> list[Any]:
    with ThreadPoolExecutor(usual_threads()) as pool:
        return list(pool.map(work, scenarios))


class Executor(Protocol):
    def open(self, problem: TwoStageProblem, clock: Clock) -> None: ...

    def call(self, method: str, calls: Calls) -> dict[int, Any]:
        """Run a method of `Subproblem` on these scenarios. Raises Stopped when the clock runs out."""

    def close(self) -> None: ...


class Residents:
    """The subproblems that live in one process, each built when first called."""

    def __init__(self, problem: TwoStageProblem, kept: dict[int, Subproblem] | None = None) -> None:
        self.problem = problem
        self.subproblems = {} if kept is None else kept

    def call(self, method: str, scenario: int, arguments: tuple[Any, ...], clock: Clock) -> Any:
        clock.check()
        if scenario not in self.subproblems:
            self.subproblems[scenario] = Subproblem(self.problem.first, self.problem.scenarios[scenario])
        subproblem = self.subproblems[scenario]
        subproblem.lp.clock = clock
        try:
            return getattr(subproblem, method)(*arguments)
        finally:
            if scenario >= max(_MOST_IN_HIGHS // len(subproblem.lp.stage.cost), _ALWAYS_IN_HIGHS):
                subproblem.lp.park()


class LocalExecutor:
    """Threads, as HiGHS lets go of the interpreter while it solves. Results do not depend on their number."""

    def __init__(self, threads: int | None = None, kept: dict[int, Subproblem] | None = None) -> None:
        self.threads = threads or usual_threads()
        self.kept = kept

    def open(self, problem: TwoStageProblem, clock: Clock) -> None:
        self.residents, self.clock = Residents(problem, self.kept), clock
        self.pool = ThreadPoolExecutor(self.threads)
        self.seconds: dict[tuple[str, int], float] = {}  # that each call took last time

    def call(self, method: str, calls: Calls) -> dict[int, Any]:
        # The longest first, so that the threads end together.
        waiting = deque(sorted(calls, key=lambda s: -self.seconds.get((method, s), 0)))
        results = dict.fromkeys(calls)

        def work() -> None:
            try:
                while (s := _next(waiting)) is not None:
                    started = time.perf_counter()
                    results[s] = self.residents.call(method, s, calls[s], self.clock)
                    self.seconds[method, s] = time.perf_counter() - started
            finally:
                waiting.clear()  # after a failure, the others need not go on

        helpers = [self.pool.submit(work) for _ in range(min(self.threads, len(calls)) - 1)]
        try:
            work()
        finally:
            wait(helpers)
        for helper in helpers:
            helper.result()
        return results

    def close(self) -> None:
        self.pool.shutdown(cancel_futures=True)


def _next(waiting: deque[int]) -> int | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None
