"""An LP that is solved again and again from its last basis.

HiGHS's time grows with all that it holds, used or not. So it gets the seldom-used columns only once pricing calls
for them, and optional rows, such as a master's cuts, only while they bind.
"""

import math
import threading
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.rows import Positions, picked, stacked
from bloodmodel.lshaped.shrink import over_columns
from bloodmodel.lshaped.two_stage import Array, Stage

_TOLERANCE = 1e-7  # HiGHS's own
_COLUMNS_AT_ONCE = 1000
_ROWS_AT_ONCE = 30
_FEW_COLUMNS = 40  # are taken in without choosing among them
_DUAL, _PRIMAL = 1, 4  # simplex strategies
_parking = threading.local()  # a HiGHS that is free again. Making one takes as long as a short solve


@dataclass(frozen=True)
class Start:
    """Where one LP stands, for another of its shape to begin from."""

    shape: tuple[int, int]
    columns: Positions
    rows: Positions
    basis: lp.Basis


class _Solved:
    """Reading a vector out of HiGHS takes as long as several pivots, so each is read only if it is asked for."""

    def __init__(self, solution: Any, stage: Stage, transposed: Any, columns: Positions, rows: Positions) -> None:
        self.solution, self.stage, self.transposed = solution, stage, transposed
        self.columns, self.rows = columns, rows

    @cached_property
    def point(self) -> Array:
        return _spread(self.solution.col_value, self.columns, len(self.stage.cost))

    @cached_property
    def duals(self) -> Array:
        return _spread(self.solution.row_dual, self.rows, len(self.stage.row_lower))

    @cached_property
    def reduced_costs(self) -> Array:
        reduced: Array = self.stage.cost - self.transposed @ self.duals
        return reduced


def _spread(held: Any, places: Positions, size: int) -> Array:
    values = np.zeros(size)
    values[places] = np.fromiter(held, float, len(places))
    return values


def _places(held: Positions, size: int) -> Positions:
    """By row or column, where HiGHS has it, or -1."""
    place = np.full(size, -1, np.int32)  # as HiGHS takes them
    place[held] = np.arange(len(held))
    return cast(Positions, place)


