"""The Compare page's tabs."""

from collections.abc import Iterable
from datetime import datetime
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from bloodmodel import wording
from bloodmodel.analysis.compare import can_compare, compare_as
from bloodmodel.case.exchange import Exchange
from bloodmodel.figures import analysis_charts, maps
from bloodmodel.language import (
    Message,
    dotted,
    known,
    listed,
    mark,
    number,
    say,
    say_count,
    spoken,
    stored,
    timed,
    together,
    without_marks,
)
from bloodmodel.plan.plan import GIVEN, Plan
from bloodmodel.ui.parts.entries import text_field
from bloodmodel.ui.parts.maps import show_map
from bloodmodel.ui.parts.widgets import answer, chart, choice, heading, md, table
from bloodmodel.workspace import links
from bloodmodel.workspace.store import Run, WorkspaceError
from bloodmodel.workspace.workshop import Workshop

_MOST_SIDE_BY_SIDE = 6
_STATUSES = {
    "optimal": mark("optimal"),
    "time_limit": mark("time limit"),
    "cancelled": mark("cancelled"),
    "precision_limit": mark("precision limit"),
}


def _plans(workshop: Workshop, ids: Iterable[int]) -> dict[str, Plan]:
    """By name. One that cannot be read is left out, with a message."""
    plans = {}
    for id_ in ids:
        try:
            plans[workshop.runs.name(id_)] = workshop.runs.read(id_)[1]
        except WorkspaceError as error:
            st.error(md(error))
    return plans


def _comparable(workshop: Workshop) -> dict[int, str]:
    names = workshop.runs.like(workshop.setup.baseline)
    if len(names) < 2:
        answer(
            say("There is only one run of this city and model so far.") if names else say("There is no run yet.")
        )
        st.info(
            say("Each solve is kept as a run. Try a what-if in the sidebar and press Solve, to get a second one.")
        )
    return names if len(names) > 1 else {}


def two_runs(workshop: Workshop) -> None:
    if not (names := _comparable(workshop)):
        return
    baseline, top = workshop.runs.baseline(workshop.setup.baseline), st.container()
    newest = next(id_ for id_ in (workshop.shown_run, *reversed(names)) if id_ in names and id_ != baseline)
    # A new run resets the choice, so that the page answers "what did our last change do?".
    with st.container(horizontal=True):
        second = choice(st.selectbox, say("Compare run"), f"second-{baseline}-{newest}", names, newest)
        first = choice(st.selectbox, say("With run"), f"first-{baseline}-{newest}", names, baseline)
    if first == second:
        top.info(say("Choose two different runs."))
    elif len(plans := _plans(workshop, (first, second))) == 2:
        show_comparison(plans, say("Against run {first}, run {second}", first=first, second=second), top)


def _figures(plans: dict[str, Plan]) -> pd.DataFrame:
    columns: dict[str, dict[str, str]] = {}
    for name, plan in plans.items():
        told = wording.story(plan)
        columns[name] = {
            say("Opens"): told.opens() or say("nothing new"),
            told.price.title(plan.case.currency): wording.short_sum(told.cost),
        }
        columns[name] |= {spoken(tile.label): tile.value for tile in told.tiles()} | {
            say("Proven gap"): wording.gap_percent(plan.gap)
        }
    labels = list(dict.fromkeys(label for figures in columns.values() for label in figures))
    return pd.DataFrame(columns, labels).fillna("").rename_axis(say("On average")).reset_index()


def _show_figures(plans: dict[str, Plan]) -> None:
    """As a plain table, whose cells wrap."""
    st.table(_figures(plans).map(md).rename(columns=md), hide_index=True, border="horizontal")


def show_comparison(plans: dict[str, Plan], opening: str, top: Any) -> None:
    """Of two plans, by their names. The sentence goes into `top`."""
    before, after = plans.values()
    changes = compare_as(opening, before, after)
    with top:
        answer(changes.summary)
    if not can_compare(before, after):
        return
    left, right = st.columns(2, gap="medium")
    with left:
        show_map(maps.change_scene(before, after), "changes", 500, 400)
    with right:
        _show_figures(plans)
    if len(changes.scenarios) and not changes.may_be_a_tie:
        heading(say("The change, if each earthquake strikes"))
        chart(analysis_charts.change_by_scenario(changes, after), "change")
    if changes.inputs.empty:
        st.caption(say("Their inputs are the same."))
    else:
        differing = changes.inputs.map(
            lambda cell: spoken(cell if isinstance(cell, Message) else wording.entry(cell))
        )
        differing.columns = [say("Inputs that differ ({count:,})", count=len(differing)), say("Where"), *plans]
        table(differing, row_height=26, height=min(38 + 26 * len(differing), 250))


