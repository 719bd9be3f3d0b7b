"""What shaking does to donors, centres, hospitals and roads. Every curve here is an assumption."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from statistics import NormalDist
from typing import Any

import numpy as np

from bloodmodel.case.draft import Row
from bloodmodel.case.geography import nearest
from bloodmodel.case.sources import assumed
from bloodmodel.language import stored

_MMI = (7, 9)  # damage starts at the first, and is at its worst from the second
_AVAILABLE, _STOCK = (1, 0.4), (1, 0.6)
_ROADS_CLOSE_AT, _HOURS_A_DEGREE = 8, 12
_SUPPLIERS_DELAY = (0, 12)
# USGS PAGER's curve of deaths for Turkey, which is read backwards wherever only the deaths are known. Deaths and
# damage both come from buildings that fall, so one curve serves every country. On this one, damage starts at about
# 1 death in 100,000 residents and is at its worst from 2.6 in 100.
_THETA = 11.067352
_BETA = 0.106337

DISTRICT_SOURCES = assumed(
    stored("Falls as the district's intensity grows or, where none is given, its death rate."),
    "impacts.donors_available",
    "impacts.site_available",
)

SOURCES = assumed(
    stored(
        "From the intensity in the nearest district: capacity falls from 100% at MMI 7 to 40% at 9, and stock to "
        "60%. "
        "Roads close for 12 hours for each degree above 8, and suppliers are up to 12 hours late."
    ),
    "centre_impacts.stock_surviving",
    "centre_impacts.processing_available",
    "hospital_impacts.available",
    "hospital_impacts.stock_surviving",
    "hospital_impacts.cut_off_hours",
    "scenarios.outside_delay_hours",
)


def donors_available(mmi: Any) -> Any:
    """The share of donors who can still give, for one intensity or an array of them."""
    return np.interp(mmi, [6, 7, 9, 10], [1, 0.95, 0.35, 0.2])


def site_available(mmi: Any) -> Any:
    """The share of a donation facility's capacity that is left."""
    return np.minimum(donors_available(mmi) + 0.05, 1)


def _intensity_that_kills(death_rate: float) -> float:
    rate = min(max(death_rate, 1e-12), 0.5)
    return _THETA * math.exp(_BETA * NormalDist().inv_cdf(rate))


def to_districts(districts: Sequence[Row], impacts: Sequence[Row]) -> list[Row]:
    """The donors and facilities left, for each row of impacts that has an intensity or a death rate."""
    people = {district["id"]: district["population"] for district in districts}
    rows = []
    for impact in impacts:
        mmi = impact.get("intensity")
        if mmi is None:
            if not people.get(impact["district"]):
                continue
            mmi = _intensity_that_kills(impact["deaths"] / people[impact["district"]])
        rows.append(
            {
                "scenario": impact["scenario"],
                "district": impact["district"],
                "donors_available": round(float(donors_available(mmi)), 2),
                "site_available": round(float(site_available(mmi)), 2),
            }
        )
    return rows


def _intensity(impact: Mapping[str, Any]) -> float:
    """Where none is given, the one that would do as much harm as the district's facility suffers."""
    given = impact.get("intensity")
    return float(np.interp(impact["site_available"], _AVAILABLE[::-1], _MMI[::-1]) if given is None else given)


@lru_cache(maxsize=1024)
def _left(mmi: float, curve: tuple[float, float]) -> float:
    return round(float(np.interp(mmi, _MMI, curve)), 2)


@lru_cache(maxsize=2048)  # each entry in a grid asks again for every hospital
def _nearest_district(lat: float, lon: float, points: tuple[tuple[str, float, float], ...]) -> str:
    districts = (dict(zip(("id", "lat", "lon"), point, strict=True)) for point in points)
    return str(nearest({"lat": lat, "lon": lon}, districts)["id"])


def _shaking(
    places: Sequence[Row], districts: Sequence[Row], impacts: Sequence[Row]
) -> list[tuple[str, str, float]]:
    """The scenario, the place's id, and the intensity there."""
    mmi = {(row["scenario"], row["district"]): _intensity(row) for row in impacts}
    points = tuple((district["id"], district["lat"], district["lon"]) for district in districts)
    homes = [(place["id"], _nearest_district(place["lat"], place["lon"], points)) for place in places]
    scenarios = dict.fromkeys(row["scenario"] for row in impacts)
    return [
        (scenario, id_, mmi[scenario, home])
        for scenario in scenarios
        for id_, home in homes
        if (scenario, home) in mmi
    ]


def to_centres(centres: Sequence[Row], districts: Sequence[Row], impacts: Sequence[Row]) -> list[Row]:
    return [
        {"scenario": scenario, "centre": id_, "stock_surviving": _left(mmi, _STOCK)}
        | {"processing_available": _left(mmi, _AVAILABLE)}
        for scenario, id_, mmi in _shaking(centres, districts, impacts)
    ]


def to_hospitals(hospitals: Sequence[Row], districts: Sequence[Row], impacts: Sequence[Row]) -> list[Row]:
    return [
        {"scenario": scenario, "hospital": id_, "available": _left(mmi, _AVAILABLE)}
        | {
            "stock_surviving": _left(mmi, _STOCK),
            "cut_off_hours": round(_HOURS_A_DEGREE * max(mmi - _ROADS_CLOSE_AT, 0)),
        }
        for scenario, id_, mmi in _shaking(hospitals, districts, impacts)
    ]


def with_delays(scenarios: Sequence[Row], impacts: Sequence[Row]) -> list[Row]:
    """Suppliers are late by the city's mean intensity, in the scenarios that `impacts` covers."""
    mmi: dict[str, list[float]] = {}
    for row in impacts:
        mmi.setdefault(row["scenario"], []).append(_intensity(row))
    delay = {id_: round(float(np.interp(np.mean(values), _MMI, _SUPPLIERS_DELAY))) for id_, values in mmi.items()}
    return [row | {"outside_delay_hours": delay[row["id"]]} if row["id"] in delay else row for row in scenarios]
