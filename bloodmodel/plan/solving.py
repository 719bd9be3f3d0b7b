"""From a case to an audited plan."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.language import say
from bloodmodel.lshaped.clock import Clock, Stopped
from bloodmodel.lshaped.cluster import ClusterError, DaskExecutor
from bloodmodel.lshaped.extensive import solve_extensive
from bloodmodel.lshaped.highs import SolverError
from bloodmodel.lshaped.memory import Memory
from bloodmodel.lshaped.progress import Listener, Progress, Result, Solution, relative_gap
from bloodmodel.lshaped.search import PROVEN_GAP, checked_bound
from bloodmodel.lshaped.solver import solve_l_shaped
from bloodmodel.lshaped.two_stage import TwoStageProblem
from bloodmodel.model.extremes import suspects
from bloodmodel.model.matrices import compile_case
from bloodmodel.model.risk import Risk, risk_averse
from bloodmodel.model.searchable import Searchable, smallest_form
from bloodmodel.plan.audit import passed_audit
from bloodmodel.plan.commitment import Commitment
from bloodmodel.plan.conflict import InfeasibleError, explain
from bloodmodel.plan.decode import decode
from bloodmodel.plan.options import DEFAULT_GAP, Options
from bloodmodel.plan.plan import GIVEN, Plan
from bloodmodel.plan.ties import settle_ties
from bloodmodel.plan.today import as_today, known_today, responses_today

# How far today's figures may run over the time limit, so that a long solve that is cut short still has them.
_OVERTIME_SHARE = 0.1
_OVERTIME_SECONDS = 0.5


class NoPlanError(Exception):
    """The solve was stopped before it had found any plan."""

    def __init__(self, cancelled: bool) -> None:
        super().__init__(cancelled)
        self.cancelled = cancelled

    def __str__(self) -> str:
        if self.cancelled:
            return say("Cancelled before there was anything to show.")
        return say("The time ran out before a plan was found. Allow more.")


@dataclass
class Watch:
    """How a caller follows a solve or an analysis, stops it, and lets it learn from the one before."""

    on_progress: Callable[[Progress], None] | None = None
    on_plan: Callable[[Plan], None] | None = None  # each better plan on the way, audited too
    on_step: Callable[[int, int], None] = lambda done, total: None  # of an analysis
    cancel: threading.Event = field(default_factory=threading.Event)
    memory: Memory | None = None
    on_partial: Callable[[Any], None] | None = None  # an analysis's result, with the points that it has so far
    wants_today: bool = True  # if not, a plan has today's figures only where they are known already


def solve(
    case: Case,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    method: str = "l-shaped",
    cuts: str = "multi",
    scheduler: str | None = None,
    risk_weight: float = 0.0,
    risk_level: float = 0.9,
) -> Plan:
    """Find the plan of least expected cost, to within `gap` or for `time_limit` seconds.

    `method` is "l-shaped" or "extensive"; `cuts` is "multi" or the paper's "single"; `scheduler` is the
    address of a Dask cluster. `risk_weight` blends in the mean cost of the worst outcomes, those beyond
    `risk_level`. Raises InfeasibleError, or NoPlanError if time runs out before any plan.
    """
    return solve_watched(case, Options(gap, time_limit, method, cuts, scheduler, Risk(risk_weight, risk_level)))


def solve_watched(
    case: Case, options: Options, given: Commitment | None = None, watch: Watch | None = None
) -> Plan:
    """With `given`, the sites and stock are held, and only the responses are chosen."""
    with blaming_extremes(case):
        return _solve(case, options, given, watch or Watch())


@contextmanager
def blaming_extremes(case: Case) -> Iterator[None]:
    """Where HiGHS or the audit fails on a case with figures of extreme size, raise a CaseError that names them."""
    try:
        yield
    except SolverError as error:
        if isinstance(error, ClusterError) or not (problems := suspects(case)):
            raise
        raise CaseError(problems) from error


def _solve(case: Case, options: Options, given: Commitment | None, watch: Watch) -> Plan:
    clock = Clock(options.time_limit, watch.cancel)
    try:
        model = compile_case(case, clock.check, stock_is_given=given is not None)
        x = given.vector(model) if given else None
        # The extensive form is the cross-check, so it gets the model as it is written.
        searched = Searchable(model) if options.method == "extensive" else smallest_form(model, clock.check)
    except Stopped:
        raise NoPlanError(watch.cancel.is_set()) from None
    if x is not None:
        model = replace(model, problem=model.problem.holding(x))
    problem = searched.problem if x is None else searched.problem.holding(x)
    history: list[Progress] = []
    shown: Solution | None = None
    today = known_today(model)

    def audited(status: str, solution: Solution) -> Plan:
        solution, derived = settle_ties(model, searched.in_full(solution), status, clock)
        decisions, costs = decode(model, solution.x, solution.responses, derived)
        objective = solution.objective * model.money
        checks = passed_audit(case, decisions, objective)
        if options.risk.weight:
            objective = options.risk.blend(costs.sum(axis=1), model.inputs.probability)
        bound = checked_bound(max(history[-1].bound, 0.0), objective, model.money)  # no cost is negative
        if status == "optimal" and relative_gap(objective, bound) > options.gap + PROVEN_GAP:
            status = "precision_limit"
        figures = (objective, bound, clock.elapsed(), GIVEN if given else options.method, options.risk)
        return Plan(case, status, *figures, decisions, costs, tuple(history), checks, today)

    def listener(progress: Progress, best: Solution | None) -> None:
        nonlocal shown
        progress = replace(progress, objective=progress.objective * model.money, bound=progress.bound * model.money)
        history.append(progress)
        if watch.on_progress:
            watch.on_progress(progress)
        if watch.on_plan and best and best is not shown and progress.gap > options.gap:
            shown = best
            watch.on_plan(audited("solving", best))

    result = run_method(risk_averse(problem, options.risk), options, clock, listener, watch.memory)
    if result.outcome == "infeasible":
        raise InfeasibleError(explain(model, clock))
    if result.solution is None:
        raise NoPlanError(watch.cancel.is_set())
    plan = audited(result.outcome, result.solution)
    return _with_today(plan, searched, clock, watch)


def _with_today(plan: Plan, searched: Searchable, clock: Clock, watch: Watch) -> Plan:
    """Today's figures are worked out last, once the plan is on show, and only if the time limit leaves room."""
    if plan.today is not None or not watch.wants_today or as_today(plan.case) is None:
        return plan
    overtime = clock.extended(_OVERTIME_SHARE * clock.limit + _OVERTIME_SECONDS)
    if overtime.expired():
        return plan
    if watch.on_plan:
        watch.on_plan(replace(plan, status="solving"))
    today = responses_today(searched, overtime)
    return replace(plan, today=today, seconds=clock.elapsed())


def run_method(
    problem: TwoStageProblem,
    options: Options,
    clock: Clock,
    listener: Listener = lambda *_: None,
    memory: Memory | None = None,
) -> Result:
    if options.method == "extensive":
        return solve_extensive(problem, options.gap, clock, listener)
    return solve_l_shaped(
        problem,
        options.gap,
        clock,
        listener,
        single_cut=options.cuts == "single",
        executor=DaskExecutor(options.scheduler) if options.scheduler else None,
        memory=memory,
    )
