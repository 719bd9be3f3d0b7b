"""Geography that cannot be."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from bloodmodel.case import geography
from bloodmodel.case.geography import km
from bloodmodel.case.review.phrases import about, named, others, sentence

_NARROWEST_KM, _WIDEST_KM = 0.5, 300
_DENSEST = 300_000  # people a square km: some districts reach half of that
_FAR_KM, _FAR_RADII = 50, 6
_LONGEST_DETOUR, _SHORTEST_DETOUR = 5, 0.9
_MOST_TOLD = 5


def _points(rows: Any) -> Any:
    return np.array([(row.lat, row.lon) for row in rows])


def _core(case: Any) -> tuple[Any, float]:
    """The points of the districts that lie together, and how far from them is far."""
    points = _points(case.districts)
    apart = km(points[:, None], points)
    from_middle = apart[apart.sum(axis=1).argmin()]
    far = max(_FAR_KM, _FAR_RADII * float(np.median(from_middle)))
    return points[from_middle <= far], far


def far_points(case: Any) -> Iterator[str]:
    core, far = _core(case)
    rows = (*case.districts, *case.stores)
    nearest = km(_points(rows)[:, None], core).min(axis=1)
    found = [(row, distance) for row, distance in zip(rows, nearest, strict=True) if distance > far]
    for at, (row, distance) in enumerate(found[:_MOST_TOLD], 1):
        flipped = [(-row.lat, row.lon), (row.lat, -row.lon), (-row.lat, -row.lon)]
        hint = (
            "Has it lost or gained a minus sign?"
            if km(np.array(flipped)[:, None], core).min() < far
            else "Check its latitude and longitude."
        )
        whom = "the other districts" if row in case.districts else "every district"
        more = others(len(found) - _MOST_TOLD + 1, "places") * (at == _MOST_TOLD)
        yield sentence(f"{named(row)} is {about(distance)} km from {whom}. {hint}{more}")


def size(case: Any) -> Iterator[str]:
    core, _ = _core(case)
    spread = geography.width_km(shapely.points(core[:, ::-1]))
    drawn = [shape for row in case.districts if (shape := geography.shapes(case.boundaries).get(row.id))]
    remedy = "Check the coordinates, and the map's coordinate system."
    if spread > _WIDEST_KM:
        yield f"The districts span {about(spread)} km, which is wide for one city. {remedy}"
    elif drawn or len(core) > 1:
        width = geography.width_km(drawn) if drawn else spread
        people = sum(row.population for row in case.districts)
        if width < _NARROWEST_KM or (len(drawn) == len(case.districts) and people / (width**2 / 2) > _DENSEST):
            across = f"{about(width * 1000)} m" if width < 1 else f"{about(width)} km"
            yield f"The whole city is {across} across, which is too small for {people:,.0f} residents. {remedy}"


def outside_own_district(case: Any) -> Iterator[str]:
    (core, far), found = _core(case), []
    for row in case.districts:
        if (shape := geography.shapes(case.boundaries).get(row.id)) and km((row.lat, row.lon), core).min() <= far:
            point = geography.beside(shapely.Point(row.lon, row.lat), shape.bounds[0])
            ends = shapely.get_coordinates(shapely.shortest_line(point, shape))[:, ::-1]
            if (distance := km(*ends)) > max(0.1, 0.05 * geography.width_km([shape])):
                found.append((distance, row))
    if found:
        distance, row = max(found, key=lambda one: one[0])
        yield (
            f"The point of {named(row)} lies {about(distance)} km outside its boundary, and distances are measured "
            f"from it.{others(len(found), 'districts')} Check the points, and the map's ids."
        )


def roads(case: Any) -> Iterator[str]:
    places = {(kind, row.id): row for kind in ("district", "centre", "hospital") for row in case.rows(f"{kind}s")}
    ends = [
        (places["district", road.district], places[road.kind, road.destination]) for road in case.road_distances
    ]
    if not ends:
        return
    straight = km(*(_points(side) for side in zip(*ends, strict=True)))
    given = np.array([road.km for road in case.road_distances])
    ratio = given / np.maximum(straight, 1)  # within a km, a point says little of where a road starts
    usual = float(np.median(ratio[straight > 1])) if (straight > 1).sum() > 1 else 1
    if usual > _LONGEST_DETOUR:
        yield f"The road distances are about {about(usual, 1)} times the straight line. They must be in km" + (
            ", not metres." if usual > 300 else "."
        )
    elif usual < _SHORTEST_DETOUR:
        yield f"The road distances are about {usual:.0%} of the straight line. They must be in km, not miles."
    elif (is_odd := (ratio > _LONGEST_DETOUR) & (given > straight + 10) | (given < 0.7 * straight - 1)).any():
        start, end = ends[worst := int(np.where(is_odd, abs(given - straight), 0).argmax())]
        yield (
            f"The road from {named(start)} to {named(end)} is {given[worst]:,.6g} km, and the straight line "
            f"{about(straight[worst])} km.{others(int(is_odd.sum()), 'roads')} Check the figure and its unit."
        )
