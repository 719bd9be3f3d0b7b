"""Hours that are written as a time, or that a spreadsheet holds as one."""

import datetime
import re
from typing import Any

from bloodmodel.case.names import plain

_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?")
_WORDED = re.compile(
    r"(?:(\d{1,3}) ?d(?:ays?)?,? ?)?(?:(\d{1,4}(?:\.\d{1,2})?) ?h(?:ours?|rs?)? ?)?"
    r"(?:(\d{1,4}) ?(?:m|mins?|minutes?)?)?"
)
_FIRST_DAYS = datetime.datetime(1900, 2, 28)  # after it, Excel counts a day that never was


def in_hours(cell: Any) -> float | None:
    """8.5 for 8:30, "8h30" or "8 h 30 min". None for a plain number, a date, or any other text."""
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds() / 3600, 6)
    if isinstance(cell, datetime.time):
        return round(cell.hour + cell.minute / 60 + cell.second / 3600, 6)
    if isinstance(cell, datetime.datetime):
        # A time of more than a day comes back as a date in the first days of the spreadsheet's calendar.
        start = datetime.datetime(1904, 1, 1) if cell.year == 1904 else datetime.datetime(1899, 12, 31)
        is_duration = start <= cell.replace(tzinfo=None) and (
            cell.year == 1904 or cell.replace(tzinfo=None) <= _FIRST_DAYS
        )
        return in_hours(cell.replace(tzinfo=None) - start) if is_duration else None
    if not isinstance(cell, str):
        return None
    text = plain(cell).strip().lower()
    if clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = (int(part or 0) for part in clock.groups())
        return round(hours + minutes / 60 + seconds / 3600, 6)
    worded = _WORDED.fullmatch(text)
    # A bare number counts as minutes only after hours.
    if worded and text and (worded[2] or not text[-1].isdigit()):
        days, whole_hours, rest = (float(part or 0) for part in worded.groups())
        return round(24 * days + whole_hours + rest / 60, 6)
    return None
