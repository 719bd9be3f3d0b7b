"""Adding up the rows of one place, without the totals that stand among them."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from bloodmodel.case.catalogue import TableSpec
from bloodmodel.case.cells import as_text
from bloodmodel.case.draft import Row
from bloodmodel.case.names import folded
from bloodmodel.case.problems import Problem, shown
from bloodmodel.files.tables.findings import Findings, rows_named
from bloodmodel.files.tables.grid import Grid
from bloodmodel.files.tables.numbers import is_dash, is_number, may_be_nil
from bloodmodel.files.tables.structure import names_a_total
from bloodmodel.language import say

Groups = Mapping[tuple[Any, ...], list[int]]  # the rows of each key
_UNMARKED = "unmarked totals"  # not shown
_ROUNDING = 0.01  # published parts seldom add up to the last unit
_NO_CHANCE = 100  # smaller figures often equal the sum of the others by chance


@dataclass(frozen=True)
class Part:
    label: str
    row: int
    figures: dict[str, float]
    is_counted: bool


@dataclass(frozen=True)
class Sum:
    name: str
    parts: tuple[Part, ...]
    figures: dict[str, float]


class Adder:
    def __init__(
        self,
        grid: Grid,
        rows: Mapping[int, Row],
        columns: Mapping[str, int],
        spare: list[int],
        spec: TableSpec,
        findings: Findings,
        sure_parts: Collection[int] = (),
    ) -> None:
        """`columns` are those that are read, by field, and `spare` the others. `sure_parts` cannot be totals."""
        self.sure_parts = sure_parts
        self.grid, self.rows, self.columns, self.spec, self.findings = grid, rows, columns, spec, findings
        self.amounts = [name for name in columns if spec.fields[name].is_amount]
        self.spare = spare
        self.labels = [at for at in spare if any(_is_a_word(grid.cell(number, at)) for number in rows)]

    def _name(self, number: int) -> str:
        return " / ".join(
            as_text(self.grid.cell(number, self.columns[c])) for c in self.spec.key if c in self.columns
        )

    def _label(self, number: int) -> str:
        return ", ".join(
            filter(None, (as_text(self.grid.cell(number, at)) for at in (self.labels or self.spare[:1])))
        )

    def _figures(self, numbers: list[int]) -> dict[str, float]:
        """A merged cell counts once."""
        within = set(numbers)
        return {
            name: math.fsum(
                self.rows[n][name] or 0
                for n in numbers
                if not ((n, self.columns[name]) in self.grid.copies and n - 1 in within)
            )
            for name in self.amounts
        }

    def _size(self, numbers: list[int]) -> float:
        return sum(self._figures(numbers).values())

    def _is_sum_of(self, totals: list[int], parts: list[int]) -> bool:
        sizes = self._size(totals), max(self._size([number]) for number in totals)
        return any(math.isclose(size, self._size(parts), rel_tol=_ROUNDING) for size in sizes)

    def _marked(self, numbers: list[int], name: str, by_word: bool) -> list[int]:
        """Those that say "total", or else have no part's name, in a column where others do."""

        def is_marked(cell: Any) -> bool:
            return (
                names_a_total(cell, name)
                if by_word
                else cell == "" or is_dash(cell) or folded(as_text(cell)) in ("0", folded(name))
            )

        marked: set[int] = set()
        for at in self.labels if by_word else self.labels or self.spare[:1]:
            found = [number for number in numbers if is_marked(self.grid.cell(number, at))]
            found = [number for number in found if by_word or number not in self.sure_parts]
            marked.update(found if len(found) < len(numbers) else ())
        return sorted(marked) if len(marked) < len(numbers) else []

    def _plain_totals(self, numbers: list[int]) -> list[int]:
        name = self._name(numbers[0])
        if totals := self._marked(numbers, name, by_word=True):
            parts = [number for number in numbers if number not in totals]
            if self._is_sum_of(totals, parts):
                return totals
            largest = max(totals, key=lambda number: self._size([number]))
            text = say(
                "Row {row} gives {name} a total of {total:,.10g}, but its other rows add up to {parts:,.10g}. "
                "Which holds, wherever they differ?",
                row=largest,
                name=shown(name),
                total=self._size([largest]),
                parts=self._size(parts),
            )
            choices = {
                "total": say("The stated total"),
                "parts": say("The sum of the other rows"),
                "all": say("It is no total: add all"),
            }
            answer = self.findings.ask(self.grid.file, "totals", text, choices)
            return [n for n in numbers if n != largest] if answer == "total" else [] if answer == "all" else totals
        totals = self._marked(numbers, name, by_word=False)
        parts = [number for number in numbers if number not in totals]
        is_named = totals and folded(self._label(totals[0])) == folded(name)  # as a district's seat may be
        return totals if totals and self._is_sum_of(totals, parts) and not is_named else []

    def _doubtful_totals(self, groups: Groups) -> list[int]:
        """Those that only their size gives away."""
        largest = [max(numbers, key=lambda number: self._size([number])) for numbers in groups.values()]
        halves = {
            number: len(numbers)
            for number, numbers in zip(largest, groups.values(), strict=True)
            if number not in self.sure_parts and 0 < self._size(numbers) == 2 * self._size([number])
        }
        is_pattern = len(halves) > 1 and 2 * len(halves) > len(groups)
        doubtful = [
            n
            for n, count in halves.items()
            if is_pattern
            or (count > 2 and self._size([n]) >= _NO_CHANCE)
            or folded(self._label(n)) == folded(self._name(n))
        ]
        if not doubtful:
            return []
        text = say(
            "In {rows}, the figure equals all the other rows of its place together. Is it their total?",
            rows=rows_named(doubtful),
        )
        choices = {"total": say("Yes: leave it out"), "part": say("No: add it")}
        return doubtful if self.findings.ask(self.grid.file, _UNMARKED, text, choices) == "total" else []

    def _doubles(self, groups: Groups) -> list[int]:
        seen: Counter[str] = Counter()
        doubles = []
        for number in (number for numbers in groups.values() for number in numbers):
            seen[line := repr(self.grid.rows[number])] += 1
            if seen[line] > 1 and self._label(number) and self._size([number]):
                doubles.append(number)
        if not doubles:
            return []
        text = say(
            "An earlier row stands again, cell for cell, in {rows}. Does it count twice?", rows=rows_named(doubles)
        )
        choices = {"once": say("No: count it once"), "twice": say("Yes: add it again")}
        return doubles if self.findings.ask(self.grid.file, "doubles", text, choices) == "once" else []

    def add_up(self, groups: Groups) -> tuple[dict[int, Row], list[Sum]]:
        """A row for each group, by the number of its first, and what went into each sum."""
        several = {key: numbers for key, numbers in groups.items() if len(numbers) > 1}
        left_out = set(self._doubles(several))
        totals = {
            key: self._plain_totals([n for n in numbers if n not in left_out]) for key, numbers in several.items()
        }
        left_out.update(*totals.values())
        rest = {
            key: [n for n in numbers if n not in left_out] for key, numbers in several.items() if not totals[key]
        }
        left_out.update(self._doubtful_totals({key: numbers for key, numbers in rest.items() if len(numbers) > 1}))
        if left_out:
            self.findings.notices.append(
                say("So that nothing counts twice, the sums leave out {rows}.", rows=rows_named(sorted(left_out)))
            )
        rows = {}
        sums = []
        for key, numbers in groups.items():
            counted = [number for number in numbers if number not in left_out]
            rows[numbers[0]] = self._row(counted)
            if key in several:
                parts = (Part(self._label(n), n, self._figures([n]), n not in left_out) for n in numbers)
                sums.append(Sum(self._name(numbers[0]), tuple(parts), self._figures(counted)))
        return rows, sums

    def _row(self, numbers: list[int]) -> Row:
        row, figures = dict(self.rows[numbers[0]]), self._figures(numbers)
        for column in self.columns if len(numbers) > 1 else ():
            values = {self.rows[number][column] for number in numbers}
            may_be_blank = may_be_nil(self.spec.fields[column]) and values != {None}
            if column in figures and (None not in values or may_be_blank):
                row[column] = figures[column]
            elif len(values) > 1:
                message = say("It differs among the rows to be summed, and is not an amount that each of them has.")
                remedy = say("Leave this column out, or fix its value.")
                self.findings.problems.append(
                    Problem(self.grid.file, numbers[0], column, message, remedy, self._name(numbers[0]))
                )
        return row


def _is_a_word(cell: Any) -> bool:
    return isinstance(cell, str) and cell != "" and not is_number(cell) and not is_dash(cell)
