"""Counts such as 1.200 beds, which a spreadsheet or a map has already taken for 1.2."""

import statistics
from collections.abc import Mapping

from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.cells import BadValue, parse
from bloodmodel.case.draft import Row
from bloodmodel.files.tables.findings import Findings, rows_named
from bloodmodel.files.tables.numbers import COUNTS
from bloodmodel.language import say

_THOUSANDS = "thousands"


def likely_thousands(rows: Mapping[int, Row], spec: FieldSpec) -> dict[int, float]:
    """By row, the figures with decimals that are far smaller than the whole ones beside them."""
    if spec.name not in COUNTS:
        return {}
    parsed = {}
    for cell in {row.get(spec.name) for row in rows.values()}:
        try:
            parsed[cell] = float(parse(cell, spec) or 0)
        except BadValue:
            parsed[cell] = 0.0
    figures = {number: figure for number, row in rows.items() if (figure := parsed[row.get(spec.name)])}
    whole = [figure for figure in figures.values() if figure.is_integer()]
    broken = {number: figure for number, figure in figures.items() if not figure.is_integer()}
    if not whole or not broken:
        return {}
    most = statistics.median(whole) / 10
    return broken if all(1 < figure < most and round(figure, 3) == figure for figure in broken.values()) else {}


def mend_thousands(file: str, rows: Mapping[int, Row], spec: FieldSpec, findings: Findings) -> None:
    if not (figures := likely_thousands(rows, spec)):
        return
    first = next(iter(figures.values()))
    text = say(
        "The {label} is {figure:.10g} in {rows}, among far larger whole figures. Is its point a mark of thousands?",
        label=spec.noun,
        figure=first,
        rows=rows_named(list(figures)),
    )
    choices = {
        _THOUSANDS: say("Yes: it is {figure:,.0f}", figure=1000 * first),
        "plain": say("No: take them as they stand"),
    }
    if findings.ask(file, f"point in {spec.name}", text, choices) == _THOUSANDS:  # not shown
        for number, figure in figures.items():
            rows[number][spec.name] = round(1000 * figure)
