"""Telling the figures that the product assumed from those that the planner gave.

A case has no field for this. A figure is assumed if it is what its rule gives, and the planner's own otherwise.
The few of the planner's own that happen to agree with their rule are listed in the case's sources.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from bloodmodel.case import limits
from bloodmodel.case.catalogue import Key
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.following.rules import Rule

_ON_AUTHORITY = ("paper", "published", "measured", "standard")
_LIST_FIELD = re.compile(r"(\w+)\.(\w+) \(own \d+\)")
_LIST_HEADING = "Given by the user, though the same as would be assumed, for:"  # not shown


class Cell(NamedTuple):
    table: str
    row: str  # its ids, as in "H1 / blood"
    column: str

    @classmethod
    def at(cls, table: str, key: Key, column: str) -> "Cell":
        return cls(table, " / ".join(map(str, key)), column)


class Origins:
    """Where the figures of one draft come from."""

    def __init__(self, draft: Draft) -> None:
        sources = draft.tables.get("sources", [])
        self._sources = [row for row in sources if not _is_list(row)]
        self._has_assumptions: dict[str, bool] = {}
        self._rough = {row.get("field") for row in sources if row.get("status") in ("assumption", "derived")}
        self.listed_as_own = {cell for row in sources for cell in _listed_cells(row)}

    def is_assumed(self, rule: Rule, cell: Cell, held: Any, figure: float) -> bool:
        """Whether `held`, in a cell for which the rule gives `figure`, was filled in by the product."""
        if cell in self.listed_as_own or not self._may_be_assumed(f"{cell.table}.{cell.column}"):
            return False
        return self.agrees(rule, cell.column, held, figure)

    def agrees(self, rule: Rule, column: str, held: Any, figure: float) -> bool:
        if not isinstance(held, int | float):
            return False
        if rule.rough_where not in self._rough:
            return held == figure
        tolerance = rule.tolerance.get(column, 0) + 1e-9
        return math.isclose(held, figure, rel_tol=rule.relative_tolerance, abs_tol=tolerance)

    def _may_be_assumed(self, field: str) -> bool:
        """The product names a source for all that it fills in, and never one that claims authority."""
        if field not in self._has_assumptions:
            statuses = (row.get("status") for row in self._sources if fnmatchcase(field, str(row.get("field"))))
            self._has_assumptions[field] = next(statuses, None) not in (None, *_ON_AUTHORITY)
        return self._has_assumptions[field]


def with_own_listed(sources: list[Row], cells: Iterable[Cell]) -> list[Row]:
    """The rows of sources, with these cells in place of those that were listed as the planner's own."""
    by_field = defaultdict(list)
    for cell in sorted(cells):
        by_field[f"{cell.table}.{cell.column}"].append(cell.row)
    lists = [
        {"field": f"{field} (own {number})", "status": "edited", "basis": text}  # not shown
        for field, rows in by_field.items()
        for number, text in enumerate(_texts(rows), 1)
    ]
    return [row for row in sources if not _is_list(row)] + lists


def _texts(rows: list[str]) -> Iterator[str]:
    """A line for each row, in as many texts as their limit of length asks for."""
    text = _LIST_HEADING
    for row in rows:
        if len(text) + len(row) >= limits.TEXT_LENGTH:
            yield text
            text = _LIST_HEADING
        text += f"\n{row}"
    yield text


def _is_list(source: Row) -> bool:
    return bool(_LIST_FIELD.fullmatch(str(source.get("field"))))


def _listed_cells(source: Row) -> list[Cell]:
    if not (field := _LIST_FIELD.fullmatch(str(source.get("field")))):
        return []
    return [Cell(field[1], row, field[2]) for row in str(source.get("basis")).split("\n")[1:]]
