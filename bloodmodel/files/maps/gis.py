"""Shapefiles and GeoPackages, through GDAL and geopandas. It sees only checked bytes, under names chosen here."""

import codecs
import re
import sqlite3
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from bloodmodel.case.problems import CaseError, refusal
from bloodmodel.files.code_pages import CODE_PAGES
from bloodmodel.files.encoding import find_encoding, is_in, unknown_encoding
from bloodmodel.files.maps.layer import Layer, check_count, make_layer
from bloodmodel.language import listed, mark, say

SHAPEFILE_START = b"\0\0\x27\x0a"
GEOPACKAGE_START = b"SQLite format 3\0"
_SPATIAL_INDEX = re.compile(r'CREATE VIRTUAL TABLE ("[^"]*"|\w+) USING rtree ?\([\w, ]*\)', re.I)
_NAMES_A_FILE = re.compile(r"grids\s*=(?!@null\s)|init\s*=|file\s*=|PARAMETERFILE|GEOIDMODEL", re.I)
_LAYERS_SQL = "SELECT table_name FROM gpkg_geometry_columns JOIN sqlite_master ON name = table_name"
_SAYS_NOTHING = b"\0\x57"  # language bytes: none, and "whatever this computer uses"
_EXPORT = mark("Export the districts again from your GIS, in WGS 84 (EPSG:4326).")


def chosen(file: str, layers: Sequence[str], layer: str | None) -> str:
    if layer is not None and layer in layers:
        return layer
    if len(layers) == 1:
        return layers[0]
    if not layers:
        raise refusal(file, say("It holds no map."), say("Give GeoJSON, KML, a GeoPackage or a zipped shapefile."))
    raise refusal(
        file, say("It holds several layers: {names}.", names=listed(layers)), say("Choose one."), "layer", *layers
    )


def read_shapefile(
    file: str, parts: Mapping[str, bytes], crs: str | None, encoding: str | None, kind: str
) -> Layer:
    """`parts` holds its files by extension."""
    if missing := [f".{part}" for part in ("shp", "shx", "dbf") if part not in parts]:
        remedy = say("Put its .shp, .shx, .dbf and .prj files in one zip.")
        raise refusal(file, say("The shapefile has no {names} file.", names=listed(missing)), remedy)
    if not parts["shp"].startswith(SHAPEFILE_START):
        raise refusal(file, say("Its .shp file is not a shapefile."), _EXPORT)
    if len(parts["shp"]) < 2 * int.from_bytes(parts["shp"][24:28], "big"):  # its length, in 16-bit words
        raise refusal(file, say("Its .shp file is cut short."), _EXPORT)
    _check_crs(file, parts.get("prj", b"").decode("latin-1"))
    notices: list[str] = []
    encoding = _encoding(file, parts["dbf"], parts.get("cpg"), encoding, notices)
    with tempfile.TemporaryDirectory() as folder:
        for part in parts.keys() & {"shp", "shx", "dbf", "prj", "cpg"}:
            Path(folder, f"layer.{part}").write_bytes(parts[part])
        return _read(file, str(Path(folder, "layer.shp")), crs, kind, notices, encoding=encoding)


def is_dbf(content: bytes) -> bool:
    header = int.from_bytes(content[8:10], "little")
    return len(content) > header > 64 and content[0] in b"\x03\x30\x31\x83\x8b\xf5" and content[43] in b"CNFDLIM"


