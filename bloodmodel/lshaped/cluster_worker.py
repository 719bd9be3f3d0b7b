"""What runs on a Dask worker. A solve's scenarios stay resident while the client renews their lease."""

import threading
import time
from collections import defaultdict
from typing import Any

from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.executor import Calls, Residents
from bloodmodel.lshaped.two_stage import TwoStageProblem


class ProblemNotHere(Exception):
    """A task came without the problem, to a worker that has none for this solve."""


class _Tenant:
    def __init__(self, problem: TwoStageProblem, lease: float) -> None:
        self.residents, self.lease = Residents(problem), lease
        self.renewed = time.monotonic()
        self.cancel = threading.Event()
        self.locks: dict[int, threading.Lock] = defaultdict(threading.Lock)


tenants: dict[str, _Tenant] = {}  # by solve
_admitting = threading.Lock()


def work(
    solve: str, problem: TwoStageProblem | None, method: str, calls: Calls, seconds: float, lease: float
) -> dict[int, Any]:
    """Run a method of `Subproblem` on some scenarios. The problem need only be given the first time."""
    with _admitting:
        if (tenant := tenants.get(solve)) is None:
            if problem is None:
                raise ProblemNotHere
            tenant = tenants[solve] = _Tenant(problem, lease)
            threading.Thread(target=_expire, args=(solve, tenant), daemon=True).start()
        locks = {scenario: tenant.locks[scenario] for scenario in calls}
    renew(solve)
    clock = Clock(seconds, tenant.cancel)
    results = {}
    for scenario, arguments in calls.items():
        # After a failure, a task that was given up may still be at work on the same scenario.
        with locks[scenario]:
            results[scenario] = tenant.residents.call(method, scenario, arguments, clock)
    return results


def renew(solve: str) -> None:
    if tenant := tenants.get(solve):
        tenant.renewed = time.monotonic()


def forget(solve: str) -> None:
    """It also stops the work in hand."""
    if tenant := tenants.pop(solve, None):
        tenant.cancel.set()


def _expire(solve: str, tenant: _Tenant) -> None:
    while not tenant.cancel.wait(tenant.lease / 4):
        if time.monotonic() - tenant.renewed > tenant.lease:
            forget(solve)
