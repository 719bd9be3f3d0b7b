"""How the review names places and figures."""

from typing import Any

from bloodmodel import language
from bloodmodel.case.problems import one_line
from bloodmodel.language import Message, mark, number, say, say_count, spoken


def about(figure: float, digits: int = 2) -> Message:
    return number(float(f"{figure:.{digits}g}"), ",.15g")


def named(row: Any) -> Message:
    what = {
        "district": mark("district {id}", id=row.id),
        "centre": mark("centre {id}", id=row.id),
        "hospital": mark("hospital {id}", id=row.id),
        "scenario": mark("scenario {id}", id=row.id),
    }[type(row).__name__.lower()]
    name, local_name = (one_line(text or "")[:60] for text in (row.name, getattr(row, "local_name", None)))
    if name.lower() == what.lower():
        return language.named(name, local_name)
    return what if name == row.id else say("{what} ({name})", what=what, name=language.named(name, local_name))


def _capitalised(text: str) -> str:
    text = spoken(text)
    return text[0].upper() + text[1:]


def sentence(text: str) -> Message:
    """For one that starts with a place."""
    return Message.of(_capitalised, text)


def others(count: int, what: str) -> Message | None:
    """After the worst of `count`."""
    if count < 2:
        return None
    return say_count(
        "The like holds for {count:,} more of the {what}.",
        "The like holds for {count:,} more of the {what}.",
        count - 1,
        what=what,
    )
