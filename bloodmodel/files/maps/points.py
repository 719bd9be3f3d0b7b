"""A map file of points, such as a city's hospitals, as a table."""

from collections.abc import Iterable

from bloodmodel.case.names import folded
from bloodmodel.case.problems import CaseError
from bloodmodel.files.archive import is_zip, unpack
from bloodmodel.files.maps.boundaries import open_boundaries
from bloodmodel.files.maps.gis import GEOPACKAGE_START, SHAPEFILE_START
from bloodmodel.files.tables.grid import Grid
from bloodmodel.files.tables.sheet_reader import is_xlsx
from bloodmodel.files.tables.upload import Upload, open_upload

_COORDINATES = ("lat", "lon", "latitude", "longitude")


def _is_map(name: str, content: bytes) -> bool:
    if is_zip(content):
        try:
            return not is_xlsx(unpack(name, content))
        except CaseError:
            return False
    start = content[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return content.startswith((GEOPACKAGE_START, SHAPEFILE_START)) or start.startswith((b"{", b"<?xml", b"<kml"))


def open_places(
    name: str,
    content: bytes,
    *,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    known_names: Iterable[str] = (),
) -> Upload:
    """A table, or a map whose features become rows with `lat` and `lon`. An area stands for its middle."""
    if not _is_map(name, content):
        return open_upload(name, content, encoding=encoding, known_names=known_names)
    points = open_boundaries(name, content, layer=layer, crs=crs, encoding=encoding, kind="Point")
    columns = [column for column in points.columns if folded(column) not in _COORDINATES]
    lacks_ids = "id" not in map(folded, columns)
    rows = [
        [
            *[f"H{number}"] * lacks_ids,
            *(row.get(column) for column in columns),
            round(point.y, 6),
            round(point.x, 6),
        ]
        for number, (row, point) in enumerate(zip(points.properties, points.shapes, strict=True), 1)
    ]
    return Upload(name, {name: Grid.of(name, [[*["id"] * lacks_ids, *columns, "lat", "lon"], *rows])})
