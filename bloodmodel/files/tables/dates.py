"""The dates in a column: their order, and how many days they cover."""

import datetime
import re
import statistics
from collections.abc import Callable, Collection
from itertools import pairwise

import jdatetime

from bloodmodel.case.names import unaccented

Reading = dict[str, datetime.datetime]  # by text
_MONTH_WORDS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"(\d{1,4})[-/. ](\d{1,2})(?:[-/. ,]+(\d{4}|\d\d?))?(?:[t ,]+(\d\d?):(\d\d)(?::(\d\d))?[\d.:+z-]* ?([ap]m)?)?"
)
_SOLAR_HIJRI_YEARS = range(1300, 1500)
_Order = Callable[[str, str, str], tuple[str, str, str]]  # from the parts as written to year, month and day
_ORDERS: tuple[_Order, ...] = (lambda a, b, c: (c, b, a), lambda a, b, c: (c, a, b))


def _in_figures(text: str) -> str:
    """With the year first, where the month is named."""
    text = unaccented(text[:60])
    named = re.fullmatch(r"(?:(\d\d?)[- ])?([a-z]{3})[a-z]*\.?[- ](?:(\d\d?),? )?(\d{4}|\d\d)", text)
    if not named or named[2] not in _MONTH_WORDS:
        return text
    return f"{named[4].rjust(3, '0').rjust(4, '2')}-{_MONTH_WORDS.index(named[2]) + 1}-{named[1] or named[3] or 1}"


def _moment(text: str, order: _Order) -> datetime.datetime | None:
    if re.fullmatch(r"[3-5]\d{4}(\.\d+)?", text):  # a spreadsheet's count of days, from 1982 to 2064
        return datetime.datetime(1899, 12, 30) + datetime.timedelta(days=float(text))
    if not (found := _DATE.fullmatch(_in_figures(text))):
        return None
    first, second, third = found.groups()[:3]
    if len(first) == 4:
        parts = (first, second, third or "1")
    elif third and len(third) in (2, 4):
        parts = order(first, second, third)
    else:
        return None
    year, month, day = map(int, parts)
    hour, minute, seconds = (int(part or 0) for part in found.groups()[3:6])
    if found[7]:
        hour = hour % 12 + (12 if found[7] == "pm" else 0)
    try:
        if year in _SOLAR_HIJRI_YEARS:
            year, month, day = jdatetime.date(year, month, day).togregorian().timetuple()[:3]
        return datetime.datetime(year + 2000 if year < 100 else year, month, day, hour, minute, seconds)
    except ValueError:
        return None


def readings(texts: Collection[str]) -> list[Reading]:
    """None if they are not all dates, and two if either the day or the month could stand first."""
    found: list[Reading] = []
    for order in _ORDERS:
        reading = {}
        for text in texts:
            if (moment := _moment(text, order)) is None:
                break
            reading[text] = moment
        else:
            if reading and reading not in found:
                found.append(reading)
    return found


def in_order(texts: Collection[str]) -> list[str] | None:
    """The earliest first. None if that is in doubt."""
    if dated := readings(texts):
        orders = [sorted(texts, key=reading.__getitem__) for reading in dated]
        return orders[0] if orders[0] == orders[-1] else None
    # Years, or numbered weeks and quarters such as 2025-W03.
    if all(re.fullmatch(r"\D*(\d{4}\D+)?\d{1,14}\D*", text) for text in texts):
        return sorted(texts, key=lambda text: [int(number) for number in re.findall(r"\d+", text)])
    return None


def days_covered(reading: Reading) -> float:
    """From the first date to the end of the last one's period, which is taken to be as long as the usual one."""
    days = sorted({moment.toordinal() for moment in reading.values()})
    steps = [later - earlier for earlier, later in pairwise(days)]
    return days[-1] - days[0] + (statistics.median_high(steps) if steps else 1)
