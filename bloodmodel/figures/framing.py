"""The part of the world that a map shows."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bloodmodel.case.geography import km, lon_lat, wrapped
from bloodmodel.case.hospital_districts import hospital_districts
from bloodmodel.case.schema import Case
from bloodmodel.figures.focus import MANY_DISTRICTS

Point = tuple[float, float]  # longitude, latitude
Bounds = tuple[float, float, float, float]  # west, south, east, north

_LEAST_MARGIN = 0.005  # degrees
_LEAST_CLOSE_UP = 0.04  # of the city's width
_OUTSKIRTS_SHARE = 0.03  # the most that they may have of the residents, and of any earthquake's deaths
_WORTH_TRIMMING = 0.7  # of the width or the height


def points_of(rows: Iterable[Any], middle: float) -> list[Point]:
    """With longitudes on the same side of 180 as `middle`."""
    return [(wrapped(row.lon, middle), row.lat) for row in rows]


def around(points: Sequence[Point], margin: float) -> Bounds:
    """`margin` is a share of their width and of their height."""
    array = np.array(points)
    room = np.maximum(np.ptp(array, axis=0) * margin, _LEAST_MARGIN)
    west, south = (array.min(axis=0) - room).tolist()
    east, north = (array.max(axis=0) + room).tolist()
    return west, south, east, north


def places_in(case: Case, districts: Collection[str]) -> list[Any]:
    """These districts, and their hospitals."""
    homes = hospital_districts(case)
    hospitals = [row for row in case.rows("hospitals") if homes[row.id] in districts]
    return [row for row in case.districts if row.id in districts] + hospitals


def _outskirts(case: Case, needed: Collection[str]) -> set[str]:
    """The districts furthest from the middle, as many as together have hardly any residents or deaths."""
    points = lon_lat(case.districts)[:, ::-1]
    distances = km(points, np.median(points, axis=0))
    residents = sum(row.population for row in case.districts)
    impacts = pd.DataFrame([(row.district, row.scenario, row.deaths) for row in case.impacts])
    deaths = impacts.pivot(index=0, columns=1, values=2)  # by district and scenario
    outskirts: list[str] = []
    residents_there = 0.0
    for at in np.argsort(-distances):
        district = case.districts[at]
        residents_there += district.population
        is_hit = (deaths.loc[[*outskirts, district.id]].sum() > _OUTSKIRTS_SHARE * deaths.sum()).any()
        if district.id in needed or is_hit or residents_there >= _OUTSKIRTS_SHARE * residents:
            break
        outskirts.append(district.id)
    return set(outskirts)


def without_outskirts(case: Case, whole: Bounds, needed: Collection[str]) -> Bounds:
    """The populous part of a large city, if that gives it much more room. The `needed` districts are in it."""
    if len(case.districts) < MANY_DISTRICTS:
        return whole
    kept = {row.id for row in case.districts} - _outskirts(case, needed)
    west, south, east, north = around(points_of([*places_in(case, kept), *case.centres], whole[0]), 0.07)
    if max((east - west) / (whole[2] - whole[0]), (north - south) / (whole[3] - whole[1])) > _WORTH_TRIMMING:
        return whole
    return west, south, east, north


def close_up(city: Bounds, points: Sequence[Point]) -> Bounds:
    """Around the points, in the shape of `city`, so that the page does not move as the map is zoomed."""
    west, south, east, north = around(points, 0.08)
    width = city[2] - city[0]
    height = city[3] - city[1]
    scale = max((east - west) / width, (north - south) / height, _LEAST_CLOSE_UP)
    lon = (west + east) / 2
    lat = (south + north) / 2
    return lon - scale * width / 2, lat - scale * height / 2, lon + scale * width / 2, lat + scale * height / 2
