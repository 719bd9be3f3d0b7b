"""GeoJSON and TopoJSON. Either can link to a coordinate system, so GDAL is never given the file itself."""

import json
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from shapely.geometry import shape

from bloodmodel.case.problems import refusal
from bloodmodel.files.maps.layer import AREA, BAD_SHAPE, WGS84, Layer, check_count, make_layer
from bloodmodel.files.maps.topojson import features_of
from bloodmodel.language import say


def read_geojson(
    file: str,
    text: str,
    crs: str | None = None,
    kind: str = AREA,
    layer: str | None = None,
    notices: Iterable[str] = (),
) -> Layer:
    export = say("Export it from your GIS as GeoJSON.")
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise refusal(
            file, say("It is not GeoJSON, or it is cut short ({reason}).", reason=str(error)), export
        ) from None
    document = document if isinstance(document, dict) else {}
    if "elements" in document:
        remedy = say("In overpass-turbo.eu choose Export, then GeoJSON; or convert it with osmtogeojson.")
        raise refusal(file, say("It is a raw reply from OpenStreetMap's Overpass service, not GeoJSON."), remedy)
    if document.get("type") == "Topology":  # not shown
        document["features"] = features_of(file, document, layer)
    features = [document] if document.get("type") == "Feature" else document.get("features")  # not shown
    if not isinstance(features, list):
        raise refusal(file, say("It is not a GeoJSON FeatureCollection."), export)
    check_count(file, len(features))
    properties, shapes = [], []
    for number, feature in enumerate(features, 1):
        try:
            row = {"id": feature.get("id")} | (feature.get("properties") or {})
            with np.errstate(invalid="ignore"):
                shapes.append(shape(feature["geometry"]) if feature.get("geometry") else None)
        except BAD_SHAPE:
            raise refusal(file, say("Feature {number} is damaged.", number=number), export) from None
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
    remedy = say("Export it in WGS 84 (EPSG:4326), or state its EPSG code.")
    raise refusal(
        file, say("Its coordinate system is not given as an EPSG code; links are not followed."), remedy, "crs"
    )
