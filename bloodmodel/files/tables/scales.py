"""Words in a heading or a title that change what the figures under it mean."""

import re
from typing import NamedTuple

from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.names import unaccented
from bloodmodel.language import mark_in


class Scale(NamedTuple):
    factor: float | None  # None for a rate, which no factor turns into an amount
    name: str
    is_sure: bool = True


def _words(pattern: str) -> str:
    """Not as part of a longer word, or of a figure such as "9 million"."""
    return rf"(?<![^\W\d])(?<!\d)(?<!\d )(?:{pattern})(?![^\W\d])"


def _power(zeros: str) -> str:
    """As in '000, (000s), x 1,000 and "in 1000"."""
    opening = r"(?:(?:[(\[x×*]|\b(?:in|en|em|of) ) ?(?:1[ ,.']?)?|['’]|(?<![\d,.])(?<!\d ))"
    return rf"{opening}{zeros}'?s?(?![ ,.]?\d)|\b1[ ,.]?{zeros}'?s\b"


_THOUSAND_WORDS = (
    "thous(?:ands?)?|ths?d|tsd|tausend|milliers?|miles(?: de)?|millares|milhares|migliaia|mila|tys|tis|ribu"
)
_MULTIPLE_PATTERNS = [
    (
        Scale(1e9, mark_in("scale", "billions")),
        _words("billions?|bn|mrd|milliards?|milyar|млрд|میلیارد|ملیار|mil millones"),
    ),
    (Scale(1e8, mark_in("scale", "hundreds of millions")), "亿|億"),
    (Scale(1e7, mark_in("scale", "crores")), _words("crores?") + "|千万"),
    (
        Scale(1e6, mark_in("scale", "millions")),
        _words(r"mill?ion\w*|millones|milhoes|milyon|mio|mln|mn|juta|млн|میلیون|ملیون") + "|百万|百萬",
    ),
    (Scale(1e6, mark_in("scale", "millions")), _power("000[ ,.]?000")),
    (Scale(1e5, mark_in("scale", "lakhs")), _words("lakhs?|lacs?")),
    (Scale(1e4, mark_in("scale", "tens of thousands")), r"[万萬]|만 ?명|ten thousands?|" + _power("0[ ,.]?000")),
    (
        Scale(1e3, mark_in("scale", "thousands")),
        _words(_THOUSAND_WORDS + r"|тыс\w*|тис|هزار|بالالف|بالالاف|الاف|χιλιαδεσ"),
    ),
    (
        Scale(1e3, mark_in("scale", "thousands")),
        r"千人|千円|[(\[]千|천 ?명|[(\[] ?(?:k|bin|mil)\b|\bbin kisi|\bmil (?:hab|pess)|" + _power("000"),
    ),
    (Scale(100, mark_in("scale", "hundreds")), _words("hundreds")),
    (Scale(1e3, mark_in("scale", "thousands"), False), r"\b(?:k|1[ ,.]?000)\b"),
    (Scale(1e6, mark_in("scale", "millions"), False), r"[(\[]m[)\]]"),
]
_PERCENT_PATTERN = "[%٪]|" + _words("per ?cent(?:age)?|pct|درصد|yuzde|porcentaje|prozent")
_RATE_PATTERN = (
    r"(?:\b(?:per|por|pour|pro|je) |/)(?:1[ ,.]?00|km|sq|capita|thousand|million|hundred|mil)|‰|در هزار|\bdensity"
)
_UNIT_PATTERNS = {
    "km": [
        (Scale(1.609344, mark_in("scale", "miles")), _words("miles?|mi")),
        (Scale(1e-3, mark_in("scale", "metres")), _words("m|met(?:re|er|ro)s?|متر")),
    ],
    "hours": [
        (Scale(24, mark_in("scale", "days")), _words("days?|روز")),
        (Scale(1 / 60, mark_in("scale", "minutes")), _words("min(?:ute)?s?|دقیقه")),
    ],
    "units a day": [
        (Scale(factor, name), rf"(?:\b(?:a|per) |/ ?){word}\b|\b{adjective}\b")
        for factor, name, word, adjective in (
            (24, mark_in("scale", "units an hour"), "h(?:our|r)?", "hourly"),
            (1 / 7, mark_in("scale", "units a week"), "week", "weekly"),
            (12 / 365, mark_in("scale", "units a month"), "month", "monthly"),
            (1 / 365, mark_in("scale", "units a year"), "year", "(?:yearly|annual)"),
        )
    ],
}


def scale_in(text: str, spec: FieldSpec) -> Scale | None:
    text = unaccented(text[:300]).replace("_", " ")
    found = [scale for scale, pattern in _UNIT_PATTERNS.get(spec.unit, ()) if re.search(pattern, text)][:1]
    if spec.unit in ("0 to 1", "weight", "factor"):
        return Scale(0.01, mark_in("scale", "percent")) if re.search(_PERCENT_PATTERN, text) else None
    if spec.is_amount or "money" in spec.unit:
        if re.search(f"{_RATE_PATTERN}|{_PERCENT_PATTERN}", text):
            return Scale(None, mark_in("scale", "a rate or a share"), False)
        found += [scale for scale, pattern in _MULTIPLE_PATTERNS if re.search(pattern, text)][:1]
    if len(found) == 2:
        time, multiple = found
        name = mark_in("scale", "{multiple} of {unit}", multiple=multiple.name, unit=time.name)
        return Scale((time.factor or 1) * (multiple.factor or 1), name, multiple.is_sure)
    return found[0] if found else None
