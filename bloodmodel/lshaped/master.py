"""The master problem: the first stage, and for each group of scenarios an estimate of its weighted cost."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bloodmodel.lshaped.highs import Searched
from bloodmodel.lshaped.rows import Positions, from_entries
from bloodmodel.lshaped.search import Search
from bloodmodel.lshaped.subproblem import Cut
from bloodmodel.lshaped.two_stage import Array, Stage
from bloodmodel.lshaped.warm_lp import WarmLP

_FEASIBILITY_TOLERANCE = 5e-7
_SOLVES_BETWEEN_CLEAN_UPS = 20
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
        self._floors = np.bincount(group_of, probability * search.floors).astype(float)
        self.search, self.group_of, self.unit = search, group_of, unit
        self.width, groups = len(first.cost), int(group_of.max()) + 1
        self.groups, self._sizes = groups, np.bincount(group_of)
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

    def solve(
        self, lower: Array, upper: Array, count: tuple[float, float] = (0, np.inf), enough: float = np.inf
    ) -> Proposal | None:
        """The LP, with the binaries and their sum between these bounds. From `enough` up, only its bound counts."""
        found = self.solve_inside(lower, upper, count, (enough - self.in_money(0)) / self.unit)
        return None if found.point is None else self.proposal(found.bound, found.point)

    def solve_inside(
        self, lower: Array, upper: Array, count: tuple[float, float] = (0, np.inf), enough: float = np.inf
    ) -> Searched:
        """The same, in the master's own columns and money."""
        self._lp.highs.changeRowBounds(self._count_row, *count)
        self._lp.set_bounds(self.binaries, lower, upper)
        if np.isinf(bound := self._lp.solve(enough)):
            return Searched(np.inf)
        self._solves += 1
        if self._solves % _SOLVES_BETWEEN_CLEAN_UPS == 0:
            self._lp.release_slack_rows()
        return Searched(bound, bound, self._lp.point)

    def slopes(self) -> Array:
        """The binaries' reduced costs in the last solve."""
        return self._lp.reduced_costs[self.binaries] * self.unit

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
        groups, constants, slopes = self._by_group(cuts)
        constants, slopes = self._without_dust(*self._flattened(constants, slopes, self._floors[groups]))
        short = np.full(len(groups), np.inf)
        if against is not None:
            short = constants + slopes @ against.x - against.estimates[groups]
        gains = short > _NOISE * self.search.slack / self.groups
        groups, constants, slopes = groups[gains], constants[gains], slopes[gains]
        if len(groups) or broken:
            slopes = np.vstack([slopes / self.unit, *(cut.slope for cut in broken)])
            row, column = slopes.nonzero()
            rows = from_entries(
                np.concatenate([row, np.arange(len(groups))]),
                np.concatenate([column, self.width + groups]),
                np.concatenate([-slopes[row, column], np.ones(len(groups))]),
                (len(slopes), self.width + self.groups),
            )
            least = (constants - self._origins[groups]) / self.unit
            self._add(rows, np.concatenate([least, [cut.constant for cut in broken]]))
            self.search.counts.optimality_cuts += len(groups)
            self.search.counts.feasibility_cuts += len(broken)
        return np.inf if broken else float(short[gains].sum())

    def _by_group(self, cuts: Mapping[int, Cut]) -> tuple[Positions, Array, Array]:
        """The groups that have a cut, and those cuts' constants and slopes."""
        given = np.array([s for s, cut in cuts.items() if not cut.feasibility], np.intp)
        is_whole = np.bincount(self.group_of[given], minlength=self.groups) == self._sizes
        given = given[is_whole[self.group_of[given]]]
        given = given[np.argsort(self.group_of[given], kind="stable")]
        groups, weights = np.flatnonzero(is_whole), self.search.problem.probability[given]
        starts = np.searchsorted(self.group_of[given], groups)
        constants = weights * [cuts[s].constant for s in given.tolist()]
        slopes = weights[:, None] * np.array([cuts[s].slope for s in given.tolist()]).reshape(
            len(given), self.width
        )
        return groups, np.add.reduceat(constants, starts), np.add.reduceat(slopes, starts)

    def _flattened(self, constants: Array, slopes: Array, floors: Array) -> tuple[Array, Array]:
        """A mean of a cut and the floor holds too, and stays within what HiGHS can work with."""
        share = _STEEPEST / (abs(slopes).max(axis=1, initial=0) / self.unit).clip(_STEEPEST)
        return share * constants + (1 - share) * floors, share[:, None] * slopes

    def _without_dust(self, constants: Array, slopes: Array) -> tuple[Array, Array]:
        """Terms that can hardly matter are taken at their least, as they would spoil HiGHS's scaling."""
        first = self.search.problem.first
        most = _DUST * self.search.slack / (self.width * self.groups)
        dust = abs(slopes) < np.minimum(most / (first.upper - first.lower + 1), _FLATTEST * self.unit)
        least = slopes * np.where(dust, np.where(slopes > 0, first.lower, first.upper), 0)
        return constants + least.sum(axis=1), np.where(dust, 0.0, slopes)

    def costs_of_swaps(self, x: Array, ones: Positions, zeros: Positions) -> Array:
        """By [one, zero], what the cuts make of x with that binary lowered and that one raised, less a constant.

        The rest of x is held, and the first stage's rows are charged at their prices in the last solve.
        """
        first, (rows, lower) = self.search.problem.first, self._all_cuts()
        price = first.cost / self.unit - self._lp.duals[: self._count_row] @ first.matrix
        price = np.append(price[self.binaries], 0)
        costs: Array = price[zeros] - price[ones, None]
        at_x, slopes = (
            lower - rows[:, : self.width] @ x,
            np.pad(-rows[:, self.binaries].toarray(), ((0, 0), (0, 1))),
        )
        estimates = rows[:, self.width :].tocsc()
        for own in np.split(estimates.indices, estimates.indptr[1:-1]):
            if len(own):
                raised = at_x[own, None] + slopes[own][:, zeros]
                costs += [(raised - slopes[own, one, None]).max(axis=0) for one in ones]
        return costs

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
