"""GeoJSON and KML. Both can point to other files and addresses, so they are parsed here and not by GDAL."""

import json
import re
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from bloodmodel.case.problems import refusal
from bloodmodel.files.maps.layer import WGS84, Layer, check_count, make_layer

_BAD_SHAPE = (AttributeError, LookupError, TypeError, ValueError, ArithmeticError, RecursionError)


def read_geojson(file: str, text: str, crs: str | None = None, kind: str = "Polygon") -> Layer:
    export = "Export it from your GIS as GeoJSON."
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise refusal(file, f"It is not GeoJSON, or it is cut short ({error}).", export) from None
    document = document if isinstance(document, dict) else {}
    if "elements" in document:
        remedy = "In overpass-turbo.eu choose Export, then GeoJSON; or convert it with osmtogeojson."
        raise refusal(file, "It is a raw reply from OpenStreetMap's Overpass service, not GeoJSON.", remedy)
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list):
        raise refusal(file, "It is not a GeoJSON FeatureCollection.", export)
    check_count(file, len(features))
    properties, shapes = [], []
    for number, feature in enumerate(features, 1):
        try:
            row = {"id": feature.get("id")} | (feature.get("properties") or {})
            with np.errstate(invalid="ignore"):
                shapes.append(shape(feature["geometry"]) if feature["geometry"] else None)
        except (*_BAD_SHAPE, shapely.errors.ShapelyError):
            raise refusal(file, f"Feature {number} is damaged.", export) from None
        properties.append({key: value for key, value in row.items() if not isinstance(value, dict | list)})
    note = str(document.get("note") or document.get("attribution") or "")
    return make_layer(file, properties, shapes, crs or _declared_crs(file, document.get("crs")), note, kind)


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


def read_kml(file: str, text: str, kind: str = "Polygon") -> Layer:
    from defusedxml import DefusedXmlException, ElementTree

    export = "Export the areas themselves as KML or GeoJSON."
    try:
        root = ElementTree.fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise refusal(file, "It declares XML entities, which are not read.", export) from None
    except (ElementTree.ParseError, ValueError) as error:
        raise refusal(file, f"It is damaged or cut short ({error}).", export) from None
    if root.tag.rpartition("}")[2] != "kml":
        raise refusal(file, "It is XML, but not KML. Files that point to other files are not read.", export)
    marks = root.findall(".//{*}Placemark")
    if not marks and root.find(".//{*}NetworkLink") is not None:
        raise refusal(file, "It only links to a map that is kept elsewhere; links are not followed.", export)
    check_count(file, len(marks))
    properties, shapes = [], []
    for number, mark in enumerate(marks, 1):
        properties.append(
            {"id": mark.get("id"), "name": mark.findtext("{*}name")}
            | {data.get("name", ""): data.text for data in mark.iterfind(".//{*}SimpleData")}
            | {data.get("name", ""): data.findtext("{*}value") for data in mark.iterfind(".//{*}Data")}
        )
        try:
            with np.errstate(invalid="ignore"):
                areas = [
                    shapely.Polygon(_rings(area, "outer")[0], _rings(area, "inner"))
                    for area in mark.iterfind(".//{*}Polygon")
                ]
                if not areas and kind == "Point" and (point := mark.findtext(".//{*}Point/{*}coordinates")):
                    areas = [shapely.Point([float(part) for part in point.split(",")[:2]])]
        except (*_BAD_SHAPE, shapely.errors.ShapelyError):
            raise refusal(file, f"Feature {number} is damaged.", export) from None
        shapes.append(areas[0] if len(areas) == 1 else shapely.MultiPolygon(areas))
    return make_layer(file, properties, shapes, WGS84, kind=kind)


def _rings(area: Any, side: str) -> list[list[list[float]]]:
    rings = area.iterfind(f"{{*}}{side}BoundaryIs//{{*}}coordinates")
    points = (re.sub(" ?, ?", ",", " ".join(ring.text.split())).split() for ring in rings)
    return [[[float(part) for part in point.split(",")[:2]] for point in ring] for ring in points]
