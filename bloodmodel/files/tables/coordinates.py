"""The places of a list: latitude and longitude in one cell, or swapped in a few rows."""

import re
from collections.abc import Mapping
from typing import Any

from bloodmodel.case import geography
from bloodmodel.case.draft import Row
from bloodmodel.case.names import plain
from bloodmodel.files.tables.findings import LEAVE_OUT, Findings, rows_named
from bloodmodel.language import say

_DEGREES = r"([+-]?\d{1,3}(?:\.\d+)?)"
_WELL_KNOWN_TEXT = re.compile(rf"point ?z? ?\( ?{_DEGREES} {_DEGREES}(?: \S+)? ?\)", re.I)
_PAIR = re.compile(rf"[(\[]? ?{_DEGREES}(?: ?[,;] ?| ){_DEGREES} ?[)\]]?")
_SWAP = "swap"


def latitude_and_longitude(cell: Any) -> tuple[str, str] | None:
    """From "35.7, 51.4", or from "POINT (51.4 35.7)", in which the longitude stands first."""
    text = " ".join(plain(str(cell)[:200]).split())
    if point := _WELL_KNOWN_TEXT.fullmatch(text):
        return point[2], point[1]
    pair = _PAIR.fullmatch(text)
    return (pair[1], pair[2]) if pair and "." in text else None


def split_pairs(rows: Mapping[int, Row]) -> None:
    """For rows whose `lat` and `lon` were both read from one column."""
    for row in rows.values():
        if pair := latitude_and_longitude(row["lat"]):
            row["lat"], row["lon"] = pair
        else:
            row["lat"] = row["lon"] = ""


def mend_swapped(file: str, rows: dict[int, Row], findings: Findings) -> None:
    """Rows that are far from the others, and would be among them the other way round."""
    points = {}
    for number, row in rows.items():
        try:
            points[number] = (float(row["lat"]), float(row["lon"]))
        except (KeyError, TypeError, ValueError, OverflowError):
            continue
    points = {number: point for number, point in points.items() if all(abs(degrees) <= 180 for degrees in point)}
    if len(points) < 3:  # of two, either could be the wrong one
        return
    middle = geography.typical(points.values())
    if not (swapped := [number for number, point in points.items() if geography.looks_swapped(point, middle)]):
        return
    text = say("Latitude and longitude seem to be swapped in {rows}. Are they?", rows=rows_named(swapped))
    choices = {_SWAP: say("Yes: swap them back"), LEAVE_OUT: say("No: leave them out")}
    answer = findings.ask(file, "swapped", text, choices)
    for number in swapped:
        if answer == _SWAP:
            rows[number]["lon"], rows[number]["lat"] = points[number]
        else:
            del rows[number]
