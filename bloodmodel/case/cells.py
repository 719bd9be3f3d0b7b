"""One typed or read value, turned into what its field holds."""

import math
import re
import unicodedata
from typing import Any

import numpy as np

from bloodmodel.case import limits
from bloodmodel.case.blood import component
from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.geography import wrapped
from bloodmodel.case.names import plain, unaccented
from bloodmodel.case.problems import either, nearest_hint, shown
from bloodmodel.language import Message, listed, say

UNCALCULATED = "#UNCALCULATED!"  # what is read from a formula that has no result
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_IN_DOUBT = re.compile(r"(.+) \((.+ or .+)\?\)")  # how the app keeps an entry that has two readings
_WHOLE_ID = re.compile(r"(\d+)[.,]0{1,2}")
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class BadValue(Exception):
    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message, remedy)
        self.message, self.remedy = message, remedy


def is_blank(value: Any) -> bool:
    """Tables in pandas hold NaN for an empty cell; the text "nan" is not blank."""
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float) and math.isnan(value))


def parse(value: Any, spec: FieldSpec) -> Any:
    if is_blank(value):
        if spec.optional:
            return None
        raise BadValue(say("It is missing."), say("Enter {wanted}.", wanted=_wanted(spec)))
    if isinstance(value, str) and value == UNCALCULATED:
        remedy = say("Open the workbook in Excel, let it calculate, and save it again.")
        raise BadValue(say("Its formula has never been calculated."), remedy)
    if spec.kind == "text":
        return _text(as_id(value) if spec.identifier else as_text(value), spec)
    if spec.kind == "choice":
        choice = spec.choice_named(as_text(value))
        if choice is None and spec.name == "product":
            choice = component(as_text(value))
        if choice is None:
            hint = nearest_hint(unaccented(as_text(value)).rstrip("."), map(spec.choice_label, spec.choices))
            raise BadValue(say("{value} is not a choice here.", value=shown(value)), hint)
        return choice
    if spec.kind == "numbers":
        if not isinstance(value, list | tuple) or not value:
            raise BadValue(
                say("{value} is not a list of numbers.", value=shown(value)),
                say("Enter {wanted}.", wanted=_wanted(spec)),
            )
        return tuple(_number(item, spec) for item in value)
    return _number(value, spec)


def as_text(value: Any) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()


def as_id(value: Any) -> str:
    """One spelling for ids that look the same, or that a spreadsheet has turned into 1.0."""
    text = " ".join(plain(as_text(value)).split())
    return whole[1] if (whole := _WHOLE_ID.fullmatch(text)) else text


def _text(text: str, spec: FieldSpec) -> str | None:
    if not text:
        return parse(None, spec)
    if len(text) > limits.TEXT_LENGTH:
        raise BadValue(
            say("The text is too long."), say("Keep it to {most:,} characters.", most=limits.TEXT_LENGTH)
        )
    if _UNPRINTABLE.search(text):
        raise BadValue(say("It holds a character that cannot be shown."), say("Type it again."))
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " "))


def _number(value: Any, spec: FieldSpec) -> float:
    readable = (
        _PLAIN_NUMBER.fullmatch(value.strip())
        if isinstance(value, str)
        else isinstance(value, int | float | np.integer | np.floating)
        and not isinstance(value, bool)
        and -1e300 < value < 1e300
    )
    if isinstance(value, str) and (doubt := _IN_DOUBT.fullmatch(value)):
        raise BadValue(
            say("{value} could be {readings}.", value=shown(doubt[1]), readings=either(doubt[2].split(" or ", 1))),
            say("Type the one that you mean, just as it stands here."),
        )
    if not readable or not math.isfinite(number := float(value)):
        raise BadValue(
            say("A figure is missing.")
            if is_blank(value)
            else say("{value} is not a plain number.", value=shown(value)),
            say("Write a decimal with a point or a comma, as in {example}, and not with a slash.", example=1.5)
            if re.fullmatch(r"\d+/\d+", str(value).strip())
            else say("Enter {wanted}, with no words or units.", wanted=_wanted(spec)),
        )
    if spec.name == "lat" and 90 < abs(number) <= 180:
        raise BadValue(
            say("{value} is not a latitude.", value=shown(value)),
            say("Check whether latitude and longitude are swapped."),
        )
    if spec.name == "lon" and 180 < abs(number) <= 360:  # counted on past the date line
        number = round(wrapped(round(number, 9)), 9)
    if spec.minimum is not None and (number <= spec.minimum if spec.minimum_excluded else number < spec.minimum):
        raise BadValue(
            say("{value} is too small.", value=shown(value)), say("Enter {wanted}.", wanted=_wanted(spec))
        )
    if spec.maximum is not None and number > spec.maximum:
        raise BadValue(
            say("{value} is too large.", value=shown(value)), say("Enter at most {most:,.0f}.", most=spec.maximum)
        )
    if spec.kind == "integer" and not number.is_integer():
        raise BadValue(
            say("{value} is not a whole number.", value=shown(value)), say("Enter {wanted}.", wanted=_wanted(spec))
        )
    return int(number) if spec.kind == "integer" else number


def _wanted(spec: FieldSpec) -> Message:
    if spec.kind == "text":
        return say("some text")
    if spec.kind == "choice":
        return say("one of: {choices}", choices=listed(map(spec.choice_label, spec.choices)))
    if spec.kind == "numbers":
        return say("one number for each period, such as [24, 48]")
    least, most, is_whole = spec.minimum, spec.maximum, spec.kind == "integer"
    if spec.minimum_excluded:
        return (
            say("a whole number above {least:g}", least=least)
            if is_whole
            else say("a number above {least:g}", least=least)
        )
    if most is not None and most <= 180:
        if is_whole:
            return say("a whole number from {least:g} to {most:g}", least=least, most=most)
        return say("a number from {least:g} to {most:g}", least=least, most=most)
    if is_whole:
        return say("a whole number of {least:g} or more", least=least)
    return say("a number of {least:g} or more", least=least)
