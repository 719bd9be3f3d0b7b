"""An LP without the columns that its bounds leave no freedom, nor the rows that are then empty."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bloodmodel.lshaped.rows import Positions, from_entries
from bloodmodel.lshaped.two_stage import Array, Stage

_WORTH_A_PASS = 30  # equations
_CANCELLED = 1e-11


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


def over_columns(
    stage: Stage, columns: Positions, point: Array, is_kept: NDArray[np.bool_] | bool = True
) -> tuple[Stage, Positions]:
    """The other columns are held as in `point`, and their cost is left out. Also returns the rows that are left."""
    others = point.copy()
    others[columns] = 0
    matrix, shift = stage.matrix[:, columns], stage.matrix @ others
    rows = np.flatnonzero(is_kept & (abs(matrix).sum(axis=1) > 0))
    by_column = (stage.cost[columns], stage.lower[columns], stage.upper[columns], stage.integer[columns])
    return Stage(*by_column, matrix[rows], (stage.row_lower - shift)[rows], (stage.row_upper - shift)[rows]), rows


def around(stage: Stage, point: Array) -> tuple[Stage, sparse.csr_array]:
    """The same set in fewer variables v, with no costs, and `moves`: its points are point + moves.v.

    `point` must be in it. An equation over one variable holds that still, and one over two joins them into one.
    """
    activity = stage.matrix @ point
    row_lower, row_upper = (stage.row_lower - activity).clip(max=0), (stage.row_upper - activity).clip(min=0)
    is_equation = stage.row_lower == stage.row_upper
    row_lower[is_equation] = row_upper[is_equation] = 0
    matrix, variable, rate = stage.matrix, np.arange(len(point)), np.ones(len(point))
    leader, ratio = variable.copy(), np.where(stage.lower < stage.upper, 1.0, 0.0)
    while True:
        matrix = _joined(matrix, leader, ratio)
        variable, rate = leader[variable], rate * ratio[variable]
        sizes = np.diff(matrix.indptr)
        alone, pair = (matrix.indptr[:-1][is_equation & (sizes == size)] for size in (1, 2))
        if len(alone) + len(pair) < _WORTH_A_PASS:
            break
        leader, ratio = _leaders(matrix, alone, pair)
    column = np.flatnonzero(rate)
    kept, own = np.unique(variable[column], return_inverse=True)
    ends = np.sort([(bound - point)[column] / rate[column] for bound in (stage.lower, stage.upper)], axis=0)
    lower, upper = np.full(len(kept), -np.inf), np.full(len(kept), np.inf)
    np.maximum.at(lower, own, ends[0].clip(max=0))
    np.minimum.at(upper, own, ends[1].clip(min=0))
    rows, nothing = sizes > 0, np.zeros(len(kept))
    smaller = Stage(nothing, lower, upper, nothing > 0, matrix[rows][:, kept], row_lower[rows], row_upper[rows])
    return smaller, from_entries(column, own, rate[column], (len(point), len(kept)))


def _leaders(matrix: sparse.csr_array, alone: Positions, pair: Positions) -> tuple[Positions, Array]:
    """Each variable is its ratio times its leader. `alone` and `pair` are where the equations' entries begin."""
    leader, ratio = np.arange(matrix.shape[1]), np.ones(matrix.shape[1])
    ratios = -matrix.data[pair] / matrix.data[pair + 1]
    later, first = np.unique(matrix.indices[pair + 1], return_index=True)
    leader[later], ratio[later] = matrix.indices[pair][first], ratios[first]
    ratio[matrix.indices[alone]] = 0
    while (leader[leader] != leader).any():
        leader, ratio = leader[leader], ratio * ratio[leader]
    return leader, ratio * (ratio[leader] != 0)


def _joined(matrix: sparse.csr_array, leader: Positions, ratio: Array) -> sparse.csr_array:
    entries = matrix.data * ratio[matrix.indices], leader[matrix.indices], matrix.indptr.copy()
    joined = sparse.csr_array(entries, matrix.shape)
    joined.sum_duplicates()
    joined.data[abs(joined.data) < _CANCELLED] = 0
    joined.eliminate_zeros()
    return joined
