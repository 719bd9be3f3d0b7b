"""The code pages that are tried on text that is not Unicode, and whether a reading could be a language's.

The tests are lenient. A wrong page that passes costs a question; a right one that fails could cost a wrong name.
"""

import re
from collections.abc import Callable

from bloodmodel.language import mark_in

CODE_PAGES = {
    "cp1252": mark_in("code page", "Western"),
    "cp1254": mark_in("code page", "Turkish"),
    "cp1256": mark_in("code page", "Persian and Arabic"),
    "cp1250": mark_in("code page", "Central European"),
    "cp1251": mark_in("code page", "Cyrillic"),
    "cp1253": mark_in("code page", "Greek"),
    "cp1255": mark_in("code page", "Hebrew"),
    "cp1257": mark_in("code page", "Baltic"),
    "cp1258": mark_in("code page", "Vietnamese"),
    "cp874": mark_in("code page", "Thai"),
    "cp932": mark_in("code page", "Japanese, Shift-JIS"),
    "gb18030": mark_in("code page", "Simplified Chinese, GBK"),
    "cp950": mark_in("code page", "Traditional Chinese, Big5"),
    "cp949": mark_in("code page", "Korean"),
}
# The letters beyond ASCII of the main languages of each Latin code page.
_ALPHABETS = {
    "cp1252": ("áéíóúüñºª", "àâäçéèêëîïôöùûüÿœ", "äöüßé", "áàâãçéêíóôõúºª", "àèéìíòóùúçï", "åäöæøé", "áðéíóúýþæöø"),
    "cp1254": ("çğıiöşüâîû\u0307",),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäľôĺŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1257": ("ąčęėįšųūžāēģīķļņ",),
    "cp1258": ("àáâăèéêíóôơùúưđ\u0300\u0301\u0303\u0309\u0323",),
}
# Without one of these, the bytes are far likelier a Western á, ç or è.
TELLTALES = {"cp1257": "šžėūīųļ", "cp1258": "ơưđ\u0309\u0323"}
_WORDS = {
    "cp1256": "[\u0600-\u06ff\u200c]+",
    "cp1251": "[\u0400-\u04ff]{2,}",
    "cp1253": "(?!.*ς.)(?!.*ΰ)[\u0386-\u03ce]{2,}",
    "cp1255": "[\u05d0-\u05ea][\u05b0-\u05f4]+",
    "cp874": "(?:[\u0e40-\u0e44]?[\u0e01-\u0e2f][\u0e30-\u0e3a\u0e45-\u0e4e]{0,3})*[\u0e50-\u0e59]*",
}
# Where the characters of everyday use begin and end in each East Asian page.
_EVERYDAY = {
    "cp932": lambda code: b"\x81\x40" <= code <= b"\x98\x72",
    "gb18030": lambda code: b"\xa1\xa1" <= code <= b"\xd7\xf9" and code[1] > 0xA0,
    "cp950": lambda code: b"\xa1\x40" <= code <= b"\xc6\x7e",
    "cp949": lambda code: b"\xb0\xa1" <= code <= b"\xc8\xfe" and code[1] > 0xA0,
}
_WORD = re.compile("[A-Za-z\x80-\U0010ffff]+")
_PUNCTUATION = re.compile("[\xa0–—‘’“”„«»…•°©®€²·،؛\u200e\u200f]")


def reads_well(cells: list[str], page: str) -> bool:
    """Whether all of it could be in one language that is written in this code page."""
    words = {word for word in _WORD.findall(_PUNCTUATION.sub(" ", " ".join(cells))) if not word.isascii()}
    if page in _EVERYDAY:
        return _is_east_asian(words, page, _EVERYDAY[page])
    if page in _WORDS:
        cased = all(word.isupper() or word[1:] == word[1:].lower() for word in words)
        is_text = not words or max(map(len, words)) > 1
        return (
            cased
            and is_text
            and all(re.fullmatch(_WORDS[page], word) or len(word) == 1 < len(words) for word in words)
        )
    if any(len(word) > 3 and not re.search("[A-Za-z]", word) for word in words):
        return False
    letters = {letter for word in words for letter in word.lower() if not letter.isascii()}
    is_told = page not in TELLTALES or bool(letters & set(TELLTALES[page]))
    return is_told and any(letters <= set(alphabet) for alphabet in _ALPHABETS[page])


def _is_east_asian(words: set[str], page: str, is_everyday: Callable[[bytes], bool]) -> bool:
    if any(re.search("[a-z]", word) or len(word) == 1 == len(words) for word in words):
        return False
    codes = [letter.encode(page, "replace") for word in words for letter in word if not letter.isascii()]
    return 2 * sum(len(code) == 2 and is_everyday(code) for code in codes) > len(codes)
