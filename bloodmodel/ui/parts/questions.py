"""Asking for an analysis, and showing how it ended."""

import inspect
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from bloodmodel import wording
from bloodmodel.plan.decisions import DECLARATIONS
from bloodmodel.plan.plan import GIVEN, Plan
from bloodmodel.ui.parts.widgets import md, table
from bloodmodel.ui.shell.frame import show_failure
from bloodmodel.workspace.workshop import Outcome, Workshop

# An analysis is many solves. One that is not proven by then is shown with the gap that it reached.
SECONDS_A_SOLVE = 15
_SCENARIOS_IN_THAT_TIME = 8


def ask(
    workshop: Workshop,
    name: str,
    label: str,
    function: Callable[..., Any],
    *arguments: Any,
    needs_plan: bool = False,
    details: Any = None,
    failure_heading: str = "No plan keeps all the limits.",
    beside: Callable[[], Any] = lambda: None,
    **options: Any,
) -> Outcome | None:
    """A button that starts an analysis. Returns its outcome, if it has one for the inputs as they stand."""
    plan, job = workshop.current_plan, st.session_state["drawn"][0]
    is_ready = workshop.case is not None and not (needs_plan and (plan is None or plan.method == GIVEN))
    if workshop.case and "gap" in inspect.signature(function).parameters:
        size = max(len(workshop.case.scenarios) / _SCENARIOS_IN_THAT_TIME, 1) * max(
            len(workshop.case.districts) / 25, 1
        )
        solver = workshop.setup.solver
        options = {"gap": solver["gap"], "time_limit": min(solver["time_limit"], SECONDS_A_SOLVE * size)} | options
    is_running = job is not None and job.name == name
    # Noted now, with the arguments: the inputs may change before the click arrives.
    about = f"{workshop.inputs}/{workshop.shown_run}" if needs_plan else workshop.inputs
    row = st.container(horizontal=True)
    row.button(
        "Working…" if is_running else label,
        key=f"ask-{name}",
        type="primary",
        disabled=job is not None or not is_ready,
        help=None if is_ready else "Solve first.",
        on_click=lambda: workshop.analyse(name, about, function, *arguments, details=details, **options),
    )
    with row:
        beside()
    outcome = workshop.outcomes.get(name)
    if outcome is None or is_running:
        return None
    if outcome.about != about:
        st.caption("The inputs or the plan have changed since this was last worked out.")
        return None
    if outcome.error:
        show_failure(outcome.error, failure_heading)
        return None
    if outcome.cancelled:
        st.caption("Cancelled: this is the part that was finished.")
    return outcome


def site_verdict(row: Any, plan: Plan) -> str:
    """A sentence on one row of `site_alternatives`."""
    action = "Closing it" if row.is_open else "Opening it"
    if row.plan is None:
        return f"{action} {'leaves no plan' if row.status == 'infeasible' else 'could not be tried'}. {row.note}"
    told = wording.story(plan)
    most = told.amount(abs(row.extra_most), abs(row.extra_most))
    if row.near_tie:
        cost = f"is a near-tie: it adds at most {most}, and perhaps nothing"
    elif row.extra_least <= 0 <= row.extra_most:
        cost = f"is not settled, as a solve ended early: it adds at most {most}"
    elif row.extra_most < 0:
        cost = f"saves at least {most}"
    else:
        cost = told.worse_by(row.plan, row.extra_least, row.extra_most)
    return f"{action} {cost}. The best such plan {row.switch}."


def variants_table(
    workshop: Workshop, name: str, rows: pd.DataFrame, labels: list[str], clicked: int | None, **columns: Any
) -> None:
    """The rows of a series of solves. One that is chosen here, or was `clicked` on a chart, can become a run."""
    plans, told = rows["plan"].tolist(), wording.STORIES[workshop.model]
    figures = {told.price.label: rows[told.price.column], **columns, told.stock_name: rows["stock"]}
    figures |= {one.label: rows[one.column] for one in DECLARATIONS[workshop.model].figures[1:]}
    frame = pd.DataFrame(
        {
            "Variant": labels,
            **figures,
            "Opens": [wording.story(plan).opens() if plan else "" for plan in plans],
            "Gap": [wording.gap_percent(plan.gap) if plan else "" for plan in plans],
        }
    )
    whole = list(figures)
    above = st.container()
    picked = table(frame, whole, key=f"{name}-rows", on_select="rerun", selection_mode="single-row", row_height=28)
    for label, note in zip(labels, rows["note"], strict=True):
        if note:
            st.caption(md(f"{label}: {note}"))
    if (rows["status"] == "time_limit").any():
        st.caption("Some solves ran out of time, so their plans are not proven optimal: see their gaps.")
    at = next(iter(picked["selection"]["rows"]), clicked)
    if at is None or at >= len(plans) or plans[at] is None:
        above.caption("Click a point, or tick a row, to load it as a run.")
        return

    def load() -> None:
        what_ifs = workshop.setup.what_if_names()
        if (id_ := workshop.keep(plans[at], ", ".join([*what_ifs, labels[at]]))) is not None:
            workshop.restore(id_)
            note = " Its what-ifs are now edits on the Inputs page." if what_ifs else ""
            st.session_state["message"] = f"Loaded as run {workshop.run_name(id_)}.{note}"

    above.button(
        f"Load as a run: {md(labels[at])}", key=f"{name}-load", on_click=load, disabled=bool(workshop.worker.job)
    )


def clicked_point(event: Any) -> int | None:
    return next((int(point["point_index"]) for point in event["selection"]["points"]), None)
