"""TopoJSON's shared arcs, joined into shapes by GDAL, which is given nothing but the geometry."""

import json
import tempfile
import warnings
from pathlib import Path
from typing import Any

from bloodmodel.case import limits
from bloodmodel.case.problems import CaseError, refusal
from bloodmodel.files.maps.gis import chosen
from bloodmodel.files.maps.layer import check_count, too_detailed
from bloodmodel.language import say


def features_of(file: str, topology: dict[str, Any], layer: str | None) -> list[dict[str, Any]]:
    """As GeoJSON has them."""
    try:
        one = topology["objects"][chosen(file, list(topology["objects"]), layer)]
        members = one["geometries"] if one["type"] == "GeometryCollection" else [one]
        check_count(file, len(members))
        arcs = [[_pair(point) for point in arc] for arc in topology["arcs"]]
        if sum(_vertices(member.get("arcs", []), arcs) for member in members) > limits.VERTICES:
            raise too_detailed(file)
        moved = {
            name: _pair(topology["transform"][name]) for name in ("scale", "translate") if "transform" in topology
        }
        shapes = _shapes(members, {"arcs": arcs} | ({"transform": moved} if moved else {}))
        return [member | {"geometry": shapes.get(str(number))} for number, member in enumerate(members)]
    except CaseError:
        raise
    except Exception as error:  # GDAL and GEOS each raise their own kinds
        raise refusal(file, say("It is damaged TopoJSON."), say("Export it again, or as GeoJSON.")) from error


def _pair(point: Any) -> list[float]:
    return [float(point[0]), float(point[1])]


def _vertices(used: Any, arcs: list[Any]) -> int:
    """One arc can be used any number of times, so a small file could make a huge shape."""
    if isinstance(used, list):
        return sum(_vertices(part, arcs) for part in used)
    return len(arcs[~used if used < 0 else used])


def _shapes(members: list[dict[str, Any]], frame: dict[str, Any]) -> dict[str, Any]:
    import pyogrio

    bare = [
        {"id": str(number)} | {key: member[key] for key in ("type", "arcs", "coordinates") if key in member}
        for number, member in enumerate(members)
        if member.get("type")
    ]
    objects = {"layer": {"type": "GeometryCollection", "geometries": bare}}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "layer.topojson")
        path.write_text(json.dumps({"type": "Topology", "objects": objects} | frame, allow_nan=False))  # not shown
        read = pyogrio.read_dataframe(f"TopoJSON:{path}", on_invalid="fix")
    return {id_: shape.__geo_interface__ for id_, shape in zip(read["id"], read.geometry, strict=True) if shape}
