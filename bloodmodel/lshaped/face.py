"""The optimal solutions of an LP, and a choice among them by further aims."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.rows import Positions, from_entries
from bloodmodel.lshaped.shrink import around, over_columns, with_forced_zeros
from bloodmodel.lshaped.two_stage import Array, Stage

_PRICED = 1e-6  # a dual above this is no rounding error
_PRIMAL_SIMPLEX = 4  # a change of aim leaves the last point feasible
_Entries = tuple[Positions, Positions, Array]  # rows, columns and values


class Optimum:
    """An LP's best point. HiGHS holds only the columns that are free, and those named as `changing`."""

    def __init__(self, stage: Stage, changing: Positions | slice = slice(0)) -> None:
        """Their bounds may be lowered, and no others."""
        self._whole = stage = with_forced_zeros(stage)
        is_held = stage.lower < stage.upper
        is_held[changing] = True
        self._columns, self._place = np.flatnonzero(is_held), (is_held.cumsum() - 1).astype(np.int32)
        reduced, self._rows = over_columns(stage, self._columns, stage.lower)
        self._highs = lp.load(reduced, whole=False, presolve="on", simplex_iteration_limit=2**31 - 1)

    def solve(self) -> float:
        """The cost of the columns that HiGHS holds."""
        return lp.solve_lp(self._highs, Clock())

    def hold(self, columns: Positions, values: Array) -> None:
        self._whole.lower[columns] = self._whole.upper[columns] = values
        lp.set_bounds(self._highs, self._place[columns], values, values)

    @property
    def point(self) -> Array:
        point = self._whole.lower.copy()
        point[self._columns] = lp.values(self._highs)
        return point

    def then_minimise(self, cost: Array) -> Array:
        """Of the best points, one that is best by this other cost too. It ends this LP's use."""
        point, highs, solution = self.point, self._highs, self._highs.getSolution()
        priced = np.flatnonzero(np.abs(solution.col_dual) > _PRICED).astype(np.int32)
        lp.set_bounds(highs, priced, point[self._columns[priced]], point[self._columns[priced]])
        is_range = (self._whole.row_lower < self._whole.row_upper)[self._rows]
        activity = solution.row_value
        for row in np.flatnonzero(is_range & (np.abs(solution.row_dual) > _PRICED)).tolist():
            highs.changeRowBounds(row, activity[row], activity[row])
        highs.changeColsCost(len(self._columns), np.arange(len(self._columns), dtype=np.int32), cost[self._columns])
        lp.set_options(highs, simplex_strategy=_PRIMAL_SIMPLEX)
        with suppress(lp.SolverError):
            if math.isfinite(self.solve()):
                return self.point
        return point

    def face(self) -> Stage:
        """With each column and row that has a price held where it is, every feasible point is optimal."""
        stage, point, solution = self._whole, self.point, self._highs.getSolution()

        def held(lower: Array, upper: Array, value: Array, where: Any, dual: list[float]) -> tuple[Array, Array]:
            is_priced, at = np.zeros(len(value), bool), value.clip(lower, upper)
            is_priced[where] = np.abs(dual) > _PRICED
            return np.where(is_priced, at, lower), np.where(is_priced, at, upper)

        lower, upper = held(stage.lower, stage.upper, point, self._columns, solution.col_dual)
        row_lower, row_upper = held(
            stage.row_lower, stage.row_upper, stage.matrix @ point, self._rows, solution.row_dual
        )
        return with_forced_zeros(replace(stage, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper))


