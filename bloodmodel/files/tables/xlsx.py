"""Excel workbooks, through openpyxl, whose streaming reader leaves out merged cells and hidden rows."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any

from bloodmodel.case.cells import UNCALCULATED
from bloodmodel.files.archive import pack
from bloodmodel.files.tables.grid import Grid, sheet_of

_STRICT = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"officeDocument/relationships": b"officeDocument/2006/relationships",
    b"drawingml/main": b"drawingml/2006/main",
}
_FORMULA = re.compile(
    rb"<(?P<ns>(?:\w+:)?)c(?P<attributes>(?: [^<>]*)?)>\s*<(?P=ns)f\b[^<>]*(?:/>|>[^<]*</(?P=ns)f>)\s*"
    rb"(?:<(?P=ns)v ?/>|<(?P=ns)v>(?P<value>0?)</(?P=ns)v>)?\s*</(?P=ns)c>"
)
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell [^<>]*?ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?row(?=[^<>]* hidden=["'](?:1|true))[^<>]* r=["'](\d{1,7})""")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")


def xlsx_sheets(file: str, members: Mapping[str, bytes]) -> Iterator[tuple[str, Grid]]:
    import openpyxl
    from openpyxl.utils import column_index_from_string

    # A script that cannot calculate stores 0 for each formula, and asks Excel to do so on opening.
    is_uncalculated = any(re.search(rb"fullCalcOnLoad=.(1|true)", content) for content in members.values())
    members = {name: _marked(_transitional(content), is_uncalculated) for name, content in members.items()}
    # openpyxl takes the escape off an underscore, in capitals only. The text after it would then be decoded twice.
    members = {name: content.replace(b"_x005F_", b"_x005f_") for name, content in members.items()}
    # Packed anew, so that the library sees only the bytes that were checked.
    packed = io.BytesIO(pack(members, zipfile.ZIP_STORED))
    for sheet in openpyxl.load_workbook(packed, read_only=True, data_only=True, keep_links=False).worksheets:
        sheet.reset_dimensions()  # the stated size is often wrong
        title = _decoded(sheet.title)
        rows = ([*map(_decoded, row)] for row in sheet.iter_rows(values_only=True))
        grid = Grid.of(sheet_of(file, title), rows)
        xml = members[sheet._worksheet_path]
        merged = (
            (int(first), int(last), column_index_from_string(column.decode()) - 1)
            for column, first, last in _MERGED.findall(xml)
        )
        yield title, grid.laid_out(merged, map(int, _HIDDEN.findall(xml) if b" hidden=" in xml else ()))


def _decoded(value: Any) -> Any:
    """Excel stores a character that XML cannot hold by its UTF-16 code, as _x000D_ for a carriage return."""
    if not isinstance(value, str) or "_x" not in value:
        return value
    codes = _ESCAPED.sub(lambda escape: chr(int(escape[1], 16)), value)
    text = codes.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return re.sub(r"\r\n?|\v", "\n", text)  # a vertical tab is the line break of text pasted from Word


def _transitional(content: bytes) -> bytes:
    """Strict Open XML differs, in all that is read here, only by its namespaces."""
    for strict, usual in _STRICT.items():
        content = content.replace(
            b"http://purl.oclc.org/ooxml/" + strict, b"http://schemas.openxmlformats.org/" + usual
        )
    return content


def _marked(content: bytes, is_uncalculated: bool) -> bytes:
    """Read as it stands, a formula with no result would pass for an empty cell, or for 0."""

    def mark(cell: re.Match[bytes]) -> bytes:
        is_text = re.search(rb""" t=["']str""", cell["attributes"])
        if (cell["value"] and not is_uncalculated) or (is_text and not cell["value"]):
            return cell[0]
        attributes, ns = re.sub(rb""" t=["']\w*["']""", b"", cell["attributes"]), cell["ns"]
        return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (ns, attributes, ns, UNCALCULATED.encode(), ns, ns)

    return _FORMULA.sub(mark, content) if re.search(rb"[<:]f[ >/]", content) else content
