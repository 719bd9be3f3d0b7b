"""An LP without the columns that its bounds leave no freedom, nor the rows that are then empty."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from bloodmodel.lshaped.two_stage import Array, Stage
from bloodmodel.lshaped.warm_lp import Positions


def with_forced_zeros(stage: Stage) -> Stage:
    """Where amounts that cannot be negative must sum to nothing, each gets an upper bound of 0."""
    matrix, lower, upper = stage.matrix, stage.lower.copy(), stage.upper.copy()
    positive, negative = (
        sparse.csr_array((1.0 * where, matrix.indices, matrix.indptr), matrix.shape)
        for where in (matrix.data > 0, matrix.data < 0)
    )
    while True:
        is_free = lower < upper
        held = matrix @ np.where(is_free, 0, lower)
        is_plain = positive @ (odd := is_free & (lower != 0)) + negative @ odd == 0
        capped = is_plain & (negative @ is_free == 0) & (stage.row_upper == held)
        floored = is_plain & (positive @ is_free == 0) & (stage.row_lower == held)
        if not (forced := is_free & (capped @ positive + floored @ negative > 0)).any():
            return replace(stage, lower=lower, upper=upper)
        upper[forced] = 0


def over_columns(stage: Stage, columns: Positions, point: Array) -> Stage:
    """The other columns are held as in `point`, and their cost is left out."""
    others = point.copy()
    others[columns] = 0
    matrix, shift = stage.matrix[:, columns], stage.matrix @ others
    rows = abs(matrix).sum(axis=1) > 0
    by_column = (stage.cost[columns], stage.lower[columns], stage.upper[columns], stage.integer[columns])
    return Stage(*by_column, matrix[rows], (stage.row_lower - shift)[rows], (stage.row_upper - shift)[rows])
