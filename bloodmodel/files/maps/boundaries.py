"""District boundaries from a planner's map file."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import shapely

from bloodmodel.case import geography, limits
from bloodmodel.case.cells import as_id, as_text, is_blank
from bloodmodel.case.names import Names, folded
from bloodmodel.case.problems import CaseError, Problem, refusal, shown
from bloodmodel.case.schema import Case
from bloodmodel.files.archive import is_zip, unpack
from bloodmodel.files.encoding import decode
from bloodmodel.files.maps import gis
from bloodmodel.files.maps.geojson import read_geojson
from bloodmodel.files.maps.kml import read_kml
from bloodmodel.files.maps.layer import AREA, Layer, boundaries_as_geojson, feature_numbered
from bloodmodel.files.tables.matching import Matcher, Unmatched, names_in
from bloodmodel.language import listed, mark_in, say

_FAR_KM = 5


@dataclass(frozen=True)
class Outline:
    """A city's districts, by id."""

    shapes: dict[str, Any]
    names: dict[str, str]
    note: str
    notices: tuple[str, ...] = ()

    def geojson(self) -> str:
        return boundaries_as_geojson(self.shapes.items(), self.note)

    def point(self, district: str) -> tuple[float, float]:
        """Latitude and longitude of a central point that lies inside the district."""
        shape = shapely.make_valid(geography.in_one_piece(self.shapes[district]), method="structure")
        point = shape.centroid if shape.contains(shape.centroid) else shape.representative_point()
        return round(point.y, 6), round(geography.wrapped(point.x), 6)

    def known(self) -> Names:
        return Names({id_: [name] for id_, name in self.names.items()})


@dataclass(frozen=True)
class BoundaryMatch:
    ids: dict[str, str]  # the district that each value of the id column stands for
    unmatched: tuple[Unmatched, ...]
    missing: tuple[str, ...]  # districts that no feature stands for


def open_boundaries(
    name: str,
    content: bytes,
    *,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    kind: str = AREA,
) -> Layer:
    """GeoJSON, TopoJSON, KML or KMZ, a GeoPackage or a zipped shapefile, told by its content."""
    limits.check_bytes(name, len(content))
    if crs:
        if not (code := re.fullmatch(r"(?:EPSG:)?\s*(\d{4,6})", crs.strip(), re.I)):
            raise refusal(
                name,
                say("{value} is not an EPSG code.", value=shown(crs)),
                say("Enter one such as EPSG:32639."),
                "crs",
            )
        crs = f"EPSG:{code[1]}"
    if is_zip(content):
        members = unpack(name, content)
        maps = [member for member in members if member.lower().endswith((".shp", ".kml", ".gpkg", "json"))]
        member = gis.chosen(name, maps, layer)
        if member.lower().endswith(".shp"):
            parts = {other[-3:].lower(): members[other] for other in members if other[:-3] == member[:-3]}
            return gis.read_shapefile(name, parts, crs, encoding, kind)
        content = members[member]
        limits.check_bytes(name, len(content))
    if content.startswith(gis.GEOPACKAGE_START):
        return gis.read_geopackage(name, content, layer, crs, kind)
    if content.startswith(gis.SHAPEFILE_START):
        return gis.read_shapefile(name, {"shp": content}, crs, encoding, kind)
    declared = re.match(rb"\s*<\?xml[^>]{,80}encoding=.([\w-]+)", content)
    notices: list[str] = []
    text = decode(content, name, encoding or (declared[1].decode() if declared else None), notices=notices)
    if text.lstrip().startswith("<"):
        return read_kml(name, text, kind, notices)
    if text.lstrip().startswith(("{", "[")):
        return read_geojson(name, text, crs, kind, layer, notices)
    raise refusal(name, say("It is not a map."), say("Give GeoJSON, KML, a GeoPackage or a zipped shapefile."))


def suggest_id_column(layer: Layer, case: Case | None = None) -> str | None:
    """The column that names most of the case's districts, or else one that tells the features apart."""
    known = names_in(case, "districts") if case else Names({})

    def merit(column: str) -> tuple[int, int, bool]:
        values = {as_id(row[column]) for row in layer.properties if not is_blank(row.get(column))}
        return sum(known.match(value) is not None for value in values), len(values), folded(column) == "id"

    return max(layer.columns, key=merit, default=None)


