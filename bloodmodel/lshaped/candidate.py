"""One choice of the binaries whose relaxed cost is too low to dismiss. Each step works harder on it."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped.highs import Searched
from bloodmodel.lshaped.master import Master, Proposal
from bloodmodel.lshaped.search import Search
from bloodmodel.lshaped.subproblem import Cut
from bloodmodel.lshaped.two_stage import Array, Recourse, Stage

_SEARCH_SIZES = (60, 250)  # LP solves a scenario
_ROUNDS_THAT_TIGHTEN = 5
_WHOLE_CUTS_EACH = 3


def settle(search: Search, parent: Master, x: Array, cuts: dict[int, Cut]) -> Iterator[float]:
    """Yields lower bounds for x's choice of binaries, and ends when the best plan for it is known."""
    yield from better_responses(search, x, cuts)
    search.phase = "whole recourse"
    yield from exact_bounds(search, parent, x, cuts)


def exact_bounds(search: Search, parent: Master, x: Array, cuts: dict[int, Cut]) -> Iterator[float]:
    return _Exact(search, parent, x, cuts).bounds()


def better_responses(search: Search, x: Array, cuts: dict[int, Cut]) -> Iterator[float]:
    """Offers plans for x, with a bounded effort. It yields between its steps, and proves no bound."""
    for most_solves in (0, 1):  # a guess, then a dive
        responses = search.respond(x, most_solves)
        search.offer(x, responses)
        yield -math.inf
    if search.relaxed_cost(x, cuts) < search.objective - 0.5 * search.slack:
        for most_solves in _SEARCH_SIZES:
            doubt = _weighted(search, {s: found.cost - found.bound for s, found in responses.items()})
            lowest = search.problem.probability @ [min(responses[s].bound, 1e300) for s in search.everyone]
            if (
                sum(doubt.values()) > 0.2 * search.slack
                and search.problem.first.cost @ x + lowest < search.objective
            ):
                responses |= search.respond(x, most_solves, _largest(doubt))
                search.offer(x, responses)
                yield -math.inf


def _weighted(search: Search, gaps: dict[int, float]) -> dict[int, float]:
    return {s: search.problem.probability[s] * gap if math.isfinite(gap) else math.inf for s, gap in gaps.items()}


def _largest(gaps: dict[int, float]) -> list[int]:
    """The fewest scenarios that hold four fifths of the gaps, largest first; or all whose gap is infinite."""
    order = sorted(gaps, key=lambda s: -gaps[s])
    if math.isinf(gaps[order[0]]):
        return [s for s in order if math.isinf(gaps[s])]
    running = np.cumsum([max(gaps[s], 0) for s in order])
    return order[: int(np.searchsorted(running, 0.8 * running[-1])) + 1]


