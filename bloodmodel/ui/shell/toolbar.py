"""The bar that is always in view: Solve, undo, and the progress of whatever is running."""

import math
import time

import streamlit as st

from bloodmodel import wording
from bloodmodel.ui.parts.widgets import bound, md
from bloodmodel.workspace.jobs import Job
from bloodmodel.workspace.workshop import SOLVE, Workshop

_POLL_SECONDS = 0.25


def toolbar(workshop: Workshop) -> None:
    """Its buttons stay in place while the solver works, so that none loses the keyboard's focus."""
    job, is_due = st.session_state["drawn"][0], workshop.current_plan is None
    with st.bottom, st.container(key="toolbar", horizontal=True, vertical_alignment="center"):
        st.button(
            "Solve",
            key="solve",
            type="primary" if is_due else "secondary",
            icon=":material/play_arrow:",
            width=110,
            on_click=workshop.solve,
        )
        history, model = workshop.history, workshop.model
        st.button(
            "Undo",
            key="undo",
            icon=":material/undo:",
            on_click=workshop.step,
            args=(True,),
            disabled=not history.past[model],
        )
        st.button(
            "Redo",
            key="redo",
            icon=":material/redo:",
            on_click=workshop.step,
            args=(False,),
            disabled=not history.future[model],
        )
        bound(
            st.toggle, "Solve after each change", "by_itself", workshop.solves_by_itself, workshop.solve_by_itself
        )
        with st.container(key="status", horizontal=True, vertical_alignment="center", wrap=False):
            if job:
                follow(workshop)
            elif workshop.problems:
                st.caption("The inputs have a problem to mend first.")
            elif is_due:
                st.caption("These inputs have no plan yet.")
            else:
                is_baseline = workshop.runs.baseline(workshop.setup.baseline) == workshop.shown_run
                name = md(workshop.runs.name(workshop.shown_run))
                st.caption(f"Showing run {name}" + " (the baseline)" * is_baseline)
                if not is_baseline:
                    st.button(
                        "Pin as baseline",
                        key="pin",
                        icon=":material/push_pin:",
                        type="tertiary",
                        on_click=workshop.pin,
                        args=(workshop.shown_run,),
                    )


@st.fragment(run_every=_POLL_SECONDS)
def follow(workshop: Workshop) -> None:
    """Shows the running job, and draws the page again when it has news."""
    job, plan, _ = drawn = st.session_state["drawn"]
    if st.session_state.get("polling") is drawn and (workshop.worker.job is not job or workshop.plan is not plan):
        st.rerun()
    st.session_state["polling"] = drawn  # the page itself is drawn to its end first
    if job:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.progress(*_state(job, workshop.setup.solver["gap"]))
            st.button("Stopping…" if job.cancelled else "Cancel", key="cancel", on_click=workshop.worker.cancel)


def _state(job: Job, target_gap: float) -> tuple[float, str]:
    seconds = f"{time.monotonic() - job.started:.0f} s"
    if job.step:
        done, total = job.step
        return min(done / total, 1.0), f"{job.label}: {done} of {total} · {seconds}"
    if job.name != SOLVE or job.progress is None or not math.isfinite(job.progress.gap):
        return 0.0, f"{job.label}… {seconds}"
    # The gap closes by orders of magnitude, so the bar counts those.
    closed = math.log(max(job.progress.gap, 1e-9)) / math.log(max(target_gap, 1e-7))
    return min(max(closed, 0.0), 1.0), f"Solving · gap {wording.gap_percent(job.progress.gap)} · {seconds}"
