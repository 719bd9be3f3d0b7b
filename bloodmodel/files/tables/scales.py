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
_PER_PATTERN = r"(?:\b(?:a|an|per|each|every|par|por|al|pro|je|в|در|فی) |/ ?)"
_TIME_PATTERNS = (
    (24, mark_in("scale", "units an hour"), "h|hr|hour|heure|hora|stunde|saat|час|ساعت", "hourly"),
    (
        1,
        mark_in("scale", "units a day"),
        "d|day|24 ?h|jour|dia|tag|gun|сутки|день|روز",
        "daily|diari[oa]|gunluk|روزانه|یومی",
    ),
    (
        1 / 7,
        mark_in("scale", "units a week"),
        "w|wk|week|7 days|semaine|semana|woche|hafta|неделю|هفته|الاسبوع",
        r"weekly|hebdo\w*|semanal|wochentlich|haftalik|هفتگی|اسبوعی\w*",
    ),
    (
        12 / 365,
        mark_in("scale", "units a month"),
        "mo|mth|month|30 days|mois|mes|mese|monat|ay|месяц|ماه|الشهر",
        r"monthly|pcm|mensu[ae]l\w*|monatlich|aylik|ماهانه|ماهیانه|شهری\w+",
    ),
    (4 / 365, mark_in("scale", "units a quarter"), "qtr|quarter|trimestre|quartal", "quarterly"),
    (
        1 / 365,
        mark_in("scale", "units a year"),
        "y|yr|a|year|annum|an|annee|ano|anno|jahr|yil|год|سال|السنه",
        r"yearly|ann?u[ae]l\w*|p\. ?a|jahrlich|yillik|سالانه|سالیانه|سنوی\w*",
    ),
)
_PER_TIME = [
    (Scale(factor, name), rf"{_PER_PATTERN}(?:{nouns})\b(?![+-])|\b(?:{adjectives})\b")
    for factor, name, nouns, adjectives in _TIME_PATTERNS
]
_UNIT_PATTERNS = {
    "km": [
        (Scale(1.609344, mark_in("scale", "miles")), _words("miles?|mi")),
        (Scale(1e-3, mark_in("scale", "metres")), _words("m|met(?:re|er|ro)s?|متر")),
    ],
    "hours": [
        (Scale(24, mark_in("scale", "days")), _words("days?|روز")),
        (Scale(1 / 60, mark_in("scale", "minutes")), _words("min(?:ute)?s?|دقیقه|dakika|dk|мин")),
    ],
    "units a day": _PER_TIME,
}
_VOLUME_PATTERNS = {
    1000: _words("lit(?:re|er|ro)s?|ltr|لیتر|литр\\w*") + r"|[(\[]l\b|\bl ?/|\bin l\b",
    1: _words("ml|cc|millilit(?:re|er)s?|мл"),
}
_SPAN_DAYS = {"days?|روز": 1, "weeks?|wks?|هفته": 7, "months?|ماه": 365 / 12, "years?|yrs?|سال": 365}
_COVER_PATTERN = r"\b(?:days?|weeks?) (?:of|on hand|cover|supply)|[(\[](?:in )?days[)\]]"


def is_rate(text: str) -> bool:
    """Whether it gives an amount for a length of time, such as a week."""
    return any(re.search(pattern, _plain(text)) for _, pattern in _PER_TIME)


def millilitres_in(text: str, spec: FieldSpec) -> int | None:
    """Where blood is given by volume: the millilitres that 1 stands for."""
    if spec.unit not in ("units", "units a day"):  # not shown
        return None
    return next((size for size, pattern in _VOLUME_PATTERNS.items() if re.search(pattern, _plain(text))), None)


def _plain(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:300])  # "UnitsPerWeek", but not "mL"
    return unaccented(spaced).replace("_", " ")


def _total_over_a_span(text: str) -> Scale | None:
    """Such as "Units, last 30 days". It may be their mean already, so it is never sure."""
    for pattern, length in _SPAN_DAYS.items():
        if span := re.search(rf"\b([1-9]\d{{0,2}})[ -]?(?:{pattern})\b", text):
            days = int(span[1]) * length
            name = mark_in("scale", "units in {days:,.0f} days", days=days)
            return Scale(1 / days, name, False) if days > 1 else None
    return None


def scale_in(text: str, spec: FieldSpec) -> Scale | None:
    text = _plain(text)
    found = [scale for scale, pattern in _UNIT_PATTERNS.get(spec.unit, ()) if re.search(pattern, text)]
    # In "daily use, per year" the first words are only the field's name.
    found = [scale for scale in found if scale.factor != 1][:1]
    if spec.unit == "units" and (is_rate(text) or re.search(_COVER_PATTERN, text)):
        return Scale(None, mark_in("scale", "a rate or a share"), False)
    if spec.name == "daily_use" and not is_rate(text) and (span := _total_over_a_span(text)):
        return span
    if spec.name == "daily_use" and not is_rate(text) and re.search(r"\b(?:19|20|13|14)\d\d\b", text):
        return Scale(1 / 365, mark_in("scale", "units a year"), False)  # such as "Units issued 2024"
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