class _Exact:
    """With the binaries fixed, an L-shaped loop over the rest of x, with cuts that see whole-number recourse.

    Such cuts reach only the convex envelope of a scenario's cost. Where that falls short, the scenario
    itself moves into this master. Each scenario gets only a few such cuts first, so the loop ends.
    """

    def __init__(self, search: Search, parent: Master, x: Array, cuts: dict[int, Cut]) -> None:
        self.search = search
        self.master = parent.by_scenario()
        self.master.add_cuts(cuts)
        self.chosen = x[parent.binaries]
        self.inside: dict[int, Recourse] = {}
        self.whole_cuts: Counter[int] = Counter()
        self.rounds = count()

    def bounds(self) -> Iterator[float]:
        search, last_start = self.search, np.zeros(0)
        while True:
            found = self._solve_whole()
            yield self.master.in_money(found.bound)
            if found.point is None:
                return
            outside = [s for s in search.everyone if s not in self.inside]
            # The LP cuts are settled with the integers held, as each solve for whole numbers is dear.
            point, cuts, rounds, last = found.point, {}, 0, np.zeros(0)
            while (held := self._solve_held(found.point)) is not None:
                point, rounds = held, rounds + 1
                proposal = self.master.proposal(found.bound, point)
                cuts = search.cuts_at(proposal.x, next(self.rounds) < _ROUNDS_THAT_TIGHTEN, outside)
                if self.master.add_cuts(cuts, proposal) <= 0.1 * search.slack or np.array_equal(point, last):
                    break
                last = point
                if not self.inside:
                    yield self.master.in_money(self._solve_whole().bound)
            moved_on = not np.array_equal(found.point, last_start)
            last_start = found.point
            if held is None and rounds and moved_on:
                continue

            proposal = self.master.proposal(found.bound, point)
            responses = search.respond(proposal.x, None, outside)
            search.offer(proposal.x, responses | search.respond_like(proposal.x, self._own_responses(point)))
            yield -math.inf
            if not outside:
                return
            if not (self.inside and rounds > 1 and moved_on):
                self._close_gaps(proposal, cuts, responses)

    def _close_gaps(self, proposal: Proposal, cuts: dict[int, Cut], responses: dict[int, Searched]) -> None:
        search, x = self.search, proposal.x
        costs = _weighted(search, {s: found.cost for s, found in responses.items()})
        gaps = {s: cost - proposal.estimates[s] for s, cost in costs.items()}
        worst = _largest(gaps)
        tried = [
            s for s in worst if s in cuts and not cuts[s].feasibility and self.whole_cuts[s] < _WHOLE_CUTS_EACH
        ]
        self.whole_cuts.update(tried)
        search.counts.whole_cuts += len(tried)
        lifted = search.executor.call(
            "whole_cut", {s: (x, cuts[s].slope, search.tolerance(s, 0.25)) for s in tried}
        )
        gain = self.master.add_cuts(lifted, proposal)
        if math.isfinite(gain) and gain <= 0.2 * max(sum(gaps[s] for s in worst), 0):
            # Past half of them, one MIP over all is quicker than the several that would lead up to it.
            taken = worst[:1] if 2 * len(self.inside) + 1 < len(search.everyone) else list(responses)
            self.inside |= search.executor.call("tightened", dict.fromkeys(taken, ()))
            search.counts.scenarios_in_master = max(search.counts.scenarios_in_master, len(self.inside))

    def _solve_whole(self) -> Searched:
        clock = self.search.clock
        if not self.inside:
            return self.master.solve_inside(self.chosen, self.chosen)
        within = 0.25 * self.search.slack / self.master.unit
        mip = lp.load(self._stage(), whole=True, mip_abs_gap=within, mip_feasibility_tolerance=1e-7, **lp.PROVING)
        found = lp.solve_mip(mip, clock)
        clock.check()
        inside = list(self.inside)  # these pay their whole cost, and not only what is above their origin
        origin = self.search.problem.probability[inside] @ self.master.origin[inside] / self.master.unit
        return replace(found, bound=found.bound - float(origin))

    def _solve_held(self, point: Array) -> Array | None:
        if not self.inside:
            return self._solve_whole().point
        return lp.solve_held(self._stage(), point, self.search.clock)

    def _stage(self) -> Stage:
        outer = self.master.stage()
        point = np.zeros(len(outer.cost))
        point[self.master.binaries] = self.chosen
        outer = outer.holding_integers(point)
        # A scenario inside pays its own cost. As a row under its estimate, that would slow HiGHS down severalfold.
        cost = outer.cost.copy()
        cost[self.master.width + np.array(list(self.inside))] = 0
        weights = self.search.problem.probability[list(self.inside)] / self.master.unit
        return lp.joined(replace(outer, cost=cost), list(self.inside.values()), weights)

    def _own_responses(self, point: Array) -> dict[int, Array]:
        widths = [self.master.width + self.master.groups, *(len(s.cost) for s in self.inside.values())]
        return dict(zip(self.inside, np.split(point, np.cumsum(widths))[1:-1], strict=True))
