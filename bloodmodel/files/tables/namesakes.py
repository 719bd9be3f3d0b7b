"""Telling rows that share a name from rows that are parts of one place."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from bloodmodel.case.catalogue import TableSpec
from bloodmodel.case.cells import as_id, as_text
from bloodmodel.case.names import Names, folded
from bloodmodel.case.problems import shown
from bloodmodel.files.tables.findings import APART, TOGETHER, Findings
from bloodmodel.files.tables.occasions import repeat_columns
from bloodmodel.files.tables.selected import Selected
from bloodmodel.files.tables.sums import Groups
from bloodmodel.files.tables.synonyms import words_of
from bloodmodel.language import listed, say

_LARGER_AREA = re.compile(
    r"\b(provinc\w*|state|estado|entidad|region\w*|country|prefecture|governorate|oblast|bundesland"
    r"|adm(in)? ?[01]\w*|استان|محافظه|область)\b"
)
_MOSTLY = 0.6


@dataclass(frozen=True)
class Marker:
    """A column, or the start of its codes, in which the parts of one place would agree."""

    heading: str
    values: dict[int, str]  # by row


def _keys(table: Selected, spec: TableSpec) -> dict[int, tuple[str, ...]]:
    """Whose each row is."""
    return {n: tuple(folded(as_text(row.get(column, ""))) for column in spec.key) for n, row in table.rows.items()}


def markers(table: Selected, spec: TableSpec) -> list[Marker]:
    """Those among the columns that are not read."""
    keys = _keys(table, spec)
    rows_of = Counter(keys.values())
    if len(rows_of) == len(keys):
        return []
    has_no_parts = sum(count == 1 for count in rows_of.values()) >= _MOSTLY * len(rows_of)
    found = []
    times = repeat_columns(table)
    for at, heading in table.spare.items():
        if at in times:
            continue
        texts = {number: as_id(table.grid.cell(number, at)) for number in keys}
        if _LARGER_AREA.search(words_of(heading)):
            found.append(Marker(heading, texts))
            continue
        for start in _starts(list(texts.values()), has_no_parts):
            if _is_coarser(values := {number: start(text) for number, text in texts.items()}, keys):
                found.append(Marker(heading, values))
                break
    distinct: dict[tuple[int, ...], Marker] = {}  # a province's name and its code make one question
    for mark in sorted(found, key=lambda mark: any(map(str.isdigit, mark.values.values()))):
        first: dict[str, int] = {}
        distinct.setdefault(tuple(first.setdefault(value, number) for number, value in mark.values.items()), mark)
    return list(distinct.values())


def _starts(texts: list[str], has_no_parts: bool) -> Iterator[Callable[[str], str]]:
    """The whole text; then, of a code such as 09 014 or 09014, what could be the larger area's."""

    def most(pattern: str) -> bool:
        return sum(bool(re.fullmatch(pattern, text)) for text in texts) >= 0.9 * len(texts)

    yield str
    if most(r"\w{1,5}([ /_-]\d+)+|\w{1,5}(\.\d+){2,}"):
        yield lambda text: re.split("[ ./_-]", text)[0]
    elif has_no_parts and len(set(texts)) == len(texts) and most(rf"[A-Z]*\d{{4,}}(?<=^.{{{len(texts[-1])}}})"):
        yield lambda text: re.sub(r"(\D*\d\d).*", r"\1", text)


def _is_coarser(values: Mapping[int, str], keys: Mapping[int, Any]) -> bool:
    """Whether most places have one value, and most values several places."""
    of_key: dict[Any, set[str]] = defaultdict(set)
    for number, key in keys.items():
        of_key[key] |= {values[number]} - {""}
    is_single = [len(found) == 1 for found in of_key.values()]
    return sum(is_single) >= _MOSTLY * len(is_single) and 1 < len(set(values.values()) - {""}) < len(of_key)


def tell_namesakes_apart(
    table: Selected,
    marks: list[Marker],
    spec: TableSpec,
    known: Mapping[str, Names],
    findings: Findings,
) -> None:
    """Two rows of Alder become "Alder (Westmark)" and "Alder (Eastmark)", on request or if the case has two."""
    rows_of = defaultdict(list)
    column = "district" if "district" in spec.key else spec.key[0]
    names = known.get(spec.references.get(column, spec.name), Names({}))
    for number, key in _keys(table, spec).items() if column in table.columns else ():
        rows_of[key].append(number)
    for numbers in (numbers for numbers in rows_of.values() if len(numbers) > 1):
        name = as_text(table.rows[numbers[0]][column])
        mark = next((mark for mark in marks if len({mark.values[number] for number in numbers}) > 1), None)
        if mark and findings.answers.get(mark.heading) == APART:
            _ask_which(table, mark, name, numbers, Counter(mark.values.values()), findings)
        elif not names.is_shared(name):
            continue
        for number in numbers:
            table.rows[number][column] = f"{name} ({mark.values[number] if mark else f'row {number}'})"


def _ask_which(
    table: Selected, mark: Marker, name: str, numbers: list[int], counts: Counter[str], findings: Findings
) -> str | None:
    values = list(dict.fromkeys(filter(None, (mark.values[number] for number in numbers))))
    text = say(
        "The rows of {value} differ in {column} ({names}), so they may not be parts of one whole. Which are meant?",
        value=shown(name),
        column=shown(mark.heading),
        names=listed(values, 5),
    )
    choices = {
        f"only {value}": say("Only those of {value}", value=value) for value, _ in counts.most_common(40) if value
    }
    choices |= {APART: say("All, kept apart"), TOGETHER: say("All, added up")}
    return findings.ask(table.grid.file, mark.heading, text, choices)


def of_one_whole(
    table: Selected, groups: Groups, marks: list[Marker], spec: TableSpec, findings: Findings
) -> Groups | None:
    """Without the namesakes that are not meant. None until the planner has said which those are."""
    for mark in marks:
        counts = Counter(mark.values[number] for numbers in groups.values() for number in numbers)
        kept = dict(groups)
        for key, numbers in groups.items():
            if len({mark.values[number] for number in numbers} - {""}) < 2:
                continue
            name = " / ".join(
                as_text(table.rows[numbers[0]][column]) for column in spec.key if column in table.columns
            )
            if (answer := _ask_which(table, mark, name, numbers, counts, findings)) is None:
                return None
            if answer not in (APART, TOGETHER):
                kept[key] = [number for number in numbers if f"only {mark.values[number]}" == answer]
        groups = {key: numbers for key, numbers in kept.items() if numbers}
    return groups
