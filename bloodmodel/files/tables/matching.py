"""Matching the names in a planner's file to a case's ids."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from bloodmodel.case.blood import GroupNames
from bloodmodel.case.catalogue import NAMED_TABLES, PLACES, tables_behind
from bloodmodel.case.cells import as_id, as_text, is_blank
from bloodmodel.case.names import Names
from bloodmodel.case.problems import Problem, shown
from bloodmodel.case.schema import Case
from bloodmodel.language import listed, mark_in, say, together

_MOST_SUGGESTED = 200  # comparing every name with every other is slow, and nobody resolves more by hand
_TARGETS = {
    "districts": mark_in("of the", "districts"),
    "centres": mark_in("of the", "centres"),
    "hospitals": mark_in("of the", "hospitals"),
    "places": mark_in("of the", "places"),
    "scenarios": mark_in("of the", "scenarios"),
    "blood_groups": mark_in("of the", "blood groups"),
}


@dataclass(frozen=True)
class Unmatched:
    text: str  # its key in `resolutions`
    table: str  # whose id it should be
    field: str
    rows: int  # how many hold it
    suggestions: tuple[str, ...]  # ids, the likeliest first


def names_of(rows: Iterable[Mapping[str, Any]], table: str) -> Names:
    key = "group" if table == "blood_groups" else "id"
    names_type = GroupNames if table == "blood_groups" else Names
    return names_type(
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


def unmatched_problems(
    file: str, unmatched: tuple[Unmatched, ...], known: Mapping[str, Names], any_matched: bool, table: str
) -> list[Problem]:
    """`table` is the one that is being read."""
    if_new = say("If the rows are new, choose to add them or to replace the table.")
    if len(unmatched) > 3 and not any_matched:
        first = unmatched[0]
        examples = listed(shown(entry.text) for entry in unmatched[:3])
        message = say(
            "No row names one of the {what}: the column holds {examples} and so on.",
            what=_TARGETS[first.table],
            examples=examples,
        )
        remedy = say("Choose the sheet and column that hold their names or ids, or match the names by hand.")
        return [
            Problem(file, None, first.field, message, together(if_new if first.table == table else None, remedy))
        ]
    problems = []
    for entry in unmatched:
        names = known[entry.table].names
        likeliest = [(*names[id_], id_)[0] for id_ in entry.suggestions[:1]]
        hint = say("Is it {name}?", name=shown(likeliest[0])) if likeliest else None
        message = say(
            "{value} does not name one of the {what}.", value=shown(entry.text), what=_TARGETS[entry.table]
        )
        remedy = together(hint, say("Match it by hand, or leave it out."), if_new if entry.table == table else None)
        problems.append(Problem(file, None, entry.field, message, remedy, None, "resolutions", entry.suggestions))
    return problems
