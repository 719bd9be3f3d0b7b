"""Which fields a row of headings names. English comes first, so a new language changes no file's reading."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from bloodmodel.case.catalogue import TableSpec
from bloodmodel.case.cells import as_text
from bloodmodel.case.names import folded, translations
from bloodmodel.files.tables.grid import Grid
from bloodmodel.files.tables.synonyms import field_by_synonym
from bloodmodel.language import mark_in

Naming = Callable[[Iterable[Any], TableSpec], list[str | None]]


def _named(headings: Iterable[Any], spec: TableSpec, spellings: Callable[[str], set[str]]) -> list[str | None]:
    known = {label: name for name, field in spec.fields.items() for label in spellings(field.label)}
    known |= {folded(name): name for name in spec.fields}

    def field(heading: str) -> str | None:
        bracketed = re.fullmatch(r"(.*)[(\[](.*)[)\]]", heading[:200], re.S)
        name, unit = bracketed.groups() if bracketed else (heading[:200], "")
        if not (found := known.get(folded(name).replace("center", "centre"))) or not unit:
            return found
        # Another unit, such as thousands or percent, would change the meaning of every figure.
        return found if folded(unit) in spellings(mark_in("unit", spec.fields[found].unit)) - {""} else None

    return [field(as_text(heading)) for heading in headings]


def named_in_english(headings: Iterable[Any], spec: TableSpec) -> list[str | None]:
    """The field that each heading names, by its name or its label, with or without a unit in brackets."""
    return _named(headings, spec, lambda text: {folded(text)})


def fields_named(headings: Iterable[Any], spec: TableSpec) -> list[str | None]:
    """The same, and then by their labels in any language the fields that are left."""
    english = named_in_english(headings := list(headings), spec)
    if all(english):
        return english
    translated = _named(headings, spec, translations)
    return [
        first or (None if other in english else other) for first, other in zip(english, translated, strict=True)
    ]


def named_by_synonym(headings: Iterable[Any], spec: TableSpec) -> list[str | None]:
    """The same as in English, and then by the usual words of real lists."""
    headings = list(headings)
    english = named_in_english(headings, spec)
    return [field or field_by_synonym(as_text(text), spec) for field, text in zip(english, headings, strict=True)]


def best_header(grid: Grid, spec: TableSpec, naming: Naming) -> tuple[int | None, int]:
    """The first row that names most of the table's fields, and how many."""
    counts = {number: len(set(naming(cells, spec)) - {None}) for number, cells in grid.head().items()}
    most = max(counts.values(), default=0)
    return (max(counts, key=counts.__getitem__) if most else None), most


def header_of(grid: Grid, spec: TableSpec) -> int | None:
    header, count = best_header(grid, spec, named_in_english)
    if count > 1:
        return header
    others = (best_header(grid, spec, naming) for naming in (fields_named, named_by_synonym))
    return max(others, key=lambda found: found[1])[0]
