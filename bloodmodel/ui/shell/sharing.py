"""The sidebar's downloads."""

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from bloodmodel.language import current, english, say, speaking
from bloodmodel.report import briefing, results
from bloodmodel.report.findings import FINDINGS
from bloodmodel.workspace.workshop import Workshop

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def file_stem(name: str) -> str:
    return re.sub(r"\W+", "-", name.lower())[:40].strip("-") or "case"


def run_stem(case_name: str, run: str) -> str:
    """The start of the names of a run's files, as in tehran-run-2-donors-halved."""
    stem = file_stem(case_name)
    return f"{stem}-run-{file_stem(english(run))}" if run else stem


def download(label: str, make: Callable[[], bytes | str], file: str, mime: str, **options: Any) -> None:
    """The file is made only when it is asked for."""
    language = current()

    def made() -> bytes | str:
        with speaking(language):  # in a thread that knows no browser
            return make()

    st.download_button(label, made, file, mime, on_click="ignore", icon=":material/download:", **options)


def _baseline(workshop: Workshop) -> briefing.Baseline | None:
    """In the words that the room saw, if it saw any."""
    if (baseline := workshop.baseline()) is None:
        return None
    shock = workshop.shock(start=False)
    return briefing.Baseline(
        say("run {name}", name=workshop.runs.name(baseline[0])), baseline[1], shock.summary if shock else ""
    )


def downloads(workshop: Workshop) -> None:
    plan, shown = workshop.current_plan, workshop.shown_run
    with st.expander(say("Take it home")):
        if plan is None:
            st.caption(say("Solve first: only a plan that matches the inputs can be downloaded."))
        else:
            run = workshop.runs.name(shown)
            stem = run_stem(plan.case.name, run)

            def page() -> str:
                findings = {
                    title: finding(done[name].result, plan.case, done[name].details)
                    for done in [workshop.results()]
                    for name, (title, finding) in FINDINGS.items()
                    if name in done
                }
                return briefing.briefing(plan, say("Run {name}", name=run), _baseline(workshop), findings)

            st.caption(
                say("The briefing holds the comparison with the baseline, and the analyses run on these inputs.")
            )
            download(say("Briefing (HTML)"), page, f"{stem}-briefing.html", "text/html", width="stretch")
            download(
                say("Results (Excel)"),
                lambda: results.workbook(plan, run),
                f"{stem}-results.xlsx",
                XLSX,
                width="stretch",
            )
            download(
                say("Map (GeoJSON)"),
                lambda: results.geojson(plan),
                f"{stem}.geojson",
                "application/geo+json",
                width="stretch",
            )
        help_ = say("The inputs and all runs. Open it on another machine's Data page.")
        download(
            say("Whole workspace"),
            workshop.download,
            "workshop.bloodmodel",
            "application/gzip",
            width="stretch",
            help=help_,
        )
