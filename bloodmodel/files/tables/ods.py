"""OpenDocument spreadsheets. A few bytes can repeat a cell a billion times, so rows are counted as they come."""

import io
import re
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from bloodmodel.case import limits
from bloodmodel.case.cells import UNCALCULATED
from bloodmodel.files.tables.grid import Grid, Merge, sheet_of

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_ERROR_WORDS = ("#", "Err:")
_DURATION = re.compile(r"PT(\d{1,6})H(\d\d?)M(\d\d?)(?:\.\d+)?S")
_WHITE_SPACE = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}  # each is an empty element


def ods_sheets(file: str, content: bytes) -> Iterator[tuple[str, Grid]]:
    from defusedxml.ElementTree import iterparse

    events = iterparse(io.BytesIO(content), ("start", "end"), forbid_dtd=True)
    for event, element in events:
        if event == "start" and element.tag == f"{_TABLE}table":
            name = element.get(f"{_TABLE}name", "")
            merged: list[Merge] = []
            hidden: list[int] = []
            yield name, Grid.of(sheet_of(file, name), _rows(events, merged, hidden)).laid_out(merged, hidden)


def _rows(events: Iterator[Any], merged: list[Merge], hidden: list[int]) -> Iterator[list[Any]]:
    number = empty = 0
    for event, row in events:
        if event == "end" and row.tag == f"{_TABLE}table":
            return
        if event == "end" and row.tag == f"{_TABLE}table-row":
            repeats = int(row.get(f"{_TABLE}number-rows-repeated", 1))
            if cells := _cells(row, number + empty + 1, merged):
                yield from ([] for _ in range(empty))
                number, empty = number + empty, 0
                for _ in range(repeats):
                    number += 1
                    hidden += [number] * (row.get(f"{_TABLE}visibility", "visible") != "visible")
                    yield cells
            else:  # a sheet often ends in a million of these
                empty += max(repeats, 1)
            row.clear()


def _cells(row: Any, number: int, merged: list[Merge]) -> list[Any]:
    cells: list[Any] = []
    at = 0
    for cell in row:
        repeats = min(max(int(cell.get(f"{_TABLE}number-columns-repeated", 1)), 1), limits.COLUMNS + 1)
        if cell.tag == f"{_TABLE}table-cell" and (value := _value(cell)) != "":
            cells += [""] * min(at - len(cells), limits.COLUMNS) + [value] * repeats
            if len(cells) > limits.COLUMNS:
                break
            if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                merged += [(number, number + span - 1, at + more) for more in range(repeats)]
        at += repeats
    return cells


def _text(paragraph: Any) -> str:
    for element in paragraph.iter():
        if element.tag in _WHITE_SPACE:
            element.text = _WHITE_SPACE[element.tag]
    return "".join(paragraph.itertext())


def _value(cell: Any) -> Any:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall(f"{_TEXT}p")
    text = "\n".join(map(_text, paragraphs))
    if cell.get(f"{_CALC}value-type") == "error" or (
        text.startswith(_ERROR_WORDS) and text.strip("#")
    ):  # not shown
        return text
    if kind in ("float", "percentage", "currency") and (value := cell.get(f"{_OFFICE}value")):
        return float(value)
    if kind == "time" and (duration := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        # Its text is no guide: 36 hours may be shown as 12:00.
        return timedelta(hours=int(duration[1]), minutes=int(duration[2]), seconds=int(duration[3]))
    if cell.get(f"{_TABLE}formula") and not paragraphs and kind != "string":
        return UNCALCULATED
    return cell.get(f"{_OFFICE}date-value") or text or cell.get(f"{_OFFICE}string-value", "")
