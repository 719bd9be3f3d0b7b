"""The moment that a page is drawn of. Jobs end at any time, so all parts of a page read this one note."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import streamlit as st

from bloodmodel.plan.plan import Plan
from bloodmodel.workspace.jobs import Job
from bloodmodel.workspace.state import SOLVE
from bloodmodel.workspace.workshop import Workshop

_SECONDS_FOR_NEWS = 0.4
_QUICK_SOLVE_SECONDS = 0.8


class Moment(NamedTuple):
    job: Job | None = None
    plan: Plan | None = None
    is_out_of_date: bool = False
    partial: Any = None  # of the job


def moment() -> Moment:
    noted: Moment = st.session_state.get("moment", Moment())
    return noted


def wait_a_moment(workshop: Workshop, prepare: Callable[[Workshop], object], has_map: bool) -> None:
    """Most jobs have something to show sooner than a page could be drawn twice."""
    before = moment().job
    prepare(workshop)
    job = workshop.worker.job
    # A plan that has just come is not held up for what is worked out about it.
    if job and not workshop.worker.place and not (job.is_aside and before and before.name == SOLVE):
        if has_map and job.usual_seconds < _QUICK_SOLVE_SECONDS:  # a first plan would only delay the proven one
            job.has_ended.wait(job.started + 1.5 * _QUICK_SOLVE_SECONDS - time.monotonic())
        job.has_news.wait(job.started + _SECONDS_FOR_NEWS - time.monotonic())
        prepare(workshop)
    with workshop.lock:
        noted = Moment(workshop.worker.job, workshop.plan, workshop.is_out_of_date, workshop.partial)
    st.session_state["moment"] = noted
