"""Where a case lies. Longitudes are kept from -180 to 180, so a city on that meridian has some of either sign."""

import json
import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

Point = tuple[float, float]  # latitude, longitude
KM_A_DEGREE = 111.2
FAR_KM, NEAR_KM = 300, 100


def wrapped(lon: Any, near: float = 0.0) -> Any:
    """The same meridian, within 180 degrees of `near`."""
    turns = np.round((lon - near) / 360)
    return lon - 360 * (turns if np.ndim(turns) else float(turns))


def beside(geometry: Any, lon: float) -> Any:
    """A shape with its longitudes counted on from `lon`, so that it is in one piece."""
    return shapely.transform(geometry, lambda xy: np.column_stack([wrapped(xy[:, 0], lon), xy[:, 1]]))


def in_one_piece(geometry: Any) -> Any:
    return beside(geometry, shapely.get_coordinates(geometry)[0, 0])


def cut_at_180(geometry: Any) -> Any:
    """The reverse, for a valid shape, as RFC 7946 asks."""
    west, _, east, _ = geometry.bounds
    if west >= -180 and east <= 180:
        return geometry
    pieces = [
        shapely.transform(part, lambda xy, turn=turn: xy - (turn, 0))
        for turn in (-360, 0, 360)
        for part in shapely.get_parts(geometry.intersection(shapely.box(turn - 180, -90, turn + 180, 90)))
        if shapely.get_dimensions(part) == shapely.get_dimensions(geometry) and not part.is_empty
    ]
    return shapely.union_all(pieces)


def lon_lat(rows: Iterable[Any]) -> Any:
    """An array of the rows' points, with longitudes counted on from the first."""
    points = np.array([(row.lon, row.lat) for row in rows])
    return np.column_stack([wrapped(points[:, 0], points[0, 0]), points[:, 1]])


def km(start: Any, end: Any) -> Any:
    """On the great circle. Each is a latitude and a longitude, or an array with those in its last axis."""
    a, b = np.radians(start), np.radians(end)
    half = np.sin((a - b) / 2) ** 2
    chord = half[..., 0] + np.cos(a[..., 0]) * np.cos(b[..., 0]) * half[..., 1]
    return KM_A_DEGREE * np.degrees(2 * np.arcsin(np.sqrt(chord.clip(0, 1))))


def width_km(shapes: Iterable[Any]) -> float:
    """Across the box that holds them all."""
    points = shapely.get_coordinates(list(shapes))[:, ::-1]
    points[:, 1] = wrapped(points[:, 1], points[0, 1])
    return float(km(points.min(axis=0), points.max(axis=0)))


@lru_cache(maxsize=4)
def shapes(boundaries: str | None) -> dict[str, Any]:
    """Of each district that has a boundary, in one piece."""
    features = json.loads(boundaries)["features"] if boundaries else ()
    return {feature["properties"]["id"]: in_one_piece(shape(feature["geometry"])) for feature in features}


def boxes(boundaries: str | None) -> dict[str, tuple[float, float, float, float]]:
    """West, south, east and north."""
    return {id_: outline.bounds for id_, outline in shapes(boundaries).items()}


def shows_any(boundaries: str, districts: Iterable[Any]) -> bool:
    """Whether some district has a boundary, and lies near it."""
    drawn = boxes(boundaries)
    return any(
        box[0] - 1 <= wrapped(row.lon, box[0]) <= box[2] + 1 and box[1] - 1 <= row.lat <= box[3] + 1
        for row in districts
        if (box := drawn.get(row.id))
    )


def typical(points: Iterable[Point]) -> Point:
    """One of the majority, even if some points are swapped."""
    ordered = sorted(points, key=lambda point: point[0] - point[1])
    return ordered[len(ordered) // 2]


def _flat_km(point: Point, city: Point) -> float:
    east = math.remainder(point[1] - city[1], 360) * math.cos(math.radians(city[0]))
    return KM_A_DEGREE * math.hypot(point[0] - city[0], east)


def looks_swapped(point: Point, city: Point) -> bool:
    return _flat_km(point, city) > FAR_KM and _flat_km(point[::-1], city) < NEAR_KM


def nearest(place: Mapping[str, Any], others: Iterable[Mapping[str, Any]]) -> Mapping[str, Any]:
    return min(others, key=lambda other: _flat_km((other["lat"], other["lon"]), (place["lat"], place["lon"])))
