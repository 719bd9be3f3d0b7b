"""The two map files of a case."""

from typing import Any

import shapely

from bloodmodel.bundle import shipped_cases
from bloodmodel.case.cells import as_text, is_blank
from bloodmodel.case.names import Names, folded
from bloodmodel.case.problems import refusal
from bloodmodel.case.schema import Case
from bloodmodel.files.encoding import decode
from bloodmodel.files.maps.boundaries import Outline, outline_of
from bloodmodel.files.maps.geojson import read_geojson
from bloodmodel.files.maps.layer import as_geojson, boundaries_as_geojson
from bloodmodel.language import listed, say, stored

BOUNDARIES_FILE = "districts.geojson"
FAULTS_FILE = "faults.geojson"


def _outline(content: bytes, notices: list[str], encoding: str | None = None) -> Outline:
    layer = read_geojson(BOUNDARIES_FILE, decode(content, BOUNDARIES_FILE, encoding))
    notices += layer.notices
    return outline_of(layer, next((column for column in layer.columns[::-1] if folded(column) == "id"), "id"))


def read_boundaries(content: bytes, districts: Names, notices: list[str], encoding: str | None) -> str:
    outline = _outline(content, notices, encoding)
    shapes = {id_: shape for id_, shape in outline.shapes.items() if id_ in districts.names}
    spelling = {text: districts.match(text) or text for text in outline.shapes if text not in shapes}
    ids = {text: id_ for text, id_ in spelling.items() if id_ not in shapes}
    features = {ids.get(text, text): shape for text, shape in outline.shapes.items()}
    if districts.names and not features.keys() & districts.names.keys():
        remedy = say("Give each district a feature with its id, or remove the file to get a map of points.")
        raise refusal(
            BOUNDARIES_FILE,
            say("No feature has the id of district {names}.", names=listed(districts.names)),
            remedy,
        )
    return boundaries_as_geojson(features.items(), outline.note)


def read_faults(content: bytes, notices: list[str], encoding: str | None = None) -> str:
    layer = read_geojson(FAULTS_FILE, decode(content, FAULTS_FILE, encoding), kind="LineString")
    notices += layer.notices
    properties = (_names_of_fault(row, number) for number, row in enumerate(layer.properties, 1))
    return as_geojson(zip(properties, layer.shapes, strict=True), layer.note)


def _names_of_fault(row: dict[str, Any], number: int) -> dict[str, str]:
    given = {key: as_text(row[key]) for key in ("name", "local_name") if not is_blank(row.get(key))}
    return {"name": stored("Fault {number}", number=number)} | given


def with_shipped_maps(case: Case) -> Case:
    """A case with no boundaries borrows those of a shipped case of the same city."""
    if case.boundaries is not None:
        return case
    for folder in shipped_cases().values():
        if not (folder / BOUNDARIES_FILE).is_file():
            continue
        outline = _outline((folder / BOUNDARIES_FILE).read_bytes(), [])
        if all(shapely.contains_xy(outline.shapes.get(d.id), d.lon, d.lat) for d in case.districts):
            faults = case.faults
            if not faults and (folder / FAULTS_FILE).is_file():
                faults = read_faults((folder / FAULTS_FILE).read_bytes(), [])
            return case.model_copy(update={"boundaries": outline.geojson(), "faults": faults})
    return case
