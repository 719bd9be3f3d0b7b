"""The sidebar's downloads."""

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from bloodmodel.report import briefing, results
from bloodmodel.ui.parts.widgets import choice
from bloodmodel.workspace.workshop import Workshop

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def file_stem(name: str) -> str:
    return re.sub(r"\W+", "-", name.lower()).strip("-")[:40] or "case"


def download(label: str, make: Callable[[], bytes | str], file: str, mime: str, **options: Any) -> None:
    """The file is made only when it is asked for."""
    st.download_button(label, make, file, mime, on_click="ignore", icon=":material/download:", **options)


def downloads(workshop: Workshop) -> None:
    plan, shown = workshop.current_plan, workshop.shown_run
    with st.expander("Take it home"):
        if plan is None:
            st.caption("Solve first: only a plan that matches the inputs can be downloaded.")
        else:
            others = {id_: name for id_, name in workshop.comparable_runs().items() if id_ != shown}
            other = choice(st.selectbox, "Compare in the briefing with", "briefing_other", others | {0: "Nothing"})
            stem = file_stem(plan.case.name)

            def page() -> str:
                earlier = workshop.read_run(other)[1] if other else None
                return briefing.briefing(
                    plan, f"Run {workshop.run_name(shown)}", earlier, f"run {workshop.run_name(other)}"
                )

            download("Briefing (HTML)", page, f"{stem}-briefing.html", "text/html", width="stretch")
            download(
                "Results (Excel)", lambda: results.workbook(plan), f"{stem}-results.xlsx", XLSX, width="stretch"
            )
            download(
                "Map (GeoJSON)",
                lambda: results.geojson(plan),
                f"{stem}.geojson",
                "application/geo+json",
                width="stretch",
            )
        help_ = "The inputs and all runs. Open it on another machine's Data page."
        download(
            "Whole workspace",
            workshop.download,
            "workshop.bloodmodel",
            "application/gzip",
            width="stretch",
            help=help_,
        )
