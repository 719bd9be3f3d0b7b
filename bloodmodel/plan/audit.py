"""Rechecks a plan's balances, limits and cost from the case alone.

It repeats the model's arithmetic on purpose and imports none of its code, so that a slip in either shows.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.lshaped.highs import SolverError
from bloodmodel.plan.decisions import Array, Decisions

ABSOLUTE_TOLERANCE = 1e-4
RELATIVE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Check:
    name: str
    count: int  # how many figures were compared
    worst: float  # the largest amount by which one is out
    passed: bool


class AuditError(SolverError):
    """A plan failed its audit, so it is not returned."""


def audit(case: Case, decisions: Decisions, claimed_cost: float) -> tuple[Check, ...]:
    recheck = _Recheck(case, decisions)
    return (
        *recheck.preparation(),
        *recheck.mobile_units(),
        *recheck.collection(),
        *recheck.stock(),
        *recheck.patients(),
        _equal("The expected cost adds up", recheck.expected_cost(), claimed_cost),
    )


def _at_most(name: str, left: Any, right: Any) -> Check:
    left, right = np.broadcast_arrays(np.asarray(left, float), np.asarray(right, float))
    excess = left - right
    passed = (excess <= ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * abs(right)).all()
    return Check(name, excess.size, float(excess.max(initial=0)), bool(passed))


def _equal(name: str, left: Any, right: Any) -> Check:
    return _at_most(name, abs(right) + abs(left - right), abs(right))


def _previous(by_period: Array, opening: Any = 0.0) -> Array:
    shifted = np.roll(by_period, 1, axis=-1)
    shifted[..., 0] = opening
    return shifted


def _of(rows: Any, field: str, blank: float = 1.0) -> Array:
    return np.array([blank if (value := getattr(row, field)) is None else value for row in rows], float)


class _Recheck:
    def __init__(self, case: Case, plan: Decisions) -> None:
        self.case, self.plan = case, plan
        self.at = {axis: {label: n for n, label in enumerate(labels)} for axis, labels in plan.labels.items()}
        self.districts = sorted(case.districts, key=lambda row: self.at["district"][row.id])
        self.centres = sorted(case.centres, key=lambda row: self.at["centre"][row.id])
        self.scenarios = sorted(case.scenarios, key=lambda row: self.at["scenario"][row.id])
        self.impacts = sorted(
            case.impacts, key=lambda row: (self.at["scenario"][row.scenario], self.at["district"][row.district])
        )
        shares = _of(sorted(case.blood_groups, key=lambda row: self.at["group"][row.group]), "share")
        self.share = shares / shares.sum()
        self.days = np.array(case.periods.hours) / 24
        self.between = self._km("district", self.districts)
        self.to_centre = self._km("centre", self.centres)
        self.products = [case.products[name] for name in PRODUCTS]

    def _km(self, kind: str, ends: Any) -> Array:
        def on_sphere(rows: Any) -> Array:
            lat, lon = np.radians(_of(rows, "lat")), np.radians(_of(rows, "lon"))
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

    def _impact(self, field: str) -> Array:
        return _of(self.impacts, field).reshape(len(self.scenarios), -1)

    def _spent_before(self) -> float:
        paid = _of(self.districts, "site_cost") * [row.site != "existing" for row in self.districts]
        stocked = self.plan.total("prestock", 0) @ _of(self.centres, "storage_cost_factor")
        return float(paid @ self.plan.dense("site") + self.case.prestock.cost * stocked)

    def preparation(self) -> Iterator[Check]:
        values = {name: entries.value for name, entries in self.plan.entries.items()}
        yield _at_most("No amount is negative", -np.concatenate(list(values.values())), 0)
        counts = np.concatenate([values[name] for name in ("site", "units", "launch", "move")])
        yield _equal("Facilities, mobile units and their trips are whole", counts, counts.round())
        site = self.plan.dense("site")
        least = [row.site in ("required", "existing") for row in self.districts]
        most = [row.site != "excluded" for row in self.districts]
        yield _equal("Required and excluded sites are respected", site, site.clip(least, most))
        room = _of(self.centres, "blood_storage")
        yield _at_most("Pre-stock fits in storage", self.plan.total("prestock", 0), room)
        if self.case.policy.budget is not None:
            yield _at_most("The budget is kept", self._spent_before(), self.case.policy.budget)

    def mobile_units(self) -> Iterator[Check]:
        total, units = self.plan.total, self.plan.dense("units")
        yield _at_most("Mobile units fit in their district", units, self.case.mobile.max_per_district)
        arrived = total("launch", 0, 2, 3) + total("move", 0, 2, 3)
        yield _equal("Each mobile unit was sent or moved there", units, arrived)
        yield _at_most("Only units at work move on", total("move", 0, 1, 3), _previous(units))
        yield _at_most("The fleet is large enough", total("launch", 0, 1), _of(self.centres, "mobile_units"))

    def collection(self) -> Iterator[Check]:
        total, draws = self.plan.total, self.plan.entries["draw"].index
        travelled = self.between[draws[:, 1], draws[:, 2]]
        yield _at_most("Donors stay within the radius", travelled, self.case.collection.coverage_km)
        donors = _of(self.districts, "donation_capacity") * self._impact("donors_available")
        yield _at_most("No district gives more than its donors can", total("draw", 0, 1), donors)
        drawn = total("draw", 0, 2, 3, 4)
        site = _of(self.districts, "site_capacity") * self._impact("site_available") * self.plan.dense("site")
        yield _at_most("Facilities keep to their capacity", drawn[..., 0], site[..., None] * self.days)
        mobile = self.case.mobile.capacity * self._impact("mobile_available")[..., None] * self.days
        yield _at_most("Mobile units keep to their capacity", drawn[..., 1], mobile * self.plan.dense("units"))
        yield _equal("All blood drawn is delivered", total("ship", 0, 1, 3), drawn.sum(axis=-1))
        intake = _of(self.centres, "processing_capacity")[:, None] * self.days
        yield _at_most("Centres can process what arrives", total("ship", 0, 2, 3), intake)

    def stock(self) -> Iterator[Check]:
        surviving = np.ones((len(self.scenarios), len(self.centres), 1))
        for row in self.case.centre_impacts:
            surviving[self.at["scenario"][row.scenario], self.at["centre"][row.centre]] = _of(
                [row], "stock_surviving"
            )
        opening = surviving * self.plan.dense("prestock")
        fresh = (
            self.case.collection.usable_share * self.plan.total("ship", 0, 2, 3)[:, :, None] * self.share[:, None]
        )
        separated, stock = self.plan.dense("separate"), self.plan.dense("stock")
        separable = self.case.prestock.separable_share * opening[..., None] + fresh.cumsum(axis=-1)
        yield _at_most("Only separable blood is separated", separated.cumsum(axis=-1), separable)

        gained = separated[:, :, None] * _of(self.products, "separation_yield")[:, None, None]
        gained[:, :, 0] += fresh - separated
        gained[:, :, 0, :, 0] += opening
        issued = self.plan.total("issue", 0, 1, 2, 3, 5)
        yield _equal("Stock balances from period to period", stock + issued, _previous(stock) + gained)
        room = np.column_stack([_of(self.centres, f"{name}_storage") for name in PRODUCTS])
        yield _at_most("Stock fits in storage", stock.sum(axis=3), room[..., None])

    def _demand(self) -> Array:
        """By scenario, centre, product, group and period."""
        patients = np.zeros((len(self.scenarios), len(self.centres)))
        for row, km, deaths in zip(self.districts, self.to_centre, self._impact("deaths").T, strict=True):
            nearest = min((round(float(d), 9), centre.id) for d, centre in zip(km, self.centres, strict=True))
            patients[:, self.at["centre"][row.centre or nearest[1]]] += deaths
        patients *= self.case.demand.injured_per_death * self.case.demand.transfused_share
        units = patients[..., None] * _of(self.products, "units_per_patient")
        for given in self.case.centre_demand:
            place = self.at["scenario"][given.scenario], self.at["centre"][given.centre]
            units[*place, self.at["product"][given.product]] = given.units
        return units[..., None, None] * np.outer(self.share, self.case.periods.demand_share)

    def patients(self) -> Iterator[Check]:
        allowed = np.zeros((len(PRODUCTS), len(self.share), len(self.share)))
        for pair in self.case.compatibility:
            group = self.at["group"]
            allowed[self.at["product"][pair.product], group[pair.donor], group[pair.recipient]] = 1
        yield _at_most("Only compatible groups are given", self.plan.total("issue", 2, 3, 4) * (1 - allowed), 0)

        demand, waiting = self._demand(), self.plan.dense("waiting")
        given, unmet = self.plan.total("issue", 0, 1, 2, 4, 5), waiting.copy()
        unmet[..., -1] = self.plan.dense("outside")
        yield _equal("All demand is met, waits or comes from outside", given + unmet, demand + _previous(waiting))
        limits = _of(self.products, "outside_limit", blank=np.inf)
        yield _at_most("Outside supply keeps to its limit", self.plan.total("outside", 0, 2), limits)
        target = _of(self.scenarios, "first_period_service", blank=0)[:, None] * demand[:, :, 0, :, 0].sum(axis=2)
        yield _at_most("First-period targets are met", target, given[:, :, 0, :, 0].sum(axis=2))

    def expected_cost(self) -> float:
        case, mobile, collection = self.case, self.case.mobile, self.case.collection

        def spent(name: str, rate: Any) -> Array:
            """By scenario; `rate` takes the decision's other indices."""
            return self.plan.total(name, 0, times=rate(*self.plan.entries[name].index.T[1:]))

        storage_factor = _of(self.centres, "storage_cost_factor")
        holding, delay, outside = (_of(self.products, f"{n}_cost") for n in ("holding", "delay", "outside"))
        travel = (
            spent("launch", lambda k, j, t: mobile.cost_per_km * self.to_centre[j, k])
            + spent("move", lambda i, j, t: mobile.cost_per_km * self.between[i, j])
            + spent("draw", lambda i, j, t, by: collection.donor_cost_per_km * self.between[i, j])
            + spent("ship", lambda j, k, t: collection.transport_cost_per_km * self.to_centre[j, k])
        )
        after = (
            travel * _of(self.scenarios, "travel_cost_factor")
            + spent("units", lambda j, t: mobile.cost_per_day * self.days[t])
            + spent("launch", lambda *_: mobile.setup_cost)
            + spent("move", lambda i, j, t: mobile.setup_cost * (i != j))
            + spent("draw", lambda *_: collection.cost_per_unit)
            + spent("separate", lambda *_: case.separation.cost_per_unit)
            + spent("stock", lambda k, p, g, t: holding[p] * self.days[t] * storage_factor[k])
            + spent("issue", lambda k, p, g, r, t: case.demand.substitution_cost * (g != r))
            + spent("waiting", lambda k, p, r, t: delay[p])
            + spent("outside", lambda k, p, r: outside[p]) * _of(self.scenarios, "outside_cost_factor")
        )
        return self._spent_before() + float(np.average(after, weights=_of(self.scenarios, "probability")))
