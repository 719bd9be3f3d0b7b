"""A solved plan."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from bloodmodel.case.schema import Case
from bloodmodel.lshaped.progress import Progress, relative_gap
from bloodmodel.model.risk import Risk
from bloodmodel.plan.audit import Check
from bloodmodel.plan.decisions import Array, Decisions

if TYPE_CHECKING:
    import pandas as pd

    from bloodmodel.plan.tables import Tables

GIVEN = "given"
STATUSES = ("optimal", "time_limit", "cancelled", "precision_limit")


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """What to build and stock, and the response to each scenario. It has passed its audit.

    `objective` is its true cost with whole mobile units, and no plan costs less than `bound`. `status` is
    "optimal" if the gap asked for is proven, and else says why the solver stopped short of that.
    With risk aversion, both figures are of the blend of `expected_cost` and `tail_cost`.
    """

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

    def __repr__(self) -> str:
        return f"<Plan for {self.case.name!r}: {self.status}, cost {self.objective:,.0f}, gap {self.gap:.3%}>"

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def expected_cost(self) -> float:
        return float(self._probability @ self.costs.sum(axis=1)) if self.risk.weight else self.objective

    @property
    def tail_cost(self) -> float:
        """CVaR: the mean cost of the worst outcomes, those beyond the risk level."""
        return self.risk.tail_cost(self.costs.sum(axis=1), self._probability)

    @property
    def spent_before(self) -> float:
        """On facilities and pre-stock."""
        return float(self.costs[0, :2].sum())

    @property
    def _probability(self) -> Array:
        weight = {row.id: row.probability for row in self.case.scenarios}
        weights = np.array([weight[str(id_)] for id_ in self.decisions.labels["scenario"]])
        return weights / float(weights.sum())

    @property
    def open_sites(self) -> list[str]:
        """The ids of the districts with a permanent facility, in the case's order."""
        is_open = dict(zip(self.decisions.labels["district"], self.decisions.dense("site"), strict=True))
        return [district.id for district in self.case.districts if is_open[district.id]]

    @property
    def prestock(self) -> dict[str, dict[str, float]]:
        """Units by centre and blood group."""
        labels, units = self.decisions.labels, self.decisions.dense("prestock")
        return {
            centre.id: {
                row.group: float(units[labels["centre"].index(centre.id), labels["group"].index(row.group)])
                for row in self.case.blood_groups
            }
            for centre in self.case.centres
        }

    def table(self, name: str) -> "pd.DataFrame":
        """A copy of one result table; docs/reference.md lists them."""
        return self._tables.get(name).copy()

    @cached_property
    def _tables(self) -> "Tables":
        from bloodmodel.plan.tables import Tables  # pandas is slow to import, and a solve does not need it

        return Tables(self)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
