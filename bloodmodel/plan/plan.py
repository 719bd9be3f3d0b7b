"""A solved plan."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.lshaped.progress import relative_gap
from bloodmodel.plan.commitment import Commitment, Reserve
from bloodmodel.plan.decisions import Array, Figure
from bloodmodel.plan.result import Result

if TYPE_CHECKING:
    import pandas as pd

    from bloodmodel.plan.tables.shared import Tables

GIVEN = "given"
STATUSES = ("optimal", "time_limit", "cancelled", "precision_limit")


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Result):
    """What to build and stock, and the response to each scenario. It has passed its audit.

    `objective` is its true cost with whole mobile units, and no plan costs less than `bound`. `status` is
    "optimal" if the gap asked for is proven, and else says why the solver stopped short of that.
    With risk aversion, both figures are of the blend of `expected_cost` and `tail_cost`.
    """

    def __repr__(self) -> str:
        cost = format(self.objective, ",.0f" if self.objective >= 1000 else ".4g")
        return f"<Plan for {self.case.name!r}: {self.status}, cost {cost}, gap {self.gap:.3%}>"

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def expected_cost(self) -> float:
        return float(self.probability @ self.costs.sum(axis=1)) if self.risk.weight else self.objective

    @property
    def tail_cost(self) -> float:
        """CVaR: the mean cost of the worst outcomes, those beyond the risk level."""
        return self.risk.tail_cost(self.costs.sum(axis=1), self.probability)

    @property
    def spent_before(self) -> float:
        return float(self.costs[0, self.decisions.declaration.are_before()].sum())

    @property
    def yearly_cost(self) -> float:
        """All that is spent before the earthquake, which in the hospital model is for a year."""
        return self.spent_before

    @property
    def figures(self) -> tuple[Figure, Figure, Figure]:
        return self.decisions.declaration.figures

    def expected(self, column: str) -> float:
        """The probability-weighted mean of a column of the table "scenarios"."""
        scenarios = self._tables.get("scenarios")
        return float(scenarios["probability"] @ scenarios[column])

    def _by_id(self, decision: str) -> dict[str | int, Any]:
        """Along its first axis. Empty if the model has no such decision."""
        if decision not in self.decisions.entries:
            return {}
        return dict(
            zip(
                self.decisions.labels[self.decisions.axes(decision)[0]], self.decisions.dense(decision), strict=True
            )
        )

    def _by_group(self, units: Array) -> dict[str, float]:
        groups = self.decisions.labels["group"]
        return {row.group: float(units[groups.index(row.group)]) for row in self.case.blood_groups}

    @property
    def open_sites(self) -> list[str]:
        """The ids of the districts with a permanent facility, in the case's order."""
        is_open = self._by_id("site")
        return [district.id for district in self.case.districts if is_open[district.id]]

    @property
    def open_centres(self) -> list[str]:
        """Their ids, existing ones included."""
        is_open = self._by_id("is_open")
        return [centre.id for centre in self.case.centres if is_open.get(centre.id, True)]

    @property
    def _at_centres(self) -> dict[str, dict[str, dict[str, float]]]:
        """Units by centre, product and group."""
        kept = self._by_id("reserve") or {id_: [blood] for id_, blood in self._by_id("prestock").items()}
        return {
            centre.id: {
                product: self._by_group(units) for product, units in zip(PRODUCTS, kept[centre.id], strict=False)
            }
            for centre in self.case.centres
        }

    @property
    def _at_hospitals(self) -> dict[str, dict[str, float]]:
        kept = self._by_id("shelf_reserve")
        return {
            row.id: dict(zip(PRODUCTS, kept[row.id].tolist(), strict=True)) for row in self.case.rows("hospitals")
        }

    @property
    def prestock(self) -> dict[str, dict[str, float]]:
        """Blood by centre and group."""
        return {id_: products["blood"] for id_, products in self._at_centres.items()}

    @property
    def reserve(self) -> dict[str, dict[str, float]]:
        """Units above everyday stock, by centre or hospital and product."""
        at_centres = {
            id_: {product: sum(units.values()) for product, units in products.items()}
            for id_, products in self._at_centres.items()
        }
        return at_centres | self._at_hospitals

    @property
    def commitment(self) -> Commitment:
        """All that it decides before the earthquake, exactly."""
        reserve: Reserve = {**self._at_centres, **self._at_hospitals} if self._at_hospitals else {}
        return Commitment(
            tuple(self.open_sites), {} if reserve else self.prestock, tuple(self.open_centres), reserve
        )

    def table(self, name: str) -> "pd.DataFrame":
        """A copy of one result table; docs/reference.md lists them."""
        return self._tables.get(name).copy()

    @property
    def table_names(self) -> tuple[str, ...]:
        return self._tables.names

    @cached_property
    def _tables(self) -> "Tables":
        from bloodmodel.plan.tables import tables_of  # pandas is slow to import, and a solve does not need it

        return tables_of(self)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
