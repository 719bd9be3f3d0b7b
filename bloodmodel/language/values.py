"""Numbers, lists, names and dates."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from bloodmodel.language.catalogues import ENGLISH, current
from bloodmodel.language.messages import (
    Message,
    in_numerals,
    isolated,
    known,
    say,
    say_count,
    say_in,
    spoken,
    together,
)


def number(value: Any, spec: str = "") -> Message:
    """A number, or a text of nothing but numbers and signs, in the language's digits and separators."""
    return Message.of(in_numerals, format(value, spec))


def _items(names: Iterable[str]) -> list[Message]:
    return [name if isinstance(name, Message) else Message.of(isolated, name) for name in names]


def listed(names: Iterable[str], most: int = 12) -> Message:
    """With commas only, and cut short after `most`."""
    items = _items(names)
    first = together(*items[:most], between=say_in("list", ", "))
    more = len(items) - most
    return (
        say_count("{names} and {count} more", "{names} and {count} more", more, names=first) if more > 0 else first
    )


def joined(names: Iterable[str], most: int = 10) -> Message:
    """As in "A, B and C"."""
    items = _items(names)
    if len(items) > most:
        return listed(items, most - 1)
    return (
        say("{names} and {last}", names=listed(items[:-1]), last=items[-1]) if len(items) > 1 else together(*items)
    )


def _name(name: str, local_name: str | None) -> str:
    language = current()
    if language is not ENGLISH and local_name and language.writes(local_name):
        return local_name
    return spoken(known(name))


def named(name: str, local_name: str | None = None) -> Message:
    """The local name, for a reader of its script."""
    return Message.of(_name, name, local_name)


def clauses(parts: Iterable[str]) -> Message:
    """With semicolons."""
    return together(*parts, between=say_in("list", "; "))


def dotted(parts: Iterable[str | None]) -> Message:
    """Facts in a row. Not every language can part them with a dot: in Persian it looks like a zero."""
    return together(*parts, between=say_in("list", " · "))


def _cased(text: str, is_upper: bool) -> str:
    said = spoken(text)
    return (said[:1].upper() if is_upper else said[:1].lower()) + said[1:]


def lowered(label: str) -> Message:
    """A label as it stands inside a sentence."""
    return Message.of(_cased, label, False)


def raised(phrase: str) -> Message:
    """A phrase as a label."""
    return Message.of(_cased, phrase, True)


def dated(day: date) -> str:
    if say_in("calendar", "gregorian") != "solar hijri":
        return isolated(in_numerals(day.isoformat()))
    import jdatetime

    solar = jdatetime.date.fromgregorian(date=day).strftime("%Y/%m/%d")
    return say("{local} ({gregorian} Gregorian)", local=number(solar), gregorian=number(day.strftime("%Y/%m/%d")))


def timed(moment: datetime) -> str:
    return listed([together(dated(moment.date())), number(moment.strftime("%H:%M"))])
