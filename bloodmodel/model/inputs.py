"""A case as arrays. The axes are s scenario, i and j district, k centre, p product, g group and t period."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bloodmodel.case.schema import PRODUCTS, Case, Centre, District

EARTH_RADIUS_KM = 6371.0088
BLOOD = PRODUCTS.index("blood")
Array = NDArray[np.float64]


@dataclass(frozen=True)
class Inputs:
    case: Case  # its tables sorted by id, so that the order of rows cannot sway the choice among near-ties
    days: Array  # [t]
    probability: Array  # [s]
    group_share: Array  # [g]
    district_km: Array  # [i, j]
    centre_km: Array  # [j, k]
    serving_centre: NDArray[np.intp]  # [i]
    compatible: tuple[tuple[int, int, int], ...]  # product, donor group, recipient group
    deaths: Array  # [s, i]
    donors: Array  # [s, i]
    site_rate: Array  # [s, j], units a day
    mobile_rate: Array  # [s, j], units a day
    stock_surviving: Array  # [s, k]
    demand: Array  # [s, k, p], over all groups and periods
    service: Array  # [s]
    outside_factor: Array  # [s]
    travel_factor: Array  # [s]
    storage_factor: Array  # [k]


def prepare(case: Case) -> Inputs:
    case = _sorted(case)
    scenario = {row.id: s for s, row in enumerate(case.scenarios)}
    district = {row.id: i for i, row in enumerate(case.districts)}
    centre = {row.id: k for k, row in enumerate(case.centres)}
    group = {row.group: g for g, row in enumerate(case.blood_groups)}

    impacts = sorted(case.impacts, key=lambda row: (scenario[row.scenario], district[row.district]))

    def impact(name: str) -> Array:
        return _column(impacts, name).reshape(len(scenario), len(district))

    centre_km = _road_km(case, "centre", case.centres)
    # Rounding lets equal distances tie; argmin then takes the lower id.
    nearest = centre_km.round(9).argmin(axis=1)
    serving = np.array([centre[d.centre] if d.centre else nearest[i] for i, d in enumerate(case.districts)])

    deaths = impact("deaths")
    patients = deaths @ np.eye(len(centre))[serving] * case.demand.injured_per_death
    need = np.array([case.products[product].units_per_patient for product in PRODUCTS])
    demand = patients[:, :, None] * case.demand.transfused_share * need
    for given in case.centre_demand:
        demand[scenario[given.scenario], centre[given.centre], PRODUCTS.index(given.product)] = given.units

    surviving = np.ones((len(scenario), len(centre)))
    for loss, share in zip(case.centre_impacts, _column(case.centre_impacts, "stock_surviving"), strict=True):
        surviving[scenario[loss.scenario], centre[loss.centre]] = share

    weights, shares = _column(case.scenarios, "probability"), _column(case.blood_groups, "share")
    pairs = ((PRODUCTS.index(c.product), group[c.donor], group[c.recipient]) for c in case.compatibility)
    return Inputs(
        case=case,
        days=np.array(case.periods.hours) / 24,
        probability=weights / weights.sum(),
        group_share=shares / shares.sum(),
        district_km=_road_km(case, "district", case.districts),
        centre_km=centre_km,
        serving_centre=serving,
        compatible=tuple(sorted(pairs)),
        deaths=deaths,
        donors=_column(case.districts, "donation_capacity") * impact("donors_available"),
        site_rate=_column(case.districts, "site_capacity") * impact("site_available"),
        mobile_rate=case.mobile.capacity * impact("mobile_available"),
        stock_surviving=surviving,
        demand=demand,
        service=_column(case.scenarios, "first_period_service", blank=0.0),
        outside_factor=_column(case.scenarios, "outside_cost_factor"),
        travel_factor=_column(case.scenarios, "travel_cost_factor"),
        storage_factor=_column(case.centres, "storage_cost_factor"),
    )


def _sorted(case: Case) -> Case:
    tables = {
        name: tuple(sorted(getattr(case, name), key=lambda row: row.id))
        for name in ("districts", "centres", "scenarios")
    }
    groups = tuple(sorted(case.blood_groups, key=lambda row: row.group))
    return case.model_copy(update={**tables, "blood_groups": groups})


def _column(rows: Any, name: str, blank: float = 1.0) -> Array:
    return np.array([blank if (value := getattr(row, name)) is None else value for row in rows], dtype=float)


def _road_km(case: Case, kind: str, ends: tuple[District | Centre, ...]) -> Array:
    start_at, end_at = ({row.id: n for n, row in enumerate(rows)} for rows in (case.districts, ends))
    given = np.full((len(start_at), len(end_at)), np.nan)
    for road in case.road_distances:
        if road.kind == kind:
            given[start_at[road.district], end_at[road.destination]] = road.km
    if kind == "district":  # the model needs one distance for both directions
        given = np.where(np.isnan(given), given.T, given)
        given = (given + given.T) / 2
    return np.where(np.isnan(given), _estimated_km(case.districts, ends, case.distance.detour), given)


def _estimated_km(origins: tuple[District, ...], ends: tuple[District | Centre, ...], detour: float) -> Array:
    lat1, lon1 = (np.radians(_column(origins, name))[:, None] for name in ("lat", "lon"))
    lat2, lon2 = (np.radians(_column(ends, name)) for name in ("lat", "lon"))
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    km: Array = detour * 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    return km
