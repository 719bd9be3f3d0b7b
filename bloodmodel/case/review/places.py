"""Geography that cannot be."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from bloodmodel.case import geography
from bloodmodel.case.geography import km
from bloodmodel.case.review.phrases import about, named, others, sentence
from bloodmodel.language import say, say_in, together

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
            say("Has it lost or gained a minus sign?")
            if km(np.array(flipped)[:, None], core).min() < far
            else say("Check its latitude and longitude.")
        )
        if row in case.districts:
            doubt = say("{place} is {km} km from the other districts.", place=named(row), km=about(distance))
        else:
            doubt = say("{place} is {km} km from every district.", place=named(row), km=about(distance))
        more = others(len(found) - _MOST_TOLD + 1, say_in("of the", "places")) if at == _MOST_TOLD else None
        yield together(sentence(doubt), hint, more)


def size(case: Any) -> Iterator[str]:
    core, _ = _core(case)
    spread = geography.width_km(shapely.points(core[:, ::-1]))
    drawn = [shape for row in case.districts if (shape := geography.shapes(case.boundaries).get(row.id))]
    remedy = say("Check the coordinates, and the map's coordinate system.")
    if spread > _WIDEST_KM:
        yield together(say("The districts span {km} km, which is wide for one city.", km=about(spread)), remedy)
    elif drawn or len(core) > 1:
        width = geography.width_km(drawn) if drawn else spread
        people = sum(row.population for row in case.districts)
        if width < _NARROWEST_KM or (len(drawn) == len(case.districts) and people / (width**2 / 2) > _DENSEST):
            across = say("{metres} m", metres=about(width * 1000)) if width < 1 else say("{km} km", km=about(width))
            yield together(
                say(
                    "The whole city is {across} across, which is too small for {people:,.0f} residents.",
                    across=across,
                    people=people,
                ),
                remedy,
            )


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
        yield together(
            say(
                "The point of {place} lies {km} km outside its boundary, and distances are measured from it.",
                place=named(row),
                km=about(distance),
            ),
            others(len(found), say_in("of the", "districts")),
            say("Check the points, and the map's ids."),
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
        yield together(
            say("The road distances are about {times} times the straight line.", times=about(usual, 1)),
            say("They must be in km, not metres.") if usual > 300 else say("They must be in km."),
        )
    elif usual < _SHORTEST_DETOUR:
        yield say(
            "The road distances are about {usual:.0%} of the straight line. They must be in km, not miles.",
            usual=usual,
        )
    elif (is_odd := (ratio > _LONGEST_DETOUR) & (given > straight + 10) | (given < 0.7 * straight - 1)).any():
        start, end = ends[worst := int(np.where(is_odd, abs(given - straight), 0).argmax())]
        yield together(
            say(
                "The road from {start} to {end} is {km:,.6g} km, and the straight line {straight} km.",
                start=named(start),
                end=named(end),
                km=given[worst],
                straight=about(straight[worst]),
            ),
            others(int(is_odd.sum()), say_in("of the", "roads")),
            say("Check the figure and its unit."),
        )
