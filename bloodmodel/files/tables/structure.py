"""Finding the table in a grid: its headings, and where its rows end."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import islice, takewhile
from typing import Any

from bloodmodel.case.cells import UNCALCULATED, as_id, as_text
from bloodmodel.case.names import folded, unaccented
from bloodmodel.files.tables.grid import Grid
from bloodmodel.files.tables.numbers import is_dash, is_number

_TOTAL_WORDS = (
    "total, totals, grand total, subtotal, sum, totale, totaal, totalt, ensemble, gesamt, insgesamt, summe, "
    "razem, ogółem, "
    "celkem, ukupno, jumlah, toplam, genel toplam, ara toplam, جمع, جمع کل, مجموع, المجموع, الإجمالي, итого, "
    "всего, "
    "σύνολο, 合计, 合計, 总计, 總計, 小计, 小計, 総数, 합계, 소계, รวม, कुल"
)
_TOTALS = {folded(word) for word in _TOTAL_WORDS.split(", ")}
_WHOLE_WORDS = ("all", "both", "both sexes", "all ages", "overall", "کل", "مرد و زن", "計", "계")
_WHOLES = {folded(word) for word in _WHOLE_WORDS}
_HASHTAG = re.compile(r"#[a-z]\w*(\s*\+\w+)*", re.I)
_COLUMN_NUMBER = re.compile(r"[(\[-]?(\d{1,3})[)\].]?(\s*=.*)?")
_NOTE = re.compile(r"[#*(©]|//|[^:]+:")
_CREDIT = re.compile(r"(sources?|notes?): ", re.I)
_SCALES = re.compile(r"[\d%]|thousand|million|percent|mile", re.I)


def names_a_total(cell: Any, of: str = "") -> bool:
    """As "Total", "All" or "Total for Alder" do, among the rows of Alder."""
    if not isinstance(cell, str):
        return False
    rest = unaccented(cell).replace(unaccented(of), " ") if of else unaccented(cell)
    words = [word for word in re.findall(r"[\w-]+", rest) if word not in ("for", "of")]
    text = folded("".join(words))
    return (
        text in _TOTALS | _WHOLES
        or any(folded(word) in ("total", "subtotal") for word in words)
        or words[:1] == ["all"]
    )


def likely_header(grid: Grid) -> int:
    """For headings that are not known: the last row of words before the figures start."""
    filled = {
        number: [cell for cell in cells if cell != ""]
        for number, cells in grid.head().items()
        if not _are_hashtags(cells)
    }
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
    opening = [number for number in islice(rows, 6) if number not in skipped]
    while headings and opening:
        cells, below = rows[opening[0]], [rows[number] for number in opening[1:]]
        if _are_hashtags(cells) or _numbers_the_columns(cells, below):
            skipped += [number for number, others in rows.items() if others == cells]
        elif _is_units_row(cells, headings, below[0] if below else []) and not _SCALES.search(_as_units(cells)):
            skipped.append(opening[0])
        else:
            break
        del opening[0]
    for number in reversed(rows):
        first, *rest = (cell for cell in rows[number] if cell != "")
        text, short = as_text(first), len(rest) + 1 < least_cells
        is_note = short and (_NOTE.match(text) or (not rest and " " in text))
        is_credit = len(rest) < 2 and number - 1 not in grid.rows and _CREDIT.match(text)
        labelled = sum(cell != "" for at, cell in enumerate(rows[number]) if at in labels) > 1
        is_total = not labelled and folded(text) in _TOTALS and all(map(_is_figure, rest))
        if not (is_note or is_credit or is_total):
            break
        skipped.append(number)
    for number in skipped:
        rows.pop(number, None)
    return rows, sorted(set(skipped))


def _is_figure(cell: Any) -> bool:
    return is_number(cell) or is_dash(cell) or cell == UNCALCULATED


def _are_hashtags(cells: list[Any]) -> bool:
    """Those of the Humanitarian Exchange Language."""
    return all(cell == "" or _HASHTAG.fullmatch(str(cell).strip()) for cell in cells)


def _numbers_the_columns(cells: list[Any], below: list[list[Any]]) -> bool:
    """Such as 1, 2, 3 or A, B, 1, 2. It must also differ from the rows below, or it could be data."""
    texts = {at: unaccented(as_id(cell)) for at, cell in enumerate(cells) if cell != ""}
    lettered = [*takewhile(lambda at: len(texts[at]) == 1 and texts[at].isalpha(), texts)]
    found = {at: _COLUMN_NUMBER.fullmatch(text) for at, text in texts.items() if at not in lettered}
    numbers = [int(number[1]) for number in found.values() if number]
    if len(numbers) != len(found) or len(texts) < 2 or not numbers or not below:
        return False
    if numbers[0] > 1 + min(found) or numbers != list(range(numbers[0], numbers[0] + len(numbers))):
        return False

    def has_words(at: int) -> bool:
        return all(at < len(row) and len(as_text(row[at])) > 1 and not _is_figure(row[at]) for row in below)

    is_bracketed = all(not texts[at].isdigit() for at in found)
    return (
        is_bracketed
        or len(numbers) > 4
        or any(map(has_words, found))
        or (len(lettered) > 1 and all(map(has_words, lettered)))
    )


def _as_units(cells: list[Any]) -> str:
    return " ".join(map(str, cells)).replace("0 to 1", "")


def _is_units_row(cells: list[Any], headings: list[Any], next_row: list[Any]) -> bool:
    """It has no id and, unlike the next row, no figure."""
    first = next(at for at, heading in enumerate(headings) if heading != "")
    return cells[first : first + 1] in ([""], ["-"]) and any(map(is_number, next_row))


def units_under(grid: Grid, header: int) -> list[Any]:
    """The row of units under the headings, if there is one."""
    cells, headings = grid.rows.get(header + 1, []), grid.rows.get(header)
    has_figures = any(is_number(cell) and as_text(cell).strip("'’") != "000" for cell in cells)
    return (
        cells
        if headings and not has_figures and _is_units_row(cells, headings, grid.rows.get(header + 2, []))
        else []
    )


def titles_above(grid: Grid, header: int) -> list[str]:
    return [
        as_text(cell) for number, cells in grid.head().items() if number < header for cell in cells if cell != ""
    ]
