"""Where costs that no plan avoids are most of the objective, a gap that is proven can hide a foolish first stage.

So the plan is improved, for a bounded effort, towards a share of what the first stage itself spends.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from bloodmodel.lshaped.candidate import better_responses, exact_bounds
from bloodmodel.lshaped.highs import SolverError
from bloodmodel.lshaped.master import Master, alike_groups
from bloodmodel.lshaped.progress import Solution
from bloodmodel.lshaped.search import BoundError, Search
from bloodmodel.lshaped.subproblem import Cut
from bloodmodel.lshaped.tree import Tree
from bloodmodel.lshaped.two_stage import Array

_OF_SPENDING = 0.01
_FINEST = 1e-11  # of the objective
_FAR = 5  # tolerances. Within this, whole-number responses are not searched again
_VERY_FAR = 25  # and within this, nor are the binaries
_MOST_ROUNDS = 150
_KNOWN_ROUNDS = 60
_FEW_INTEGERS = 100  # in all scenarios: so few are quickly solved exactly


def polish(search: Search) -> None:
    first = search.problem.first
    if not search.best or not (first.lower < first.upper)[~first.integer].any():
        return
    if search.objective - search.bound > _tolerance(search, search.best.x):
        search.phase = "polishing"
        try:
            with _optional():
                _improve(search, search.best)
        finally:
            search.finer_slack = None


@contextmanager
def _optional() -> Iterator[None]:
    """The plan has its proven gap already, so HiGHS may fail here. A wrong bound undoes that proof, and may not."""
    try:
        yield
    except BoundError:
        raise
    except SolverError:
        pass


def _spending(search: Search, x: Array) -> float:
    """A variable with no upper bound, such as a value at risk, is no spending."""
    first = search.problem.first
    return float(abs(first.cost * x)[np.isfinite(first.upper)].sum())


def _tolerance(search: Search, x: Array) -> float:
    return max(max(_OF_SPENDING, 10 * search.gap) * _spending(search, x), _FINEST * abs(search.objective))


def _improve(search: Search, start: Solution) -> None:
    search.finer_slack = _VERY_FAR * _tolerance(search, start.x)
    if _spending(search, start.x) and search.objective - search.bound > search.slack:
        with _optional():
            _try_other_binaries(search, start.x)
    assert search.best
    _improve_the_rest(search, search.best)


def _try_other_binaries(search: Search, x: Array) -> None:
    """The tree once more, to the finer slack, but for a bounded effort."""
    known = search.rounds[-_KNOWN_ROUNDS:]
    Tree(search, _master_around(search, x, search.cuts_at(x), known), x, is_exact=False).run(_MOST_ROUNDS)


def _master_around(search: Search, x: Array, cuts: dict[int, Cut], known: list[dict[int, Cut]]) -> Master:
    costs = np.array([0.0 if cut.feasibility else cut.at(x) for cut in cuts.values()])
    master = Master(search, alike_groups(costs), max(search.slack, 1e-7 * abs(search.objective)), costs)
    for some in (*known, cuts):
        master.add_cuts(some)
    return master


def _improve_the_rest(search: Search, start: Solution) -> None:
    x, cuts, master = _descend(search, start.x, search.cuts_at, search.rounds[-_KNOWN_ROUNDS:])
    lowest = search.relaxed_cost(x, cuts)
    if x is not start.x:
        search.offer(x, search.respond(x, 1, hints=dict(enumerate(start.responses))))
    if (excess := search.objective - lowest) <= search.slack or (x is start.x and not _spending(search, x)):
        return
    if excess > _FAR * search.slack:
        cuts = search.cuts_at(x, tighten=True)
        for _ in better_responses(search, x, cuts):
            pass
    _fit_to_responses(search)
    if search.problem.scenarios[0].integer.sum() * len(search.everyone) <= _FEW_INTEGERS:
        for bound in exact_bounds(search, master, x, cuts):
            if bound >= search.cutoff:
                break


def _fit_to_responses(search: Search) -> None:
    """With the responses' integers held too. Fractions of them may have put a shortage just out of sight."""
    assert search.best
    start, held = search.best.x, dict(enumerate(search.best.responses))
    x, _, _ = _descend(
        search, start, lambda x: search.executor.call("cut_holding", {s: (x, y) for s, y in held.items()}), []
    )
    if x is not start:
        search.offer(x, search.respond(x, 0, hints=held))


def _descend(
    search: Search, x: Array, cuts_at: Callable[[Array], dict[int, Cut]], known: list[dict[int, Cut]]
) -> tuple[Array, dict[int, Cut], Master]:
    """The best point with x's binaries, and its cuts. It is x itself unless another is clearly better."""
    search.finer_slack = _tolerance(search, x)
    start = x, (cuts := cuts_at(x))
    cost = at_start = search.relaxed_cost(x, cuts)
    master, step = _master_around(search, x, cuts, known), 0.5
    chosen = x[master.binaries]
    for _ in range(_MOST_ROUNDS):
        proposal = master.solve(chosen, chosen)
        if proposal is None or proposal.bound >= cost - 0.3 * search.slack:
            break
        point = x + step * (proposal.x - x)
        there = cuts_at(point)
        is_stuck = master.add_cuts(there, proposal) <= 0.05 * search.slack
        if (lower := search.relaxed_cost(point, there)) < cost:
            x, cost, cuts = point, lower, there
            search.finer_slack = _tolerance(search, x)
        if is_stuck and step == 1:
            break
        step = 1.0 if is_stuck else 0.5
    return (x, cuts, master) if cost < at_start - 0.3 * search.slack else (*start, master)
