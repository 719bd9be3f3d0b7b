"""What shaking does to centres, hospitals and roads. Every curve here is an assumption."""

from collections.abc import Mapping, Sequence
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


def _intensity(impact: Mapping[str, Any]) -> float:
    """Where none is given, the one that would do as much harm as the district's facility suffers."""
    given = impact.get("intensity")
    return float(np.interp(impact["site_available"], _AVAILABLE[::-1], _MMI[::-1]) if given is None else given)


def _left(mmi: float, curve: tuple[float, float]) -> float:
    return round(float(np.interp(mmi, _MMI, curve)), 2)


def _shaking(
    places: Sequence[Row], districts: Sequence[Row], impacts: Sequence[Row]
) -> list[tuple[str, str, float]]:
    """The scenario, the place's id, and the intensity there."""
    mmi = {(row["scenario"], row["district"]): _intensity(row) for row in impacts}
    homes = [(place["id"], nearest(place, districts)["id"]) for place in places]
    scenarios = dict.fromkeys(row["scenario"] for row in impacts)
    return [(scenario, id_, mmi[scenario, home]) for scenario in scenarios for id_, home in homes]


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