class WarmLP:
    def __init__(
        self, stage: Stage, seldom_used: NDArray[np.bool_] | None = None, optional: NDArray[np.bool_] | None = None
    ) -> None:
        """Columns that are `seldom_used` must be continuous, start at 0, and keep their bounds and costs.

        A solve ignores the rows named `optional` here, until `take_broken_rows` brings them in. Without that
        argument, it keeps all rows, also those that are added as optional.
        """
        self._take(stage)
        self.clock = Clock()
        self.shut: Positions = np.zeros(0, np.intp)  # columns that the bounds now set hold at 0
        self.is_priced = seldom_used is not None and bool(seldom_used.any())
        self._keeps_all_rows = optional is None
        self._optional_row = np.zeros(len(stage.row_lower), bool) if optional is None else optional
        # What HiGHS holds, in its order.
        self._columns = np.arange(len(stage.cost)) if seldom_used is None else np.flatnonzero(~seldom_used)
        self._rows = np.flatnonzero(~self._optional_row)
        self._place = _places(self._columns, len(stage.cost))
        self._highs: lp.Highs | None = None
        self._basis: lp.Basis | None = None
        self._strategy = _DUAL

    def _take(self, stage: Stage) -> None:
        self.stage, self.transposed = stage, stage.matrix.T
        self._by_column: sparse.csc_array | None = None

    @property
    def highs(self) -> lp.Highs:
        if self._highs is None:
            spare = vars(_parking).pop("highs", None)
            self._highs = lp.reload(spare, self._held(), False) if spare else lp.load(self._held(), whole=False)
            if self._basis is not None:
                self._highs.setBasis(self._basis.statuses)
        return self._highs

    def park(self) -> None:
        """Free HiGHS's memory. The basis is kept; changed bounds are not."""
        if self._highs is not None:
            self._basis = lp.Basis.of(self._highs)
            self._use(_DUAL)
            _parking.highs, self._highs, self._by_column = self._highs, None, None
            self.__dict__.pop("_solved", None)

    def start(self) -> Start | None:
        basis = self._basis if self._highs is None else lp.Basis.of(self._highs)
        return Start(self.stage.matrix.shape, self._columns, self._rows, basis) if basis else None

    def begin_from(self, start: Start) -> None:
        """It is ignored once this LP has a basis of its own."""
        if self._highs is None and self._basis is None and start.shape == self.stage.matrix.shape:
            is_held = _places(start.columns, len(self.stage.cost)) >= 0
            is_kept = _places(start.rows, len(self.stage.row_lower)) >= 0
            if is_held[self._columns].all() and is_kept[self._rows].all() and (self.is_priced or is_held.all()):
                self._columns, self._rows, self._basis = start.columns, start.rows, start.basis
                self._place = _places(self._columns, len(self.stage.cost))

    def basis(self) -> lp.Basis | None:
        return lp.Basis.of(self.highs)

    def return_to(self, basis: lp.Basis | None) -> None:
        """It takes fewer pivots to go on from where a like solve ended. No rows may have come or gone since."""
        if basis:
            self.highs.setBasis(basis.widened(len(self._columns)).statuses)

    def set_bounds(self, columns: Positions, lower: Array, upper: Array) -> None:
        lp.set_bounds(self.highs, self._place[columns], lower, upper)

    def set_costs(self, columns: Positions, costs: Array) -> None:
        lp.checked(self.highs.changeColsCost(len(columns), self._place[columns], costs), "change costs")

    def solve(self, enough: float = math.inf) -> float:
        """The optimum, or infinity where there is no solution. From `enough` up, it may be only a lower bound."""
        highs, strategy = self.highs, _DUAL
        while True:
            self._use(strategy)
            cost = lp.solve_lp(highs, self.clock)
            if math.isinf(cost):
                if self.is_priced and self._take_columns_against_infeasibility():
                    continue
                return cost
            self._solved = _Solved(highs.getSolution(), self.stage, self.transposed, self._columns, self._rows)
            if self.is_priced and self._take_columns(self._solved.reduced_costs):
                strategy = _PRIMAL  # new columns leave the point feasible
            elif cost >= enough or not (self._keeps_all_rows and self.take_broken_rows(_ROWS_AT_ONCE)):
                return cost

    def _use(self, strategy: int) -> None:
        if strategy != self._strategy:
            lp.set_options(self.highs, simplex_strategy=strategy)
            self._strategy = strategy

    @property
    def point(self) -> Array:
        return self._solved.point

    @property
    def duals(self) -> Array:
        return self._solved.duals

    @property
    def reduced_costs(self) -> Array:
        """At the costs of `stage`."""
        return self._solved.reduced_costs

    def basic_columns(self) -> Positions:
        """By position in the basis; -1 where a row's activity is basic."""
        basic = np.asarray(self.highs.getBasicVariables()[1])
        return np.where(basic >= 0, self._columns[basic.clip(0)], -1)

    def basis_inverse_row(self, position: int) -> Array:
        row = np.zeros(len(self.stage.row_lower))
        row[self._rows] = self.highs.getBasisInverseRow(position)[1]
        return row

    def add_rows(self, rows: sparse.csr_array, lower: Array, optional: bool = False) -> None:
        """rows.point >= lower. HiGHS holds `optional` rows only while they bind."""
        stage, _ = self.stage, self.highs
        self._optional_row = np.concatenate([self._optional_row, np.full(len(lower), optional)])
        row_lower = np.concatenate([stage.row_lower, lower])
        row_upper = np.concatenate([stage.row_upper, np.full(len(lower), np.inf)])
        self._take(replace(stage, matrix=stacked(stage.matrix, rows), row_lower=row_lower, row_upper=row_upper))
        self._take_rows(np.arange(len(stage.row_lower), len(row_lower)))

    def drop_rows(self, rows: Positions) -> None:
        stage, kept = self.stage, np.ones(len(self.stage.row_lower), bool)
        kept[rows] = False
        self._release_rows(~kept[self._rows])
        self._rows, self._optional_row = (np.cumsum(kept) - 1)[self._rows], self._optional_row[kept]
        lower, upper = stage.row_lower[kept], stage.row_upper[kept]
        self._take(replace(stage, matrix=stage.matrix[kept], row_lower=lower, row_upper=upper))

    def release_slack_rows(self) -> None:
        """After a solve, let go of the optional rows that no longer bind."""
        if self._optional_row[self._rows].any():
            activity = self.stage.matrix @ self.point
            slack = np.minimum(activity - self.stage.row_lower, self.stage.row_upper - activity)
            self._release_rows((self._optional_row & (slack > 1e-5))[self._rows])

    def _release_rows(self, which: NDArray[np.bool_]) -> None:
        if len(held := np.flatnonzero(which).astype(np.int32)):
            lp.checked(self.highs.deleteRows(len(held), held), "drop rows")
            self._rows = self._rows[~which]

    def part(self, columns: Positions, point: Array) -> "WarmLP":
        """The LP over these columns, the others being as in `point`. It goes on from this one's last solve."""
        stage, kept = self.stage, np.zeros(len(self.stage.row_lower), bool)
        kept[self._rows] = True
        smaller, rows = over_columns(stage, columns, point, kept)
        part = WarmLP(smaller, seldom_used=self._place[columns] < 0)
        part.clock = self.clock
        if self._highs is not None and self.basis():
            basic = np.asarray(self._highs.getBasicVariables()[1])
            part._basis = lp.Basis.near(
                np.isin(columns[part._columns], self._columns[basic[basic >= 0]]),
                np.isin(rows, self._rows[-1 - basic[basic < 0]]),
            )
        return part

    def _held(self) -> Stage:
        stage, rows, columns, matrix = self.stage, self._rows, self._columns, self.stage.matrix
        if not self.is_priced and not self._optional_row.any():
            return stage
        pointers, indices, values = picked(matrix.indptr, matrix.indices, matrix.data, rows, self._place)
        held = sparse.csr_array((values, indices, pointers), (len(rows), len(columns)))
        by_column = (stage.cost[columns], stage.lower[columns], stage.upper[columns], stage.integer[columns])
        return Stage(*by_column, held, stage.row_lower[rows], stage.row_upper[rows])

    def take_broken_rows(self, most: float = math.inf) -> bool:
        stage = self.stage
        if len(self._rows) == len(stage.row_lower):
            return False
        activity = stage.matrix @ self.point
        broken_by = np.maximum(stage.row_lower - activity, activity - stage.row_upper)
        broken_by[self._rows] = 0
        rows = np.flatnonzero(broken_by > _TOLERANCE)
        if len(rows) > most:
            rows = np.sort(rows[np.argsort(-broken_by[rows], kind="stable")[: int(most)]])
        if len(rows):
            self._take_rows(rows)
        return len(rows) > 0

    def _take_rows(self, rows: Positions) -> None:
        stage, matrix = self.stage, self.stage.matrix
        pointers, indices, values = picked(matrix.indptr, matrix.indices, matrix.data, rows, self._place)
        limits = stage.row_lower[rows], stage.row_upper[rows]
        lp.checked(self.highs.addRows(len(rows), *limits, len(values), pointers[:-1], indices, values), "add rows")
        self._rows = np.concatenate([self._rows, rows])

    def _take_columns_against_infeasibility(self) -> bool:
        _, has_ray, ray = self.highs.getDualRay()
        if has_ray and (size := abs(ray).max()) > 0:
            helps = self.transposed @ _spread(ray / size, self._rows, len(self.stage.row_lower)) > 1e-9
            # The cheapest of the columns that break the proof of infeasibility.
            return self._take_columns(np.where(helps, -1 - 1 / (1 + self.stage.cost.clip(0)), 0))
        return self._take_columns(-np.ones(len(self.stage.cost)), most=len(self.stage.cost))

    def _take_columns(self, reduced: Array, most: int = _COLUMNS_AT_ONCE) -> bool:
        is_wanted = (reduced < -_TOLERANCE) & (self._place < 0)
        is_wanted[self.shut] = False
        if not len(wanted := np.flatnonzero(is_wanted)):
            return False
        stage = self.stage
        if self._by_column is None:
            self._by_column = stage.matrix.tocsc()
        matrix, place = self._by_column, _places(self._rows, len(stage.row_lower))
        if len(wanted) > _FEW_COLUMNS and most < len(stage.cost):
            # Only the best of each row, whose dual then mostly prices out the others.
            wanted = wanted[np.argsort(reduced[wanted], kind="stable")]
            pointers, rows, _ = picked(matrix.indptr, matrix.indices, matrix.data, wanted, place)
            first_entries = np.unique(rows, return_index=True)[1]
            best = np.unique(np.searchsorted(pointers, first_entries, side="right") - 1)
            wanted = wanted[best[:most]] if len(best) else wanted[:most]
        pointers, rows, values = picked(matrix.indptr, matrix.indices, matrix.data, wanted, place)
        by_column = stage.cost[wanted], stage.lower[wanted], stage.upper[wanted]
        lp.checked(
            self.highs.addCols(len(wanted), *by_column, len(values), pointers[:-1], rows, values), "add columns"
        )
        self._place[wanted] = len(self._columns) + np.arange(len(wanted))
        self._columns = np.concatenate([self._columns, wanted])
        return True
