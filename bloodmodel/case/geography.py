"""A case's boundaries and fault lines. They serve the map only, and are kept as checked GeoJSON text."""

import json
from collections.abc import Sequence
from typing import Any

import shapely
from shapely.geometry import shape

from bloodmodel.bundle import shipped_cases
from bloodmodel.case.cells import as_text
from bloodmodel.case.csv_table import decode
from bloodmodel.case.problems import CaseError, Problem, listed
from bloodmodel.case.schema import Case

BOUNDARIES_FILE = "districts.geojson"
FAULTS_FILE = "faults.geojson"


def read_boundaries(content: bytes, district_ids: Sequence[str]) -> str:
    collection = _read_features(content, BOUNDARIES_FILE, "id", "Polygon")
    drawn = {feature["properties"]["id"] for feature in collection["features"]}
    if missing := [id_ for id_ in district_ids if id_ and id_ not in drawn]:
        message = f"No feature has the id of district {listed(missing)}."
        remedy = "Give each district a feature with its id, or remove the file to get a map of points."
        raise CaseError([Problem(BOUNDARIES_FILE, None, "id", message, remedy)])
    return json.dumps(collection)


def read_faults(content: bytes) -> str:
    return json.dumps(_read_features(content, FAULTS_FILE, "name", "LineString"))


def with_shipped_maps(case: Case) -> Case:
    """A case with no boundaries borrows those of a shipped case of the same city."""
    if case.boundaries is not None:
        return case
    for folder in shipped_cases().values():
        if not (folder / BOUNDARIES_FILE).is_file():
            continue
        outline = read_boundaries((folder / BOUNDARIES_FILE).read_bytes(), ())
        shapes = {f["properties"]["id"]: shape(f["geometry"]) for f in json.loads(outline)["features"]}
        if all(d.id in shapes and shapely.contains_xy(shapes[d.id], d.lon, d.lat) for d in case.districts):
            faults = case.faults or read_faults((folder / FAULTS_FILE).read_bytes())
            return case.model_copy(update={"boundaries": outline, "faults": faults})
    return case


def _read_features(content: bytes, file: str, label: str, kind: str) -> dict[str, Any]:
    try:
        document = json.loads(decode(content, file))
        features = list(document["features"])
    except (json.JSONDecodeError, KeyError, TypeError, RecursionError):
        remedy = "Export it from your GIS as GeoJSON."
        raise CaseError([Problem(file, None, None, "It is not a GeoJSON FeatureCollection.", remedy)]) from None
    kept, problems = [], []
    for number, feature in enumerate(features, 1):
        try:
            name = (feature.get("properties") or {}).get(label, feature.get(label))
            geometry = shapely.force_2d(shape(feature["geometry"]))
        except (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
            name, geometry = None, shapely.Point()
        west, south, east, north = geometry.bounds
        if geometry.is_empty or geometry.geom_type.removeprefix("Multi") != kind:
            fault = (f"It is not a {kind}.", "Mend or remove it.")
        elif not (-180 <= west <= east <= 180 and -90 <= south <= north <= 90):
            fault = ("Its coordinates are not degrees.", "Export the file in WGS 84 (EPSG:4326).")
        elif name is None:
            fault = (f'It has no property "{label}".', "Add it.")
        else:
            properties = {label: as_text(name)}
            kept.append({"type": "Feature", "properties": properties, "geometry": geometry.__geo_interface__})
            continue
        problems.append(Problem(file, None, f"feature {number}", *fault))
    if problems:
        raise CaseError(problems)
    return {"type": "FeatureCollection", "note": str(document.get("note", "")), "features": kept}
