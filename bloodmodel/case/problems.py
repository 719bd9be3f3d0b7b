"""What is wrong with an input, where, and how to mend it."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

from bloodmodel.language import Message, listed, number, say, say_count, say_in, together

MOST_LISTED = 500


@dataclass(frozen=True)
class Problem:
    table: str  # the file's name
    row: int | None  # as a spreadsheet counts: the header is row 1
    column: str | None  # or a setting's dotted path
    message: str
    remedy: str
    key: str | None = None  # the row's id, where it has one
    option: str | None = None  # the reader's argument that settles it, such as "encoding"
    choices: tuple[str, ...] = ()  # values of that argument to offer

    @property
    def place(self) -> Message:
        row = self.row and say("row {row}", row=self.row)
        if row and self.key:
            row = say("{what} ({name})", what=row, name=one_line(self.key))
        return listed(part for part in (self.table, row, self.column) if part)

    def __str__(self) -> Message:
        return say("{place}: {problem}", place=self.place, problem=together(self.message, self.remedy))


class CaseError(ValueError):
    """A case cannot be used. `problems` lists everything that is wrong with it."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        if (more := len(self.problems) - MOST_LISTED) > 1:
            message = say_count("{count:,} more problem.", "{count:,} more problems.", more)
            rest = Problem(self.problems[-1].table, None, None, message, say("Mend these first."))
            self.problems = (*self.problems[:MOST_LISTED], rest)
        super().__init__(self.problems)

    def __str__(self) -> Message:
        return together(*map(str, self.problems), between="\n")


def refusal(file: str, message: str, remedy: str, option: str | None = None, *choices: str) -> CaseError:
    """One problem, with a file as a whole."""
    return CaseError([Problem(file, None, None, message, remedy, None, option, choices)])


def one_line(text: str) -> str:
    """A file's line breaks and terminal codes must not reach a message."""
    return re.sub(r"[\x00-\x1f\ud800-\udfff]", " ", text)


def shown(value: object) -> Message:
    """A value as it appears in a message: quoted, and cut short."""
    if isinstance(value, int) and abs(value) > 10**300:  # Python refuses to print the longest
        return say("The number")
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    text = one_line(text if len(text) <= 40 else f"{text[:37]}...")
    if isinstance(value, Message) and value == text:
        text = value
    return say_in("quotation", '"{text}"', text=number(text) if type(value) in (int, float) else text)


def either(options: Iterable[str]) -> str:
    return reduce(lambda first, second: say("{first} or {second}", first=first, second=second), options)


def nearest_hint(name: object, known: Iterable[str]) -> Message:
    known = list(known)
    if close := difflib.get_close_matches(str(name), known, n=1, cutoff=0.75):
        return say('Did you mean "{name}"?', name=close[0])
    return say("Use one of: {names}.", names=listed(known))
