"""Matching the names in a planner's file to a case's ids."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from bloodmodel.case.catalogue import NAMED_TABLES, PLACES, tables_behind
from bloodmodel.case.cells import as_id, as_text, is_blank
from bloodmodel.case.names import Names
from bloodmodel.case.schema import Case

_MOST_SUGGESTED = 200  # comparing every name with every other is slow, and nobody resolves more by hand


@dataclass(frozen=True)
class Unmatched:
    text: str  # its key in `resolutions`
    table: str  # whose id it should be
    field: str
    rows: int  # how many hold it
    suggestions: tuple[str, ...]  # ids, the likeliest first


def names_of(rows: Iterable[Mapping[str, Any]], table: str) -> Names:
    key = "group" if table == "blood_groups" else "id"
    return Names(
        {
            as_id(row[key]): [as_text(row[name]) for name in ("name", "local_name") if not is_blank(row.get(name))]
            for row in rows
            if not is_blank(row.get(key))
        }
    )


def names_in(case: Case, table: str) -> Names:
    return names_of((dict(row) for name in tables_behind(table) for row in case.rows(name)), table)


def names_by_target(tables: Mapping[str, Iterable[Mapping[str, Any]]]) -> dict[str, Names]:
    """For all that a reference can point at."""
    return {
        target: names_of((row for name in tables_behind(target) for row in tables.get(name, ())), target)
        for target in (*NAMED_TABLES, PLACES)
    }


class Matcher:
    """Looks ids up, and keeps count of the texts that it could not place."""

    def __init__(self, known: Mapping[str, Names], resolutions: Mapping[str, str | None] = {}) -> None:
        self.known, self.resolutions = known, resolutions
        self._found: dict[tuple[str, str], str | None] = {}
        self._failed: Counter[tuple[str, str, str]] = Counter()

    def find(self, text: str, table: str) -> str | None:
        if (text, table) not in self._found:
            names, resolved = self.known[table], self.resolutions.get(text, text)
            # One resolution may be meant for a district and not for a centre that has the same text.
            found = resolved if resolved is None or resolved in names.names else names.match(text)
            self._found[text, table] = (
                as_id(text) if resolved and not found and as_id(text) in names.names else found
            )
        return self._found[text, table]

    def is_left_out(self, text: str) -> bool:
        return self.resolutions.get(text, text) is None

    def id_of(self, text: str, table: str, field: str) -> str | None:
        if (id_ := self.find(text, table)) is None and not self.is_left_out(text):
            self._failed[text, table, field] += 1
        return id_

    def unmatched(self) -> tuple[Unmatched, ...]:
        return tuple(
            Unmatched(text, table, field, rows, self.known[table].suggest(text) if at < _MOST_SUGGESTED else ())
            for at, ((text, table, field), rows) in enumerate(self._failed.items())
        )
