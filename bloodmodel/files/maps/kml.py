"""KML. It can point to other files and addresses, so it is parsed here and not by GDAL."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely

from bloodmodel.case.problems import refusal
from bloodmodel.files.maps.layer import AREA, BAD_SHAPE, POINT, WGS84, Layer, check_count, make_layer
from bloodmodel.language import say

_PLACEMARK, _DATA = ".//{*}Placemark", ".//{*}Data"  # not shown
_POLYGON, _POSITION = ".//{*}Polygon", ".//{*}Point/{*}coordinates"  # not shown


def read_kml(file: str, text: str, kind: str = AREA, notices: Iterable[str] = ()) -> Layer:
    from defusedxml import DefusedXmlException, ElementTree

    export = say("Export the areas themselves as KML or GeoJSON.")
    try:
        root = ElementTree.fromstring(_with_prefixes_declared(text.lstrip()), forbid_dtd=True)
    except DefusedXmlException:
        raise refusal(file, say("It declares XML entities, which are not read."), export) from None
    except (ElementTree.ParseError, ValueError) as error:
        raise refusal(file, say("It is damaged or cut short ({reason}).", reason=str(error)), export) from None
    if root.tag.rpartition("}")[2] != "kml":
        raise refusal(file, say("It is XML, but not KML. Files that point to other files are not read."), export)
    marks = root.findall(_PLACEMARK)
    if not marks and root.find(".//{*}NetworkLink") is not None:
        raise refusal(file, say("It only links to a map that is kept elsewhere; links are not followed."), export)
    check_count(file, len(marks))
    properties, shapes = [], []
    for number, mark in enumerate(marks, 1):
        properties.append(
            {"id": mark.get("id"), "name": mark.findtext("{*}name")}
            | {data.get("name", ""): data.text for data in mark.iterfind(".//{*}SimpleData")}
            | {data.get("name", ""): data.findtext("{*}value") for data in mark.iterfind(_DATA)}
        )
        try:
            with np.errstate(invalid="ignore"):
                areas = [
                    shapely.Polygon(_rings(area, "outer")[0], _rings(area, "inner"))
                    for area in mark.iterfind(_POLYGON)
                ]
                if not areas and kind == POINT and (point := mark.findtext(_POSITION)):
                    areas = [shapely.Point([float(part) for part in point.split(",")[:2]])]
        except BAD_SHAPE:
            raise refusal(file, say("Feature {number} is damaged.", number=number), export) from None
        shapes.append(areas[0] if len(areas) == 1 else shapely.MultiPolygon(areas))
    return make_layer(file, properties, shapes, WGS84, kind=kind, notices=notices)


def _rings(area: Any, side: str) -> list[list[list[float]]]:
    rings = area.iterfind(f"{{*}}{side}BoundaryIs//{{*}}coordinates")
    points = (re.sub(" ?, ?", ",", " ".join(ring.text.split())).split() for ring in rings)
    return [[[float(part) for part in point.split(",")[:2]] for point in ring] for ring in points]


def _with_prefixes_declared(text: str) -> str:
    """Some exporters use xsi: or gx: without declaring it, and Google Earth lets them."""
    if not (root := re.search(r"<(?:\w+:)?kml\b([^<>]*)>", text)):
        return text
    used = set(re.findall(r"<([A-Za-z]\w{0,20}):\w", text)) | set(
        re.findall(r"\s([A-Za-z]\w{0,20}):\w{1,40}=", text)
    )
    missing = used - {"xml", "xmlns", *re.findall(r"xmlns:(\w+)", root[1])}
    return text[: root.start(1)] + "".join(f' xmlns:{name}="{name}"' for name in missing) + text[root.start(1) :]
