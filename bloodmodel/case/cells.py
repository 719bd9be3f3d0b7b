"""One typed or read value, turned into what its field holds."""

import math
import re
import unicodedata
from typing import Any

import numpy as np

from bloodmodel.case import limits
from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.geography import wrapped
from bloodmodel.case.names import plain, unaccented
from bloodmodel.case.problems import nearest_hint, shown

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
        raise BadValue("It is missing.", f"Enter {_wanted(spec)}.")
    if isinstance(value, str) and value == UNCALCULATED:
        remedy = "Open the workbook in Excel, let it calculate, and save it again."
        raise BadValue("Its formula has never been calculated.", remedy)
    if spec.kind == "text":
        return _text(as_id(value) if spec.identifier else as_text(value), spec)
    if spec.kind == "choice":
        if (choice := unaccented(as_text(value)).rstrip(".")) not in spec.choices:
            raise BadValue(f"{shown(value)} is not a choice here.", nearest_hint(choice, spec.choices))
        return choice
    if spec.kind == "numbers":
        if not isinstance(value, list | tuple) or not value:
            raise BadValue(f"{shown(value)} is not a list of numbers.", f"Enter {_wanted(spec)}.")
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
        raise BadValue("The text is too long.", f"Keep it to {limits.TEXT_LENGTH:,} characters.")
    if _UNPRINTABLE.search(text):
        raise BadValue("It holds a character that cannot be shown.", "Type it again.")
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
            f"{shown(doubt[1])} could be {doubt[2]}.", "Type the one that you mean, just as it stands here."
        )
    if not readable or not math.isfinite(number := float(value)):
        raise BadValue(
            "A figure is missing." if is_blank(value) else f"{shown(value)} is not a plain number.",
            f"Enter {_wanted(spec)}, with no words or units.",
        )
    if spec.name == "lat" and 90 < abs(number) <= 180:
        raise BadValue(f"{shown(value)} is not a latitude.", "Check whether latitude and longitude are swapped.")
    if spec.unit == "degrees east" and 180 < abs(number) <= 360:  # counted on past the date line
        number = round(wrapped(round(number, 9)), 9)
    if spec.minimum is not None and (number <= spec.minimum if spec.minimum_excluded else number < spec.minimum):
        raise BadValue(f"{shown(value)} is too small.", f"Enter {_wanted(spec)}.")
    if spec.maximum is not None and number > spec.maximum:
        raise BadValue(f"{shown(value)} is too large.", f"Enter at most {spec.maximum:,.0f}.")
    if spec.kind == "integer" and not number.is_integer():
        raise BadValue(f"{shown(value)} is not a whole number.", f"Enter {_wanted(spec)}.")
    return int(number) if spec.kind == "integer" else number


def _wanted(spec: FieldSpec) -> str:
    if spec.kind == "text":
        return "some text"
    if spec.kind == "choice":
        return "one of: " + ", ".join(spec.choices)
    if spec.kind == "numbers":
        return "one number for each period, such as [24, 48]"
    noun = "a whole number" if spec.kind == "integer" else "a number"
    if spec.minimum_excluded:
        return f"{noun} above {spec.minimum:g}"
    if spec.maximum is not None and spec.maximum <= 180:
        return f"{noun} from {spec.minimum:g} to {spec.maximum:g}"
    return f"{noun} of {spec.minimum:g} or more"
