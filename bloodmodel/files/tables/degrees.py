"""Latitudes and longitudes in degrees, minutes and seconds, or with a letter for the hemisphere."""

import re

_LETTERS = {"degrees north": "NS", "degrees east": "EW"}  # not shown
_PART = r"(\d{1,3}(?:[.,٫]\d{1,15})?)"
_FORM = re.compile(
    rf"([+-]?) ?{_PART} ?(?:(?:[°º˚d:] ?|(?<= ))"
    rf"(?:{_PART} ?(?:(?:['′’´m:] ?|(?<= ))(?:{_PART} ?(?:''|′′|’’|[\"″”s])?)?)?)?)?"
)


def in_degrees(text: str, unit: str) -> str | None:
    """As a plain number. None if it is in no such form, or its letter is of the other axis."""
    if unit not in _LETTERS or len(text) > 60:
        return None
    # A closing s is for seconds in 50d1m30s, and for south elsewhere.
    lettered = re.fullmatch(r"([NSEWnsew]) ?(.+)|(.+?) ?([NSEWnew]|s)", text)
    if re.fullmatch(r"[^NSEW]*m ?[\d.,]+s", text) and text[0] not in "nsew":
        lettered = None
    letter, rest = ((lettered[1] or lettered[4]).upper(), lettered[2] or lettered[3]) if lettered else ("", text)
    if not (found := _FORM.fullmatch(rest.strip())) or letter not in _LETTERS[unit] or (letter and found[1]):
        return None
    parts = [float(re.sub("[,٫]", ".", part)) for part in found.groups()[1:] if part]
    is_marked = letter or re.search("[°º˚d:]", rest) or len(parts) == 3
    if not is_marked or any(part >= 60 for part in parts[1:]) or not all(map(float.is_integer, parts[:-1])):
        return None
    degrees = sum(part / 60**at for at, part in enumerate(parts))
    return repr(round(-degrees if found[1] == "-" or letter in ("S", "W") else degrees, 9))