def side_by_side(workshop: Workshop) -> None:
    if not (names := _comparable(workshop)):
        return
    baseline, top = workshop.runs.baseline(workshop.setup.baseline), st.container()
    usual = sorted({baseline or min(names), *list(names)[-3:]})
    ids = st.multiselect(
        say("Runs"),
        list(names),
        usual,
        names.__getitem__,
        f"side-{hash(tuple(names.items()))}",
        max_selections=_MOST_SIDE_BY_SIDE,
    )
    if not (plans := _plans(workshop, sorted(ids))):
        return
    told, case = wording.STORIES[workshop.model], next(iter(plans.values())).case
    values = [plan.expected(told.aim.column) for plan in plans.values()]
    least, most = (
        wording.money(end, case) if told.aim.is_money else wording.whole(end) for end in (min(values), max(values))
    )
    everywhere = [
        id_
        for id_ in wording.story(next(iter(plans.values()))).new_sites
        if all(id_ in plan.open_sites for plan in plans.values())
    ]
    with top:
        shared = (
            say("All open {districts}.", districts=wording.district_names(case, everywhere))
            if everywhere
            else say("No new facility is in all of them.")
        )
        if len({plan.case.currency for plan in plans.values()}) > 1 and told.aim.is_money:
            answer(shared)
        else:
            answer(
                together(
                    say(
                        "{figure} over these runs: from {least} to {most}.",
                        figure=told.aim.label,
                        least=least,
                        most=most,
                    ),
                    shared,
                )
            )
    _show_figures(plans)
    heading(told.worst_shortage.label)
    chart(analysis_charts.runs_side_by_side(plans), "side")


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
    kind = say("your own choice") if summary["method"] == GIVEN else _STATUSES[summary["status"]]
    about = (
        listed([known(summary["case"]), told.name]),
        say("{status}, gap {gap}", status=kind, gap=wording.gap_percent(summary["gap"])),
        timed(datetime.fromisoformat(run.created).astimezone()),
    )
    return f"**{md(dotted(figures))}**  \n{md(dotted(about))}"


def run_list(workshop: Workshop) -> None:
    runs, baseline = workshop.runs.all, workshop.runs.baseline(workshop.setup.baseline)
    answer(
        together(
            say_count("This workshop has {count:,} run.", "This workshop has {count:,} runs.", len(runs)),
            say("The baseline is run {run}.", run=baseline) * bool(baseline),
        )
    )
    for run in reversed(runs):
        with st.container(horizontal=True, vertical_alignment="center", border=True, key=f"run-{run.id}"):
            st.markdown(f"**{number(run.id)}**", width=24)
            rename = partial(lambda id_, name: workshop.rename(id_, name.strip() or stored("Unnamed")), run.id)
            text_field(
                say("Name of run {id}", id=run.id),
                f"name-{run.id}",
                without_marks(spoken(workshop.runs.title(run))),
                rename,
                label_visibility="collapsed",
                width=280,
            )
            st.caption(_described(run, workshop.exchange))
            is_shown = run.id == workshop.shown_run and not workshop.is_out_of_date
            st.button(
                say("On show") if is_shown else say("Restore"),
                key=f"restore-{run.id}",
                on_click=workshop.restore,
                args=(run.id,),
                disabled=is_shown or workshop.worker.is_busy,
                width=90,
                help=say("Go back to this run's inputs and plan."),
            )
            is_baseline = run.id == baseline
            st.button(
                say("Baseline") if is_baseline else say("Pin"),
                key=f"pin-{run.id}",
                on_click=workshop.pin,
                args=(run.id,),
                disabled=is_baseline,
                width=90,
            )
            with st.popover(say("Delete"), key=f"ask-delete-{run.id}"):
                st.button(
                    say("Delete for good"),
                    key=f"delete-{run.id}",
                    on_click=_delete,
                    args=(workshop, run.id),
                    type="primary",
                )
