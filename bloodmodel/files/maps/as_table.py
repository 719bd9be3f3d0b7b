"""A map's features as a table: a city's hospitals, or the populations that stand beside its districts."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from bloodmodel.case import limits
from bloodmodel.case.names import folded
from bloodmodel.case.problems import CaseError, refusal
from bloodmodel.files.archive import is_zip, unpack
from bloodmodel.files.maps.boundaries import open_boundaries
from bloodmodel.files.maps.gis import GEOPACKAGE_START, SHAPEFILE_START, is_dbf, read_dbf
from bloodmodel.files.maps.layer import POINT, Layer
from bloodmodel.files.tables.grid import Grid
from bloodmodel.files.tables.sheet_reader import is_workbook
from bloodmodel.files.tables.upload import Upload, open_upload
from bloodmodel.language import say

_COORDINATES = ("lat", "lon", "latitude", "longitude")


def _is_map(name: str, content: bytes) -> bool:
    if is_zip(content):
        try:
            return not is_workbook(unpack(name, content))
        except CaseError:
            return False
    start = content[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return content.startswith((GEOPACKAGE_START, SHAPEFILE_START)) or start.startswith((b"{", b"<?xml", b"<kml"))


def open_table(
    name: str,
    content: bytes,
    *,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    known_names: Iterable[str] = (),
) -> Upload:
    """A table, a .dbf file, or a map, whose features become rows with the `lat` and `lon` of their middles."""
    limits.check_bytes(name, len(content))
    if is_dbf(content):
        notices: list[str] = []
        return _upload(name, read_dbf(name, content, encoding, notices), notices)
    if not _is_map(name, content):
        return open_upload(name, content, encoding=encoding, known_names=known_names)
    points = open_boundaries(name, content, layer=layer, crs=crs, encoding=encoding, kind=POINT)
    columns = [column for column in points.columns if folded(column) not in _COORDINATES]
    rows = [
        {column: row.get(column) for column in columns} | {"lat": round(point.y, 6), "lon": round(point.x, 6)}
        for row, point in zip(points.properties, points.shapes, strict=True)
    ]
    return _upload(name, rows, points.notices)


def table_of(layer: Layer) -> Upload:
    """A map's own table."""
    columns = layer.columns
    return _upload(layer.file, [{column: row.get(column) for column in columns} for row in layer.properties], ())


def _upload(name: str, rows: list[dict[str, Any]], notices: Iterable[str]) -> Upload:
    if not rows or not rows[0]:
        raise refusal(name, say("It has no rows."), say("Check that it is the right file."))
    grid = Grid.of(name, [list(rows[0]), *(list(row.values()) for row in rows)])
    return Upload(name, {name: replace(grid, notices=tuple(notices))})
