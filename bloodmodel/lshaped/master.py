"""The master problem: the first stage, and for each group of scenarios an estimate of its weighted cost."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bloodmodel.lshaped.highs import Searched
from bloodmodel.lshaped.search import Search
from bloodmodel.lshaped.subproblem import Cut
from bloodmodel.lshaped.two_stage import Array, Stage
from bloodmodel.lshaped.warm_lp import WarmLP

_FEASIBILITY_TOLERANCE = 5e-7
_SOLVES_BETWEEN_CLEAN_UPS = 8
# With more scenarios than this, alike ones share an estimate, so that the master does not grow with them.
MOST_GROUPS = 32
_STEEPEST = 1e9  # units for one of a variable. A cut that is steeper is flattened
_FLATTEST = 1e-5
_DUST = 0.01  # of the slack
_NOISE = 0.01  # of the slack: cuts that together gain less are not added


@dataclass(frozen=True)
class Proposal:
    bound: float
    x: Array
    estimates: Array  # by group


def alike_groups(costs: Array, most: int | None = None) -> NDArray[np.intp]:
    """By scenario, its group."""
    return np.argsort(np.argsort(costs, kind="stable")) * min(most or MOST_GROUPS, len(costs)) // len(costs)


class Master:
    def __init__(
        self, search: Search, group_of: NDArray[np.intp], unit: float, origin: Array | None = None
    ) -> None:
        """Money is counted in `unit`s inside, so that HiGHS's absolute tolerances suit any currency.

        Each scenario's cost is counted from its `origin`, which lets a small unit go with a large cost.
        """
        first, probability = search.problem.first, search.problem.probability
        self.origin = np.zeros(len(group_of)) if origin is None else origin
        self._origins = np.bincount(group_of, probability * self.origin)
        self._floors = np.bincount(group_of, probability * search.floors)
        self.search, self.group_of, self.unit = search, group_of, unit
        self.width, groups = len(first.cost), int(group_of.max()) + 1
        self.members: list[list[int]] = [[] for _ in range(groups)]
        for scenario, group in enumerate(group_of):
            self.members[group].append(scenario)
        self.binaries = np.flatnonzero(first.integer)
        self._stage = Stage(
            cost=np.r_[first.cost / unit, np.ones(groups)],
            lower=np.r_[first.lower, (self._floors - self._origins) / unit],
            upper=np.r_[first.upper, np.full(groups, np.inf)],
            integer=np.r_[first.integer, np.zeros(groups, bool)],
            matrix=sparse.hstack([first.matrix, sparse.csr_array((len(first.row_lower), groups))], format="csr"),
            row_lower=first.row_lower,
            row_upper=first.row_upper,
        )
        self._lp = WarmLP(self._stage)
        self._lp.clock = search.clock
        self._count_row = len(first.row_lower)
        self._lp.add_rows(sparse.csr_array(self._stage.integer[None] * 1.0), np.zeros(1))
        self._solves = 0
        self._cuts = [(sparse.csr_array((0, self.width + groups)), np.zeros(0))]

    def solve(self, lower: Array, upper: Array, count: tuple[float, float] = (0, np.inf)) -> Proposal | None:
        """The LP, with the binaries and their sum between these bounds."""
        found = self.solve_inside(lower, upper, count)
        return None if found.point is None else self.proposal(found.bound, found.point)

    def solve_inside(self, lower: Array, upper: Array, count: tuple[float, float] = (0, np.inf)) -> Searched:
        """The same, in the master's own columns and money."""
        self._lp.highs.changeRowBounds(self._count_row, *count)
        self._lp.set_bounds(self.binaries, lower, upper)
        if np.isinf(bound := self._lp.solve()):
            return Searched(np.inf)
        self._solves += 1
        if self._solves % _SOLVES_BETWEEN_CLEAN_UPS == 0:
            self._lp.release_slack_rows()
        return Searched(bound, bound, self._lp.point)

    def slopes(self) -> Array:
        """The binaries' reduced costs in the last solve."""
        return self._lp.slopes(self.binaries) * self.unit

    def in_money(self, cost: float) -> float:
        return cost * self.unit + float(self._origins.sum())

    def proposal(self, bound: float, point: Array) -> Proposal:
        x = self.search.problem.first.snapped(point[: self.width])
        return Proposal(
            self.in_money(bound), x, point[self.width : len(self._stage.cost)] * self.unit + self._origins
        )

    def add_cuts(self, cuts: Mapping[int, Cut], against: Proposal | None = None) -> float:
        """Add the cuts that `against` breaks, or all. Returns by how much it fell short: infinity if infeasible.

        A group gets a cut, the weighted sum of its members', only if each of them has one.
        """
        broken = [
            cut
            for cut in cuts.values()
            if cut.feasibility and (against is None or cut.at(against.x) > _FEASIBILITY_TOLERANCE)
        ]
        shortfall, groups, sums = np.inf if broken else 0.0, [], []
        for group in sorted(set(self.group_of[list(cuts)].tolist())):
            members = self.members[group]
            if all(s in cuts and not cuts[s].feasibility for s in members):
                weights = self.search.problem.probability[members]
                total = Cut(
                    float(weights @ [cuts[s].constant for s in members]), weights @ [cuts[s].slope for s in members]
                )
                total = self._without_dust(self._flattened(total, self._floors[group]))
                short = np.inf if against is None else total.at(against.x) - against.estimates[group]
                if short > _NOISE * self.search.slack / len(self.members):
                    groups.append(group)
                    sums.append(Cut((total.constant - self._origins[group]) / self.unit, total.slope / self.unit))
                    shortfall += short
        if added := sums + broken:
            shape = (len(added), len(self.members))
            estimates = sparse.csr_array((np.ones(len(groups)), (range(len(groups)), groups)), shape)
            rows = sparse.hstack(
                [sparse.csr_array(-np.array([cut.slope for cut in added])), estimates], format="csr"
            )
            self._add(rows, np.array([cut.constant for cut in added]))
            self.search.counts.optimality_cuts += len(sums)
            self.search.counts.feasibility_cuts += len(broken)
        return float(shortfall)

    def _flattened(self, cut: Cut, floor: float) -> Cut:
        """A mean of the cut and the floor holds too, and stays within what HiGHS can work with."""
        if (steepness := abs(cut.slope).max(initial=0) / self.unit) <= _STEEPEST:
            return cut
        share = _STEEPEST / steepness
        return Cut(share * cut.constant + (1 - share) * floor, share * cut.slope)

    def _without_dust(self, cut: Cut) -> Cut:
        """Terms that can hardly matter are taken at their least, as they would spoil HiGHS's scaling."""
        first, slope = self.search.problem.first, cut.slope
        most = _DUST * self.search.slack / (self.width * len(self.members))
        dust = (abs(slope) < most / (first.upper - first.lower + 1)) & (abs(slope) < _FLATTEST * self.unit)
        least = slope[dust] @ np.where(slope > 0, first.lower, first.upper)[dust]
        return Cut(cut.constant + float(least), np.where(dust, 0.0, slope))

    def exclude(self, x: Array) -> None:
        """Rule out this choice of binaries."""
        chosen = x[self.binaries]
        row = np.zeros((1, len(self._stage.cost)))
        row[0, self.binaries] = 1 - 2 * chosen
        self._lp.add_rows(sparse.csr_array(row), np.array([1 - chosen.sum()]))

    def by_scenario(self) -> "Master":
        """A master with these cuts and no exclusions, in which each scenario has its own estimate."""
        finer = Master(self.search, np.arange(len(self.group_of)), self.unit, self.origin)
        rows, lower = self._all_cuts()
        finer._add(rows[:, np.r_[: self.width, self.width + self.group_of]], lower)
        return finer

    def stage(self) -> Stage:
        """The master with its cuts, but without its exclusions."""
        rows, lower = self._all_cuts()
        return replace(
            self._stage,
            matrix=sparse.vstack([self._stage.matrix, rows], format="csr"),
            row_lower=np.r_[self._stage.row_lower, lower],
            row_upper=np.r_[self._stage.row_upper, np.full(len(lower), np.inf)],
        )

    def _add(self, rows: sparse.csr_array, lower: Array) -> None:
        self._lp.add_rows(rows, lower, optional=True)
        self._cuts.append((rows, lower))

    def _all_cuts(self) -> tuple[sparse.csr_array, Array]:
        rows, lower = zip(*self._cuts, strict=True)
        self._cuts = [(sparse.vstack(rows, format="csr"), np.concatenate(lower))]
        return self._cuts[0]
