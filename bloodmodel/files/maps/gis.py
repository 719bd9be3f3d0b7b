"""Shapefiles and GeoPackages, through geopandas. GDAL sees only checked bytes, under names chosen here."""

import re
import sqlite3
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from bloodmodel.case.problems import CaseError, listed, refusal
from bloodmodel.files.encoding import find_encoding
from bloodmodel.files.maps.layer import Layer, check_count, make_layer

SHAPEFILE_START = b"\0\0\x27\x0a"
GEOPACKAGE_START = b"SQLite format 3\0"
_SPATIAL_INDEX = re.compile(r'CREATE VIRTUAL TABLE ("[^"]*"|\w+) USING rtree ?\([\w, ]*\)', re.I)
_NAMES_A_FILE = re.compile(r"grids\s*=(?!@null\s)|init\s*=|file\s*=|PARAMETERFILE|GEOIDMODEL", re.I)
_EXPORT = "Export the districts again from your GIS, in WGS 84 (EPSG:4326)."


def chosen(file: str, layers: Sequence[str], layer: str | None) -> str:
    if layer is not None and layer in layers:
        return layer
    if len(layers) == 1:
        return layers[0]
    if not layers:
        raise refusal(file, "It holds no map.", "Give GeoJSON, KML, a GeoPackage or a zipped shapefile.")
    raise refusal(file, f"It holds several layers: {listed(layers)}.", "Choose one.", "layer", *layers)


def read_shapefile(
    file: str, parts: Mapping[str, bytes], crs: str | None, encoding: str | None, kind: str
) -> Layer:
    """`parts` holds its files by extension."""
    if missing := [f".{part}" for part in ("shp", "shx", "dbf") if part not in parts]:
        remedy = "Put its .shp, .shx, .dbf and .prj files in one zip."
        raise refusal(file, f"The shapefile has no {listed(missing)} file.", remedy)
    if not parts["shp"].startswith(SHAPEFILE_START):
        raise refusal(file, "Its .shp file is not a shapefile.", _EXPORT)
    _check_crs(file, parts.get("prj", b"").decode("latin-1"))
    if not encoding and "cpg" not in parts:
        records = parts["dbf"][int.from_bytes(parts["dbf"][8:10], "little") :]
        encoding = find_encoding(re.sub(rb"[\0 ]{2,}|\0", b",", records), file)
    with tempfile.TemporaryDirectory() as folder:
        for part in parts.keys() & {"shp", "shx", "dbf", "prj", "cpg"}:
            Path(folder, f"layer.{part}").write_bytes(parts[part])
        return _read(file, str(Path(folder, "layer.shp")), crs, kind, encoding=encoding)


def read_geopackage(file: str, content: bytes, layer: str | None, crs: str | None, kind: str) -> Layer:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layer.gpkg")
        path.write_bytes(content)
        try:
            with closing(sqlite3.connect(path)) as database:
                layers = _checked_layers(file, database)
        except (sqlite3.Error, UnicodeError):
            raise refusal(file, "It is not a GeoPackage, or it is damaged.", _EXPORT) from None
        return _read(file, str(path), crs, kind, layer=chosen(file, layers, layer))


def _checked_layers(file: str, database: sqlite3.Connection) -> list[str]:
    """Views and virtual tables run code when read, and can open other files."""
    for kind, name, page, sql in database.execute("SELECT type, name, rootpage, sql FROM sqlite_master").fetchall():
        virtual = (not page and kind != "trigger") or re.match(r"CREATE\W+VIRTUAL", str(sql), re.I)
        if kind == "view":
            database.execute('DROP VIEW "{}"'.format(str(name).replace('"', '""')))
        elif virtual and not _SPATIAL_INDEX.fullmatch(str(sql)):
            raise refusal(file, "It has a table that draws on another file, which is not read.", _EXPORT)
    for system in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
        _check_crs(file, " ".join(map(str, system)))
    query = "SELECT table_name FROM gpkg_geometry_columns JOIN sqlite_master ON name = table_name"
    return [str(name) for (name,) in database.execute(query)]


def _check_crs(file: str, definition: str) -> None:
    if _NAMES_A_FILE.search(definition):
        raise refusal(file, "Its coordinate system draws on another file, which is not read.", _EXPORT)


def _read(
    file: str, path: str, crs: str | None, kind: str, layer: str | None = None, encoding: str | None = None
) -> Layer:
    import geopandas
    import pyogrio

    options: dict[str, Any] = {"layer": layer, "encoding": encoding}
    try:
        with warnings.catch_warnings(action="ignore"):  # about rings and measures, which are repaired
            check_count(file, pyogrio.read_info(path, force_feature_count=True, **options)["features"])
            frame = geopandas.read_file(path, engine="pyogrio", on_invalid="fix", fid_as_index=True, **options)
            shapes, declared = list(frame.geometry), frame.crs
    except CaseError:
        raise
    except Exception as error:  # GDAL, GEOS and PROJ each raise their own kinds
        raise refusal(file, "It is damaged or cut short.", _EXPORT) from error
    if any(shape is None for shape in shapes):
        raise refusal(file, "A feature has no shape: the file may be cut short.", _EXPORT)
    if not crs and (declared is None or declared.name.startswith("Undefined")):
        remedy = "Add its .prj file, or state the system: EPSG:4326 for degrees."
        raise refusal(file, "It does not declare its coordinate system.", remedy, "crs")
    table = frame.drop(columns=frame.geometry.name)
    if layer and "fid" not in table:  # a GeoPackage's key often is the district's number
        table["fid"] = table.index
    properties = table.astype(object).where(table.notna(), None).to_dict("records") or [{} for _ in shapes]
    return make_layer(file, properties, shapes, crs or declared, kind=kind)
