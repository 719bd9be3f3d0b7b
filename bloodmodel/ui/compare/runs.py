"""Comparing runs: two in full, or several side by side."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
import streamlit as st

from bloodmodel import wording
from bloodmodel.analysis.compare import can_compare, compare_as
from bloodmodel.figures import analysis_charts, maps
from bloodmodel.language import (
    Message,
    listed,
    say,
    spoken,
    together,
)
from bloodmodel.plan.decisions import Figure
from bloodmodel.plan.plan import Plan
from bloodmodel.ui.parts.maps import show_map
from bloodmodel.ui.parts.widgets import answer, chart, choice, heading, md, table
from bloodmodel.workspace.errors import WorkspaceError
from bloodmodel.workspace.workshop import Workshop

_MOST_SIDE_BY_SIDE = 6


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
    names = workshop.runs.like()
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
    baseline, top = workshop.runs.baseline(), st.container()
    newest = next(id_ for id_ in (workshop.shown_run, *reversed(names)) if id_ in names and id_ != baseline)
    # A new run resets the choice, so that the page answers "what did our last change do?".
    with st.container(horizontal=True):
        second = choice(st.selectbox, say("Compare run"), f"second-{baseline}-{newest}", names, newest)
        first = choice(st.selectbox, say("With run"), f"first-{baseline}-{newest}", names, baseline)
    if first == second:
        top.info(say("Choose two different runs."))
    elif len(plans := _plans(workshop, (first, second))) == 2:
        show_comparison(plans, say("Against run {first}, run {second}", first=first, second=second), top)


def _left_out_differs(plans: dict[str, Plan]) -> bool:
    left_out = wording.story(next(iter(plans.values()))).left_out
    return left_out is not None and len({round(plan.expected(left_out.column)) for plan in plans.values()}) > 1


def _figures(plans: dict[str, Plan]) -> pd.DataFrame:
    columns: dict[str, dict[str, str]] = {}
    for name, plan in plans.items():
        told = wording.story(plan)
        figures = columns[name] = {}
        if told.left_out and _left_out_differs(plans):
            figures[spoken(told.left_out.label)] = wording.whole(plan.expected(told.left_out.column))
        figures[say("Opens")] = told.opens() or say("nothing new")
        figures[told.price.title(plan.case.currency)] = wording.short_sum(told.cost)
        figures |= {spoken(tile.label): tile.value for tile in told.tiles()}
        figures[say("Proven gap")] = wording.gap_reached(plan)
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
        first, *rest = changes.parts
        answer(first)
        for sentences in rest:
            st.markdown(md(sentences))
    if not can_compare(before, after):
        return
    left, right = st.columns(2, gap="medium")
    with left:
        show_map(maps.change_scene(before, after), "changes", 500, 400)
    with right:
        _show_figures(plans)
    if len(changes.scenarios) and changes.is_settled and not changes.may_be_a_tie:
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


def _range_of(figure: Figure, plans: dict[str, Plan]) -> str:
    values = [plan.expected(figure.column) for plan in plans.values()]
    case = next(iter(plans.values())).case
    least, most = (
        wording.money(end, case) if figure.is_money else wording.whole(end) for end in (min(values), max(values))
    )
    return say("{figure} over these runs: from {least} to {most}.", figure=figure.label, least=least, most=most)


def _over_all(plans: dict[str, Plan]) -> str:
    """What several runs have in common, and how far they differ."""
    told = wording.story(next(iter(plans.values())))
    left_out = _range_of(told.left_out, plans) if told.left_out and _left_out_differs(plans) else ""
    if unproven := [name for name, plan in plans.items() if not wording.is_proven(plan)]:
        caveat = say(
            "Not settled: these runs are not proven, and may look worse than they are: {names}.",
            names=listed(unproven),
        )
        return together(left_out, caveat)
    everywhere = [id_ for id_ in told.new_sites if all(id_ in plan.open_sites for plan in plans.values())]
    if everywhere:
        shared = say("All open {districts}.", districts=wording.district_names(told.case, everywhere))
    else:
        shared = say("No new facility is in all of them.")
    if told.aim.is_money and len({plan.case.currency for plan in plans.values()}) > 1:
        return shared
    return together(left_out, _range_of(told.aim, plans), shared)


def side_by_side(workshop: Workshop) -> None:
    if not (names := _comparable(workshop)):
        return
    baseline, top = workshop.runs.baseline(), st.container()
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
    told = wording.STORIES[workshop.model]
    with top:
        answer(_over_all(plans))
    _show_figures(plans)
    heading(told.worst_shortage.label)
    chart(analysis_charts.runs_side_by_side(plans), "side")
