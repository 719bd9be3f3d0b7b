"""What goes home from a workshop: the briefing, the results workbook and GeoJSON."""

import os
from pathlib import Path

from bloodmodel.language import listed, say, speaking
from bloodmodel.plan.options import OptionError
from bloodmodel.plan.plan import Plan

SUFFIXES = (".html", ".xlsx", ".geojson")


def check_destination(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise OptionError(
            say(
                "{path} is not a kind of file that can be written. End it in one of: {endings}.",
                path=path,
                endings=listed(SUFFIXES),
            )
        )


def write_report(
    plan: Plan, path: str | os.PathLike[str], *, compared_with: Plan | None = None, language: str = "en"
) -> None:
    """Write the briefing (.html), the result tables (.xlsx) or the map's features (.geojson).

    `language` is for the briefing, and the workbook's sheets for reading. An unknown one raises ValueError.
    """
    from bloodmodel.report import briefing, results  # plotly and pandas are slow to import

    check_destination(path)
    with speaking(language):
        match Path(path).suffix.lower():
            case ".html":
                baseline = briefing.Baseline(compared_with.case.label, compared_with) if compared_with else None
                content = briefing.briefing(plan, baseline=baseline).encode()
            case ".xlsx":
                content = results.workbook(plan)
            case _:
                content = results.geojson(plan).encode()
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise OptionError(
            say("{path} cannot be written ({why}). Choose another place.", path=path, why=error.strerror)
        ) from None
