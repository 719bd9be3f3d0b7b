"""Patients, need, roads, testing and suppliers as arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bloodmodel.case.hospitals import HospitalCase
from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.model.inputs import Array, Inputs, by_scenario, column, positions, road_km, shared_inputs


@dataclass(frozen=True)
class Shelves:
    """Of the centres, or of the hospitals. The axes are [place, p]."""

    on_hand: Array
    daily_use: Array
    room: Array  # for reserve
    price: Array  # of a unit of reserve
    rotated: Array  # the reserve that everyday use keeps fresh; infinite where nothing expires


@dataclass(frozen=True)
class HospitalInputs(Inputs):
    case: HospitalCase
    at_centres: Shelves
    at_hospitals: Shelves
    safe: NDArray[np.bool_]  # [p, g]: what a patient who is not typed yet may receive
    mix: Array  # [p, g]: the groups in which a hospital keeps its reserve
    released: Array  # [u, t]: the share of period u's donations that becomes usable in period t
    load_mix: Array  # [v, g]
    offered: Array  # [s, v, t]: the most that can have come by the end of t
    room: Array  # [s, h], patients
    patients: Array  # [s, h]
    unplaced: Array  # [s]: patients beyond the hospitals' capacity
    shelf_surviving: Array  # [s, h]
    cut_off_hours: Array  # [s, h]
    reach: Array  # [s, h, t]: the share of the period in which its road is open
    urgent: Array  # [s, h, p, t]
    other: Array  # [s, h, p, t], over all groups

    @property
    def need(self) -> Array:
        return np.asarray((self.urgent + self.other).sum(axis=(1, 3)))

    @property
    def other_by_group(self) -> Array:
        """Other need by the patient's group: [s, h, p, r, t]."""
        return self.other[:, :, :, None] * self.group_share[:, None]

    @property
    def urgent_when_open(self) -> Array:
        """The urgent need that arises while the road is open, which a delivery can meet: [s, h, p, t]."""
        return self.reach[:, :, None] * self.urgent


def prepare(given: Case) -> HospitalInputs:
    shared = shared_inputs(given)
    case = shared.case
    assert isinstance(case, HospitalCase)
    hours = np.array(case.periods.hours)
    end = hours.cumsum()
    # Of period u's donations, the share that is usable by the end of period t.
    usable = np.triu(((end - (case.collection.release_hours or 0)) - (end - hours)[:, None]) / hours[:, None])
    usable = usable.clip(0, 1)

    def impact(name: str, blank: float = 1.0) -> Array:
        return by_scenario(case, "hospital_impacts", "hospital", name, blank)

    room, stated, cut_off = (
        column(case.hospitals, "capacity") * impact("available"),
        impact("patients", np.nan),
        impact("cut_off_hours", 0.0),
    )
    injured = shared.deaths * case.demand.injured_per_death * case.demand.transfused_share
    appeal = 1 / (1 + road_km(case, "hospital") / case.demand.catchment_km) ** 2
    placed = np.array([_placed(*one, appeal) for one in zip(injured, room, strict=True)])
    patients = np.where(np.isnan(stated), placed, stated)

    at_centres, at_hospitals = _shelves(case)
    per_patient = np.array([case.products[product].units_per_patient for product in PRODUCTS])
    need = np.einsum("sh,p,t->shpt", patients, per_patient, case.periods.demand_share)
    urgent_share = np.array(case.periods.urgent_share or np.zeros(len(hours)))
    routine = (case.demand.routine_share or 0) * at_hospitals.daily_use[:, :, None] * shared.days
    safe, mix = _urgent_groups(case, shared)
    changed: dict[str, Any] = {
        "collecting": max(int((usable[:, -1] > 0).sum()), 1),
        "intake_rate": shared.intake_rate * by_scenario(case, "centre_impacts", "centre", "processing_available"),
    }
    return HospitalInputs(
        **vars(shared) | changed,
        at_centres=at_centres,
        at_hospitals=at_hospitals,
        safe=safe,
        mix=mix,
        released=np.diff(usable, prepend=0),
        load_mix=np.array([_mix(case, shared, load.group) for load in case.suppliers]).reshape(-1, mix.shape[1]),
        offered=_offered(case, hours, end),
        room=room,
        patients=patients,
        unplaced=(injured.sum(axis=1) - room.sum(axis=1)).clip(0),
        shelf_surviving=impact("stock_surviving"),
        cut_off_hours=cut_off,
        reach=((end - cut_off[:, :, None]) / hours).clip(0, 1),
        urgent=need * urgent_share,
        other=need * (1 - urgent_share) + routine,
    )


def _placed(injured: Array, room: Array, appeal: Array) -> Array:
    """Patients go to large and near hospitals. Those whom a full one turns away go to the rest, in proportion."""
    if injured.sum() >= room.sum():
        return room
    pull = appeal * room
    arriving = injured @ (pull / pull.sum(axis=1, keepdims=True))
    is_full = np.zeros(len(room), bool)
    while True:
        rest = arriving * ~is_full
        placed: Array = np.where(is_full, room, rest / (rest.sum() or 1) * (injured.sum() - room[is_full].sum()))
        if not (placed > room).any():
            return placed
        is_full |= placed > room


def _shelves(case: HospitalCase) -> tuple[Shelves, Shelves]:
    places, centres = case.stores, len(case.centres)
    at, shape = positions(places), (len(places), len(PRODUCTS))
    on_hand, daily_use, room = np.zeros(shape), np.zeros(shape), np.zeros(shape)
    room[:centres] = np.inf
    for row in case.shelves:
        where = at[row.place], PRODUCTS.index(row.product)
        on_hand[where], daily_use[where] = row.on_hand or 0, row.daily_use or 0
        room[where] = room[where] if row.reserve_limit is None else row.reserve_limit
    storage = np.array([[centre.storage(product) for product in PRODUCTS] for centre in case.centres])
    room[:centres] = np.minimum(room[:centres], storage - on_hand[:centres])

    prices, terms = [case.reserve_cost(product) for product in PRODUCTS], [case.products[p] for p in PRODUCTS]
    room *= [price is not None for price in prices]
    price = np.outer(column(places, "storage_cost_factor"), [price or 0 for price in prices])
    days = column(terms, "rotation_days", blank=np.nan)
    rotated = np.where(np.isnan(days), np.inf, (daily_use * days - on_hand).clip(0))
    arrays = on_hand, daily_use, room, price, rotated
    return Shelves(*(array[:centres] for array in arrays)), Shelves(*(array[centres:] for array in arrays))


def _mix(case: HospitalCase, shared: Inputs, group: str | None) -> Array:
    return (
        shared.group_share if group is None else np.array([row.group == group for row in case.blood_groups], float)
    )


def _urgent_groups(case: HospitalCase, shared: Inputs) -> tuple[NDArray[np.bool_], Array]:
    groups = [case.products[product].urgent_group for product in PRODUCTS]
    safe = np.array([[group is None] * len(case.blood_groups) for group in groups])
    for p, g, r in shared.compatible:
        safe[p, g] |= case.blood_groups[r].group == groups[p]
    return safe, np.array([_mix(case, shared, group) for group in groups])


def _offered(case: HospitalCase, hours: Array, end: Array) -> Array:
    loads = case.suppliers
    arrival = column(loads, "arrival_hours") + column(case.scenarios, "outside_delay_hours", blank=0.0)[:, None]
    since = (end - arrival[:, :, None]).clip(0)
    first_load = column(loads, "units")[:, None] * (since / hours).clip(max=1)
    offered: Array = first_load + column(loads, "units_a_day", blank=0.0)[:, None] * since / 24
    return offered
