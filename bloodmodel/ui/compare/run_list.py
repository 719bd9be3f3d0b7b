"""The list of a city's runs, where they are restored, pinned, named and deleted."""

from datetime import datetime

import streamlit as st

from bloodmodel import wording
from bloodmodel.case.exchange import Exchange
from bloodmodel.language import (
    dotted,
    known,
    listed,
    mark,
    say,
    say_count,
    spoken,
    stored,
    timed,
    together,
    without_marks,
)
from bloodmodel.plan.plan import GIVEN
from bloodmodel.ui.parts.entries import text_field
from bloodmodel.ui.parts.widgets import answer, md
from bloodmodel.workspace import links
from bloodmodel.workspace.store import Run
from bloodmodel.workspace.workshop import Workshop

_BUTTON_PIXELS = 96
_STATUSES = {
    "optimal": mark("optimal"),
    "time_limit": mark("time limit"),
    "cancelled": mark("cancelled"),
    "precision_limit": mark("precision limit"),
}


def _delete(workshop: Workshop, id_: int) -> None:
    links.withdraw(workshop, id_)
    workshop.delete(id_)


def _described(run: Run, exchange: Exchange) -> str:
    summary, told = run.summary, wording.STORIES[run.summary["model"]]
    cost, currency = summary["cost"], summary["currency"]
    if summary.get("base", currency) == exchange.base:
        cost, currency = cost * exchange.rate / summary.get("rate", 1), exchange.currency
    figures = (
        say(
            "{price} {cost} {currency}",
            price=told.price.label,
            cost=wording.short_sum(cost),
            currency=known(currency),
        ),
        say_count("{count:,} site", "{count:,} sites", len(summary["sites"])),
        say_count("{count:,} unit", "{count:,} units", round(summary["stock"])),
    )
    kind = _STATUSES[summary["status"]]
    if summary["method"] == GIVEN:
        kind = say("your own choice") if summary["status"] == "optimal" else listed([say("your own choice"), kind])
    about = (
        listed([known(summary["case"]), told.name]),
        say("{status}, gap {gap}", status=kind, gap=wording.gap_percent(summary["gap"])),
        timed(datetime.fromisoformat(run.created).astimezone()),
    )
    return f"{md(dotted(figures))}  \n{md(dotted(about))}"


def run_list(workshop: Workshop) -> None:
    runs = workshop.runs.of_city(workshop.setup.city)
    baseline = workshop.runs.baseline()
    answer(
        together(
            say_count("This city has {count:,} run.", "This city has {count:,} runs.", len(runs)),
            say("The baseline is run {run}.", run=baseline) if baseline else "",
        )
    )
    if elsewhere := len(workshop.runs.all) - len(runs):
        st.caption(
            say_count(
                "Another city has {count:,} more: choose it in the sidebar.",
                "Other cities have {count:,} more: choose a city in the sidebar.",
                elsewhere,
            )
        )
    for run in reversed(runs):
        with st.container(horizontal=True, vertical_alignment="center", border=True, key=f"run-{run.id}"):
            with st.container(gap=None):
                st.markdown(f"**{md(workshop.runs.name(run.id))}**")
                st.caption(_described(run, workshop.exchange))
            with st.container(horizontal=True, width="content", wrap=False, gap="xsmall"):
                _actions(workshop, run, is_baseline=run.id == baseline)


def _actions(workshop: Workshop, run: Run, is_baseline: bool) -> None:
    is_shown = run.id == workshop.shown_run and not workshop.is_out_of_date
    st.button(
        say("On show") if is_shown else say("Restore"),
        key=f"restore-{run.id}",
        on_click=workshop.restore,
        args=(run.id,),
        disabled=is_shown or workshop.worker.is_busy,
        width=_BUTTON_PIXELS,
        help=say("Go back to this run's inputs and plan."),
    )
    st.button(
        say("Baseline") if is_baseline else say("Pin"),
        key=f"pin-{run.id}",
        on_click=workshop.pin,
        args=(run.id,),
        disabled=is_baseline,
        width=_BUTTON_PIXELS,
    )
    with st.popover(say("Rename"), key=f"ask-name-{run.id}"):
        text_field(
            say("Name of run {id}", id=run.id),
            f"name-{run.id}",
            without_marks(spoken(workshop.runs.title(run))),
            lambda name: workshop.rename(run.id, name.strip() or stored("Unnamed")),
            width=420,
        )
    with st.popover(say("Delete"), key=f"ask-delete-{run.id}"):
        st.button(
            say("Delete for good"),
            key=f"delete-{run.id}",
            on_click=_delete,
            args=(workshop, run.id),
            type="primary",
        )
