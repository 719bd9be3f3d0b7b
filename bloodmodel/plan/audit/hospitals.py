"""The checks of the hospital model: reserve, testing, suppliers, hospitals' shelves, roads and need."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bloodmodel.case.hospitals import HospitalCase
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.language import stored
from bloodmodel.plan.audit.checks import Check, at_most, equal, of, previous
from bloodmodel.plan.audit.shared import Recheck
from bloodmodel.plan.decisions import Array, Decisions


class HospitalRecheck(Recheck):
    case: HospitalCase

    def __init__(self, case: HospitalCase, plan: Decisions) -> None:
        super().__init__(case, plan)
        self.hospitals = sorted(case.hospitals, key=lambda row: self.at["hospital"][row.id])
        self.loads = sorted(case.suppliers, key=lambda row: self.at["load"][row.id])
        self.hours = np.array(case.periods.hours, float)
        self.ends = np.cumsum(self.hours)
        self.mix = np.array([self._groups(terms.urgent_group) for terms in self.products])
        # What each place keeps in reserve, by product and group.
        self.kept = {"centre": plan.dense("reserve"), "hospital": plan.dense("shelf_reserve")[..., None] * self.mix}

    def _groups(self, group: str | None) -> Array:
        return self.share if group is None else np.eye(len(self.share))[self.at["group"][group]]

    def _shelves(self, place: str, field: str, blank: float = 0.0) -> Array:
        values = np.full((len(self.at[place]), len(PRODUCTS)), blank)
        for row in self.case.shelves:
            if row.place in self.at[place]:
                values[self.at[place][row.place], self.at["product"][row.product]] = of([row], field, blank)[0]
        return values

    def _surviving(self, place: str) -> Array:
        """Everyday stock and reserve, by scenario, place, product and group."""
        before = self._shelves(place, "on_hand")[..., None] * self.share + self.kept[place]
        return self.harm(f"{place}_impacts", place, "stock_surviving")[..., None, None] * before

    def _prices(self) -> Array:
        products = self.case.products
        return np.array(
            [self.case.prestock.cost, *of([products.plasma, products.platelets], "reserve_cost", np.nan)]
        )

    def open_centres(self) -> Array:
        return self.plan.dense("is_open")

    def laboratories(self) -> Array:
        return super().laboratories() * self.harm("centre_impacts", "centre", "processing_available")

    def spent_on_stock(self) -> float:
        paid = of(self.centres, "site_cost", blank=0) * [row.rule != "existing" for row in self.centres]
        total = float(paid @ self.open_centres())
        for place, rows in (("centre", self.centres), ("hospital", self.hospitals)):
            total += of(rows, "storage_cost_factor") @ self.kept[place].sum(axis=2) @ np.nan_to_num(self._prices())
            use, on_hand = self._shelves(place, "daily_use"), self._shelves(place, "on_hand")
            for p, terms in enumerate(self.products):
                if terms.rotation_days is not None:
                    fresh = np.maximum(use[:, p] * terms.rotation_days - on_hand[:, p], 0)
                    total += (
                        terms.unrotated_cost * (self.kept[place][:, p] - np.outer(fresh, self.share)).clip(0).sum()
                    )
        return total

    def own_costs(self) -> Array:
        urgent, unmet = of(self.products, "urgent_cost"), of(self.products, "unmet_cost")
        price = np.array([self.case.products[load.product].outside_cost for load in self.loads])
        return (
            self.spent("missed", lambda h, p, t: urgent[p])
            + self.spent("unmet", lambda h, p, r: unmet[p])
            + self.spent("bring", lambda v, k, t: price[v]) * of(self.scenarios, "outside_cost_factor")
        )

    def own_checks(self) -> Iterator[Check]:
        yield from self._reserve()
        yield from self._suppliers()
        yield from self._centres()
        yield from self._wards()
        yield from self._deliveries()

    def _reserve(self) -> Iterator[Check]:
        is_open, rules = self.open_centres(), [str(row.rule) for row in self.centres]
        yield self.keeps_rules(stored("Centres are open or closed as their rules allow"), is_open, rules)
        storage = np.column_stack([of(self.centres, f"{name}_storage") for name in PRODUCTS])
        room = np.minimum(
            storage - self._shelves("centre", "on_hand"), self._shelves("centre", "reserve_limit", np.inf)
        )
        room = np.vstack([room * is_open[:, None], self._shelves("hospital", "reserve_limit")])
        kept = np.vstack([units.sum(axis=2) for units in self.kept.values()])
        yield at_most(
            stored("The reserve fits, at open centres and at hospitals"), kept, room * ~np.isnan(self._prices())
        )

    def _suppliers(self) -> Iterator[Check]:
        brought = self.plan.dense("bring")
        most = np.zeros((len(self.scenarios), len(self.loads), len(self.hours)))
        delays = of(self.scenarios, "outside_delay_hours", blank=0)
        for v, load in enumerate(self.loads):
            for t, (end, hours) in enumerate(zip(self.ends, self.hours, strict=True)):
                lead = np.maximum(end - load.arrival_hours - delays, 0)
                most[:, v, t] = load.units * np.minimum(lead / hours, 1) + (load.units_a_day or 0) * lead / 24
        yield at_most(
            stored("Suppliers send no more, and no sooner, than they can"), brought.sum(axis=2).cumsum(axis=2), most
        )
        elsewhere = [row.rule not in ("existing", "required") for row in self.centres]
        yield at_most(stored("Supplies go only to standing centres"), brought[:, :, elsewhere], 0)
        limits = of(self.products, "outside_limit", blank=np.inf)
        yield at_most(stored("Outside supply keeps to its limit"), self._brought().sum(axis=(1, 3, 4)), limits)

    def _brought(self) -> Array:
        """By scenario, centre, product, group and period."""
        units = np.zeros_like(self.plan.dense("stock"))
        for load, by_centre in zip(self.loads, self.plan.dense("bring").swapaxes(0, 1), strict=True):
            units[:, :, self.at["product"][load.product]] += (
                by_centre[:, :, None] * self._groups(load.group)[:, None]
            )
        return units

    def _centres(self) -> Iterator[Check]:
        plan, collection = self.plan, self.case.collection
        # What is usable by the end of a period is all that was given up to the testing time before that.
        given = np.pad(plan.total("ship", 0, 2, 3).cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
        tested = np.apply_along_axis(
            lambda so_far: np.interp(self.ends - (collection.release_hours or 0), [0, *self.ends], so_far), 2, given
        )
        fresh = collection.usable_share * (tested - previous(tested))[:, :, None] * self.share[:, None]
        separated, gained = plan.dense("separate"), plan.dense("made")
        yield at_most(stored("Only blood that has just been tested is separated"), separated, fresh)
        most = separated[:, :, None] * of(self.products, "separation_yield")[:, None, None]
        yield at_most(stored("Separation gives no more than its yield"), gained, most)
        gained[:, :, 0] = fresh - separated + most[:, :, 0]
        gained[..., 0] += self._surviving("centre")
        stock, left = plan.dense("stock"), plan.total("issue", 0, 1, 2, 3, 5) + plan.dense("rush")
        yield equal(
            stored("Stock balances from period to period"), stock + left, previous(stock) + gained + self._brought()
        )

    def _patients(self) -> Array:
        demand = self.case.demand
        room = of(self.hospitals, "capacity") * self.harm("hospital_impacts", "hospital", "available")
        injured = self.impact("deaths") * demand.injured_per_death * demand.transfused_share
        pull = room[:, None] * (1 + self.km("hospital", self.hospitals) / demand.catchment_km) ** -2.0
        arriving = (injured[..., None] * pull / pull.sum(axis=2, keepdims=True).clip(1e-300)).sum(axis=1)
        # Bisect on the logarithm of the factor by which hospitals with room take more than come to them.
        low, high = np.zeros((len(room), 1)), np.full((len(room), 1), 100.0)
        for _ in range(64):
            middle = (low + high) / 2
            places_all = np.minimum(room, np.exp(middle) * arriving).sum(axis=1) >= injured.sum(axis=1)
            low, high = np.where(places_all[:, None], low, middle), np.where(places_all[:, None], middle, high)
        stated = self.harm("hospital_impacts", "hospital", "patients", np.nan)
        return np.where(np.isnan(stated), np.minimum(room, np.exp(high) * arriving), stated)

    def _wards(self) -> Iterator[Check]:
        plan, periods = self.plan, self.case.periods
        need = self._patients()[..., None, None] * np.outer(
            of(self.products, "units_per_patient"), periods.demand_share
        )
        urgent = need * np.array(periods.urgent_share or 0.0)
        routine = (
            (self.case.demand.routine_share or 0) * self._shelves("hospital", "daily_use")[..., None] * self.days
        )
        other = need - urgent + routine
        own, rushed = plan.dense("urgent_shelf"), plan.dense("urgent_deliver")
        shelf, delivered = plan.dense("shelf"), plan.dense("deliver")
        yield equal(stored("Urgent need is met or missed"), own.sum(axis=3) + rushed + plan.dense("missed"), urgent)
        waiting = plan.dense("waiting")
        left: Any = waiting.copy()
        left[..., -1] = plan.dense("unmet")
        arising = other[:, :, :, None] * self.share[:, None] + previous(waiting)
        yield equal(stored("Other need is met, waits or is never met"), shelf + delivered + left, arising)
        yield at_most(
            stored("Hospitals give no more than their shelves hold"),
            (own + shelf).sum(axis=4),
            self._surviving("hospital"),
        )

        safe = np.ones_like(self.mix)
        for p, terms in enumerate(self.products):
            if terms.urgent_group is not None:
                safe[p] = self.allowed()[p, :, self.at["group"][terms.urgent_group]]
        untyped = plan.total("urgent_shelf", 2, 3) + plan.total("rush", 2, 3)
        yield at_most(stored("Urgent patients get only groups that are safe for them"), untyped * (1 - safe), 0)

        opens = self.harm("hospital_impacts", "hospital", "cut_off_hours", 0.0)[..., None, None]
        open_share = 1 - ((opens - (self.ends - self.hours)) / self.hours).clip(0, 1)
        yield at_most(stored("Urgent deliveries wait for the road"), rushed, open_share * urgent)
        yield at_most(
            stored("Nothing reaches a hospital that is cut off"), delivered.sum(axis=3) * (opens >= self.ends), 0
        )
        given = ((own + shelf + delivered).sum(axis=3) + rushed)[:, :, 0, 0].sum(axis=1)
        target = of(self.scenarios, "first_period_service", blank=0) * (urgent + other)[:, :, 0, 0].sum(axis=1)
        yield at_most(stored("First-period targets are met"), target, given)

    def _deliveries(self) -> Iterator[Check]:
        total = self.plan.total
        yield equal(
            stored("Urgent deliveries come from the centres"),
            total("urgent_deliver", 0, 2, 3),
            total("rush", 0, 2, 4),
        )
        yield equal(
            stored("Other deliveries come from the centres"),
            total("deliver", 0, 2, 3, 4),
            total("issue", 0, 2, 4, 5),
        )
        leaving = total("issue", 0, 1, 2, 5) + total("rush", 0, 1, 2, 4)
        arriving = total("deliver", 0, 1, 2, 4) + self.plan.dense("urgent_deliver")
        routed = np.hstack([total("send", 0, 1, 3, 4), total("send", 0, 2, 3, 4)])
        yield equal(stored("Each delivery has its centre and its hospital"), routed, np.hstack([leaving, arriving]))
