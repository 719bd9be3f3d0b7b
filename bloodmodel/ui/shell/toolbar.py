"""Solve, and the progress of whatever is running."""

import math
import time

import streamlit as st

from bloodmodel import wording
from bloodmodel.ui.parts.widgets import md
from bloodmodel.workspace.jobs import Job
from bloodmodel.workspace.workshop import SOLVE, Workshop

_POLL_SECONDS = 0.25


def solve_panel(workshop: Workshop) -> None:
    job = st.session_state["drawn"][0]
    with st.container(key="solve_panel", height=92, border=False):
        if job:
            _progress(workshop)
            return
        is_due = workshop.current_plan is None
        st.button(
            "Solve",
            key="solve",
            type="primary" if is_due else "secondary",
            icon=":material/play_arrow:",
            width="stretch",
            disabled=workshop.case is None,
            on_click=workshop.solve,
        )
        if workshop.problems:
            st.caption("The inputs have a problem to mend first.")
        elif is_due:
            st.caption("These inputs have no plan yet.")
        else:
            st.caption(f"Showing run {md(workshop.run_name(workshop.shown_run)[:70])}")


@st.fragment(run_every=_POLL_SECONDS)
def _progress(workshop: Workshop) -> None:
    job, plan, _ = st.session_state["drawn"]
    if st.session_state.get("polling") is st.session_state["drawn"] and (workshop.worker.job, workshop.plan) != (
        job,
        plan,
    ):
        st.rerun()
    st.session_state["polling"] = st.session_state["drawn"]  # the page itself is drawn to its end first
    label = "Stopping…" if job.cancelled else "Cancel"
    st.button(label, key="cancel", icon=":material/stop:", width="stretch", on_click=workshop.worker.cancel)
    st.progress(*_state(job, workshop.setup.solver["gap"]))


def _state(job: Job, target_gap: float) -> tuple[float, str]:
    seconds = f"{time.monotonic() - job.started:.0f} s"
    if job.step:
        done, total = job.step
        return min(done / total, 1.0), f"{job.label}: {done} of {total} · {seconds}"
    if job.name != SOLVE or job.progress is None or not math.isfinite(job.progress.gap):
        return 0.0, f"{job.label}… {seconds}"
    # The gap closes by orders of magnitude, so the bar counts those.
    closed = math.log(max(job.progress.gap, 1e-9)) / math.log(max(target_gap, 1e-7))
    text = f"Best {wording.short(job.progress.objective)} · gap {wording.gap_percent(job.progress.gap)} · {seconds}"
    return min(max(closed, 0.0), 1.0), text
