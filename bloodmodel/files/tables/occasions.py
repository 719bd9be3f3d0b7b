"""Columns that say when a figure was taken, or in which run of a model."""

import re

from bloodmodel.case.cells import as_id
from bloodmodel.case.problems import shown
from bloodmodel.files.tables import dates
from bloodmodel.files.tables.findings import Findings
from bloodmodel.files.tables.scales import is_rate
from bloodmodel.files.tables.selected import Selected
from bloodmodel.files.tables.synonyms import words_of
from bloodmodel.files.tables.unusable import is_expiry
from bloodmodel.language import say

# By the days that each lasts.
_PERIOD_PATTERNS = {
    365: "year|yr|fy|ano|anno|annee|jahr|jaar|rok|yil|tahun|سال|سنه|السنه|год|年|年份|年度|연도",
    365 / 4: "quarter|qtr|trimestre|quartal|فصل|квартал",
    365 / 12: "month|mes|mese|mois|monat|ay|bulan|ماه|شهر|الشهر|месяц|月|月份",
    7: "week|wk|semana|semaine|settimana|woche|kw|hafta|minggu|هفته|اسبوع|الاسبوع|неделя|周|週",
    1: "day|weekday|dia|jour|giorno|tag|gun|روز|یوم|день",
}
_MOMENT_PATTERN = (
    r"date|datetime|time|timestamp|as (?:of|at)|asof|updated?|modified|reported|snapshot|period|version|stand"
    r"|fecha|datum|data|tarihi?|tanggal|تاریخ|التاریخ|زمان|дата|日期|日付|날짜"
)
_RUN_PATTERN = (
    r"scenario|rlz|reali[sz]ation|event|run|sample|simulation|iteration|branch|quantile|stat|senaryo|سناریو"
)
# Stock is counted anew in each shift, whereas the shifts' use adds up to the day's.
_SHIFT_PATTERN = "shift|turno|schicht|vardiya|شیفت|نوبت|смена"
# The date of a batch or of a building tells parts apart, and not repeats.
_OF_A_PART_PATTERN = r"collect|donat|draw|bleed|bled|receiv|produc|built|found|establish|opened|construct"
_YEAR = re.compile(r"(19[5-9]|20[0-4]|13[5-9]|14[01])\d([-/]\d\d?)*( 00:00:00)?")
_NUMBERED_PERIOD = re.compile(r"(\d{4}\W?)?(w|wk|week|q)\W?\d\d?(\W\d{4})?", re.I)
_SAMPLE = 200


def _says(pattern: str, heading: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", words_of(heading)))


def is_run(heading: str) -> bool:
    return _says(_RUN_PATTERN, heading)


def period_days(heading: str) -> float:
    """The length of what the column counts, such as 7 for weeks. 0 if it counts no periods."""
    return next((days for days, pattern in _PERIOD_PATTERNS.items() if _says(pattern, heading)), 0)


def repeat_columns(table: Selected) -> list[int]:
    """Known by their heading or by what they hold, the longest period first."""
    found = []
    for at, heading in table.spare.items():
        if is_expiry(heading) or re.search(_OF_A_PART_PATTERN, words_of(heading)):
            continue
        texts = set(map(as_id, {table.grid.cell(number, at) for number in table.rows})) - {""}
        # "Deaths by day" and "Population, year 2020" hold figures, and not dates.
        is_short = len(words_of(heading).split()) <= 2 or len(texts) <= len(table.rows) / 2
        is_headed = period_days(heading) or is_run(heading) or _says(_MOMENT_PATTERN, heading)
        if "on_hand" in table.columns and _says(_SHIFT_PATTERN, heading):
            is_headed = True
        if texts and ((is_headed and is_short) or _are_times(texts)):
            found.append(at)
    return sorted(found, key=lambda at: -period_days(table.spare[at]))


def notice_one_period(table: Selected, findings: Findings) -> None:
    """Use in a report for one month or year is likely to be its total, unless the heading gives a rate."""
    at_use = table.columns.get("daily_use")
    if at_use is None or "daily_use" in table.scaled or is_rate(table.headings[at_use]):
        return
    for at, heading in table.spare.items():
        texts = {as_id(table.grid.cell(number, at)) for number in table.rows} - {""}
        if period_days(heading) > 1 and len(texts) == 1 and not _has_days(table):
            findings.notices.append(
                say(
                    "{column} says {values}, but all figures were read as units, or units a day. To have them "
                    "converted, put the measure in their heading.",
                    column=shown(heading),
                    values=shown(texts.pop()),
                )
            )


def _has_days(table: Selected) -> bool:
    return any(period_days(table.spare[at]) <= 1 for at in repeat_columns(table))


def _are_times(texts: set[str]) -> bool:
    if len(texts) < 30 and all(map(_YEAR.fullmatch, texts)):
        return True
    # Codes such as 1.2.10 could be dates too, so a year must be written out or the month named.
    sample = sorted(texts)[:_SAMPLE]
    has_years = all(re.search(r"\b(19|20|13|14)\d\d\b|[a-z]{3}", text, re.I) for text in sample)
    return all(map(_NUMBERED_PERIOD.fullmatch, sample)) or (has_years and bool(dates.readings(sample)))
