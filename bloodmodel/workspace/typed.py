"""What a planner types or pastes, read as files are read. What cannot be read is kept, for validation to name."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from bloodmodel import language
from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.cells import is_blank
from bloodmodel.case.names import plain, unaccented, with_ascii_digits
from bloodmodel.files.tables.numbers import Column, is_dash
from bloodmodel.language import say, spoken

_COUNTED = ("people", "units", "units a day", "vehicles")  # not shown
_FORMAT = ",.12g"
# How a text with two readings is kept until the planner says which is meant. Validation knows this form.
_IN_DOUBT = re.compile(r"(.+) \(([-\d.e]+%?) or ([-\d.e]+%?)\?\)")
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
    if isinstance(value, int | float):
        return str(language.number(value, _FORMAT))
    if isinstance(value, str) and (doubt := _IN_DOUBT.fullmatch(value)) and (spec is None or spec.kind != "text"):
        return doubt[1]
    return str(value or "")


def read(texts: Sequence[Any], spec: FieldSpec, old: Sequence[Any]) -> list[Typed]:
    """The cells of one column that were entered together, and what each held before."""
    texts = [None if is_blank(text) else str(text).strip() for text in texts]
    if spec.kind == "numbers":
        return [_list(text, spec) if text else Typed(None) for text in texts]
    if spec.kind == "choice":
        return [Typed(text and _choice(text, spec)) for text in texts]
    if spec.kind == "text":
        return [Typed(text) for text in texts]
    return _percentages(texts, spec, old) if spec.unit == "%" else _numbers(texts, spec, old)


def _numbers(texts: Sequence[str | None], spec: FieldSpec, old: Sequence[Any]) -> list[Typed]:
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
    numbers = sorted(set(readings.values()), key=abs)
    if not numbers or not all(map(math.isfinite, numbers)):
        return Typed(text)
    if len(numbers) == 1:
        return Typed(numbers[0], say("A dash was read as 0.") if is_dash(text) else "")
    # That a field counts things is only a hint: the app itself may show 12.345 units in it.
    is_proven = bool(column.evidence) or column.spec.kind == "integer"
    if mark and (is_proven or not any(_is_written_so(number, text) for number in numbers)):
        number: float | None = readings[mark]
    else:
        number = _likelier(text, numbers, column.spec, old)
    if number is None:
        return _in_doubt(text, _unmistakable(numbers[0]), f"{numbers[1]:.12g}")
    if _is_written_so(number, text):
        return Typed(number)
    return Typed(number, say("“{text}” was read as {number:.12g}.", text=text, number=number))


def _is_written_so(number: float, text: str) -> bool:
    """Whether this is how the app itself writes the number."""
    return format(number, _FORMAT) == with_ascii_digits(plain(text)).replace("−", "-")


def _likelier(text: str, numbers: list[float], spec: FieldSpec, old: Any) -> float | None:
    """Which reading a text such as 2,500 or 1.500 has, or None if that must be asked. The smaller is first."""
    near = [one for one in numbers if isinstance(old, int | float) and old != 0 and 1 / _NEAR < one / old < _NEAR]
    is_count = spec.unit in _COUNTED
    for number in numbers:
        if _is_written_so(number, text):
            # 1.234 units in place of 1,800 are far likelier to be a point between the thousands.
            is_suspect = is_count and not number.is_integer() and number not in near
            return None if is_suspect else number
    if near:
        return near[0]
    return numbers[1] if is_count else None


def _in_doubt(text: str, one: str, other: str) -> Typed:
    return Typed(f"{text} ({one} or {other}?)")  # not shown


def question(value: Any) -> str:
    """What must be answered about a value that is in doubt. For any other, nothing."""
    if isinstance(value, str) and (doubt := _IN_DOUBT.fullmatch(value)):
        readings = {"one": language.number(doubt[2]), "other": language.number(doubt[3])}
        return say("Is that {one} or {other}? Type the one that you mean.", **readings)
    return ""


def _percentages(texts: Sequence[str | None], spec: FieldSpec, old: Sequence[Any]) -> list[Typed]:
    """With no percent sign, 0.2 is as likely to mean 20% as 0.2%. The other cells decide, or else the old value."""
    bare = [text and re.sub(r"^[%٪]\s*|\s*[%٪]$", "", text) for text in texts]
    percents = _numbers(bare, spec, old)
    unsigned = [
        one.value
        for one, a, b in zip(percents, texts, bare, strict=True)
        if a == b and isinstance(one.value, float)
    ]
    if any(value > 1 for value in unsigned):
        return percents
    if len(unsigned) == len(texts) > 1 and math.isclose(sum(unsigned), 1, abs_tol=0.011):
        note = say("They add up to 1, so they were read as shares: 0.2 is 20%.")
        return [Typed(100 * value / sum(unsigned), note) for value in unsigned]

    def checked(percent: Typed, text: str | None, has_sign: bool, before: Any) -> Typed:
        was_as_small = isinstance(before, int | float) and 0 < before < 1
        if has_sign or was_as_small or not (isinstance(percent.value, float) and 0 < percent.value < 1):
            return percent
        return _in_doubt(str(text), f"{percent.value:g}%", f"{100 * percent.value:g}%")

    return [
        checked(percent, text, text != digits, before)
        for percent, text, digits, before in zip(percents, texts, bare, old, strict=True)
    ]


def _unmistakable(number: float) -> str:
    return f"{number:g}0" if re.search(r"\.\d{3}$", f"{number:g}") else f"{number:g}"


def _list(text: str, spec: FieldSpec) -> Typed:
    inside = text.strip("[] ")
    parts = re.split(r"\s*[;؛]\s*|[,،]?\s+" if re.search(r"[;؛\s]", inside) else "[,،]", inside.strip(";, "))
    most = 1 if spec.unit == "0 to 1" else 8760
    if (
        re.fullmatch(r"\d,\d{3}", inside) and int(inside.replace(",", "")) <= most
    ):  # one period, as the app writes it
        parts = [inside]
    one = replace(spec, kind="number", maximum=most)
    values = [typed.value for typed in read(parts, one, [None] * len(parts))]
    return Typed(tuple(values) if all(isinstance(value, float) for value in values) else text)
