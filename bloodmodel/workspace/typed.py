"""What a planner types or pastes, read as files are read. What cannot be read is kept, for validation to name."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from bloodmodel import language
from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.cells import is_blank
from bloodmodel.case.names import unaccented
from bloodmodel.files.tables.numbers import Column, is_dash
from bloodmodel.language import say, spoken

_COUNTED = ("people", "units", "units a day", "vehicles")  # not shown
_NEAR = 20  # times: of two readings a thousand apart, only one can be this near the old value


class Typed(NamedTuple):
    value: Any
    note: str = ""  # how a text with two readings was taken


def as_typed(value: Any, spec: FieldSpec | None = None) -> str:
    """A value as a field shows it."""
    if spec and value in spec.choices:
        return spoken(spec.choice_label(value))
    if isinstance(value, tuple | list):
        return "; ".join(map(as_typed, value))
    return str(language.number(value, ",.12g")) if isinstance(value, int | float) else str(value or "")


def read(texts: Sequence[Any], spec: FieldSpec, old: Sequence[Any]) -> list[Typed]:
    """The cells of one column that were entered together, and what each held before."""
    texts = [None if is_blank(text) else str(text).strip() for text in texts]
    if spec.kind == "numbers":
        return [_list(text, spec) if text else Typed(None) for text in texts]
    if spec.kind == "choice":
        return [Typed(text and _choice(text, spec)) for text in texts]
    if spec.kind == "text":
        return [Typed(text) for text in texts]
    column = Column(spec, texts)
    mark = column.mark(set(), standard=False)
    return [
        _number(text, column, mark, before) if text else Typed(None)
        for text, before in zip(texts, old, strict=True)
    ]


def _choice(text: str, spec: FieldSpec) -> str:
    started = [choice for choice in spec.choices if choice.startswith(unaccented(text))]
    return started[0] if len(started) == 1 else spec.choice_named(text) or text


def _number(text: str, column: Column, mark: str | None, old: Any) -> Typed:
    readings = {by: float(number) for by, number in column.readings[text].items()}
    numbers = sorted(set(readings.values()))
    if not numbers or not all(map(math.isfinite, numbers)):
        return Typed(text)
    if len(numbers) == 1:
        return Typed(numbers[0], say("A dash was read as 0.") * is_dash(text))
    # 2,500 or 1.500: the other cells decide, then the old value, then whether the field counts things.
    is_near = [isinstance(old, int | float) and old != 0 and 1 / _NEAR < number / old < _NEAR for number in numbers]
    if mark:
        number = readings[mark]
    elif any(is_near):
        number = numbers[is_near.index(True)]
    elif column.spec.unit in _COUNTED:
        number = max(numbers, key=abs)
    else:
        return Typed(f"{text} ({_unmistakable(numbers[0])} or {numbers[1]:.12g}?)")  # not shown
    is_as_shown = f"{number:,.12g}" == text
    return Typed(
        number, "" if is_as_shown else say("“{text}” was read as {number:.12g}.", text=text, number=number)
    )


def _unmistakable(number: float) -> str:
    return f"{number:g}0" if re.search(r"\.\d{3}$", f"{number:g}") else f"{number:g}"


def _list(text: str, spec: FieldSpec) -> Typed:
    inside = text.strip("[] ")
    parts = re.split(r"\s*[;؛]\s*|[,،]?\s+" if re.search(r"[;؛\s]", inside) else "[,،]", inside.strip(";, "))
    one = replace(spec, kind="number", maximum=1 if spec.unit == "0 to 1" else 8760)
    values = [typed.value for typed in read(parts, one, [None] * len(parts))]
    return Typed(tuple(values) if all(isinstance(value, float) for value in values) else text)