def read_dbf(file: str, content: bytes, encoding: str | None, notices: list[str]) -> list[dict[str, Any]]:
    """A shapefile's table, on its own."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "layer.dbf")).write_bytes(content)
        return _records(_frame(file, str(path), encoding=_encoding(file, content, None, encoding, notices)))


def _encoding(file: str, dbf: bytes, cpg: bytes | None, chosen: str | None, notices: list[str]) -> str | None:
    """None leaves it to GDAL, which goes by the .cpg file, and then by the table's language byte."""
    header, length = (int.from_bytes(dbf[at : at + 2], "little") for at in (8, 10))
    if len(dbf) < header + length * int.from_bytes(dbf[4:8], "little"):
        raise refusal(file, say("Its .dbf table is cut short."), _EXPORT)
    text = re.sub(rb"[\0 ]{2,}|\0", b",", dbf[header:])
    if chosen:
        try:
            return codecs.lookup(chosen).name
        except (LookupError, ValueError):
            raise unknown_encoding(file, chosen) from None
    says_utf8 = cpg is not None and re.search(rb"utf|65001", cpg, re.I)
    is_utf8 = is_in(text, "utf-8")
    if is_utf8 and (says_utf8 or text.isascii() or not (cpg or dbf[29:30] not in _SAYS_NOTHING)):
        return "utf-8"
    if not says_utf8 and (cpg or dbf[29:30] not in _SAYS_NOTHING):
        if is_utf8:
            notices.append(
                say(
                    "{file} declares a code page, though it could be UTF-8. If names look wrong, choose that.",
                    file=file,
                )
            )
        return None
    if says_utf8:
        notices.append(say("{file} declares UTF-8, which it is not in.", file=file))
    return find_encoding(text, file, notices=notices)


def read_geopackage(file: str, content: bytes, layer: str | None, crs: str | None, kind: str) -> Layer:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layer.gpkg")
        path.write_bytes(content)
        try:
            with closing(sqlite3.connect(path)) as database:
                layers = _checked_layers(file, database)
        except (sqlite3.Error, UnicodeError):
            raise refusal(file, say("It is not a GeoPackage, or it is damaged."), _EXPORT) from None
        return _read(file, str(path), crs, kind, [], layer=chosen(file, layers, layer))


def _checked_layers(file: str, database: sqlite3.Connection) -> list[str]:
    """Views and virtual tables run code when read, and can open other files."""
    for kind, name, page, sql in database.execute("SELECT type, name, rootpage, sql FROM sqlite_master").fetchall():
        virtual = (not page and kind != "trigger") or re.match(r"CREATE\W+VIRTUAL", str(sql), re.I)
        if kind == "view":
            database.execute('DROP VIEW "{}"'.format(str(name).replace('"', '""')))
        elif virtual and not _SPATIAL_INDEX.fullmatch(str(sql)):
            raise refusal(file, say("It has a table that draws on another file, which is not read."), _EXPORT)
    for system in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
        _check_crs(file, " ".join(map(str, system)))
    return [str(name) for (name,) in database.execute(_LAYERS_SQL)]


def _check_crs(file: str, definition: str) -> None:
    if _NAMES_A_FILE.search(definition):
        raise refusal(file, say("Its coordinate system draws on another file, which is not read."), _EXPORT)


def _frame(file: str, path: str, **options: Any) -> Any:
    import pyogrio

    try:
        with warnings.catch_warnings(action="ignore"):  # about rings and measures, which are repaired
            check_count(file, pyogrio.read_info(path, force_feature_count=True, **options)["features"])
            return pyogrio.read_dataframe(path, on_invalid="fix", fid_as_index=True, **options)
    except CaseError:
        raise
    except UnicodeError:
        message = say("Its text is not in the encoding that was declared or chosen.")
        raise refusal(file, message, say("Choose its encoding."), "encoding", *CODE_PAGES) from None
    except Exception as error:  # GDAL, GEOS and PROJ each raise their own kinds
        raise refusal(file, say("It is damaged or cut short."), _EXPORT) from error


def _records(table: Any) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records") or [{} for _ in table.index]


def _read(file: str, path: str, crs: str | None, kind: str, notices: list[str], **options: Any) -> Layer:
    frame = _frame(file, path, **options)
    if not hasattr(frame, "crs"):
        raise refusal(file, say("It has no shapes."), _EXPORT)
    if not crs and (frame.crs is None or frame.crs.name.startswith("Undefined")):  # not shown
        remedy = say("Add its .prj file, or state the system: EPSG:4326 for degrees.")
        raise refusal(file, say("It does not declare its coordinate system."), remedy, "crs")
    table = frame.drop(columns=frame.geometry.name)
    if "layer" in options and "fid" not in table:  # a GeoPackage's key often is the district's number
        table["fid"] = table.index
    return make_layer(file, _records(table), list(frame.geometry), frame.crs, crs, kind=kind, notices=notices)
