"""Joining and picking the rows of a sparse matrix. On small ones, SciPy's own checks take longer than the work."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from bloodmodel.lshaped.two_stage import Array

Positions = NDArray[np.intp]


def stacked(top: csr_array, bottom: csr_array) -> csr_array:
    pointers = np.concatenate([top.indptr, top.indptr[-1] + bottom.indptr[1:]])
    entries = np.concatenate([top.data, bottom.data]), np.concatenate([top.indices, bottom.indices]), pointers
    return csr_array(entries, (len(pointers) - 1, top.shape[1]))


def from_entries(row: Positions, column: Positions, value: Array, shape: tuple[int, int]) -> csr_array:
    """No cell may be given twice."""
    order = np.argsort(row, kind="stable")
    pointers = np.searchsorted(row[order], np.arange(shape[0] + 1))
    return csr_array((value[order], column[order].astype(np.int32), pointers.astype(np.int32)), shape)


def picked(
    pointers: Positions, indices: Positions, values: Array, lines: Positions, place: Positions
) -> tuple[Positions, Positions, Array]:
    """Some rows of a matrix stored by rows, or columns of one stored by columns, in the same three arrays.

    Each index becomes its `place`, and is left out where that is negative.
    """
    sizes = pointers[lines + 1] - pointers[lines]
    ends = sizes.cumsum()
    at = np.arange(sizes.sum()) + (pointers[lines] - ends + sizes).repeat(sizes)
    placed = place[indices[at]]
    is_kept = placed >= 0
    kept_before = np.concatenate([[0], is_kept.cumsum()])
    return kept_before[np.concatenate([[0], ends])], placed[is_kept], values[at[is_kept]]
