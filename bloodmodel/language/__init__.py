"""All that is said to a planner, in their language. docs/languages.md says how to use it, and to add one."""

from bloodmodel.language.catalogues import ENGLISH, Language, available, best_for, current, speaking
from bloodmodel.language.messages import (
    Message,
    english,
    known,
    mark,
    mark_in,
    say,
    say_count,
    say_in,
    spoken,
    stored,
    together,
    without_marks,
)
from bloodmodel.language.values import dated, joined, listed, named, number

__all__ = [
    "ENGLISH",
    "Language",
    "Message",
    "available",
    "best_for",
    "current",
    "dated",
    "english",
    "joined",
    "known",
    "listed",
    "mark",
    "mark_in",
    "named",
    "number",
    "say",
    "say_count",
    "say_in",
    "speaking",
    "spoken",
    "stored",
    "together",
    "without_marks",
]
