"""The checks that both models share: sites, mobile units, collection, and the costs of those."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np

from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.language import stored
from bloodmodel.plan.audit.checks import Check, at_most, equal, of, previous
from bloodmodel.plan.decisions import Array, Decisions


class Recheck(ABC):
    def __init__(self, case: Case, plan: Decisions) -> None:
        self.case, self.plan = case, plan
        self.at = {axis: {label: n for n, label in enumerate(labels)} for axis, labels in plan.labels.items()}
        self.districts = sorted(case.districts, key=lambda row: self.at["district"][row.id])
        self.centres = sorted(case.centres, key=lambda row: self.at["centre"][row.id])
        self.scenarios = sorted(case.scenarios, key=lambda row: self.at["scenario"][row.id])
        self.impacts = sorted(
            case.impacts, key=lambda row: (self.at["scenario"][row.scenario], self.at["district"][row.district])
        )
        shares = of(sorted(case.blood_groups, key=lambda row: self.at["group"][row.group]), "share")
        self.share = shares / shares.sum()
        self.days = np.array(case.periods.hours) / 24
        self.between = self.km("district", self.districts)
        self.to_centre = self.km("centre", self.centres)
        self.products: list[Any] = [case.products[name] for name in PRODUCTS]
        # A small sum in this case's currency, whether that is rials or billions.
        prices = [case.prestock.cost, case.collection.cost_per_unit, *of(self.products, "outside_cost")]
        self.coin = float(min(filter(None, prices), default=0))

    def km(self, kind: str, ends: Any) -> Array:
        def on_sphere(rows: Any) -> Array:
            lat, lon = np.radians(of(rows, "lat")), np.radians(of(rows, "lon"))
            return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

        chord = np.linalg.norm(on_sphere(self.districts)[:, None] - on_sphere(ends), axis=2)
        km: Array = 2 * np.arcsin(np.minimum(chord / 2, 1)) * 6371.0088 * self.case.distance.detour
        roads = {(r.district, r.destination): r.km for r in self.case.road_distances if r.kind == kind}
        for (start, end), length in roads.items():
            i, j = self.at["district"][start], self.at[kind][end]
            if kind == "district":
                km[i, j] = km[j, i] = (length + roads.get((end, start), length)) / 2
            else:
                km[i, j] = length
        return km

    def impact(self, field: str) -> Array:
        return of(self.impacts, field).reshape(len(self.scenarios), -1)

    def harm(self, table: str, place: str, field: str, blank: float = 1.0) -> Array:
        """A column of an optional table of impacts, by scenario and place."""
        values = np.full((len(self.scenarios), len(self.at[place])), blank)
        for row in self.case.rows(table):
            values[self.at["scenario"][row.scenario], self.at[place][getattr(row, place)]] = of(
                [row], field, blank
            )[0]
        return values

    def allowed(self) -> Array:
        """1 for each product, donor's group and recipient's group that go together."""
        allowed, group = np.zeros((len(PRODUCTS), len(self.share), len(self.share))), self.at["group"]
        for pair in self.case.compatibility:
            allowed[self.at["product"][pair.product], group[pair.donor], group[pair.recipient]] = 1
        return allowed

    def spent(self, name: str, rate: Any) -> Array:
        """By scenario; `rate` takes the decision's other indices."""
        return self.plan.total(name, 0, times=rate(*self.plan.entries[name].index.T[1:]))

    # What each model adds

    @abstractmethod
    def open_centres(self) -> Array: ...

    @abstractmethod
    def own_checks(self) -> Iterator[Check]: ...

    @abstractmethod
    def spent_on_stock(self) -> float:
        """All that is spent before the earthquake, other than on facilities."""

    @abstractmethod
    def own_costs(self) -> Array:
        """Of shortage and outside supply, by scenario."""

    # What they share

    def checks(self) -> Iterator[Check]:
        yield from self._preparation()
        yield from self._mobile_units()
        yield from self._collection()
        room = np.column_stack([of(self.centres, f"{name}_storage") for name in PRODUCTS])
        yield at_most(stored("Stock fits in storage"), self.plan.total("stock", 0, 1, 2, 4), room[..., None])
        yield at_most(
            stored("Only compatible groups are given"), self.plan.total("issue", 2, 3, 4) * (1 - self.allowed()), 0
        )
        yield from self.own_checks()

    def _spent_before(self) -> float:
        paid = of(self.districts, "site_cost") * [row.site != "existing" for row in self.districts]
        return float(paid @ self.plan.dense("site")) + self.spent_on_stock()

    def keeps_rules(self, name: str, is_open: Array, rules: list[str]) -> Check:
        least, most = [rule in ("required", "existing") for rule in rules], [rule != "excluded" for rule in rules]
        return equal(name, is_open, is_open.round().clip(least, most))

    def _preparation(self) -> Iterator[Check]:
        values = {name: entries.value for name, entries in self.plan.entries.items()}
        yield at_most(stored("No amount is negative"), -np.concatenate(list(values.values())), 0)
        counts = np.concatenate([values[name] for name in ("site", "units", "launch", "move")])
        yield equal(stored("Facilities, mobile units and their trips are whole"), counts, counts.round())
        rules = [str(row.site) for row in self.districts]
        yield self.keeps_rules(stored("Required and excluded sites are respected"), self.plan.dense("site"), rules)
        if self.case.policy.budget is not None:
            yield at_most(stored("The budget is kept"), self._spent_before(), self.case.policy.budget, self.coin)

    def _mobile_units(self) -> Iterator[Check]:
        total, units = self.plan.total, self.plan.dense("units")
        yield at_most(stored("Mobile units fit in their district"), units, self.case.mobile.max_per_district)
        arrived = total("launch", 0, 2, 3) + total("move", 0, 2, 3)
        yield equal(stored("Each mobile unit was sent or moved there"), units, arrived)
        yield at_most(stored("Only units at work move on"), total("move", 0, 1, 3), previous(units))
        fleet = of(self.centres, "mobile_units") * self.open_centres()
        yield at_most(stored("The fleet is large enough"), total("launch", 0, 1), fleet)

    def _collection(self) -> Iterator[Check]:
        total, draws = self.plan.total, self.plan.entries["draw"].index
        travelled = self.between[draws[:, 1], draws[:, 2]]
        yield at_most(stored("Donors stay within the radius"), travelled, self.case.collection.coverage_km)
        donors = of(self.districts, "donation_capacity") * self.impact("donors_available")
        yield at_most(stored("No district gives more than its donors can"), total("draw", 0, 1), donors)
        drawn = total("draw", 0, 2, 3, 4)
        site = of(self.districts, "site_capacity") * self.impact("site_available") * self.plan.dense("site")
        yield at_most(stored("Facilities keep to their capacity"), drawn[..., 0], site[..., None] * self.days)
        mobile = self.case.mobile.capacity * self.impact("mobile_available")[..., None] * self.days
        yield at_most(
            stored("Mobile units keep to their capacity"), drawn[..., 1], mobile * self.plan.dense("units")
        )
        yield equal(stored("All blood drawn is delivered"), total("ship", 0, 1, 3), drawn.sum(axis=-1))
        intake = (self.laboratories() * self.open_centres())[..., None] * self.days
        yield at_most(stored("Centres can process what arrives"), total("ship", 0, 2, 3), intake)

    def laboratories(self) -> Array:
        """What each centre can take in a day."""
        return of(self.centres, "processing_capacity")

    def expected_cost(self) -> float:
        case, mobile, collection, spent = self.case, self.case.mobile, self.case.collection, self.spent
        storage_factor = of(self.centres, "storage_cost_factor")
        holding, delay = (of(self.products, f"{name}_cost") for name in ("holding", "delay"))
        travel = (
            spent("launch", lambda k, j, t: mobile.cost_per_km * self.to_centre[j, k])
            + spent("move", lambda i, j, t: mobile.cost_per_km * self.between[i, j])
            + spent("draw", lambda i, j, t, by: collection.donor_cost_per_km * self.between[i, j])
            + spent("ship", lambda j, k, t: collection.transport_cost_per_km * self.to_centre[j, k])
        )
        after = (
            travel * of(self.scenarios, "travel_cost_factor")
            + spent("units", lambda j, t: mobile.cost_per_day * self.days[t])
            + spent("launch", lambda *_: mobile.setup_cost)
            + spent("move", lambda i, j, t: mobile.setup_cost * (i != j))
            + spent("draw", lambda *_: collection.cost_per_unit)
            + spent("separate", lambda *_: case.separation.cost_per_unit)
            + spent("stock", lambda k, p, g, t: holding[p] * self.days[t] * storage_factor[k])
            + spent("issue", lambda k, p, g, r, t: case.demand.substitution_cost * (g != r))
            + spent("waiting", lambda place, p, r, t: delay[p])
            + self.own_costs()
        )
        return self._spent_before() + float(np.average(after, weights=of(self.scenarios, "probability")))
