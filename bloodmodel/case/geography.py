"""Where a case lies: what validation needs to know of its boundaries, which are kept as GeoJSON text."""

import json
import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from shapely.geometry import shape

Point = tuple[float, float]  # latitude, longitude
KM_A_DEGREE = 111.2
FAR_KM, NEAR_KM = 300, 100


@lru_cache(maxsize=4)
def boxes(boundaries: str | None) -> dict[str, tuple[float, float, float, float]]:
    """West, south, east and north of each district that has a boundary."""
    features = json.loads(boundaries)["features"] if boundaries else ()
    return {feature["properties"]["id"]: shape(feature["geometry"]).bounds for feature in features}


def shows_any(boundaries: str, districts: Iterable[Any]) -> bool:
    """Whether some district has a boundary, and lies near it."""
    drawn = boxes(boundaries)
    return any(
        box[0] - 1 <= row.lon <= box[2] + 1 and box[1] - 1 <= row.lat <= box[3] + 1
        for row in districts
        if (box := drawn.get(row.id))
    )


def typical(points: Iterable[Point]) -> Point:
    """One of the majority, even if some points are swapped."""
    ordered = sorted(points, key=lambda point: point[0] - point[1])
    return ordered[len(ordered) // 2]


def _km(point: Point, city: Point) -> float:
    return KM_A_DEGREE * math.hypot(point[0] - city[0], (point[1] - city[1]) * math.cos(math.radians(city[0])))


def looks_swapped(point: Point, city: Point) -> bool:
    return _km(point, city) > FAR_KM and _km(point[::-1], city) < NEAR_KM


def nearest(place: Mapping[str, Any], others: Iterable[Mapping[str, Any]]) -> Mapping[str, Any]:
    return min(others, key=lambda other: _km((other["lat"], other["lon"]), (place["lat"], place["lon"])))
