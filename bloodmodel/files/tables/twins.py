"""One hospital or centre that a list holds twice, as a map does that has both its point and its grounds."""

import re
from collections.abc import Collection, Mapping

from bloodmodel.case.catalogue import TableSpec
from bloodmodel.case.cells import BadValue, as_id, parse
from bloodmodel.case.draft import Row
from bloodmodel.case.problems import shown
from bloodmodel.files.tables.findings import APART, TOGETHER, Findings, rows_named
from bloodmodel.files.tables.occasions import repeat_columns
from bloodmodel.files.tables.selected import Selected
from bloodmodel.files.tables.sites import BUILDING_KM, CAMPUS_KM, Points, Site
from bloodmodel.files.tables.synonyms import words_of
from bloodmodel.language import listed, say

_QUESTION = "twins"
_ONCE = "once"
_WARD_PATTERN = r"\b(?:ward|department|dept|special[i]?ty|service|unit|wing|block|bed type|bolum|بخش)\b"


def twins_among(rows: Mapping[int, Row]) -> list[list[int]]:
    """Rows with one name on one campus, or in one building if either has no name or they are otherwise alike."""
    numbers = list(rows)
    sites = [Site.of(row) for row in rows.values()]
    points = Points(sites)
    taken: set[int] = set()
    found = []
    for at in sorted(range(len(sites)), key=lambda at: not sites[at].name):
        if at in taken:
            continue
        site = sites[at]
        same = {other for other in points.within(site, CAMPUS_KM) if site.name and sites[other].core == site.core}
        same |= {
            other
            for other in points.within(site, BUILDING_KM)
            if not sites[other].name or _are_alike(rows[numbers[at]], rows[numbers[other]])
        }
        same -= taken
        taken |= same
        if len(same) > 1:
            found.append(sorted(numbers[other] for other in same))
    return found


def _are_alike(one: Row, other: Row) -> bool:
    """Such as "Alder" and "Alder General", with the same beds."""
    short, long = sorted((Site.of(one).core, Site.of(other).core), key=len)
    has_same_beds = as_id(one.get("capacity", "")) == as_id(other.get("capacity", "")) and one.get("capacity")
    return bool(has_same_beds) and short in long and not long[len(short) :].isdigit()


def settle_twins(
    table: Selected, spec: TableSpec, ids: Collection[str], sum_rows: bool, findings: Findings
) -> dict[int, int]:
    """Takes the rows that count once out of the table. Returns, for rows that stay as one site, the first of them.

    Rows that the case itself keeps apart, under two of its `ids`, are no twins.
    """
    rows = table.rows
    times = repeat_columns(table)
    first_of: dict[int, int] = {}
    asked = []
    for numbers in twins_among(rows):
        if len({as_id(rows[number].get("id", "")) for number in numbers} & set(ids)) == len(numbers):
            continue
        is_dated = any(len({table.grid.cell(number, at) for number in numbers}) > 1 for at in times)
        if is_dated and _differ(numbers, rows, spec):
            first_of |= dict.fromkeys(numbers, numbers[0])  # which of its dates holds is another question
        else:
            asked.append(numbers)
    if not asked:
        return first_of
    text = say(
        "{names}: each seems to be listed more than once, in {rows}. How should it count?",
        names=listed((shown(Site.of(rows[numbers[0]]).name or "?") for numbers in asked), 4),
        rows=rows_named(sorted(number for numbers in asked for number in numbers)),
    )
    choices = {
        _ONCE: say("Once, with its largest figures"),
        TOGETHER: say("Once, with its rows added up"),
        APART: say("They are different places"),
    }
    is_plain = not any(_differ(numbers, rows, spec) or _are_wards(numbers, table) for numbers in asked)
    usual = _ONCE if is_plain else TOGETHER if sum_rows else None
    answer = findings.ask(table.grid.file, _QUESTION, text, choices, usual)
    for numbers in asked if answer != APART else ():
        best = max(numbers, key=lambda number: _size(rows[number], spec))
        names = [rows[n]["name"] for n in (best, *numbers) if Site.of(rows[n]).name]
        if names:
            rows[best]["name"] = names[0]
        for number in numbers:
            if answer == TOGETHER:
                first_of[number] = best
            elif number != best:
                del rows[number]
    for number, first in first_of.items():
        rows[number] |= {name: cell for name, cell in rows[first].items() if not spec.fields[name].is_amount}
    return first_of


def _are_wards(numbers: list[int], table: Selected) -> bool:
    """Two wards of one hospital may have the same beds by chance."""
    columns = [at for at, heading in table.spare.items() if re.search(_WARD_PATTERN, words_of(heading))]
    return any(len({table.grid.cell(number, at) for number in numbers} - {""}) > 1 for at in columns)


def _size(row: Row, spec: TableSpec) -> float:
    size = 0.0
    for name, cell in row.items():
        try:
            size += (parse(cell, spec.fields[name]) or 0) if spec.fields[name].is_amount else 0
        except BadValue:
            continue
    return size


def _differ(numbers: list[int], rows: Mapping[int, Row], spec: TableSpec) -> bool:
    return len({_size(rows[number], spec) for number in numbers} - {0}) > 1
