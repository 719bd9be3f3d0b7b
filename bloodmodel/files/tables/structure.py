"""Finding the table in a grid: its headings, and where its rows end."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any

from bloodmodel.case.catalogue import TableSpec
from bloodmodel.case.cells import as_text
from bloodmodel.case.names import folded
from bloodmodel.files.tables.grid import Grid
from bloodmodel.files.tables.numbers import is_number

_TOTALS = {folded(w) for w in ("total", "totals", "grand total", "sum", "toplam", "genel toplam", "جمع", "جمع کل")}
_NOTE = re.compile(r"[#*(©]|//|[^:]+:")
_CREDIT = re.compile(r"(sources?|notes?): ", re.I)
_SCALES = re.compile(r"[\d%]|thousand|million|percent|mile", re.I)


def fields_named(headings: Iterable[Any], spec: TableSpec) -> list[str | None]:
    """The field that each heading names, by its name or its label, with or without a unit in brackets."""
    known = {folded(f.label): name for name, f in spec.fields.items()} | {folded(n): n for n in spec.fields}

    def field(heading: str) -> str | None:
        bracketed = re.fullmatch(r"(.*)[(\[](.*)[)\]]", heading[:200], re.S)
        name, unit = bracketed.groups() if bracketed else (heading[:200], "")
        found = known.get(folded(name).replace("center", "centre"))
        # Another unit, such as thousands or percent, would change the meaning of every figure.
        return found if found and (not unit or folded(unit) == folded(spec.fields[found].unit) != "") else None

    return [field(as_text(heading)) for heading in headings]


def header_of(grid: Grid, spec: TableSpec) -> int | None:
    """The first row that names most of the table's fields."""
    named = {number: len(set(fields_named(cells, spec)) - {None}) for number, cells in grid.head().items()}
    return max(named, key=named.__getitem__) if any(named.values()) else None


def likely_header(grid: Grid) -> int:
    """For headings that are not known: the last row of words before the figures start."""
    filled = {number: [cell for cell in cells if cell != ""] for number, cells in grid.head().items()}
    wide = [number for number, cells in filled.items() if len(cells) > 1] or list(filled)
    figures = [at for at, number in enumerate(wide) if any(map(is_number, filled[number]))]
    if figures:
        return wide[max(figures[0] - 1, 0)]
    usual = Counter(len(filled[number]) for number in wide).most_common(1)
    return next((number for number in wide if len(filled[number]) >= usual[0][0]), 0)


def body(
    grid: Grid, header: int, least_cells: int, labels: Collection[int] = ()
) -> tuple[dict[int, list[Any]], list[int]]:
    """The rows under the header, and the numbers of those left out: repeated headings, units, notes and totals.

    A row with fewer than `least_cells` filled cannot be data. One that fills several `labels` columns is no total.
    """
    rows = {number: cells for number, cells in grid.rows.items() if number > header}
    headings = grid.rows.get(header)
    skipped = [number for number, cells in rows.items() if cells == headings]
    if headings and _is_units_row(rows.get(header + 1), headings, rows.get(header + 2, [])):
        skipped.append(header + 1)
    for number in reversed(rows):
        first, *rest = (cell for cell in rows[number] if cell != "")
        text, short = as_text(first), len(rest) + 1 < least_cells
        is_note = short and (_NOTE.match(text) or (not rest and " " in text))
        is_credit = len(rest) < 2 and number - 1 not in grid.rows and _CREDIT.match(text)
        labelled = sum(cell != "" for at, cell in enumerate(rows[number]) if at in labels) > 1
        is_total = not labelled and folded(text) in _TOTALS and all(map(is_number, rest))
        if not (is_note or is_credit or is_total):
            break
        skipped.append(number)
    for number in skipped:
        rows.pop(number, None)
    return rows, sorted(set(skipped))


def _is_units_row(cells: list[Any] | None, headings: list[Any], next_row: list[Any]) -> bool:
    """It has no id and, unlike the next row, no figure. A unit that scales the figures is not passed over."""
    first = next(at for at, heading in enumerate(headings) if heading != "")
    if not cells or cells[first : first + 1] not in ([""], ["-"]) or not any(map(is_number, next_row)):
        return False
    return not _SCALES.search(" ".join(map(str, cells)).replace("0 to 1", ""))
