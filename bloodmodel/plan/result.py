"""What a solve leaves, as data."""

from dataclasses import dataclass

import numpy as np

from bloodmodel.case.schema import Case
from bloodmodel.lshaped.progress import Progress
from bloodmodel.model.risk import Risk
from bloodmodel.plan.audit.checks import Check
from bloodmodel.plan.decisions import Array, Decisions


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    case: Case
    status: str
    objective: float
    bound: float
    seconds: float
    method: str  # GIVEN where the user chose the sites and stock
    # The fields below are internal.
    risk: Risk
    decisions: Decisions
    costs: Array  # [scenario, component]
    history: tuple[Progress, ...]
    checks: tuple[Check, ...]
    today: Decisions | None = None  # the responses with nothing added, where the model has a today

    @property
    def probability(self) -> Array:
        weight = {row.id: row.probability for row in self.case.scenarios}
        weights = np.array([weight[str(id_)] for id_ in self.decisions.labels["scenario"]])
        return weights / float(weights.sum())
