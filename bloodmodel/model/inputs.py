"""A case as arrays. The axes are s scenario, i and j district, k centre, p product, g group and t period."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bloodmodel.case.schema import PRODUCTS, Case

EARTH_RADIUS_KM = 6371.0088
BLOOD = PRODUCTS.index("blood")
Array = NDArray[np.float64]


@dataclass(frozen=True)
class Inputs:
    """What both models need."""

    case: Case  # its tables sorted by id, so that the order of rows cannot sway the choice among near-ties
    days: Array  # [t]
    collecting: int  # the periods, from the first, in which blood is worth drawing
    probability: Array  # [s]
    group_share: Array  # [g]
    district_km: Array  # [i, j]
    centre_km: Array  # [j, k]
    compatible: tuple[tuple[int, int, int], ...]  # product, donor group, recipient group
    deaths: Array  # [s, i]
    donors: Array  # [s, i]
    site_rate: Array  # [s, j], units a day
    mobile_rate: Array  # [s, j], units a day
    intake_rate: Array  # [s, k], units a day
    stock_surviving: Array  # [s, k]
    service: Array  # [s]
    outside_factor: Array  # [s]
    travel_factor: Array  # [s]
    storage_factor: Array  # [k]
    useful_stock: float  # more of one group at one centre is of no use

    @property
    def need(self) -> Array:
        """Units in the whole city, by [s, p]."""
        raise NotImplementedError("Each model works out its own.")


def shared_inputs(case: Case) -> Inputs:
    case = _sorted(case)
    group = {row.group: g for g, row in enumerate(case.blood_groups)}

    def impact(name: str) -> Array:
        return by_scenario(case, "impacts", "district", name)

    weights, shares = column(case.scenarios, "probability"), column(case.blood_groups, "share")
    pairs = ((PRODUCTS.index(c.product), group[c.donor], group[c.recipient]) for c in case.compatibility)
    return Inputs(
        case=case,
        days=np.array(case.periods.hours) / 24,
        collecting=len(case.periods.hours),
        probability=weights / weights.sum(),
        group_share=shares / shares.sum(),
        district_km=road_km(case, "district"),
        centre_km=road_km(case, "centre"),
        compatible=tuple(sorted(pairs)),
        deaths=impact("deaths"),
        donors=column(case.districts, "donation_capacity") * impact("donors_available"),
        site_rate=column(case.districts, "site_capacity") * impact("site_available"),
        mobile_rate=case.mobile.capacity * impact("mobile_available"),
        intake_rate=np.tile(column(case.centres, "processing_capacity"), (len(weights), 1)),
        stock_surviving=by_scenario(case, "centre_impacts", "centre", "stock_surviving"),
        service=column(case.scenarios, "first_period_service", blank=0.0),
        outside_factor=column(case.scenarios, "outside_cost_factor"),
        travel_factor=column(case.scenarios, "travel_cost_factor"),
        storage_factor=column(case.centres, "storage_cost_factor"),
        useful_stock=np.inf,
    )


def _sorted(case: Case) -> Case:
    tables = {
        name: tuple(sorted(case.rows(name), key=lambda row: row.id))
        for name in {"districts", "centres", "hospitals", "scenarios", "suppliers"} & set(case.tables)
    }
    groups = tuple(sorted(case.blood_groups, key=lambda row: row.group))
    return case.model_copy(update={**tables, "blood_groups": groups})


def positions(rows: Sequence[Any]) -> dict[str, int]:
    return {row.id: at for at, row in enumerate(rows)}


def by_scenario(case: Case, table: str, place: str, name: str, blank: float = 1.0) -> Array:
    """A column of a table of impacts, by [scenario, place]. A missing row is blank."""
    rows, scenario, at = case.rows(table), positions(case.scenarios), positions(case.rows(f"{place}s"))
    values = np.full((len(scenario), len(at)), blank)
    values[[scenario[row.scenario] for row in rows], [at[getattr(row, place)] for row in rows]] = column(
        rows, name, blank
    )
    return values


def column(rows: Any, name: str, blank: float = 1.0) -> Array:
    return np.array([blank if (value := getattr(row, name)) is None else value for row in rows], dtype=float)


def road_km(case: Case, kind: str) -> Array:
    """From each district to each place of this kind."""
    ends = case.rows(f"{kind}s")
    start_at, end_at = positions(case.districts), positions(ends)
    given = np.full((len(start_at), len(end_at)), np.nan)
    for road in case.road_distances:
        if road.kind == kind:
            given[start_at[road.district], end_at[road.destination]] = road.km
    if kind == "district":  # the model needs one distance for both directions
        given = np.where(np.isnan(given), given.T, given)
        given = (given + given.T) / 2
    return np.where(np.isnan(given), estimated_km(case.districts, ends, case.distance.detour), given)


def estimated_km(origins: Sequence[Any], ends: Sequence[Any], detour: float) -> Array:
    lat1, lon1 = (np.radians(column(origins, name))[:, None] for name in ("lat", "lon"))
    lat2, lon2 = (np.radians(column(ends, name)) for name in ("lat", "lon"))
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    km: Array = detour * 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    return km
