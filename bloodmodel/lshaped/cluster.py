"""Scenario work on a Dask cluster. Each worker keeps its share of the scenarios resident between calls.

What is resident is only a cache. When a worker dies, others build its scenarios anew and the solve goes on.
"""

import contextlib
import threading
import uuid
from concurrent.futures import CancelledError
from typing import Any

from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.executor import Calls, Residents
from bloodmodel.lshaped.highs import SolverError
from bloodmodel.lshaped.two_stage import TwoStageProblem

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.2
_ATTEMPTS = 4

# On a worker: by solve, its scenarios and the switch that stops their work.
_solves: dict[str, tuple[Residents, threading.Event]] = {}
_scenario_locks: dict[tuple[str, int], threading.Lock] = {}


class ClusterError(SolverError):
    """The cluster cannot be used."""


def _work(solve: str, problem: TwoStageProblem, method: str, calls: Calls, seconds: float) -> dict[int, Any]:
    residents, cancel = _solves.setdefault(solve, (Residents(problem), threading.Event()))
    clock, results = Clock(seconds, cancel), {}
    for scenario, arguments in calls.items():
        # After a failure, a task that was given up may still be at work on the same scenario.
        with _scenario_locks.setdefault((solve, scenario), threading.Lock()):
            results[scenario] = residents.call(method, scenario, arguments, clock)
    return results


def _forget(solve: str) -> None:
    if solve in _solves:
        _solves.pop(solve)[1].set()
    for key in [key for key in list(_scenario_locks) if key[0] == solve]:
        _scenario_locks.pop(key, None)


class DaskExecutor:
    def __init__(self, address: str) -> None:
        self.address = address
        self.client: Any = None

    def open(self, problem: TwoStageProblem, clock: Clock) -> None:
        try:
            import distributed
        except ImportError:
            raise ClusterError('A cluster needs Dask. Install it with: pip install ".[cluster]"') from None
        self.distributed, self.problem, self.clock = distributed, problem, clock
        self.solve = uuid.uuid4().hex
        self.home: dict[int, tuple[str, int]] = {}  # scenario -> a worker and one of its threads
        self.shared: Any = None
        try:
            seconds = min(_CONNECT_SECONDS, max(clock.remaining(), 1))
            self.client = distributed.Client(self.address, timeout=seconds, set_as_default=False)
        except (OSError, ValueError):
            clock.check()
            raise ClusterError(f"No Dask scheduler answers at {self.address}. Check that it runs there.") from None

    def call(self, method: str, calls: Calls) -> dict[int, Any]:
        for _ in range(_ATTEMPTS):
            try:
                return self._attempt(method, calls)
            except (CancelledError, self.distributed.KilledWorker, OSError):
                self.shared = None  # its copies may have gone with the workers
        raise ClusterError("The cluster keeps losing its work. Check the scheduler's and the workers' logs.")

    def close(self) -> None:
        if self.client is not None:
            with contextlib.suppress(OSError):
                if self.client.status == "running":
                    self.client.run(_forget, self.solve, on_error="ignore")
            self.client.close()

    def _attempt(self, method: str, calls: Calls) -> dict[int, Any]:
        lanes = self._lanes()
        if self.shared is None:
            [self.shared] = self.client.scatter([self.problem], broadcast=True, hash=False)
        batches: dict[tuple[str, int], dict[int, tuple[Any, ...]]] = {}
        for scenario, arguments in calls.items():
            if self.home.get(scenario) not in lanes:
                self.home[scenario] = lanes[scenario % len(lanes)]
            batches.setdefault(self.home[scenario], {})[scenario] = arguments
        futures = [
            self.client.submit(
                _work,
                self.solve,
                self.shared,
                method,
                _Opaque(batch),
                self.clock.remaining(),
                workers=[worker],
                allow_other_workers=True,
                pure=False,
            )
            for (worker, _), batch in batches.items()
        ]
        results: dict[int, Any] = {}
        for future in futures:
            while not future.done():
                self.clock.check()
                try:
                    future.result(timeout=_POLL_SECONDS)  # `distributed.wait` would need a default client
                except TimeoutError:
                    self._lanes()
            results |= future.result()
        return {scenario: results[scenario] for scenario in calls}

    def _lanes(self) -> list[tuple[str, int]]:
        waiting = Clock(_CONNECT_SECONDS)
        while self.client.status != "running" or not (threads := self.client.nthreads()):
            self.clock.check()
            if waiting.expired():
                raise ClusterError(f"The cluster at {self.address} has no workers, or is gone. Start it again.")
            self.clock.cancel.wait(_POLL_SECONDS)
        return [(worker, thread) for worker in sorted(threads) for thread in range(threads[worker])]


class _Opaque(dict[int, tuple[Any, ...]]):
    """Dask searches plain dicts and tuples for tasks, which is slow; it passes a subclass as it is."""
