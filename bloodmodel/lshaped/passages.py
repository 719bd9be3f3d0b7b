"""What opening a passage is worth, at the prices of the rows around it.

The LP's own duals overrate a closed passage, as nothing there binds. With the other rows' duals held, each passage
is a continuous knapsack whose value is proportional to its binary. That value is the best slope a cut can have.
"""

import numpy as np
from numpy.typing import NDArray

from bloodmodel.lshaped.two_stage import Array, Passages, Stage


class PassageValues:
    def __init__(self, passages: Passages, stage: Stage, first_width: int) -> None:
        """The columns of `stage` are x, then y."""
        self.binaries, passage = passages.binary, passages.limit_passage
        self._rows = np.r_[passages.balance_row, passages.limit_row]
        self._own_terms = stage.matrix[self._rows].T
        limits = stage.matrix[passages.limit_row]
        flows = limits[:, first_width:]
        self._columns, self._starts = first_width + flows.indices, flows.indptr[:-1]
        self._binary_of_column = self.binaries[passage].repeat(np.diff(flows.indptr))
        self._side = stage.matrix[passages.balance_row].sum(axis=0)[self._columns[self._starts]]
        # The limits as a table, a passage to a row. Its spare cells let nothing through.
        sizes = np.bincount(passage, minlength=len(self.binaries))
        place = np.argsort(np.argsort(passage, kind="stable")) - (sizes.cumsum() - sizes)[passage]
        self._cells, self._most = (passage, place), np.zeros((len(sizes), sizes.max()))
        self._most[self._cells] = -limits[:, :first_width].sum(axis=1)
        self._is_outlet = np.zeros(self._most.shape, bool)
        self._is_outlet[self._cells] = self._side > 0
        self._outflow = (self._most * self._is_outlet).sum(axis=1, keepdims=True)

    def shut(self, x: Array) -> NDArray[np.intp]:
        """The columns that x holds at 0."""
        return self._columns[x[self._binary_of_column] == 0]

    def slopes(self, reduced_costs: Array, duals: Array) -> Array:
        """By passage, for its binary."""
        reduced = reduced_costs + self._own_terms @ duals[self._rows]  # at the prices of the other rows alone
        # What a unit costs by each inlet and earns by each outlet. The balance's price is where they meet.
        worth = np.zeros(self._most.shape)
        worth[self._cells] = -self._side * np.minimum.reduceat(reduced[self._columns], self._starts)
        each, order = np.arange(len(worth))[:, None], worth.argsort(axis=1)
        meeting = (self._most[each, order].cumsum(axis=1) >= self._outflow).argmax(axis=1, keepdims=True)
        margin = worth - worth[each, order[each, meeting]]
        gain = self._most * np.where(self._is_outlet, margin, -margin).clip(0)
        slopes: Array = reduced[self.binaries] - gain.sum(axis=1)
        return slopes
