"""One scenario, kept warm. All its state is a cache: a fresh one gives valid answers too."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import numpy as np
from scipy import sparse

from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped.cut_sets import cut_set_cuts
from bloodmodel.lshaped.gomory import gomory_cuts
from bloodmodel.lshaped.highs import NOISE, Searched
from bloodmodel.lshaped.passages import PassageValues
from bloodmodel.lshaped.rounding import MANY_INTEGERS, Rounding
from bloodmodel.lshaped.support import Support
from bloodmodel.lshaped.two_stage import Array, Recourse, Stage
from bloodmodel.lshaped.warm_lp import Start, WarmLP

_MANY_COLUMNS = 6000  # with fewer, pricing costs more than it saves
_MANY_IMPLIED = 500  # rows. Fewer cost less to hold than to look after
_SOLVES_BEFORE_HIGHS = 300
_IDLE_CUTS_KEPT = 60


@dataclass(frozen=True)
class Cut:
    """constant + slope.x is at most the scenario's cost or, for a feasibility cut, at most 0."""

    constant: float
    slope: Array
    feasibility: bool = False

    @classmethod
    def impossible(cls, width: int) -> "Cut":
        return cls(1.0, np.zeros(width), feasibility=True)

    def at(self, x: Array) -> float:
        return self.constant + float(self.slope @ x)


class _Responded(NamedTuple):
    x: Array
    tolerance: float
    effort: float  # in solves
    found: Searched

    def is_as_good(self, tolerance: float, effort: float) -> bool:
        return effort <= self.effort and tolerance >= 0.9 * self.tolerance


