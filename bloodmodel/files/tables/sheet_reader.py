"""The sheets of an Excel file, new or old, as grids."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any

from bloodmodel.case import limits
from bloodmodel.case.problems import CaseError, refusal
from bloodmodel.files.archive import pack
from bloodmodel.files.tables.grid import Grid

Sheets = Iterator[tuple[str, Any]]
# Read as it stands, a formula with no stored result would pass for an empty cell.
_NO_RESULT = re.compile(rb'<c r="(\w+)"(?: [st]="[\dn]+")*><f(?: [^<>]*)?>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def is_xls(content: bytes) -> bool:
    return content.startswith(b"\xd0\xcf\x11\xe0")


def is_xlsx(members: Mapping[str, bytes]) -> bool:
    return "[Content_Types].xml" in members


def xlsx_grids(file: str, members: Mapping[str, bytes]) -> dict[str, Grid]:
    for content in members.values():
        if b"<!DOCTYPE" in content.replace(b"\0", b""):  # in UTF-16 too
            message = "It declares XML entities, which no spreadsheet program does."
            raise refusal(file, message, "Open it in Excel and save it again.")
        if b"</f>" in content and (found := _NO_RESULT.search(content)):
            message = f"The formula in cell {found[1].decode()} has never been calculated."
            raise refusal(file, message, "Open the workbook in Excel and save it again.")
    if sum(len(re.findall(rb"<(?:\w+:)?c[ >/]", content)) for content in members.values()) > limits.CELLS:
        raise _too_many_cells(file)
    # Packed anew, so that the library sees only the bytes that were checked.
    return _grids(file, _xlsx_sheets(pack(members, zipfile.ZIP_STORED)))


def xls_grids(file: str, content: bytes) -> dict[str, Grid]:
    return _grids(file, _xls_sheets(content))


def _grids(file: str, sheets: Sheets) -> dict[str, Grid]:
    grids, cells = {}, 0
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            for name, lines in sheets:
                grids[name] = Grid.of(f"{file}, sheet {name}", lines)
                cells += sum(map(len, grids[name].rows.values()))
                if cells > limits.CELLS:
                    raise _too_many_cells(file)
    except CaseError:
        raise
    except Exception as error:  # on a damaged file these libraries raise nearly every kind
        message = "It is not an Excel workbook, or it is damaged or locked with a password."
        raise refusal(file, message, "Open it in Excel and save it as .xlsx, with no password.") from error
    return grids


def _too_many_cells(file: str) -> CaseError:
    return refusal(file, f"It is past the limit of {limits.CELLS:,} cells.", "Keep only the sheets that you need.")


def _xlsx_sheets(content: bytes) -> Sheets:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the stated size is often wrong
        yield sheet.title, sheet.iter_rows(values_only=True)


def _xls_sheets(content: bytes) -> Sheets:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    # xlrd would follow a circular chain of short sectors until memory runs out.
    container = xlrd.compdoc.CompDoc(content, logfile=io.StringIO())
    chains, seen = container.SSAT, set()
    for stream in container.dirlist:
        short = stream.name.lower() in ("workbook", "book") and stream.tot_size < container.min_size_std_stream
        sector = stream.first_SID if short else -1
        while sector >= 0:
            if sector in seen:
                raise ValueError("A sector is used twice.")
            seen.add(sector)
            sector = chains[sector]
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), on_demand=True, ragged_rows=True)
    for name in book.sheet_names():
        yield name, ([value(cell) for cell in row] for row in book.sheet_by_name(name).get_rows())
        book.unload_sheet(name)
