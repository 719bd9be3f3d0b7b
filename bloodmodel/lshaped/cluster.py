"""Scenario work on a Dask cluster. Each worker keeps its share of the scenarios resident between calls.

What is resident is only a cache. When a worker dies, others build its scenarios anew and the solve goes on.

Only a worker's first task depends on the problem, which the worker then keeps itself. Dask drops the spare copies
of its own data every two seconds, so a problem that every task depended on would be sent again and again.
"""

import contextlib
import threading
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

from bloodmodel.lshaped import cluster_worker
from bloodmodel.lshaped.clock import Clock, Stopped
from bloodmodel.lshaped.executor import Calls
from bloodmodel.lshaped.highs import SolverError
from bloodmodel.lshaped.two_stage import TwoStageProblem

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.2
_ATTEMPTS = 4
_LEASE_SECONDS = 60.0  # for so long, the workers keep the scenarios of a client that has died


class ClusterError(SolverError):
    """The cluster cannot be used."""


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
        self.shared: Any = None  # Dask's handle on the problem
        self.supplied: set[str] = set()  # workers that have the problem
        self.checked: set[str] = set()  # workers that have the package
        try:
            seconds = min(_CONNECT_SECONDS, max(clock.remaining(), 1))
            self.client = distributed.Client(self.address, timeout=seconds, set_as_default=False)
        except (OSError, ValueError):
            clock.check()
            raise ClusterError(f"No Dask scheduler answers at {self.address}. Check that it runs there.") from None
        self.finished = threading.Event()
        threading.Thread(target=self._keep_leases, daemon=True).start()

    def call(self, method: str, calls: Calls) -> dict[int, Any]:
        for _ in range(_ATTEMPTS):
            try:
                return self._attempt(method, calls)
            except SolverError:
                raise
            except (Stopped, cluster_worker.ProblemNotHere):
                self.clock.check()  # if this clock has not run out, a worker's lease has, or a task has moved
            except (CancelledError, self.distributed.KilledWorker, OSError):
                self.shared = None  # its copies may have gone with the workers
            except Exception as error:
                self._check_scheduler()
                raise ClusterError(
                    f"The cluster at {self.address} failed with {error!r}. Check that every machine has the same "
                    "releases of bloodmodel and Dask."
                ) from error
            self.supplied.clear()
        self._check_scheduler()
        raise ClusterError("The cluster keeps losing its work. Check the scheduler's and the workers' logs.")

    def close(self) -> None:
        if self.client is not None:
            self.finished.set()
            self._tell_workers(cluster_worker.forget)
            with contextlib.suppress(OSError, CancelledError):
                self.client.close(timeout=_CONNECT_SECONDS)

    def _keep_leases(self) -> None:
        while not self.finished.wait(_LEASE_SECONDS / 4):
            self._tell_workers(cluster_worker.renew)

    def _tell_workers(self, function: Callable[[str], None]) -> None:
        with contextlib.suppress(Exception):  # a worker that does not hear of it lets the lease run out
            if self.client.status == "running":
                self.client.run(function, self.solve, on_error="ignore")

    def _check_scheduler(self) -> None:
        if self.client.status != "running":
            raise ClusterError(f"The Dask scheduler at {self.address} is gone. Start it again, and solve again.")

    def _check_installed(self, workers: list[str]) -> None:
        module = cluster_worker.__name__

        def fault() -> str:  # a local function travels whole, so it runs where the package is missing
            try:
                __import__(module)
            except ImportError as error:
                return str(error)
            return ""

        faults = self.client.run(fault, workers=workers, on_error="ignore")
        faults = {f"worker {worker}": found for worker, found in faults.items()}
        faults[f"scheduler {self.address}"] = self.client.run_on_scheduler(fault)
        for place, found in faults.items():
            if found:
                raise ClusterError(
                    f"The Dask {place} cannot run bloodmodel: {found}. Install this release there, with "
                    'pip install ".[cluster]", and start it again.'
                )
        self.checked.update(workers)

    def _attempt(self, method: str, calls: Calls) -> dict[int, Any]:
        lanes = self._lanes()
        if self.shared is None:
            [self.shared] = self.client.scatter([self.problem], hash=False)
        batches: dict[tuple[str, int], dict[int, tuple[Any, ...]]] = {}
        for scenario, arguments in calls.items():
            if self.home.get(scenario) not in lanes:
                self.home[scenario] = lanes[scenario % len(lanes)]
            batches.setdefault(self.home[scenario], {})[scenario] = arguments
        futures = [
            self.client.submit(
                cluster_worker.work,
                self.solve,
                None if worker in self.supplied else self.shared,
                method,
                _Opaque(batch),
                self.clock.remaining(),
                _LEASE_SECONDS,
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
        self.supplied.update(worker for worker, _ in batches)
        return {scenario: results[scenario] for scenario in calls}

    def _lanes(self) -> list[tuple[str, int]]:
        waiting = Clock(_CONNECT_SECONDS)
        while self.client.status != "running" or not (threads := self.client.nthreads()):
            self.clock.check()
            self._check_scheduler()
            if waiting.expired():
                raise ClusterError(f"The cluster at {self.address} has no workers. Start one with: dask worker")
            self.clock.cancel.wait(_POLL_SECONDS)
        if new := sorted(threads.keys() - self.checked):
            self._check_installed(new)
        return [(worker, thread) for worker in sorted(threads) for thread in range(threads[worker])]


class _Opaque(dict[int, tuple[Any, ...]]):
    """Dask searches plain dicts and tuples for tasks, which is slow; it passes a subclass as it is."""
