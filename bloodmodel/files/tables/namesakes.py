"""Telling rows that share a name from rows that are parts of one place."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from bloodmodel.case.cells import as_id
from bloodmodel.case.names import unaccented
from bloodmodel.files.tables.grid import Grid

_LARGER_AREA = re.compile(
    r"\b(provinc\w*|state|estado|entidad|region\w*|country|prefecture|governorate|oblast|bundesland"
    r"|adm(in)? ?[01]\w*|استان|محافظه|область)\b"
)
_TIME = re.compile(r"\b(year|date|ano|anno|annee|jahr|yil|سال|год|scenario)\b")
_MOSTLY = 0.6


@dataclass(frozen=True)
class Marker:
    """A column, or the start of its codes, in which the parts of one place would agree."""

    heading: str
    values: dict[int, str]  # by row


def markers(grid: Grid, keys: Mapping[int, Any], spare: Mapping[int, str]) -> list[Marker]:
    """`keys` says whose each row is, and `spare` has the headings of the columns that are not read."""
    rows_of = Counter(keys.values())
    if len(rows_of) == len(keys):
        return []
    has_no_parts = sum(count == 1 for count in rows_of.values()) >= _MOSTLY * len(rows_of)
    found = []
    for at, heading in spare.items():
        texts = {number: as_id(grid.cell(number, at)) for number in keys}
        words = unaccented(heading).replace("_", " ")
        is_time = _TIME.search(words) or _are_years(set(texts.values()))
        if is_time or _LARGER_AREA.search(words):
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


def _are_years(texts: set[str]) -> bool:
    return len(texts) < 30 and all(
        re.fullmatch(r"(19[5-9]|20[0-4]|13[5-9]|14[01])\d([-/]\d\d?)*( 00:00:00)?", t) for t in texts
    )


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
