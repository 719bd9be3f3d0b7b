"""The optimal solutions of an LP, and a choice among them by further aims."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.two_stage import Array, Stage
from bloodmodel.lshaped.warm_lp import Positions

_PRICED = 1e-6  # a dual above this is no rounding error
_PRIMAL_SIMPLEX = 4  # a change of aim leaves the last point feasible


def optimal_face(stage: Stage, solved: lp.Highs) -> Stage:
    """With each column and row that has a price held where it is, every feasible point is optimal."""
    solution = solved.getSolution()

    def held(lower: Array, upper: Array, value: list[float], dual: list[float]) -> tuple[Array, Array]:
        is_priced, at = np.abs(dual) > _PRICED, np.clip(value, lower, upper)
        return np.where(is_priced, at, lower), np.where(is_priced, at, upper)

    lower, upper = held(stage.lower, stage.upper, solution.col_value, solution.col_dual)
    row_lower, row_upper = held(stage.row_lower, stage.row_upper, solution.row_value, solution.row_dual)
    return replace(stage, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)


class Face:
    """A set of points that each step narrows. HiGHS holds only the columns that can still move."""

    def __init__(self, stage: Stage, point: Array) -> None:
        """`point` is one of the set. A step that HiGHS cannot take leaves it as it is."""
        self.point = point.copy()
        self.free = np.flatnonzero(stage.lower < stage.upper)
        matrix, shift = self._split(stage.matrix)
        rows = np.diff(matrix.indptr) > 0
        bounds = stage.lower[self.free], stage.upper[self.free], np.zeros(len(self.free), bool)
        reduced = Stage(
            np.zeros(len(self.free)),
            *bounds,
            matrix[rows],
            (stage.row_lower - shift)[rows],
            (stage.row_upper - shift)[rows],
        )
        self.highs = lp.load(reduced, whole=False, simplex_iteration_limit=2**31 - 1)

    def _split(self, rows: sparse.csr_array) -> tuple[sparse.csr_array, Array]:
        """The part over the free columns, and the value of the rest."""
        fixed = self.point.copy()
        fixed[self.free] = 0
        return rows[:, self.free], rows @ fixed

    def _new_columns(self, cost: Array) -> Positions:
        start = self.highs.getNumCol()
        self.highs.addVars(len(cost), np.zeros(len(cost)), np.full(len(cost), np.inf))
        columns = np.arange(start, start + len(cost))
        self._set_costs(columns, cost)
        return columns

    def _set_costs(self, columns: Positions, cost: Array) -> None:
        lp.checked(self.highs.changeColsCost(len(columns), columns.astype(np.int32), cost), "change costs")

    def _add_rows(self, rows: sparse.csr_array, new: sparse.csr_array, lower: Array, upper: Array) -> None:
        """`new` is over the columns that were added last."""
        matrix, shift = self._split(rows)
        between = sparse.csr_array((len(lower), self.highs.getNumCol() - len(self.free) - new.shape[1]))
        lp.add_rows(self.highs, sparse.hstack([matrix, between, new], format="csr"), lower - shift, upper - shift)

    def _solve(self) -> Array | None:
        try:
            if math.isinf(lp.solve_lp(self.highs, Clock())):
                return None
        except lp.SolverError:
            return None
        lp.set_options(self.highs, simplex_strategy=_PRIMAL_SIMPLEX)
        values = lp.values(self.highs)
        self.point[self.free] = values[: len(self.free)]
        return values

    def level(self, amounts: sparse.csr_array, sizes: Array, sets: Positions) -> None:
        """Within each set, make the largest share amount / size as small as it can be, then the next, and so on.

        The sets are levelled together, which is exact if they do not compete.
        """
        pending = np.flatnonzero((np.diff(amounts[:, self.free].indptr) > 0) & (sizes > _PRICED))
        while len(pending):
            names, own = np.unique(sets[pending], return_inverse=True)
            scale = np.array([sizes[pending[own == at]].max() for at in range(len(names))])
            # A level counts in units of the set's largest size, which keeps the coefficients at most 1.
            levels, first_row = self._new_columns(np.ones(len(names))), self.highs.getNumRow()
            under = sparse.csr_array((-sizes[pending] / scale[own], (range(len(own)), own)))
            self._add_rows(amounts[pending], under, np.full(len(own), -np.inf), np.zeros(len(own)))
            values = self._solve()
            duals = np.array(self.highs.getSolution().row_dual[first_row:])
            self._set_costs(levels, np.zeros(len(levels)))
            if values is None:
                return
            lp.set_bounds(self.highs, levels.astype(np.int32), np.zeros(len(levels)), values[levels].clip(0))
            # A share with a price cannot be lower than its level in any solution.
            is_settled = (abs(duals) > _PRICED) | (values[levels][own] <= _PRICED)
            pending = pending[~is_settled] if is_settled.any() else pending[:0]

    def minimise(self, cost: Array) -> None:
        if len(self.free):
            self._set_costs(np.arange(len(self.free)), cost[self.free])
            self._solve()

    def cheapest(self, cost: Array, rows: sparse.csr_array, new: sparse.csr_array, new_cost: Array) -> Array | None:
        """Add columns v >= 0 with rows.point + new.v = 0, and minimise. Returns v."""
        self._set_costs(np.arange(len(self.free)), cost[self.free])
        columns = self._new_columns(new_cost)
        self._add_rows(rows, new, np.zeros(rows.shape[0]), np.zeros(rows.shape[0]))
        lp.set_options(self.highs, simplex_strategy=1)
        values = self._solve()
        return None if values is None else values[columns]
