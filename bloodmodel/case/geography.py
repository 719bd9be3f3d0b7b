"""Where a case lies: what validation needs to know of its boundaries, which are kept as GeoJSON text."""

import json
import math
from collections.abc import Iterable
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


def looks_swapped(point: Point, city: Point) -> bool:
    def km(lat: float, lon: float) -> float:
        return KM_A_DEGREE * math.hypot(lat - city[0], (lon - city[1]) * math.cos(math.radians(city[0])))

    return km(*point) > FAR_KM and km(*point[::-1]) < NEAR_KM
