"""A map file's features, in degrees, and the GeoJSON text in which a case keeps them."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from bloodmodel.case import limits
from bloodmodel.case.problems import CaseError, Problem, refusal

WGS84 = "EPSG:4326"
_KINDS = {"Point": (0, "points"), "LineString": (1, "lines"), "Polygon": (2, "areas")}


@dataclass(frozen=True)
class Layer:
    file: str
    properties: tuple[dict[str, Any], ...]  # of each feature
    shapes: tuple[Any, ...]  # valid, flat, in WGS 84
    note: str = ""  # whose work it is

    @property
    def columns(self) -> list[str]:
        """The properties that some feature has a value for."""
        return list(dict.fromkeys(k for row in self.properties for k, v in row.items() if v not in (None, "")))


def check_count(file: str, features: int) -> None:
    if features > limits.FEATURES:
        message = f"It has {features:,} features; the limit is {limits.FEATURES:,}."
        raise refusal(file, message, "Export only the city's districts from your GIS.")


def make_layer(
    file: str, properties: list[dict[str, Any]], shapes: list[Any], crs: Any, note: str = "", kind: str = "Polygon"
) -> Layer:
    """Features of another kind, such as label points, are left out. For "Point", an area gives its middle."""
    if sum(shapely.get_num_coordinates(shape) for shape in shapes) > limits.VERTICES:
        raise refusal(file, f"It has over {limits.VERTICES:,} vertices.", "Simplify it in your GIS.")
    if crs != WGS84:
        shapes = _in_degrees(file, shapes, crs)
    if kind == "Point":
        shapes = [
            shape.centroid if shape is not None and shapely.get_dimensions(shape) != 1 else None for shape in shapes
        ]
    kept, problems = [], []
    for number, (row, shape) in enumerate(zip(properties, shapes, strict=True), 1):
        if shape is None or shape.is_empty or shapely.get_dimensions(shape) != _KINDS[kind][0]:
            continue
        if not (np.abs(shapely.get_coordinates(shape)) <= (180, 90)).all():
            message = (
                f"The coordinates of feature {number} are not degrees of longitude and latitude, in that order."
            )
            raise refusal(file, message, "Export it in WGS 84 (EPSG:4326), or state its coordinate system.", "crs")
        if (mended := _repaired(shapely.force_2d(shape), kind)).is_empty:
            problems.append(Problem(file, None, f"feature {number}", "It has no extent.", "Mend or remove it."))
        kept.append((row, mended))
    if problems:
        raise CaseError(problems)
    if not kept:
        wanted = _KINDS[kind][1]
        raise refusal(file, f"It holds no {wanted}.", f"Export a layer of {wanted} from your GIS.")
    return Layer(file, tuple(row for row, _ in kept), tuple(shape for _, shape in kept), note)


def _in_degrees(file: str, shapes: list[Any], crs: Any) -> list[Any]:
    import geopandas

    try:
        return list(geopandas.GeoSeries(shapes, crs=crs).to_crs(WGS84))
    except (RuntimeError, ValueError):  # pyproj's errors are RuntimeErrors
        remedy = "Export it in WGS 84 (EPSG:4326), or state its EPSG code."
        raise refusal(file, "Its coordinate system is not known.", remedy, "crs") from None


def _repaired(shape: Any, kind: str) -> Any:
    if not shape.is_valid:
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    if shape.geom_type.removeprefix("Multi") == kind:
        return shape
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.union_all([part for part in parts if part.geom_type == kind])


def as_geojson(label: str, features: Iterable[tuple[str, Any]], note: str) -> str:
    listed = [
        {"type": "Feature", "properties": {label: name}, "geometry": shape.__geo_interface__}
        for name, shape in features
    ]
    return json.dumps({"type": "FeatureCollection", "note": note, "features": listed})
