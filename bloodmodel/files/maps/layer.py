"""A map file's features, in degrees, and the GeoJSON text in which a case keeps them."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from bloodmodel.case import geography, limits
from bloodmodel.case.cells import as_text, is_blank
from bloodmodel.case.problems import CaseError, Problem, refusal, shown
from bloodmodel.language import Message, listed, mark, mark_in, say

WGS84 = "EPSG:4326"
BAD_SHAPE = (
    AttributeError,
    LookupError,
    TypeError,
    ValueError,
    ArithmeticError,
    RecursionError,
    shapely.errors.ShapelyError,
)
_LEAST_WIDTH_KM = 0.5
POINT, LINE, AREA = "Point", "LineString", "Polygon"  # not shown
_KINDS = {
    POINT: (0, mark_in("shapes", "points")),
    LINE: (1, mark_in("shapes", "lines")),
    AREA: (2, mark_in("shapes", "areas")),
}


@dataclass(frozen=True)
class Layer:
    file: str
    properties: tuple[dict[str, Any], ...]  # of each feature
    shapes: tuple[Any, ...]  # valid, flat, in WGS 84
    note: str = ""  # whose work it is
    notices: tuple[str, ...] = ()

    @property
    def columns(self) -> list[str]:
        """The properties that some feature has a value for."""
        return list(dict.fromkeys(k for row in self.properties for k, v in row.items() if v not in (None, "")))


def check_count(file: str, features: int) -> None:
    if features > limits.FEATURES:
        message = say(
            "It has {features:,} features; the limit is {most:,}.", features=features, most=limits.FEATURES
        )
        raise refusal(file, message, say("Export only the city's districts from your GIS."))


def make_layer(
    file: str,
    properties: list[dict[str, Any]],
    shapes: list[Any],
    declared: Any,
    chosen: str | None = None,
    note: str = "",
    kind: str = AREA,
    notices: Iterable[str] = (),
) -> Layer:
    """The coordinate system that the planner has `chosen` outranks the `declared` one.

    Features of another kind, such as label points, are left out. For "Point", an area gives its middle.
    """
    if sum(shapely.get_num_coordinates(shape) for shape in shapes) > limits.VERTICES:
        raise too_detailed(file)
    notices, wanted = list(notices), _KINDS[kind][1]
    shapes = [None if shape is None or shape.is_empty else shapely.force_2d(shape) for shape in shapes]
    if (chosen or declared) != WGS84 and any(shape is not None for shape in shapes):
        shapes = _in_degrees(file, shapes, chosen or declared, bool(chosen), notices)
    kept, problems, left_out = [], [], defaultdict(list)
    for number, (row, shape) in enumerate(zip(properties, shapes, strict=True), 1):
        if shape is None or shapely.get_dimensions(shape) not in ((0, 2) if kind == POINT else (_KINDS[kind][0],)):
            left_out[mark("no shape") if shape is None else mark("another kind of shape")].append(
                _label(row, number)
            )
            continue
        if not _could_be_degrees(shape):
            message = say(
                "The coordinates of feature {number} are not degrees of longitude and latitude, in that order.",
                number=number,
            )
            raise refusal(
                file, message, say("Export it in WGS 84 (EPSG:4326), or state its coordinate system."), "crs"
            )
        if (mended := _mended(shape, kind)).is_empty:
            problems.append(
                Problem(file, None, feature_numbered(number), say("It has no extent."), say("Mend or remove it."))
            )
        kept.append((row, mended))
    if problems:
        raise CaseError(problems)
    if not kept:
        raise refusal(
            file,
            say("It holds no {wanted}.", wanted=wanted),
            say("Export a layer of {wanted} from your GIS.", wanted=wanted),
        )
    notices += [
        say("Left out of {file}, with {reason}: {names}.", file=file, reason=reason, names=listed(names, 6))
        for reason, names in left_out.items()
    ]
    return Layer(file, tuple(row for row, _ in kept), tuple(shape for _, shape in kept), note, tuple(notices))


def too_detailed(file: str) -> CaseError:
    return refusal(
        file, say("It has over {most:,} vertices.", most=limits.VERTICES), say("Simplify it in your GIS.")
    )


def feature_numbered(number: int) -> Message:
    """Programs read it as a problem's column, so as a str it is English."""
    return mark("feature {number}", number=number)


