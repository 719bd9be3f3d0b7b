"""From bytes to text. A code page is taken only where the file, or names known already, leave no doubt."""

import codecs
import re
from collections.abc import Iterable

from bloodmodel.case.names import folded
from bloodmodel.case.problems import CaseError, Problem, refusal, shown

CODE_PAGES = {
    "cp1252": "Western",
    "cp1254": "Turkish",
    "cp1256": "Persian and Arabic",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
}
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark starts the same
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# The letters beyond ASCII of the main languages of each Latin code page.
_ALPHABETS = {
    "cp1252": ("áéíóúüñºª", "àâäçéèêëîïôöùûüÿœ", "äöüßé", "áàâãçéêíóôõúºª", "àèéìíòóùúçï", "åäöæøé", "áðéíóúýþæöø"),
    "cp1254": ("çğıiöşüâîû\u0307",),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäľôĺŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
}
_SCRIPTS = {"cp1256": re.compile("[\u0600-\u06ff\u200c]+"), "cp1251": re.compile("[\u0400-\u04ff]{2,}")}
_WORD = re.compile("[A-Za-z\x80-\U0010ffff]+")
_PUNCTUATION = re.compile("[\xa0–—‘’“”„«»…•°©®€²·،؛\u200e\u200f]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_SAVE = 'Save it as UTF-8 (in Excel, "CSV UTF-8"), or choose its encoding.'


def decode(content: bytes, file: str, encoding: str | None = None, known_names: Iterable[str] = ()) -> str:
    encoding = _declared(content) or encoding or find_encoding(content, file, known_names)
    try:
        text = content.decode(encoding)
    except (UnicodeError, LookupError):
        message = f"It is cut short, or its text is not in {encoding}."
        raise refusal(file, message, _SAVE, "encoding", *CODE_PAGES) from None
    if _CONTROL.search(text):
        raise _not_text(file)
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```"):  # copied from a chat or a wiki; the lines keep their numbers
        text = re.sub(r"(?m)^```\w*$", "", text)
    return text.replace("\xa0", " ")


def find_encoding(content: bytes, file: str, known_names: Iterable[str] = ()) -> str:
    if declared := _declared(content):
        return declared
    try:
        content.decode()
    except UnicodeDecodeError as error:
        first = error.start
    else:
        return "utf-8"
    if b"\0" in content:
        raise _not_text(file)
    line = content.count(b"\n", 0, first) + 1
    cells = list(dict.fromkeys(c.strip() for c in re.split(rb'[,;\t\r\n"|=]', content) if not c.isascii()))[:5000]
    salvaged = b" ".join(cells).decode(errors="replace")
    damaged = salvaged.count("\ufffd")
    if sum(not letter.isascii() for letter in salvaged) - damaged > damaged:
        message = "The file is in UTF-8, but this line is damaged or in another encoding."
        raise CaseError([Problem(file, line, None, message, "Type the line again, and save it as UTF-8.")])
    readings = {page: [c.decode(page) for c in cells] for page in CODE_PAGES if _is_in(content, page)}
    known = {folded(name) for name in known_names}
    matches = {page: sum(folded(c) in known for c in cells) if known else 0 for page, cells in readings.items()}
    best = [page for page in readings if matches[page] == max(matches.values())]
    likely = [page for page in best if _reads_well(readings[page], page)]
    if not likely and any(matches.values()):
        likely = best
    if len({tuple(readings[page]) for page in likely}) == 1:
        return likely[0]
    choices = likely or list(readings)
    at = next((n for n in range(len(cells)) if len({readings[page][n] for page in choices}) > 1), 0)
    samples = " or ".join(f"{shown(readings[page][at])} ({CODE_PAGES[page]})" for page in choices)
    message = "It is not in UTF-8, and its code page is in doubt" + (
        f": it could say {samples}." if samples else "."
    )
    raise CaseError([Problem(file, line, None, message, _SAVE, option="encoding", choices=tuple(choices))])


def _declared(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # UTF-16 with no mark: digits and separators have a zero byte, always on the same side.
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > max(len(content[:2000]) // 10, 20 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_in(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _reads_well(cells: list[str], page: str) -> bool:
    """Whether all of it could be in one language that is written in this code page."""
    words = {word for word in _WORD.findall(_PUNCTUATION.sub(" ", " ".join(cells))) if not word.isascii()}
    if page in _SCRIPTS:
        cased = all(word.isupper() or word[1:] == word[1:].lower() for word in words)
        return cased and all(_SCRIPTS[page].fullmatch(word) or len(word) == 1 < len(words) for word in words)
    if any(len(word) > 3 and not re.search("[A-Za-z]", word) for word in words):
        return False
    letters = {letter for word in words for letter in word.lower() if not letter.isascii()}
    return any(letters <= set(alphabet) for alphabet in _ALPHABETS[page])


def _not_text(file: str) -> CaseError:
    return refusal(file, "It is not a text file, or it is damaged.", "Check that it is the right file.")
