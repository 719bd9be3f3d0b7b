"""What a solve reports as it goes, and what it ends with."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from bloodmodel.lshaped.two_stage import Array

Outcome = Literal["optimal", "time_limit", "cancelled", "precision_limit", "infeasible"]


def relative_gap(objective: float, bound: float) -> float:
    if not (math.isfinite(objective) and math.isfinite(bound)):
        return math.inf
    return (objective - bound) / (abs(objective) or abs(bound)) if objective > bound else 0.0


@dataclass
class Counts:
    optimality_cuts: int = 0
    feasibility_cuts: int = 0
    whole_cuts: int = 0
    nodes: int = 0
    candidates: int = 0
    scenarios_in_master: int = 0  # the most at one time


@dataclass(frozen=True)
class Progress:
    """bound <= the optimum <= objective. The objective is infinite until there is a plan."""

    seconds: float
    phase: str
    iteration: int
    objective: float
    bound: float
    counts: Counts

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)


@dataclass(frozen=True)
class Solution:
    objective: float
    x: Array
    responses: tuple[Array, ...]  # y, by scenario


Listener = Callable[[Progress, Solution | None], None]


@dataclass(frozen=True)
class Result:
    outcome: Outcome
    solution: Solution | None
    history: tuple[Progress, ...]  # the last one has the final bound

    @property
    def bound(self) -> float:
        return self.history[-1].bound
