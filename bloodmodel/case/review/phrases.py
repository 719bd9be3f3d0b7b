"""How the review names places and figures."""

from typing import Any

from bloodmodel.case.problems import one_line


def about(number: float, digits: int = 2) -> str:
    return f"{float(f'{number:.{digits}g}'):,.15g}"


def named(row: Any) -> str:
    kind, name = type(row).__name__.lower(), one_line(row.name)[:60]
    return (
        name if name.lower() == f"{kind} {row.id}".lower() else f"{kind} {row.id}" + f" ({name})" * (name != row.id)
    )


def sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def others(count: int, what: str) -> str:
    """After the worst of `count`."""
    return f" The like holds for {count - 1:,} more of the {what}." if count > 1 else ""
