"""The checks of the paper's model: pre-stock, separation, and demand by centre."""

from collections.abc import Iterator

import numpy as np

from bloodmodel.case.paper import PaperCase
from bloodmodel.language import stored
from bloodmodel.plan.audit.checks import Check, at_most, equal, of, previous
from bloodmodel.plan.audit.shared import Recheck
from bloodmodel.plan.decisions import Array


class PaperRecheck(Recheck):
    case: PaperCase

    def open_centres(self) -> Array:
        return np.ones(len(self.centres))

    def spent_on_stock(self) -> float:
        return float(
            self.case.prestock.cost * self.plan.total("prestock", 0) @ of(self.centres, "storage_cost_factor")
        )

    def own_costs(self) -> Array:
        prices = of(self.products, "outside_cost")
        return self.spent("outside", lambda k, p, r: prices[p]) * of(self.scenarios, "outside_cost_factor")

    def own_checks(self) -> Iterator[Check]:
        yield at_most(
            stored("Pre-stock fits in storage"), self.plan.total("prestock", 0), of(self.centres, "blood_storage")
        )
        yield from self._stock()
        yield from self._patients()

    def _stock(self) -> Iterator[Check]:
        opening = self.harm("centre_impacts", "centre", "stock_surviving")[..., None] * self.plan.dense("prestock")
        fresh = (
            self.case.collection.usable_share * self.plan.total("ship", 0, 2, 3)[:, :, None] * self.share[:, None]
        )
        separated, stock = self.plan.dense("separate"), self.plan.dense("stock")
        separable = self.case.prestock.separable_share * opening[..., None] + fresh.cumsum(axis=-1)
        yield at_most(stored("Only separable blood is separated"), separated.cumsum(axis=-1), separable)

        gained = separated[:, :, None] * of(self.products, "separation_yield")[:, None, None]
        gained[:, :, 0] += fresh - separated
        gained[:, :, 0, :, 0] += opening
        issued = self.plan.total("issue", 0, 1, 2, 3, 5)
        yield equal(stored("Stock balances from period to period"), stock + issued, previous(stock) + gained)

    def _demand(self) -> Array:
        """By scenario, centre, product, group and period."""
        patients = np.zeros((len(self.scenarios), len(self.centres)))
        own_centres = {row.id: row.centre for row in self.case.districts}
        for row, km, deaths in zip(self.districts, self.to_centre, self.impact("deaths").T, strict=True):
            nearest = min((round(float(d), 9), centre.id) for d, centre in zip(km, self.centres, strict=True))
            patients[:, self.at["centre"][own_centres[row.id] or nearest[1]]] += deaths
        patients *= self.case.demand.injured_per_death * self.case.demand.transfused_share
        units = patients[..., None] * of(self.products, "units_per_patient")
        for given in self.case.centre_demand:
            place = self.at["scenario"][given.scenario], self.at["centre"][given.centre]
            units[*place, self.at["product"][given.product]] = given.units
        return units[..., None, None] * np.outer(self.share, self.case.periods.demand_share)

    def _patients(self) -> Iterator[Check]:
        demand, waiting = self._demand(), self.plan.dense("waiting")
        given, unmet = self.plan.total("issue", 0, 1, 2, 4, 5), waiting.copy()
        unmet[..., -1] = self.plan.dense("outside")
        yield equal(
            stored("All demand is met, waits or comes from outside"), given + unmet, demand + previous(waiting)
        )
        limits = of(self.products, "outside_limit", blank=np.inf)
        yield at_most(stored("Outside supply keeps to its limit"), self.plan.total("outside", 0, 2), limits)
        target = of(self.scenarios, "first_period_service", blank=0)[:, None] * demand[:, :, 0, :, 0].sum(axis=2)
        yield at_most(stored("First-period targets are met"), target, given[:, :, 0, :, 0].sum(axis=2))
