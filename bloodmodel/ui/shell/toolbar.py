"""The bar that is always in view: Solve, undo, and the progress of whatever is running."""

import math
import time

import streamlit as st

from bloodmodel import wording
from bloodmodel.language import dotted, listed, say
from bloodmodel.ui.grid.inbox import after_entries
from bloodmodel.ui.parts.moment import moment
from bloodmodel.ui.parts.widgets import bound, md
from bloodmodel.ui.shell.language import language_switch
from bloodmodel.workspace.jobs import Job
from bloodmodel.workspace.state import SOLVE
from bloodmodel.workspace.workshop import Workshop

_POLL_SECONDS = 0.25
_PATIENT_POLL_SECONDS = 0.6  # a room that waits must not keep the server busy


def toolbar(workshop: Workshop, shows_points: bool) -> None:
    """Its buttons stay in place while the solver works, so that none loses the keyboard's focus."""
    job, is_due = moment().job, workshop.current_plan is None
    with st.bottom, st.container(key="toolbar", horizontal=True, vertical_alignment="center"):
        st.button(
            say("Solve"),
            key="solve",
            type="primary" if is_due else "secondary",
            icon=":material/play_arrow:",
            width=110,
            on_click=after_entries(workshop.solve),
        )
        history = workshop.history
        st.button(
            say("Undo"),
            key="undo",
            icon=":material/undo:",
            on_click=after_entries(workshop.step),
            args=(True,),
            disabled=not history.past[workshop.scope],
        )
        st.button(
            say("Redo"),
            key="redo",
            icon=":material/redo:",
            on_click=after_entries(workshop.step),
            args=(False,),
            disabled=not history.future[workshop.scope],
        )
        bound(
            st.toggle,
            say("Solve after each change"),
            "by_itself",
            workshop.solves_by_itself,
            workshop.solve_by_itself,
        )
        with st.container(key="status", horizontal=True, vertical_alignment="center", wrap=False):
            if job:
                follow(workshop, shows_points)
            elif workshop.problems:
                st.caption(say("The inputs have a problem to mend first."))
            elif is_due:
                st.caption(say("These inputs have no plan yet."))
            else:
                is_baseline = workshop.runs.baseline() == workshop.shown_run
                name = md(workshop.runs.name(workshop.shown_run))
                st.caption(
                    say("Showing run {name} (the baseline)", name=name)
                    if is_baseline
                    else say("Showing run {name}", name=name)
                )
                if not is_baseline:
                    st.button(
                        say("Pin as baseline"),
                        key="pin",
                        icon=":material/push_pin:",
                        type="tertiary",
                        on_click=workshop.pin,
                        args=(workshop.shown_run,),
                    )
        language_switch()


def follow(workshop: Workshop, shows_points: bool = False) -> None:
    """Shows the running job, and draws the page again when it has news."""
    if job := moment().job:
        seconds = _PATIENT_POLL_SECONDS if job.is_long or workshop.worker.place else _POLL_SECONDS
        st.fragment(_poll, run_every=seconds)(workshop, shows_points, seconds)


def _poll(workshop: Workshop, shows_points: bool, seconds: float) -> None:
    job, plan, _, partial = drawn = moment()
    if job is None:
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        share, told = _state(job, workshop.worker.place, workshop.setup.solver["gap"])
        if job.name == SOLVE and not workshop.is_solve_of_open_city(job):
            told = dotted([md(listed([job.details.baseline.label, wording.STORIES[job.details.model].name])), told])
        st.progress(share, told)
        st.button(
            say("Stopping…") if job.cancelled else say("Cancel"), key="cancel", on_click=workshop.worker.cancel
        )
    if st.session_state.get("polling") is not drawn:  # the page itself is drawn to its end first
        st.session_state["polling"] = drawn
        return

    def has_news() -> bool:
        return workshop.worker.job is not job or workshop.plan is not plan

    if not has_news():  # between polls it listens, so that the end is shown as it comes
        (job.has_ended if job.has_news.is_set() else job.has_news).wait(0.6 * seconds)
    if has_news() or (shows_points and workshop.partial is not partial):
        st.rerun()


def _state(job: Job, place: int | None, target_gap: float) -> tuple[float, str]:
    share, told = _waiting(job, place) if place else _working(job, target_gap)
    return min(max(share, 0.0), 1.0), dotted([told, say("{seconds:.0f} s", seconds=time.monotonic() - job.started)])


def _waiting(job: Job, place: int) -> tuple[float, str]:
    if place == 1:
        return 0, say("Waiting: next in the queue for analyses") if job.is_long else say(
            "Waiting: next in the queue"
        )
    if job.is_long:
        return 0, say("Waiting: number {place} in the queue for analyses", place=place)
    return 0, say("Waiting: number {place} in the queue", place=place)


def _working(job: Job, target_gap: float) -> tuple[float, str]:
    if job.step:
        done, total = job.step
        return done / total, say("{work}: {done} of {total}", work=job.label, done=done, total=total)
    if job.name != SOLVE or job.progress is None or not math.isfinite(job.progress.gap):
        return 0, f"{job.label}…"
    # The gap closes by orders of magnitude, so the bar counts those.
    closed = math.log(max(job.progress.gap, 1e-9)) / math.log(max(target_gap, 1e-7))
    return closed, say("Solving · gap {gap}", gap=wording.gap_percent(job.progress.gap))
