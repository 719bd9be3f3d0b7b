"""An LP that is solved again and again from its last basis.

Of a large one, HiGHS holds the seldom-used columns only once pricing calls for them, and the implied rows only on
request. Optional rows, such as a master's cuts, are checked after each solve.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.two_stage import Array, Stage

LARGE = 8000  # columns
_TOLERANCE = 1e-7  # HiGHS's own
_COLUMNS_AT_ONCE = 1000
_DUAL, _PRIMAL = 1, 4  # simplex strategies
Positions = NDArray[np.intp]


class WarmLP:
    def __init__(
        self, stage: Stage, seldom_used: NDArray[np.bool_] | None = None, implied: NDArray[np.bool_] | None = None
    ) -> None:
        """Columns that are `seldom_used` must be continuous, start at 0, and keep their bounds and costs.

        Without that argument, HiGHS holds all of `stage`, its rows in their places.
        """
        self.stage = stage
        self.clock = Clock()
        self.point = np.zeros(0)
        self.shut: Positions = np.zeros(0, np.intp)  # columns that the bounds now set hold at 0
        self.partial = seldom_used is not None and len(stage.cost) > LARGE
        always = ~(self.partial & (np.zeros(len(stage.cost), bool) if seldom_used is None else seldom_used))
        self._optional_row = self.partial & (np.zeros(len(stage.row_lower), bool) if implied is None else implied)
        # What HiGHS holds, in its order. The columns that always stay come first.
        self._columns = np.flatnonzero(always)
        self._rows = np.flatnonzero(~self._optional_row)
        self._place = (np.cumsum(always) - 1).astype(np.int32)
        self._highs: lp.Highs | None = None
        self._basis: Any = None
        self._solution: Any = None

    @property
    def highs(self) -> lp.Highs:
        if self._highs is None:
            self._highs = lp.load(self._held(), whole=False)
            if self._basis is not None:
                self._highs.setBasis(self._basis)
        return self._highs

    def park(self) -> None:
        """Free HiGHS's memory. The basis is kept; changed bounds are not."""
        if self._highs is not None:
            basis = self._highs.getBasis()
            self._basis = basis if basis.valid else None
            self._highs = self._solution = None

    def set_bounds(self, columns: Positions, lower: Array, upper: Array) -> None:
        lp.set_bounds(self.highs, self._place[columns], lower, upper)

    def set_costs(self, columns: Positions, costs: Array) -> None:
        lp.checked(self.highs.changeColsCost(len(columns), self._place[columns], costs), "change costs")

    def solve(self) -> float:
        """The optimum, or infinity where there is no solution. Sets `point`."""
        strategy = _DUAL
        while True:
            if self.partial:
                lp.set_options(self.highs, simplex_strategy=strategy)
            cost = lp.solve_lp(self.highs, self.clock)
            if math.isinf(cost):
                if self.partial and self._take_columns_against_infeasibility():
                    continue
                return cost
            self._solution = self.highs.getSolution()
            self.point = np.zeros(len(self.stage.cost))
            self.point[self._columns] = self._solution.col_value
            if not (self._take_columns(self._reduced_costs()) if self.partial else self.take_broken_rows()):
                return cost
            strategy = _PRIMAL  # new columns leave the point feasible

    def slopes(self, columns: Positions) -> Array:
        """Their reduced costs."""
        slopes: Array = np.array(self._solution.col_dual)[self._place[columns]]
        return slopes

    def duals(self) -> Array:
        return self._by_row(self._solution.row_dual)

    def basic_columns(self) -> Positions:
        """By position in the basis; -1 where a row's activity is basic."""
        basic = np.asarray(self.highs.getBasicVariables()[1])
        return np.where(basic >= 0, self._columns[basic.clip(0)], -1)

    def basis_inverse_rows(self, positions: Positions) -> Array:
        rows = np.zeros((len(positions), len(self.stage.row_lower)))
        rows[:, self._rows] = [self.highs.getBasisInverseRow(int(at))[1] for at in positions]
        return rows

    def add_rows(self, rows: sparse.csr_array, lower: Array, optional: bool = False) -> None:
        """rows.point >= lower. HiGHS holds `optional` rows only while they bind."""
        stage, highs = self.stage, self.highs
        upper = np.full(len(lower), np.inf)
        lp.add_rows(highs, self._held_columns(rows), lower, upper)
        self._rows = np.concatenate([self._rows, len(stage.row_lower) + np.arange(len(lower))])
        self._optional_row = np.concatenate([self._optional_row, np.full(len(lower), optional)])
        self.stage = replace(
            stage,
            matrix=sparse.vstack([stage.matrix, rows], format="csr"),
            row_lower=np.concatenate([stage.row_lower, lower]),
            row_upper=np.concatenate([stage.row_upper, upper]),
        )

    def drop_rows(self, rows: Positions) -> None:
        stage, kept = self.stage, np.ones(len(self.stage.row_lower), bool)
        kept[rows] = False
        self._release_rows(~kept[self._rows])
        self._rows, self._optional_row = (np.cumsum(kept) - 1)[self._rows], self._optional_row[kept]
        self.stage = replace(
            stage, matrix=stage.matrix[kept], row_lower=stage.row_lower[kept], row_upper=stage.row_upper[kept]
        )

    def release_slack_rows(self) -> None:
        """After a solve, let go of the optional rows that no longer bind."""
        if self._optional_row.any():
            activity = self.stage.matrix @ self.point
            slack = np.minimum(activity - self.stage.row_lower, self.stage.row_upper - activity)
            self._release_rows((self._optional_row & (slack > 1e-5))[self._rows])

    def _release_rows(self, which: NDArray[np.bool_]) -> None:
        held = np.flatnonzero(which).astype(np.int32)
        lp.checked(self.highs.deleteRows(len(held), held), "drop rows")
        self._rows = self._rows[~which]

    def _held(self) -> Stage:
        stage, rows, columns = self.stage, self._rows, self._columns
        if not self.partial and not self._optional_row.any():
            return stage
        by_column = (stage.cost[columns], stage.lower[columns], stage.upper[columns], stage.integer[columns])
        return Stage(*by_column, stage.matrix[rows][:, columns], stage.row_lower[rows], stage.row_upper[rows])

    def _held_columns(self, rows: sparse.csr_array) -> sparse.csr_array:
        return rows[:, self._columns] if self.partial else rows

    def take_broken_rows(self) -> bool:
        stage = self.stage
        if len(self._rows) == len(stage.row_lower):
            return False
        activity = stage.matrix @ self.point
        broken = (activity < stage.row_lower - _TOLERANCE) | (activity > stage.row_upper + _TOLERANCE)
        broken[self._rows] = False
        if not len(rows := np.flatnonzero(broken)):
            return False
        lp.add_rows(
            self.highs, self._held_columns(stage.matrix[rows]), stage.row_lower[rows], stage.row_upper[rows]
        )
        self._rows = np.concatenate([self._rows, rows])
        return True

    def _by_row(self, held: Any) -> Array:
        values = np.zeros(len(self.stage.row_lower))
        values[self._rows] = held
        return values

    def _reduced_costs(self) -> Array:
        reduced: Array = self.stage.cost - self.duals() @ self.stage.matrix
        return reduced

    def _take_columns_against_infeasibility(self) -> bool:
        _, has_ray, ray = self.highs.getDualRay()
        if has_ray and (size := abs(ray).max()) > 0:
            helps = self._by_row(ray / size) @ self.stage.matrix > 1e-9
            # The cheapest of the columns that break the proof of infeasibility.
            return self._take_columns(np.where(helps, -1 - 1 / (1 + self.stage.cost.clip(0)), 0))
        return self._take_columns(-np.ones(len(self.stage.cost)), most=len(self.stage.cost))

    def _take_columns(self, reduced: Array, most: int = _COLUMNS_AT_ONCE) -> bool:
        reduced[self._columns] = reduced[self.shut] = 0
        wanted = np.flatnonzero(reduced < -_TOLERANCE)
        if not len(wanted):
            return False
        stage = self.stage
        wanted = wanted[np.argsort(reduced[wanted], kind="stable")]
        block = stage.matrix[:, wanted][self._rows]
        if most < len(stage.cost):  # only the best of each row, whose dual then mostly prices out the others
            block.sort_indices()
            best = np.unique(block.indices[block.indptr[:-1][np.diff(block.indptr) > 0]])
            wanted, block = wanted[best], block[:, best]
        columns, block = wanted[:most], block[:, :most].tocsc()
        status = self.highs.addCols(
            len(columns),
            stage.cost[columns],
            stage.lower[columns],
            stage.upper[columns],
            block.nnz,
            block.indptr[:-1],
            block.indices,
            block.data,
        )
        lp.checked(status, "add columns")
        self._columns = np.concatenate([self._columns, columns])
        return True
