"""The district that each hospital lies in. The model has no use for it, but maps and tables gather by it."""

from functools import lru_cache

import numpy as np
import shapely

from bloodmodel.case.geography import Point, km, shapes, wrapped
from bloodmodel.case.schema import Case


def hospital_districts(case: Case) -> dict[str, str]:
    """The district's id, by the hospital's.

    A hospital within no boundary goes to the nearest one. Unless every district has a boundary, it goes to the
    district whose point is nearest.
    """
    hospitals = case.rows("hospitals")
    if not hospitals:
        return {}
    districts = tuple(sorted((row.id, (row.lat, row.lon)) for row in case.districts))
    found = _districts_of(tuple((row.lat, row.lon) for row in hospitals), districts, case.boundaries)
    return {row.id: district for row, district in zip(hospitals, found, strict=True)}


@lru_cache(maxsize=4)
def _districts_of(
    points: tuple[Point, ...], districts: tuple[tuple[str, Point], ...], boundaries: str | None
) -> list[str]:
    places = np.array(points)
    outlines = shapes(boundaries)
    to_points = km(places[:, None], np.array([point for _, point in districts]))
    to_outlines = np.full(to_points.shape, np.inf)  # in degrees, and 0 from inside
    for at, (id_, _) in enumerate(districts):
        if id_ in outlines:
            lon = wrapped(places[:, 1], outlines[id_].bounds[0])
            to_outlines[:, at] = shapely.distance(outlines[id_], shapely.points(lon, places[:, 0]))
    goes_by_outline = np.isfinite(to_outlines).all(axis=1) | (to_outlines.min(axis=1) == 0)
    nearest = np.where(goes_by_outline, to_outlines.argmin(axis=1), to_points.argmin(axis=1))
    return [districts[at][0] for at in nearest]
