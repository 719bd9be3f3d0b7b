"""The problem: minimise cost.x + sum_s probability[s] x Q_s(x), Q_s being the optimum of scenario s."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Stage:
    """min cost.v, with lower <= v <= upper and row_lower <= matrix.v <= row_upper"""

    cost: Array
    lower: Array
    upper: Array
    integer: NDArray[np.bool_]
    matrix: csr_array
    row_lower: Array
    row_upper: Array


@dataclass(frozen=True)
class Recourse(Stage):
    """A second stage. Its rows are row_lower <= matrix.y + linking.x <= row_upper."""

    linking: csr_array
    priority: Array | None = None  # integers with a higher one are branched on first


class Scenarios(Protocol):
    def __len__(self) -> int: ...
    def __getitem__(self, scenario: int, /) -> Recourse: ...


@dataclass(frozen=True)
class TwoStageProblem:
    """First-stage variables and second-stage integers need finite bounds; no scenario may be unbounded."""

    first: Stage
    scenarios: Scenarios
    probability: Array
