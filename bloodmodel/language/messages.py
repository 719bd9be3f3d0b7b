"""Texts that remember how they were made, so that they can be said again in another language."""

import numbers
import re
import string
from collections.abc import Callable, Mapping
from typing import Any, SupportsIndex

from bloodmodel.language.catalogues import ENGLISH, STORED, current, speaking

_ISOLATE, _END_ISOLATE, _LEFT_TO_RIGHT = "\u2068", "\u2069", "\u200e"
_END_EMBEDDING = "\u202c"
_END_OF = dict.fromkeys("\u202a\u202b\u202d\u202e", _END_EMBEDDING) | dict.fromkeys(
    "\u2066\u2067\u2068", _END_ISOLATE
)
_DIRECTION_MARK = re.compile("[\u202a-\u202e\u2066-\u2069]")


class Message(str):
    """As a str it is in the language in which it was made. `spoken`, and an f-string, give it in the current one.

    It can be pickled, so one solve can answer browsers of several languages.
    """

    recipe: tuple[Callable[..., str], tuple[Any, ...]]

    @classmethod
    def of(cls, make: Callable[..., str], *arguments: Any) -> "Message":
        message = cls(make(*arguments))
        message.recipe = make, arguments
        return message

    def __format__(self, spec: str) -> str:
        return format(spoken(self), spec)

    def __add__(self, other: str) -> "Message":
        return together(self, other, between="") if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> "Message":
        return together(other, self, between="") if isinstance(other, str) else NotImplemented

    def __mul__(self, times: SupportsIndex) -> str:
        return self if times == 1 else str(self) * times


def spoken(text: object) -> str:
    """In the current language. What is no message, such as a user's own text, stays as it is."""
    return str(text.recipe[0](*text.recipe[1])) if isinstance(text, Message) else str(text)


def reason(error: BaseException) -> str:
    """Its text, still as a message if it was raised with one."""
    return error.args[0] if len(error.args) == 1 and isinstance(error.args[0], Message) else str(error)


def english(text: object) -> str:
    with speaking(ENGLISH):
        return spoken(text)


def _closed(text: str) -> str:
    """With an end to each change of direction that it opens, and without the ends that close nothing of its own."""
    kept = []
    awaited: list[str] = []
    for letter in text:
        if letter in _END_OF:
            awaited.append(_END_OF[letter])
        elif letter in (_END_EMBEDDING, _END_ISOLATE):
            if awaited[-1:] != [letter]:
                continue
            awaited.pop()
        kept.append(letter)
    return "".join([*kept, *reversed(awaited)])


def isolated(text: str) -> str:
    """Keeps O+ or a Latin name in its own order inside a sentence that runs right to left.

    In any language, it keeps a mark of direction in a name from turning the rest of the sentence round.
    """
    if _DIRECTION_MARK.search(text):
        return f"{_ISOLATE}{_closed(text)}{_END_ISOLATE}"
    return f"{_ISOLATE}{text}{_END_ISOLATE}" if text and current().is_rtl else text


def directed(line: str) -> str:
    """For a chart or a grid, which runs left to right whatever its words do."""
    return f"\u2067{line}\u2069" if line and current().is_rtl else line


def without_marks(text: str) -> str:
    """For spreadsheets and terminals, some of which draw the marks of direction as boxes."""
    text = re.sub(f"(?<=[A-Za-z])([-+)]){_END_ISOLATE}", rf"\1{_LEFT_TO_RIGHT}", text)
    return re.sub("[\u2066-\u2069]", "", text)


def in_numerals(text: str) -> str:
    language = current()
    if language is ENGLISH:
        return text
    signed = re.sub(
        r"(?<![\w])([-−+])(?=\d)", lambda sign: _LEFT_TO_RIGHT * language.is_rtl + sign[0].replace("-", "−"), text
    )
    return signed.translate(language.numerals)


class _Filler(string.Formatter):
    def format_field(self, value: Any, spec: str) -> str:
        if isinstance(value, Message):
            return spoken(value)
        if isinstance(value, numbers.Real):
            return in_numerals(format(value, spec))
        return isolated(str(value))


def _filled(context: str | None, text: str, values: Mapping[str, Any]) -> str:
    translated = current().text(context, text)
    return _Filler().vformat(translated, (), values) if values else translated


def _counted(one: str, many: str, values: Mapping[str, Any]) -> str:
    language, count = current(), values["count"]
    forms = language.texts.get((None, one), ())
    whole = abs(round(count))
    text = (
        forms[language.plural(whole)]
        if len(forms) > 1 or (forms and not language.plural(whole))
        else one
        if whole == 1
        else many
    )
    return _Filler().vformat(text, (), values)


def say(text: str, /, **values: Any) -> Message:
    """A whole sentence or label. Numbers among the values get the language's digits; other text is left alone."""
    return Message.of(_filled, None, text, values)


def say_in(context: str, text: str, /, **values: Any) -> Message:
    """For English that means two things, such as "Open"."""
    return Message.of(_filled, context, text, values)


def say_count(one: str, many: str, count: float, /, **values: Any) -> Message:
    """The form that the language has for `count`, which is also the placeholder {count}."""
    return Message.of(_counted, one, many, values | {"count": count})


def mark(text: str, /, **values: Any) -> Message:
    """For a constant or a key: as a str it is English, whichever language is being spoken."""
    with speaking(ENGLISH):
        return Message.of(_filled, None, text, values)


def mark_in(context: str, text: str, /, **values: Any) -> Message:
    with speaking(ENGLISH):
        return Message.of(_filled, context, text, values)


def stored(text: str, /, **values: Any) -> str:
    """English that goes into a file, such as a run's name. `known` recognises it when it is shown."""
    with speaking(ENGLISH):
        return _filled(STORED, text, values)


def _recognised(text: str, depth: int = 0) -> str:
    language = current()
    for context in (STORED, None):
        if (context, text) in language.texts:
            return language.text(context, text)
    for pattern, template in language.patterns if depth < 3 and len(text) < 500 else ():
        if found := pattern.fullmatch(text):
            parts = {name: _recognised(part, depth + 1) for name, part in found.groupdict().items()}
            return re.sub(r"{(\w+).*?}", lambda name, parts=parts: parts[name[1]], language.text(STORED, template))  # type: ignore[misc]
    return in_numerals(text) if re.fullmatch(r"[-−+]?[\d,.]+%?", text) else isolated(text)


def known(text: str) -> Message:
    """Text from a file: translated if it is the product's own or a shipped case's, and else left as it is."""
    return text if isinstance(text, Message) else Message.of(_recognised, text)


def _together(parts: tuple[str, ...], between: str) -> str:
    return spoken(between).join(map(spoken, parts))


def together(*parts: str | None, between: str = " ") -> Message:
    """Whole sentences, one after another. Empty ones are left out."""
    return Message.of(_together, tuple(filter(None, parts)), between)
