"""A two-stage problem as matrices, with nothing of blood in it.

The problem is to minimise cost.x + sum_s probability[s] x Q_s(x), Q_s being the optimum of scenario s.
"""

from dataclasses import dataclass, replace
from typing import Protocol, Self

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

    def allows(self, point: Array, within: float = 1e-8) -> bool:
        rows = self.matrix @ point
        return bool(((self.row_lower - within <= rows) & (rows <= self.row_upper + within)).all())

    def snapped(self, point: Array) -> Array:
        """Within the bounds, and without a solver's noise on the integers and around 0."""
        nearly_whole = (self.integer & (abs(point - point.round()) <= 1e-6)) | (abs(point) < 1e-11)
        return np.where(nearly_whole, point.round(), point).clip(self.lower, self.upper) + 0.0

    def holding_integers(self, point: Array) -> Self:
        lower, upper = (np.where(self.integer, point.round(), bound) for bound in (self.lower, self.upper))
        return replace(self, lower=lower, upper=upper)


@dataclass(frozen=True)
class SupplyNetwork:
    """A structure that a scenario's rows imply, from which strong cuts follow. Columns count x, then y.

    Each flow leaves a source and passes a gate, by one of the gate's lanes. A source's flows sum to at most its
    supply, and a lane's load is at most its capacity times its count, an integer variable of either stage.
    """

    flow_column: NDArray[np.intp]
    flow_source: NDArray[np.intp]
    flow_gate: NDArray[np.intp]
    supply: Array
    # By lane. A binary's lane is its gate's only one.
    lane_gate: NDArray[np.intp]
    count_column: NDArray[np.intp]
    capacity: Array
    # The columns whose sum is a lane's load.
    load_column: NDArray[np.intp]
    load_lane: NDArray[np.intp]


@dataclass(frozen=True)
class Passages:
    """Flows that a first-stage binary opens. Only positions: the numbers are those of the scenario's rows.

    A passage's balance is outflows - inflows = 0. Each of its flows starts at 0, and is in just one of its limits:
    some inflows, or some outflows, sum to at most a multiple of the binary.
    """

    binary: NDArray[np.intp]
    balance_row: NDArray[np.intp]
    limit_row: NDArray[np.intp]
    limit_passage: NDArray[np.intp]


@dataclass(frozen=True)
class Recourse(Stage):
    """A second stage. Its rows are row_lower <= matrix.y + linking.x <= row_upper."""

    linking: csr_array
    # Hints, which change the time taken and not the optimum.
    seldom_used: NDArray[np.bool_] | None = None  # continuous columns that mostly stay at a lower bound of 0
    implied: NDArray[np.bool_] | None = None  # rows that whole numbers keep anyway, and that only tighten the LP
    priority: Array | None = None  # integers with a higher one are branched on first
    networks: tuple[SupplyNetwork, ...] = ()
    passages: Passages | None = None


class Scenarios(Protocol):
    def __len__(self) -> int: ...
    def __getitem__(self, scenario: int, /) -> Recourse: ...


@dataclass(frozen=True)
class TwoStageProblem:
    """First-stage variables have a finite lower bound, and its integers are binary. No scenario is unbounded."""

    first: Stage
    scenarios: Scenarios
    probability: Array

    def holding(self, x: Array) -> Self:
        """A solver's own x may be over a limit by its tolerance, and must still be allowed."""
        rows, most = self.first.matrix @ x, self.first.row_upper
        is_just_over = (most < rows) & (rows <= most + 1e-6 + 1e-8 * abs(most))
        return replace(
            self, first=replace(self.first, lower=x, upper=x, row_upper=np.where(is_just_over, rows + 1e-7, most))
        )
