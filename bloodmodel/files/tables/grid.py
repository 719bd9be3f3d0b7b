"""A sheet or a CSV file as cells, before any of them has a meaning."""

import csv
import io
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any, Self

from bloodmodel.case import limits
from bloodmodel.case.problems import CaseError, Problem, refusal
from bloodmodel.language import Message, mark, say

_LAST_ROW = 1_048_576  # of a spreadsheet; empty rows do not count against the limit on rows
_END = "\ue000"
FORMULA_START = ("=", "+", "-", "@", "'")  # in CSV, text that starts so is written after an apostrophe
Merge = tuple[int, int, int]  # its first row, its last row, and its first column, counted from 0


@dataclass(frozen=True)
class Grid:
    file: str  # as messages name it
    rows: dict[int, list[Any]]  # by the number that a spreadsheet shows; no empty rows, and "" for an empty cell
    delimiter: str | None = None  # None for a sheet
    hidden: frozenset[int] = frozenset()  # rows
    copies: frozenset[tuple[int, int]] = frozenset()  # row and column of each cell that is merged with one above
    notices: tuple[str, ...] = ()

    @classmethod
    def of(cls, file: str, lines: Iterable[Sequence[Any]], delimiter: str | None = None) -> Self:
        rows: dict[int, list[Any]] = {}
        seen = 0
        for number, line in enumerate(lines, 1):
            seen += len(line)
            if number > _LAST_ROW or len(rows) > limits.ROWS or seen > limits.CELLS:
                raise _too_large(file)
            cells = ["" if c is None or (isinstance(c, str) and c.isspace()) else c for c in line]
            while cells and cells[-1] == "":
                cells.pop()
            if len(cells) > limits.COLUMNS:
                raise _too_large(file)
            if cells:
                rows[number] = cells
        return cls(file, rows, delimiter)

    def laid_out(self, merged: Iterable[Merge], hidden: Iterable[int]) -> Self:
        """A cell that is merged down the rows holds for each of them."""
        rows, numbers, copies, work = dict(self.rows), list(self.rows), set(), 0
        for first, last, column in merged:
            if (value := self.cell(first, column)) == "":
                continue
            for number in numbers[bisect_right(numbers, first) : bisect_right(numbers, last)]:
                cells = rows[number] + [""] * (column + 1 - len(rows[number]))
                if (work := work + len(cells)) > 10 * limits.CELLS:
                    raise _too_large(self.file)
                cells[column], rows[number] = value, cells
                copies.add((number, column))
        return replace(self, rows=rows, copies=frozenset(copies), hidden=frozenset(rows.keys() & hidden))

    def cell(self, row: int, column: int) -> Any:
        cells = self.rows.get(row, ())
        return cells[column] if column < len(cells) else ""

    def head(self, count: int = 50) -> dict[int, list[Any]]:
        return dict(islice(self.rows.items(), count))


def sheet_of(file: str, sheet: str) -> Message:
    """Programs read it as a problem's table, so as a str it is English."""
    return mark("{file}, sheet {sheet}", file=file, sheet=sheet)


def csv_grid(text: str, file: str) -> Grid:
    if re.match(r"\s*(<[?!a-zA-Z]|[{\[]\s*[\"{\[]|%PDF)", text):
        raise refusal(
            file, say("It is a web page, a map or a document, not a table."), say("Give a CSV or Excel file.")
        )
    declared = re.match(r'"?sep=([,;\t|])"?\n', text)
    delimiter = declared[1] if declared else _delimiter(text[:50_000])
    if text.count(delimiter) > limits.CELLS or text.count("\n") > _LAST_ROW:
        raise _too_large(file)
    # The last line comes back on its own unless a quotation mark is left open.
    lines = chain(io.StringIO(text[declared.end() :] if declared else text), [_END])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    escaped = "'" in text or '="' in text
    try:
        grid = Grid.of(file, ([*map(_unescaped, line)] for line in reader) if escaped else reader, delimiter)
        number, last = grid.rows.popitem()
    except csv.Error:
        number, last = reader.line_num, []
    if last != [_END]:
        message = say("A quotation mark is not closed, or the file is cut short.")
        raise CaseError([Problem(file, number, None, message, say("Close it, or save the file again."))])
    return grid


def _delimiter(sample: str) -> str:
    """The one that splits most lines alike. On a tie not the comma, which may mark decimals."""

    def even_lines(delimiter: str) -> int:
        lines = islice(csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True), 200)
        return max(Counter(len(cells) for cells in lines if len(cells) > 1).values(), default=0)

    best = max("\t;|,", key=even_lines)
    return best if even_lines(best) else ","


def _unescaped(cell: str) -> str:
    if cell[:1] == "'" and cell[1:].startswith(FORMULA_START):
        return cell[1:]
    return cell[2:-1] if cell[:2] == '="' and cell[-1] == '"' and cell.count('"') == 2 else cell


def _too_large(file: str) -> CaseError:
    message = say(
        "It is past the limit of {rows:,} rows, {columns:,} columns or {cells:,} cells.",
        rows=limits.ROWS,
        columns=limits.COLUMNS,
        cells=limits.CELLS,
    )
    return refusal(file, message, say("Keep only what the city needs."))