def _label(row: dict[str, Any], number: int) -> str:
    given = {str(key).lower(): as_text(value) for key, value in row.items() if not is_blank(value)}
    names = [text for key, text in given.items() if "name" in key] + [t for t in given.values() if not t.isdigit()]
    feature = feature_numbered(number)
    return say("{what} ({name})", what=feature, name=shown(names[0])) if names else feature


def _could_be_degrees(shapes: Any) -> bool:
    """Longitudes may be counted on past 180."""
    return bool((np.abs(shapely.get_coordinates(shapes)) <= (360, 90)).all())


def _in_degrees(file: str, shapes: list[Any], crs: Any, is_chosen: bool, notices: list[str]) -> list[Any]:
    import geopandas

    try:
        given = geopandas.GeoSeries(shapes, crs=crs)
        converted = list(given.to_crs(WGS84))
    except (RuntimeError, ValueError):  # pyproj's errors are RuntimeErrors
        remedy = say("Export it in WGS 84 (EPSG:4326), or state its EPSG code.")
        raise refusal(file, say("Its coordinate system is not known."), remedy, "crs") from None
    if given.crs.is_geographic or not np.isfinite(points := shapely.get_coordinates(converted)).all():
        return converted
    name, area = shown(given.crs.name), given.crs.area_of_use
    if _could_be_degrees(shapes) and geography.width_km(converted) < _LEAST_WIDTH_KM:
        if is_chosen:
            message = say("In {name} it would be a few metres wide. Its coordinates look like degrees.", name=name)
            raise refusal(file, message, say("State EPSG:4326."), "crs")
        notices.append(
            say(
                "{file} declares {name}, in which it would be a few metres wide. It was read as degrees.",
                file=file,
                name=name,
            )
        )
        return shapes
    lon, lat = points[0]
    if area and not (
        area.south - 3 <= lat <= area.north + 3
        and (lon - area.west + 6) % 360 <= ((area.east - area.west) % 360 or 360) + 12
    ):
        notices.append(
            say(
                "{file} lies outside the area that {name} is made for. Check its coordinate system.",
                file=file,
                name=name,
            )
        )
    return converted


def _mended(shape: Any, kind: str) -> Any:
    """Valid, and cut in two where it crosses longitude 180."""
    west, _, east, _ = shapely.bounds(shapely.get_parts(shape)).T
    if kind == POINT or (east - west).max() > 180 or max(east.max(), -west.min()) > 180:
        shape = shapely.transform(shape, lambda xy: np.where(abs(abs(xy) - 180) < 1e-7, xy.round(), xy))
        shape = geography.in_one_piece(shape)
        shape = shape.centroid if kind == POINT else _repaired(shape, kind)
        return shape if shape.is_empty else geography.cut_at_180(shape)
    return _repaired(shape, kind)


def _repaired(shape: Any, kind: str) -> Any:
    if not shape.is_valid:
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    if shape.geom_type.removeprefix("Multi") == kind:  # not shown
        return shape
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.union_all([part for part in parts if part.geom_type == kind])


def as_geojson(features: Iterable[tuple[dict[str, str], Any]], note: str) -> str:
    """Outer rings run anticlockwise, as RFC 7946 asks."""
    members = [
        {
            "type": "Feature",  # not shown
            "properties": properties,
            "geometry": shapely.orient_polygons(shape).__geo_interface__,
        }
        for properties, shape in features
    ]
    return json.dumps({"type": "FeatureCollection", "note": note, "features": members})


def boundaries_as_geojson(shapes: Iterable[tuple[str, Any]], note: str) -> str:
    return as_geojson((({"id": id_}, shape) for id_, shape in shapes), note)


def oriented(geojson: str) -> str:
    """Boundaries that were saved with their rings either way round."""
    document = json.loads(geojson)
    features = ((f["properties"]["id"], shapely.geometry.shape(f["geometry"])) for f in document["features"])
    return boundaries_as_geojson(features, document.get("note", ""))
