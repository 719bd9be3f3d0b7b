"""GeoJSON and TopoJSON. Either can link to a coordinate system, so GDAL is never given the file itself."""

import json
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from shapely.geometry import shape

from bloodmodel.case.problems import refusal
from bloodmodel.files.maps.layer import BAD_SHAPE, WGS84, Layer, check_count, make_layer
from bloodmodel.files.maps.topojson import features_of


def read_geojson(
    file: str,
    text: str,
    crs: str | None = None,
    kind: str = "Polygon",
    layer: str | None = None,
    notices: Iterable[str] = (),
) -> Layer:
    export = "Export it from your GIS as GeoJSON."
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise refusal(file, f"It is not GeoJSON, or it is cut short ({error}).", export) from None
    document = document if isinstance(document, dict) else {}
    if "elements" in document:
        remedy = "In overpass-turbo.eu choose Export, then GeoJSON; or convert it with osmtogeojson."
        raise refusal(file, "It is a raw reply from OpenStreetMap's Overpass service, not GeoJSON.", remedy)
    if document.get("type") == "Topology":
        document["features"] = features_of(file, document, layer)
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list):
        raise refusal(file, "It is not a GeoJSON FeatureCollection.", export)
    check_count(file, len(features))
    properties, shapes = [], []
    for number, feature in enumerate(features, 1):
        try:
            row = {"id": feature.get("id")} | (feature.get("properties") or {})
            with np.errstate(invalid="ignore"):
                shapes.append(shape(feature["geometry"]) if feature.get("geometry") else None)
        except BAD_SHAPE:
            raise refusal(file, f"Feature {number} is damaged.", export) from None
        properties.append({key: value for key, value in row.items() if not isinstance(value, dict | list)})
    note = str(document.get("note") or document.get("attribution") or "")
    return make_layer(
        file, properties, shapes, crs or _declared_crs(file, document.get("crs")), crs, note, kind, notices
    )


def _declared_crs(file: str, declared: Any) -> str:
    if not declared:
        return WGS84
    properties = declared.get("properties") if isinstance(declared, dict) else None
    name = str(properties.get("name", "")) if isinstance(properties, dict) else ""
    if name.endswith("CRS84"):
        return WGS84
    if code := re.search(r"(EPSG|ESRI)[:/](?:[\d.]*[:/])?(\d+)$", name[-100:], re.I):
        return f"{code[1].upper()}:{code[2]}"
    remedy = "Export it in WGS 84 (EPSG:4326), or state its EPSG code."
    raise refusal(
        file, "Its coordinate system is not given as an EPSG code; links are not followed.", remedy, "crs"
    )
