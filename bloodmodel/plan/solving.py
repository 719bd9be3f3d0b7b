"""From a case to an audited plan."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from bloodmodel.case.schema import Case
from bloodmodel.lshaped.clock import Clock, Stopped
from bloodmodel.lshaped.cluster import DaskExecutor
from bloodmodel.lshaped.extensive import solve_extensive
from bloodmodel.lshaped.memory import Memory
from bloodmodel.lshaped.progress import Progress, Result, Solution
from bloodmodel.lshaped.solver import solve_l_shaped
from bloodmodel.model.inputs import prepare
from bloodmodel.model.matrices import CompiledModel, compile_model
from bloodmodel.plan.audit import AuditError, audit
from bloodmodel.plan.conflict import InfeasibleError, explain
from bloodmodel.plan.decode import decode
from bloodmodel.plan.options import DEFAULT_GAP, Options
from bloodmodel.plan.plan import Plan


class NoPlanError(Exception):
    """The solve was stopped before it had found any plan."""

    def __str__(self) -> str:
        return "The solve was stopped before it had found a plan. Allow it more time."


@dataclass
class Watch:
    """How a caller follows a solve, stops it, and lets it learn from the one before."""

    on_progress: Callable[[Progress], None] | None = None
    on_plan: Callable[[Plan], None] | None = None  # each better plan on the way, audited too
    cancel: threading.Event = field(default_factory=threading.Event)
    memory: Memory | None = None


def solve(
    case: Case,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    method: str = "l-shaped",
    cuts: str = "multi",
    scheduler: str | None = None,
) -> Plan:
    """Find the plan of least expected cost, to within `gap` or for `time_limit` seconds.

    `method` is "l-shaped" or "extensive"; `cuts` is "multi" or the paper's "single"; `scheduler` is the
    address of a Dask cluster. Raises InfeasibleError, or NoPlanError if time runs out before any plan.
    """
    return solve_watched(case, Options(gap, time_limit, method, cuts, scheduler), Watch())


def solve_watched(case: Case, options: Options, watch: Watch) -> Plan:
    clock = Clock(options.time_limit, watch.cancel)
    try:
        model = compile_model(prepare(case), checkpoint=clock.check)
    except Stopped:
        raise NoPlanError from None
    history: list[Progress] = []
    shown: Solution | None = None

    def listener(progress: Progress, best: Solution | None) -> None:
        nonlocal shown
        history.append(progress)
        if watch.on_progress:
            watch.on_progress(progress)
        if watch.on_plan and best and best is not shown and progress.gap > options.gap:
            shown = best
            watch.on_plan(_audited(case, model, options, "solving", best, history, clock))

    result = run_method(model, options, clock, listener, watch.memory)
    if result.outcome == "infeasible":
        raise InfeasibleError(explain(model, clock))
    if result.solution is None:
        raise NoPlanError
    return _audited(case, model, options, result.outcome, result.solution, history, clock)


def run_method(
    model: CompiledModel,
    options: Options,
    clock: Clock,
    listener: Callable[[Progress, Solution | None], None],
    memory: Memory | None,
) -> Result:
    if options.method == "extensive":
        return solve_extensive(model.problem, options.gap, clock, listener)
    return solve_l_shaped(
        *(model.problem, options.gap, clock, listener),
        single_cut=options.cuts == "single",
        executor=DaskExecutor(options.scheduler) if options.scheduler else None,
        memory=memory,
    )


def _audited(
    case: Case,
    model: CompiledModel,
    options: Options,
    status: str,
    solution: Solution,
    history: list[Progress],
    clock: Clock,
) -> Plan:
    decisions, costs = decode(model, solution.x, solution.responses)
    checks = audit(case, decisions, solution.objective)
    if failed := [f"{check.name} (out by {check.worst:.6g})" for check in checks if not check.passed]:
        raise AuditError(f"The plan failed its audit, so it is not shown: {'; '.join(failed)}.")
    bound = history[-1].bound if math.isfinite(history[-1].bound) else 0.0  # no cost is negative
    figures = (solution.objective, max(bound, 0.0), clock.elapsed(), options.method)
    return Plan(case, status, *figures, decisions, costs, tuple(history), checks)
