"""Build Tehran's districts.geojson and faults.geojson from the drawing in tehran.toml."""

import json
import tomllib
from pathlib import Path
from typing import Any

from shapely import LinearRing

HERE = Path(__file__).resolve().parent
DRAWING = HERE / "tehran.toml"
TARGET = HERE.parent / "tehran"

Line = list[list[float]]


def ring(names: list[str], edges: dict[str, Line]) -> Line:
    """Join the named edges end to end into a closed, anticlockwise ring."""
    first, second = edges[names[0]], edges[names[1]]
    points = [first[0] if first[-1] in (second[0], second[-1]) else first[-1]]
    for name in names:
        edge = edges[name] if edges[name][0] == points[-1] else edges[name][::-1]
        if edge[0] != points[-1]:
            raise ValueError(f"Edge {name} does not join the one before it in {names}")
        points += edge[1:]
    if points[0] != points[-1]:
        raise ValueError(f"Edges {names} do not close")
    return points if LinearRing(points).is_ccw else points[::-1]


def feature(properties: dict[str, str], kind: str, coordinates: Line | list[Line]) -> str:
    geometry = {"type": kind, "coordinates": coordinates}
    return json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}, separators=(",", ":"))


def collection(note: str, features: list[str]) -> str:
    """One feature a line, so that a diff shows which ones changed."""
    body = ",\n".join(features)
    return f'{{"type":"FeatureCollection","note":{json.dumps(note)},"features":[\n{body}\n]}}\n'


def build(drawing: dict[str, Any]) -> dict[str, str]:
    """The text of each file, by file name."""
    junctions, notes = drawing["junctions"], drawing["notes"]
    edges = {
        name: [junctions[start], *bends, junctions[end]] for name, (start, *bends, end) in drawing["edges"].items()
    }
    districts = [
        feature({"id": district}, "Polygon", [ring(names, edges)])
        for district, names in drawing["districts"].items()
    ]
    faults = [feature({"name": name}, "LineString", line) for name, line in drawing["faults"].items()]
    return {
        "districts.geojson": collection(notes["districts"], districts),
        "faults.geojson": collection(notes["faults"], faults),
    }


def main() -> None:
    for name, text in build(tomllib.loads(DRAWING.read_text(encoding="utf-8"))).items():
        (TARGET / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