class Face:
    """A set of points that each step narrows. HiGHS holds only the ways in which a point can still move."""

    def __init__(self, stage: Stage, point: Array) -> None:
        """`point` is one of the set. A step that HiGHS cannot take leaves it as it is."""
        self.point = self._origin = point
        smaller, self._moves = around(stage, point)
        self._width = len(smaller.cost)
        self.free = np.flatnonzero(np.diff(self._moves.indptr))
        self.highs = lp.load(smaller, whole=False, presolve="on", simplex_iteration_limit=2**31 - 1)

    def _new_columns(self, cost: Array) -> Positions:
        start = self.highs.getNumCol()
        self.highs.addVars(len(cost), np.zeros(len(cost)), np.full(len(cost), np.inf))
        columns = np.arange(start, start + len(cost))
        self._set_costs(columns, cost)
        return columns

    def _set_costs(self, columns: Positions, cost: Array) -> None:
        lp.checked(self.highs.changeColsCost(len(columns), columns.astype(np.int32), cost), "change costs")

    def _add_rows(self, rows: _Entries, new: _Entries, lower: Array, upper: Array) -> None:
        """The sum of both sets of entries."""
        row, column, value = (np.concatenate(parts) for parts in zip(rows, new, strict=True))
        lp.add_rows(
            self.highs, from_entries(row, column, value, (len(lower), self.highs.getNumCol())), lower, upper
        )

    def _moved(self, rows: sparse.csr_array) -> tuple[_Entries, Array]:
        """The rows over HiGHS's columns, and their value where those are 0."""
        moved = rows @ self._moves
        return _entries(moved), rows @ self._origin

    def _solve(self) -> Array | None:
        try:
            if math.isinf(lp.solve_lp(self.highs, Clock())):
                return None
        except lp.SolverError:
            return None
        lp.set_options(self.highs, simplex_strategy=_PRIMAL_SIMPLEX)
        values = lp.values(self.highs)
        self.point = self._origin + self._moves @ values[: self._width]
        return values

    def level(self, amounts: sparse.csr_array, sizes: Array, sets: Positions) -> None:
        """Within each set, make the largest share amount / size as small as it can be, then the next, and so on.

        The sets are levelled together, which is exact if they do not compete.
        """
        (row, column, value), base = self._moved(amounts)
        pending = np.flatnonzero((np.bincount(row, minlength=len(sizes)) > 0) & (sizes > _PRICED))
        while len(pending):
            names, own = np.unique(sets[pending], return_inverse=True)
            scale = np.array([sizes[pending[own == at]].max() for at in range(len(names))])
            # A level counts in units of the set's largest size, which keeps the coefficients at most 1.
            levels, first_row = self._new_columns(np.ones(len(names))), self.highs.getNumRow()
            at = np.isin(row, pending)
            self._add_rows(
                (np.searchsorted(pending, row[at]), column[at], value[at]),
                (np.arange(len(own)), levels[own], -sizes[pending] / scale[own]),
                np.full(len(own), -np.inf),
                -base[pending],
            )
            values = self._solve()
            duals = np.array(self.highs.getSolution().row_dual[first_row:])
            self._set_costs(levels, np.zeros(len(levels)))
            if values is None:
                return
            lp.set_bounds(self.highs, levels.astype(np.int32), np.zeros(len(levels)), values[levels].clip(0))
            # A share with a price cannot be lower than its level in any solution.
            is_settled = (abs(duals) > _PRICED) | (values[levels][own] <= _PRICED)
            pending = pending[~is_settled] if is_settled.any() else pending[:0]

    def cheapest(self, cost: Array, rows: sparse.csr_array, new: sparse.csr_array, new_cost: Array) -> Array | None:
        """Add columns v >= 0 with rows.point + new.v = 0, and minimise. Returns v."""
        self._set_costs(np.arange(self._width), cost @ self._moves)
        columns, (row, column, value), (moved, base) = self._new_columns(new_cost), _entries(new), self._moved(rows)
        self._add_rows(moved, (row, columns[column], value), -base, -base)
        lp.set_options(self.highs, simplex_strategy=1)
        values = self._solve()
        return None if values is None else values[columns]


def _entries(matrix: sparse.csr_array) -> _Entries:
    return np.arange(matrix.shape[0]).repeat(np.diff(matrix.indptr)), matrix.indices, matrix.data
