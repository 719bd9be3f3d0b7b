"""The L-shaped method: cut on the master's LP, then branch and cut. docs/algorithm.md has the reasoning."""

import math
from itertools import count

import numpy as np

from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.executor import Executor, LocalExecutor
from bloodmodel.lshaped.master import Master, alike_groups
from bloodmodel.lshaped.memory import Memory
from bloodmodel.lshaped.polish import polish
from bloodmodel.lshaped.progress import Listener, Result, Solution
from bloodmodel.lshaped.search import TIGHTENING_ROUNDS, Search
from bloodmodel.lshaped.tree import Tree
from bloodmodel.lshaped.two_stage import Array, Stage, TwoStageProblem

_MOST_RELAXATION_ROUNDS = 200
_RELAXED = 0.4  # of the slack: how well the relaxation is solved
_STEP = 0.5  # from the best point towards the master's
_SIZE_IN_MASTER = 1e5
_HUGE = 100_000  # columns in a scenario. A rough plan then takes so long that doing nothing is offered first


def solve_l_shaped(
    problem: TwoStageProblem,
    gap: float,
    clock: Clock | None = None,
    listener: Listener = lambda *_: None,
    *,
    single_cut: bool = False,
    executor: Executor | None = None,
    memory: Memory | None = None,
) -> Result:
    """`memory` is used where it still holds, and is brought up to date."""
    if memory is None:
        memory = Memory()
    else:
        memory.keep_valid_for(problem)
    search = Search(problem, gap, executor or LocalExecutor(kept=memory.subproblems), clock or Clock(), listener)
    result = search.run(lambda: _run(search, memory, 1 if single_cut else None))
    memory.rounds += search.rounds
    memory.last = result.solution or memory.last
    return result


def respond_to(problem: TwoStageProblem, x: Array, gap: float, clock: Clock) -> Solution | None:
    """Good responses to one first stage, for a bounded effort. Each aims at `gap`, and nothing is proven."""
    search = Search(problem.holding(x), gap, LocalExecutor(), clock, lambda *_: None)

    def run() -> None:
        costs = np.array([0.0 if cut.feasibility else abs(cut.at(x)) for cut in search.first_cuts(x).values()])
        within = gap * np.maximum(costs, 0.25 * costs.mean())
        search.executor.call("cut", {s: (x, TIGHTENING_ROUNDS, 0.05 * within[s]) for s in search.everyone})
        search.offer(x, search.executor.call("respond", {s: (x, within[s], 0) for s in search.everyone}))

    return search.run(run).solution


def _run(search: Search, memory: Memory, most_groups: int | None) -> None:
    problem, first = search.problem, search.problem.first
    search.find_floors()
    if np.isinf(search.floors).any():
        search.report(math.inf)
        return
    if _is_huge(problem) and first.allows(first.lower):
        search.offer(first.lower, search.executor.call("idle", dict.fromkeys(search.everyone, (first.lower,))))
    core = _inner_point(first)
    if memory.last:
        last = first.snapped(memory.last.x)
        core += 0.5 * (last - core)
    cuts = search.first_cuts(core)
    costs = np.array([0.0 if cut.feasibility else cut.at(core) for cut in cuts.values()])
    search.size = float(abs(first.cost) @ abs(core) + problem.probability @ abs(costs)) or 1.0
    master = Master(search, alike_groups(costs, most_groups), search.size / _SIZE_IN_MASTER)
    for known in (*memory.rounds, cuts):
        master.add_cuts(known)
    if memory.last and first.allows(last):
        search.offer(last, search.respond(last, 0, hints=dict(enumerate(memory.last.responses))))
    core_cost = search.relaxed_cost(core, cuts)
    while True:
        core, core_cost = _cut_relaxation(search, master, core, core_cost)
        if not _is_too_coarse(master, core_cost):
            break
        master = Master(search, master.group_of, abs(core_cost) / _SIZE_IN_MASTER)
        for known in (*memory.rounds, *search.rounds):
            master.add_cuts(known)
    Tree(search, master, core).run()
    polish(search)


def _is_huge(problem: TwoStageProblem) -> bool:
    return len(problem.scenarios[0].cost) > _HUGE


def _inner_point(first: Stage) -> Array:
    """A point well inside the bounds, where the duals say something of every variable."""
    few_open = min(0.3, 6 / max(first.integer.sum(), 1))
    step = np.where(first.integer, few_open, 0.3) * np.nan_to_num(first.upper - first.lower, posinf=0)
    for row, upper in zip(first.matrix.toarray(), first.row_upper, strict=True):
        room, used = 0.5 * (upper - row @ first.lower), row.clip(0) @ step
        if used > room >= 0:
            step[row > 0] *= room / used
    point: Array = first.lower + step
    return point


def _cut_relaxation(search: Search, master: Master, core: Array, core_cost: float) -> tuple[Array, float]:
    """Cut halfway between the best point so far and the master's, which damps its swings. Returns the best."""
    first, step = search.problem.first, _STEP
    for number in count(1):
        proposal = master.solve(first.lower[first.integer], first.upper[first.integer])
        if proposal is None:
            break
        search.size = max(abs(proposal.bound), 1e-3 * search.size)
        search.report(proposal.bound)
        if number in (3, 6, 12, 24, 48) and (search.best is None or (number == 3 and _is_huge(search.problem))):
            _rough_plan(search, master)
        tolerance = _RELAXED * max(search.slack, 1e-4 * search.size)
        if proposal.bound >= min(search.cutoff, core_cost - tolerance) or number > _MOST_RELAXATION_ROUNDS:
            break
        point = core + step * (proposal.x - core)
        cuts = search.cuts_at(point)
        useless = master.add_cuts(cuts, proposal) <= 0.2 * tolerance
        if (cost := search.relaxed_cost(point, cuts)) <= core_cost:
            core, core_cost = point, cost
        if (useless and step == 1) or _is_too_coarse(master, core_cost):
            break
        step = 1.0 if useless else _STEP
    return core, core_cost


def _is_too_coarse(master: Master, cost: float) -> bool:
    """The first point may cost far more than a good one, where a huge penalty can be avoided."""
    return 0 < abs(cost) < 0.01 * _SIZE_IN_MASTER * master.unit


def _rough_plan(search: Search, master: Master) -> None:
    """A first plan, so that there is something to show, and to keep if the solve is cut short."""
    first = search.problem.first
    lower, upper = first.lower[first.integer], first.upper[first.integer]
    at = None
    while True:
        proposal = master.solve(lower, upper)
        if proposal is None:
            if at is None or upper[at] == 0:
                return
            lower[at] = upper[at] = 0
        elif (fraction := proposal.x[master.binaries] % 1).any():
            at = fraction.argmax()
            lower[at] = 1
        else:
            calls = dict.fromkeys(search.everyone, (proposal.x, math.inf, 0))
            search.offer(proposal.x, search.executor.call("respond", calls))
            return
