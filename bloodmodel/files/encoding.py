"""From bytes to text. A code page is taken only where the file, or names known already, leave no doubt."""

import codecs
import re
from collections.abc import Iterable

from bloodmodel.case.names import folded
from bloodmodel.case.problems import CaseError, Problem, either, refusal, shown
from bloodmodel.files.code_pages import CODE_PAGES, TELLTALES, reads_well
from bloodmodel.language import listed, mark, say

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark starts the same
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_SAVE = mark('Save it as UTF-8 (in Excel, "CSV UTF-8"), or choose its encoding.')


def decode(
    content: bytes,
    file: str,
    encoding: str | None = None,
    known_names: Iterable[str] = (),
    notices: list[str] | None = None,
) -> str:
    encoding = _declared(content) or encoding or find_encoding(content, file, known_names, notices)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise unknown_encoding(file, encoding) from None
    except ValueError:
        message = say("It is cut short, or its text is not in {encoding}.", encoding=encoding)
        raise refusal(file, message, _SAVE, "encoding", *CODE_PAGES) from None
    if _CONTROL.search(text):
        raise _not_text(file)
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```"):  # copied from a chat or a wiki; the lines keep their numbers
        text = re.sub(r"(?m)^```\w*$", "", text)
    return text.replace("\xa0", " ")


def unknown_encoding(file: str, encoding: str) -> CaseError:
    pages = [say("{what} ({name})", what=page, name=name) for page, name in CODE_PAGES.items()]
    remedy = say("Use utf-8, or one of: {names}.", names=listed(pages, len(pages)))
    return refusal(file, say("{value} is not an encoding.", value=shown(encoding)), remedy, "encoding", *CODE_PAGES)


def find_encoding(
    content: bytes, file: str, known_names: Iterable[str] = (), notices: list[str] | None = None
) -> str:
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
    salvaged = " ".join(_cells(content.decode(errors="replace")))
    damaged = salvaged.count("\ufffd")
    readings = {page: _cells(content.decode(page)) for page in CODE_PAGES if is_in(content, page)}
    spellings = set(known_names)
    known = {folded(name) for name in spellings}
    matches = {
        page: sum((folded(c) in known) + (c in spellings) for c in cells) if known else 0
        for page, cells in readings.items()
    }
    best = [page for page in readings if matches[page] == max(matches.values())]
    likely = [page for page in best if reads_well(readings[page], page)]
    if not likely and any(matches.values()):
        likely = best
    if sum(not letter.isascii() for letter in salvaged) - damaged > damaged and not _has_own_script(
        likely, readings
    ):
        message = say("The file is in UTF-8, but this line is damaged or in another encoding.")
        remedy = say("Type the line again, and save it as UTF-8.")
        raise CaseError([Problem(file, line, None, message, remedy, option="encoding", choices=tuple(readings))])
    if likely and set(likely) <= {*TELLTALES} and not any(matches.values()):  # or Western names of two languages
        likely += readings.keys() & {"cp1252"}
    if len({tuple(readings[page]) for page in likely}) == 1:
        if notices is not None:
            page = likely[0]
            notices.append(
                say(
                    "{file} is not in UTF-8. It was read as {script}, which gives {value}.",
                    file=file,
                    script=CODE_PAGES[page],
                    value=shown(readings[page][0]),
                )
            )
        return likely[0]
    choices = likely or list(readings)
    rows = zip(*(readings[page] for page in choices), strict=False)
    sample = next((row for row in rows if len(set(row)) > 1), ())
    samples = [
        say("{text} ({script}: {page})", text=shown(text), script=CODE_PAGES[page], page=page)
        for page, text in zip(choices, sample, strict=False)
    ]
    if samples:
        message = say(
            "It is not in UTF-8, and its code page is in doubt: it could say {readings}.", readings=either(samples)
        )
    else:
        message = say("It is not in UTF-8, and its code page is in doubt.")
    offered = tuple(dict.fromkeys([*choices, *readings]))
    raise CaseError([Problem(file, line, None, message, _SAVE, option="encoding", choices=offered)])


def _cells(text: str) -> list[str]:
    """Those that are not ASCII."""
    return list(dict.fromkeys(c.strip(" ") for c in re.split('[,;\t\r\n"|=]', text) if not c.isascii()))[:5000]


def _has_own_script(pages: list[str], readings: dict[str, list[str]]) -> bool:
    """Much of Thai or Chinese text passes for UTF-8 by chance."""
    return any(
        max("".join(readings[page])) > "\u0e00" and not re.search("[a-z]", "".join(readings[page]))
        for page in pages
    )


def _declared(content: bytes) -> str | None:
    for start, encoding in _MARKS.items():
        if content.startswith(start):
            return encoding
    # UTF-16 with no mark: digits and separators have a zero byte, always on the same side.
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > max(len(content[:2000]) // 10, 20 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def is_in(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _not_text(file: str) -> CaseError:
    return refusal(file, say("It is not a text file, or it is damaged."), say("Check that it is the right file."))
