"""Asking for an analysis, and showing how it ended."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from bloodmodel import wording
from bloodmodel.analysis.completeness import is_unsettled
from bloodmodel.language import english, mark, say, spoken, together
from bloodmodel.plan.decisions import DECLARATIONS
from bloodmodel.plan.plan import GIVEN, Plan
from bloodmodel.plan.solving import NoPlanError
from bloodmodel.ui.parts.moment import moment
from bloodmodel.ui.parts.widgets import md, table, tell
from bloodmodel.ui.shell.frame import show_failure
from bloodmodel.workspace.jobs import Outcome
from bloodmodel.workspace.workshop import Workshop

# An analysis is many solves. One that is not proven by then leaves it unsettled, and the planner may go on.
SECONDS_A_SOLVE = 15
_SCENARIOS_IN_THAT_TIME = 8
_MORE_TIME = 4  # times as much, for the next try


def solving_options(workshop: Workshop) -> dict[str, Any]:
    case, solver = workshop.case or workshop.setup.baseline, workshop.setup.solver
    size = max(len(case.scenarios) / _SCENARIOS_IN_THAT_TIME, 1) * max(len(case.districts) / 25, 1)
    return {"gap": solver["gap"], "time_limit": min(solver["time_limit"], SECONDS_A_SOLVE * size)}


def ask(
    workshop: Workshop,
    name: str,
    label: str,
    function: Callable[..., Any],
    *arguments: Any,
    needs_plan: bool = False,
    details: Any = None,
    failure_heading: str = mark("No plan keeps all the limits."),
    is_valid: bool = True,
    is_long: bool = True,
    **options: Any,
) -> Outcome | None:
    """A button that starts an analysis. Returns its outcome, if it has one for the inputs as they stand.

    One that is about as quick as a solve is not `is_long`, and so does not wait behind those that are. `details`
    are the page's own settings for it. Where the last try was not settled, the button goes on from there.
    """
    plan, job = workshop.current_plan, moment().job
    is_ready = workshop.case is not None and not (needs_plan and (plan is None or plan.method == GIVEN))
    parameters = inspect.signature(function).parameters
    if "gap" in parameters:
        options = solving_options(workshop) | options
    is_running = job is not None and job.name == name
    about = workshop.about(needs_plan)  # noted now, with the arguments: the inputs may change before the click
    outcome = None if is_running else workshop.outcome(name, about)
    is_answered = outcome is not None and is_for(outcome, details)
    if outcome and is_answered and _can_go_on(outcome) and outcome.gap == options.get("gap"):
        is_answered = False
        label, more = _going_on(outcome, options.get("time_limit"))
        options |= more
        if "earlier" in parameters:
            options["earlier"] = outcome.result
    st.button(
        say("Working…") if is_running else spoken(label),
        key=f"ask-{name}",
        type="secondary" if is_answered else "primary",
        disabled=is_running or (job is not None and not job.is_aside) or not (is_ready and is_valid),
        help=None if is_ready else say("Solve first."),
        on_click=lambda: workshop.analyse(
            name, about, function, *arguments, details=details, is_long=is_long, **options
        ),
    )
    if outcome is None:
        if name in workshop.outcomes and not is_running:
            st.caption(say("The inputs or the plan have changed since this was last worked out."))
        return None
    if outcome.error:
        show_failure(outcome.error, failure_heading)
        return None
    return outcome


def is_for(outcome: Outcome, details: Any) -> bool:
    """Whether it was worked out with these settings. A plan among them is vouched for by the outcome's `about`."""
    return isinstance(details, Plan) or bool(outcome.details == details)


def _can_go_on(outcome: Outcome) -> bool:
    return isinstance(outcome.error, NoPlanError) or is_unsettled(outcome.result)


def _going_on(outcome: Outcome, usual_seconds: float | None) -> tuple[str, dict[str, float]]:
    """The button's label, and the time limit: a longer one, if the last was too short."""
    if usual_seconds is None or outcome.time_limit is None:
        return say("Go on"), {}
    seconds = max(usual_seconds, outcome.time_limit)
    if outcome.cancelled:
        return say("Go on"), {"time_limit": seconds}
    seconds = max(seconds, _MORE_TIME * outcome.time_limit, SECONDS_A_SOLVE)
    return say("Go on, with up to {seconds:,.0f} s a solve", seconds=seconds), {"time_limit": seconds}


def variants_table(
    workshop: Workshop, name: str, rows: pd.DataFrame, labels: Sequence[str], clicked: int | None, **columns: Any
) -> None:
    """The rows of a series of solves. One that is chosen here, or was `clicked` on a chart, can become a run."""
    plans, told = rows["plan"].tolist(), wording.STORIES[workshop.model]
    figures = {spoken(told.price.label): rows[told.price.column], **columns, spoken(told.stock_name): rows["stock"]}
    figures |= {spoken(one.label): rows[one.column] for one in DECLARATIONS[workshop.model].figures[1:]}
    frame = pd.DataFrame(
        {
            say("Variant"): [*map(spoken, labels)],
            **figures,
            say("Opens"): [wording.story(plan).opens() if plan else "" for plan in plans],
            say("Gap"): [wording.gap_reached(plan) if plan else "" for plan in plans],
        }
    )
    whole = list(figures)
    above = st.container()
    picked = table(frame, whole, key=f"{name}-rows", on_select="rerun", selection_mode="single-row", row_height=28)
    for label, note in zip(labels, rows["note"], strict=True):
        if note:
            st.caption(md(f"{label}: {note}"))
    at = next(iter(picked["selection"]["rows"]), clicked)
    if at is None or at >= len(plans) or plans[at] is None:
        above.caption(say("Click a point, or tick a row, to load it as a run."))
        return

    def load() -> None:
        what_ifs = workshop.setup.what_if_names()
        if (id_ := workshop.keep(plans[at], ", ".join(map(english, [*what_ifs, labels[at]])))) is not None:
            workshop.restore(id_)
            note = say("Its what-ifs are now edits on the Inputs page.") * bool(what_ifs)
            tell(together(say("Loaded as run {name}.", name=workshop.runs.name(id_)), note))

    above.button(
        say("Load as a run: {labels}", labels=md(labels[at])),
        key=f"{name}-load",
        on_click=load,
        disabled=workshop.worker.is_busy,
    )


def clicked_point(event: Any) -> int | None:
    return next((int(point["point_index"]) for point in event["selection"]["points"]), None)
