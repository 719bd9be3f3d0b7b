"""The sheets of a workbook, in any of its formats, as grids.

python-calamine would read all three, but it turns #DIV/0! into an empty cell, tells of no hidden rows or of merged
cells in .ods, and builds all the cells of a repeated row before they can be counted.
"""

import re
import warnings
from collections.abc import Iterator, Mapping

from bloodmodel.case import limits
from bloodmodel.case.problems import CaseError, refusal
from bloodmodel.files.tables.grid import Grid
from bloodmodel.files.tables.ods import ods_sheets
from bloodmodel.files.tables.xls import xls_sheets
from bloodmodel.files.tables.xlsx import xlsx_sheets
from bloodmodel.language import say


def is_xls(content: bytes) -> bool:
    return content.startswith(b"\xd0\xcf\x11\xe0")


def _is_ods(members: Mapping[str, bytes]) -> bool:
    return b"opendocument.spreadsheet" in members.get("mimetype", b"") and "content.xml" in members


def is_workbook(members: Mapping[str, bytes]) -> bool:
    return "[Content_Types].xml" in members or _is_ods(members)


def workbook_grids(file: str, members: Mapping[str, bytes]) -> dict[str, Grid]:
    if _is_ods(members):
        members = {"mimetype": members["mimetype"], "content.xml": members["content.xml"]}
    if any(b"<!DOCTYPE" in content.replace(b"\0", b"") for content in members.values()):  # in UTF-16 too
        message = say("It declares XML entities, which no spreadsheet program does.")
        raise refusal(file, message, say("Open it in Excel and save it again."))
    cells = (len(re.findall(rb"<(?:\w+:)?(?:c|table-cell)[ >/]", content)) for content in members.values())
    if sum(cells) > limits.CELLS:
        raise _too_many_cells(file)
    return _grids(
        file, ods_sheets(file, members["content.xml"]) if _is_ods(members) else xlsx_sheets(file, members)
    )


def xls_grids(file: str, content: bytes) -> dict[str, Grid]:
    return _grids(file, xls_sheets(file, content))


def _grids(file: str, sheets: Iterator[tuple[str, Grid]]) -> dict[str, Grid]:
    grids, cells = {}, 0
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            for name, grid in sheets:
                grids[name] = grid
                cells += sum(map(len, grid.rows.values()))
                if cells > limits.CELLS:
                    raise _too_many_cells(file)
    except CaseError:
        raise
    except Exception as error:  # on a damaged file these libraries raise nearly every kind
        message = say("It is not a workbook, or it is damaged or locked with a password.")
        raise refusal(file, message, say("Open it in Excel and save it as .xlsx, with no password.")) from error
    return grids


def _too_many_cells(file: str) -> CaseError:
    return refusal(
        file,
        say("It is past the limit of {most:,} cells.", most=limits.CELLS),
        say("Keep only the sheets that you need."),
    )