class Subproblem:
    def __init__(self, first: Stage, recourse: Recourse) -> None:
        self.width = len(first.cost)
        self.unit = lp.cost_unit(recourse.cost)
        seldom_used = np.zeros(self.width + len(recourse.cost), bool)
        if recourse.seldom_used is not None and len(recourse.cost) > _MANY_COLUMNS:
            seldom_used[self.width :] = recourse.seldom_used
        optional = np.zeros(len(recourse.row_lower), bool)
        if recourse.implied is not None and recourse.implied.sum() > _MANY_IMPLIED:
            optional = recourse.implied
        # x is in the LP as columns, fixed by their bounds.
        self.lp = WarmLP(_with_first_stage(first, recourse, self.unit), seldom_used, optional)
        self._last: _Responded | None = None
        self._networks = recourse.networks
        self._passages = recourse.passages and PassageValues(recourse.passages, self.lp.stage, self.width)
        self._own_rows = len(recourse.row_lower)
        self._x_columns = np.arange(self.width)
        self._integers = self.width + np.flatnonzero(recourse.integer)
        priority = np.zeros(len(recourse.cost)) if recourse.priority is None else recourse.priority
        self._priority = priority[recourse.integer]

    def floor(self) -> float:
        """A cost that no first stage goes below."""
        stage = self.lp.stage
        priced = stage.cost != 0
        cost = float(stage.cost[priced] @ np.where(stage.cost > 0, stage.lower, stage.upper)[priced])
        if math.isinf(cost):
            self._hold(stage.lower[: self.width], stage.upper[: self.width])
            cost = self.lp.solve()
        return cost * self.unit

    def cut(self, x: Array, rounds: int = 0, least_gain: float = 0.0) -> Cut:
        """The L-shaped cut at x, after up to `rounds` rounds of tightening, each worth `least_gain`."""
        self._hold(x, x)
        cost = self.lp.solve()
        if rounds and len(self._integers) and math.isfinite(cost):
            cost = self._tighten(x, cost, rounds, least_gain / self.unit)
        if math.isinf(cost):
            return self._feasibility_cut(x, self.lp.stage)
        return self._tangent(x, cost)

    def first_cut(self, x: Array, start: Start | None) -> tuple[Cut, Start | None]:
        """Begun from where a like scenario's LP ended, it takes a fraction of the pivots."""
        if start:
            self.lp.begin_from(start)
        return self.cut(x), None if start else self.lp.start()

    def cut_holding(self, x: Array, y: Array) -> Cut:
        """The cut at x if the integers stay as in y. It holds for no others."""
        stage, integers = self.lp.stage, self._integers
        lower, upper = stage.lower.copy(), stage.upper.copy()
        lower[integers] = upper[integers] = y[integers - self.width].round()
        self._hold(x, x)
        self.lp.set_bounds(integers, lower[integers], upper[integers])
        try:
            if math.isinf(cost := self.lp.solve()):
                return self._feasibility_cut(x, replace(stage, lower=lower, upper=upper))
            return self._tangent(x, cost)
        finally:
            self.lp.set_bounds(integers, stage.lower[integers], stage.upper[integers])

    def _hold(self, lower: Array, upper: Array) -> None:
        self.lp.set_bounds(self._x_columns, lower, upper)
        if self._passages and self.lp.is_priced:
            self.lp.shut = self._passages.shut(upper)

    def _tangent(self, x: Array, cost: float) -> Cut:
        slope = self.lp.reduced_costs[: self.width].copy()
        constant = cost - float(slope @ x)
        if self._passages:
            slope[self._passages.binaries] = self._passages.slopes(self.lp.reduced_costs, self.lp.duals)
        self.lp.release_slack_rows()
        return Cut(constant * self.unit, slope * self.unit)

    def respond(self, x: Array, tolerance: float, most_solves: int | None, hint: Array | None = None) -> Searched:
        """The best whole-number y found for x. `most_solves` 0 is a guess; None proves `tolerance`."""
        last = self._last if self._last and np.array_equal(x, self._last.x) else None
        effort = math.inf if most_solves is None else most_solves
        if last and hint is None and most_solves is not None and last.is_as_good(tolerance, effort):
            return self._response(last.found)
        self._hold(x, x)
        within = tolerance / self.unit
        with Rounding(self.lp, self._integers, self._priority) as rounding:
            if last:
                rounding.keep(last.found)
            self._round(rounding, x, within, most_solves, hint, is_guessed=last is not None)
            found = rounding.found
            if most_solves is None:
                proven = self._proven(self.lp.stage.cost, x, x, within, found)
                if proven.point is not None and proven.cost < found.cost:
                    # Solved again as an LP, for a corner point at full precision.
                    rounding.try_pattern(proven.point[self._integers].round())
                found = replace(rounding.found, bound=min(proven.bound, rounding.cost))
        if found.point is not None and math.isfinite(tolerance):  # a rough response says little of what is good
            self._last = _Responded(x, tolerance, effort, found)
        return self._response(found)

    def _round(
        self,
        rounding: Rounding,
        x: Array,
        within: float,
        most_solves: int | None,
        hint: Array | None,
        is_guessed: bool,
    ) -> None:
        is_large = len(self._integers) > MANY_INTEGERS
        if hint is not None and self.width + len(hint) == len(self.lp.stage.cost):
            rounding.try_pattern(hint[self._integers - self.width].round())
        if not (is_guessed or is_large):
            rounding.try_pattern(self.pattern)
        if is_large and most_solves is not None and not rounding.is_within(within):
            rounding.keep(self._support(x, rounding.fractions).rounded(within, most_solves))
            if rounding.point is not None:
                return
        if not (is_guessed or rounding.is_within(within)):
            rounding.guess(within)
        rounding.search(within, _SOLVES_BEFORE_HIGHS if most_solves is None else most_solves)

    @property
    def pattern(self) -> Array | None:
        """The integers of the last response."""
        return self._last and cast(Array, self._last.found.point)[self._integers].round()

    def idle(self, x: Array) -> Searched:
        """The response with every integer at its least. It takes one easy solve, and proves nothing."""
        return self._response(self._support(x, self.lp.stage.lower[self._integers]).rounded(math.inf, 0))

    def _support(self, x: Array, values: Array) -> Support:
        return Support(self.lp, x, self._integers, self._priority, values)

    def _response(self, found: Searched) -> Searched:
        if found.point is None:
            return Searched(found.bound * self.unit)
        y = found.point[self.width :]
        y = np.where(abs(y) > NOISE, y, 0.0)  # a huge penalty would make a cost of it
        cost = float(self.lp.stage.cost[self.width :] @ y)
        return Searched(min(found.bound, cost) * self.unit, cost * self.unit, y)

    def whole_cut(self, x: Array, slope: Array, tolerance: float) -> Cut:
        """The highest cut of this slope under the cost with whole y. It holds for x's binaries only."""
        stage, width = self.lp.stage, self.width
        lower = np.where(stage.integer[:width], x, stage.lower[:width])
        upper = np.where(stage.integer[:width], x, stage.upper[:width])
        priced = np.r_[-slope / self.unit, stage.cost[width:]]
        self._hold(lower, upper)
        self.lp.set_costs(self._x_columns, priced[:width])
        try:
            with Rounding(self.lp, self._integers, self._priority) as rounding:
                rounding.try_pattern(self.pattern)
                rounding.search(tolerance / self.unit, _SOLVES_BEFORE_HIGHS)
        finally:
            self.lp.set_costs(self._x_columns, np.zeros(width))
        bound = self._proven(priced, lower, upper, tolerance / self.unit, rounding.found).bound
        return Cut.impossible(width) if math.isinf(bound) else Cut(bound * self.unit, slope)

    def tightened(self) -> Recourse:
        """The scenario with its cuts, for a master to take in."""
        stage, y = self.lp.stage, slice(self.width, None)
        return Recourse(
            stage.cost[y] * self.unit,
            stage.lower[y],
            stage.upper[y],
            stage.integer[y],
            stage.matrix[:, y],
            stage.row_lower,
            stage.row_upper,
            linking=stage.matrix[:, : self.width],
        )

    def _proven(self, cost: Array, lower: Array, upper: Array, within: float, known: Searched) -> Searched:
        """Leave to HiGHS's MIP solver what a short search did not settle."""
        if known.bound >= known.cost - within:
            return known
        mip = lp.load(replace(self.lp.stage, cost=cost), whole=True, mip_abs_gap=within, **lp.PROVING)
        lp.set_bounds(mip, self._x_columns, lower, upper)
        found = lp.solve_mip(mip, self.lp.clock, known.point)
        self.lp.clock.check()
        return replace(found, bound=min(max(found.bound, known.bound), known.cost))

    def _tighten(self, x: Array, cost: float, rounds: int, least_gain: float) -> float:
        self._drop_idle_cuts()
        # Between choices of the binaries, the bound is the aim, and Gomory's cuts do little for it.
        is_choice = not (x[self.lp.stage.integer[: self.width]] % 1).any()
        slow_rounds = 0
        for _ in range(rounds):
            cuts = cut_set_cuts(self._networks, self.lp.point, self.width)
            is_tighter = self.lp.take_broken_rows()
            if cuts := cuts or (gomory_cuts(self.lp) if is_choice and not is_tighter else None):
                self.lp.add_rows(*cuts)
            elif not is_tighter:
                break
            before, cost = cost, self.lp.solve()
            slow_rounds = slow_rounds + 1 if cost - before < least_gain else 0
            if slow_rounds == 1 + is_choice or math.isinf(cost):
                break
        return cost

    def _drop_idle_cuts(self) -> None:
        stage, own = self.lp.stage, self._own_rows
        slack = (stage.matrix @ self.lp.point - stage.row_lower)[own:]
        idle = own + np.flatnonzero(slack > 1e-5)
        if len(idle) > 2 * _IDLE_CUTS_KEPT:
            self.lp.drop_rows(idle[:-_IDLE_CUTS_KEPT])
            self.lp.solve()

    def _feasibility_cut(self, x: Array, stage: Stage) -> Cut:
        """The distance from x to the nearest first stage that has a response is convex, and must be 0."""
        width = self.width
        eye, picks_x = sparse.eye_array(width), sparse.eye_array(width, len(stage.cost))
        # Weighs a binary's step between one unit of a continuous variable and its whole range.
        widest = max(np.nan_to_num((stage.upper - stage.lower)[:width], posinf=0).max(initial=1), 1)
        weight = np.where(stage.integer[:width], math.sqrt(widest), 1.0)
        distances = Stage(
            cost=np.r_[np.zeros(len(stage.cost)), weight, weight],
            lower=np.r_[stage.lower, np.zeros(2 * width)],
            upper=np.r_[stage.upper, np.full(2 * width, np.inf)],
            integer=np.zeros(len(stage.cost) + 2 * width, bool),
            matrix=sparse.block_array([[picks_x, eye, -eye], [stage.matrix, None, None]], format="csr"),
            row_lower=np.r_[x, stage.row_lower],
            row_upper=np.r_[x, stage.row_upper],
        )
        nearest = lp.load(distances, whole=False)
        distance = lp.solve_lp(nearest, self.lp.clock)
        if math.isinf(distance):
            return Cut.impossible(width)
        slope = np.array(nearest.getSolution().row_dual[:width])
        return Cut(distance - float(slope @ x), slope, feasibility=True)


def _with_first_stage(first: Stage, recourse: Recourse, unit: float) -> Stage:
    # Binaries range over 0 and 1 even where they are fixed, so that cuts outlive a change of that.
    return Stage(
        cost=np.r_[np.zeros(len(first.cost)), recourse.cost / unit],
        lower=np.r_[np.where(first.integer, 0, first.lower), recourse.lower],
        upper=np.r_[np.where(first.integer, 1, first.upper), recourse.upper],
        integer=np.r_[first.integer, recourse.integer],
        matrix=sparse.hstack([recourse.linking, recourse.matrix], format="csr"),
        row_lower=recourse.row_lower,
        row_upper=recourse.row_upper,
    )