def outline_of(
    layer: Layer,
    id_column: str,
    name_column: str | None = None,
    *,
    leave_out: Collection[str] = (),
    merge: bool = False,
    keep_apart: bool = False,
) -> Outline:
    """With `merge`, features that share an id become one district, unless they lie far apart and `keep_apart`.

    "" in `leave_out` drops those with no id.
    """
    for column in {id_column, name_column or id_column} - set(layer.columns):
        remedy = (
            say("Choose one of: {names}.", names=listed(layer.columns))
            if layer.columns
            else say("Add it in your GIS.")
        )
        raise refusal(layer.file, say("Its features have no property {value}.", value=shown(column)), remedy)
    features: dict[str, list[int]] = defaultdict(list)
    problems, notices = [], []
    for at, row in enumerate(layer.properties):
        if (id_ := "" if is_blank(row.get(id_column)) else as_id(row[id_column])) in leave_out:
            continue
        place = (layer.file, None, feature_numbered(at + 1))
        if not id_:
            problems.append(
                Problem(
                    *place,
                    say("It has no {value}.", value=shown(id_column)),
                    say("Add it, or choose another column."),
                )
            )
        elif id_ in features and not (merge or keep_apart):
            remedy = say("Choose another column, merge the features that share an id, or keep them apart.")
            problems.append(
                Problem(*place, say("Its id {value} is used twice.", value=shown(id_)), remedy, option="merge")
            )
        features[id_].append(at)
    if problems:
        raise CaseError(problems)
    districts: dict[str, list[int]] = {}
    for id_, members in features.items():
        groups = _neighbours(layer, members) if merge else [[at] for at in members]
        if keep_apart and len(groups) > 1:
            districts |= dict(zip(_told_apart(layer, id_, [group[0] for group in groups]), groups, strict=True))
        else:
            districts[id_] = members
            notices += [id_] * (len(groups) > 1)
    shapes = {id_: _joined([layer.shapes[at] for at in members]) for id_, members in districts.items()}
    told = say(
        "Merged, though their parts lie over {km} km apart: {names}. If these are namesakes, keep them apart.",
        km=_FAR_KM,
        names=listed(notices, 6),
    )
    return Outline(shapes, _names(layer, districts, name_column or id_column), layer.note, (told,) * bool(notices))


def _neighbours(layer: Layer, members: list[int]) -> list[list[int]]:
    """Those that touch, or nearly, in groups."""
    if len(members) == 1:
        return [members]
    from scipy.sparse import coo_array, csgraph

    start = shapely.get_coordinates(layer.shapes[members[0]])[0, 0]
    shapes = [geography.beside(layer.shapes[at], start).envelope for at in members]
    pairs = shapely.STRtree(shapes).query(shapes, "dwithin", distance=_FAR_KM / geography.KM_A_DEGREE)
    count, groups = csgraph.connected_components(coo_array(([1] * pairs.shape[1], tuple(pairs))))
    return [[at for at, its in zip(members, groups, strict=True) if its == group] for group in range(count)]


def _told_apart(layer: Layer, name: str, members: list[int]) -> list[str]:
    """By the property of fewest values in which they all differ, which is likely a larger area; or by number."""

    def values(column: str, among: Iterable[int]) -> list[str]:
        return [as_text(layer.properties[at].get(column) or "") for at in among]

    telling = [c for c in layer.columns if len(set(values(c, members)) - {""}) == len(members)]
    best = min(
        telling,
        key=lambda c: (values(c, members)[0][0].isdigit(), len(set(values(c, range(len(layer.shapes)))))),
        default=None,
    )
    return [f"{name} ({mark})" for mark in (values(best, members) if best else range(1, len(members) + 1))]


def _names(layer: Layer, districts: Mapping[str, list[int]], column: str) -> dict[str, str]:
    given = {id_: layer.properties[members[-1]].get(column) for id_, members in districts.items()}
    names = {id_: id_ if is_blank(name) else as_text(name) for id_, name in given.items()}
    for name in [name for name, count in Counter(names.values()).items() if count > 1]:
        ids = [id_ for id_ in names if names[id_] == name]
        names |= dict(zip(ids, _told_apart(layer, name, [districts[id_][0] for id_ in ids]), strict=True))
    return names


def match_boundaries(case: Case, outline: Outline, resolutions: Mapping[str, str | None] = {}) -> BoundaryMatch:
    """`resolutions` gives the district's id for a name that did not match, or None to leave the feature out."""
    matcher = Matcher({"districts": names_in(case, "districts")}, resolutions)
    ids = {text: id_ for text in outline.shapes if (id_ := matcher.id_of(text, "districts", "id"))}
    missing = tuple(row.id for row in case.districts if row.id not in ids.values())
    return BoundaryMatch(ids, matcher.unmatched(), missing)


def with_boundaries(case: Case, outline: Outline, resolutions: Mapping[str, str | None] = {}) -> Case:
    """The case with this outline on its map. Features that are no district of the case are left out."""
    match = match_boundaries(case, outline, resolutions)
    if match.missing:
        remedy = say("Choose the column that holds the districts' ids or names, or match the names by hand.")
        raise refusal(
            mark_in("input", "boundaries"),
            say("No feature stands for district {names}.", names=listed(match.missing)),
            remedy,
        )
    parts = defaultdict(list)
    for text, id_ in match.ids.items():
        parts[id_].append(outline.shapes[text])
    boundaries = boundaries_as_geojson(((row.id, _joined(parts[row.id])) for row in case.districts), outline.note)
    if not geography.shows_any(boundaries, case.districts):
        remedy = say("Check that they are this city's, and that longitude and latitude are not swapped.")
        raise refusal(mark_in("input", "boundaries"), say("They lie far from the case's districts."), remedy)
    return case.model_copy(update={"boundaries": boundaries})


def _joined(shapes: list[Any]) -> Any:
    return shapes[0] if len(shapes) == 1 else shapely.union_all(shapes)
