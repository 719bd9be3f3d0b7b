"""What goes home from a workshop: the briefing, the results workbook and GeoJSON."""

import os
from pathlib import Path

from bloodmodel.plan.options import OptionError
from bloodmodel.plan.plan import Plan

SUFFIXES = (".html", ".xlsx", ".geojson")


def check_destination(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise OptionError(
            f"{path} is not a kind of file that can be written. End it in one of: {', '.join(SUFFIXES)}."
        )


def write_report(plan: Plan, path: str | os.PathLike[str], *, compared_with: Plan | None = None) -> None:
    """Write the briefing (.html), the result tables (.xlsx) or the map's features (.geojson)."""
    from bloodmodel.report import briefing, results  # plotly and pandas are slow to import

    check_destination(path)
    match Path(path).suffix.lower():
        case ".html":
            content = briefing.briefing(
                plan, baseline=briefing.Baseline(compared_with.case.name, compared_with) if compared_with else None
            ).encode()
        case ".xlsx":
            content = results.workbook(plan)
        case _:
            content = results.geojson(plan).encode()
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise OptionError(f"{path} cannot be written ({error.strerror}). Choose another place.") from None
