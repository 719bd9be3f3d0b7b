"""Writing Excel sheets in which text stays text."""

import io
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from bloodmodel.language import Message, current, say, spoken, without_marks

if TYPE_CHECKING:
    import pandas as pd

HEADING = {"bold": True, "bg_color": "#E8ECF1", "bottom": 1}


class _Exact(float):
    """Excel writers print 16 digits, and a float needs up to 17 to come back the same."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0")


def new_book(target: io.BytesIO) -> Any:
    import xlsxwriter

    return xlsxwriter.Workbook(target, {"in_memory": True})


def new_sheet(book: Any, name: str) -> Any:
    sheet = book.add_worksheet(name)
    if current().is_rtl:
        sheet.right_to_left()
    return sheet


def write_rows(sheet: Any, rows: Iterable[Sequence[Any]], first: int = 0, style: Any = None) -> None:
    for r, row in enumerate(rows, first):
        for c, value in enumerate(row):
            _write_cell(sheet, r, c, value, style)


def _write_cell(sheet: Any, r: int, c: int, value: Any, style: Any) -> None:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, bool):
        sheet.write_boolean(r, c, value, style)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(r, c, _Exact(value), style)
    elif value is not None:
        text = without_marks(spoken(value)) if isinstance(value, Message) else str(value)
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup
            text = f" {text}"
        sheet.write_string(r, c, text, style)


def column_width(values: Iterable[Any]) -> int:
    lengths = (len(f"{v:.9g}" if isinstance(v, float) else spoken(v)) for v in values if v is not None)
    return min(max(8, *lengths) + 3, 60)


def workbook_of(
    sheets: Mapping[str, "pd.DataFrame"],
    number_format: Callable[[str, float], str] = lambda *_: "General",  # not shown
    greyed: Collection[str] = (),
    listings: Collection[str] = (),
) -> bytes:
    """An .xlsx file with a sheet for each table. A named index is written as columns.

    `greyed` and `listings` name sheets: those with a grey tab, and those with two columns, of labels and values.
    `number_format` is given a number's heading, or in a listing its row's label.
    """
    target = io.BytesIO()
    with new_book(target) as book:
        heading, wrapped = book.add_format(HEADING), book.add_format({"text_wrap": True, "valign": "top"})
        style = cache(lambda form, align: book.add_format({"num_format": form, "align": align, "valign": "top"}))
        taken: set[str] = set()
        for title, table in sheets.items():
            sheet = new_sheet(book, _sheet_name(title, taken))
            table = table.reset_index() if any(table.index.names) else table
            header = [" ".join(map(str, c)).strip() if isinstance(c, tuple) else _heading(c) for c in table.columns]
            rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
            is_listing = title in listings
            write_rows(sheet, [header], style=heading)
            for r, row in enumerate(rows, 1):
                for c, value in enumerate(row):
                    look = wrapped if is_listing else None
                    if isinstance(value, int | float) and math.isfinite(value):
                        look = style(
                            number_format(row[0] if is_listing else header[c], value),
                            "left" if is_listing else "right",
                        )
                    _write_cell(sheet, r, c, value, look)
            for c, column in enumerate(zip(header, *rows[:200], strict=True)):
                sheet.set_column(c, c, 100 if is_listing and c else column_width(column))
            sheet.freeze_panes(1, 0)
            if title in greyed:
                sheet.set_tab_color("#B9BFC9")
    return target.getvalue()


def _heading(column: Any) -> str:
    return column if isinstance(column, Message) else str(column)


def _sheet_name(title: str, taken: set[str]) -> str:
    """Excel allows 31 characters, bars a few, and ignores case when it compares names."""
    name = stem = re.sub(r"[\[\]:*?/\\]", " ", without_marks(spoken(title)))[:31].strip("' ") or say("Sheet")
    number = 1
    while name.lower() in taken:
        number += 1
        name = f"{stem[:26]} {number}"
    taken.add(name.lower())
    return name
