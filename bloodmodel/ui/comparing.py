"""The Compare page's tabs."""

from datetime import datetime
from functools import partial
from typing import cast

import pandas as pd
import streamlit as st

from bloodmodel import wording
from bloodmodel.analysis import compare, evaluate
from bloodmodel.analysis.evaluate import ready_plans
from bloodmodel.figures import analysis_charts, maps
from bloodmodel.plan.plan import GIVEN, Plan
from bloodmodel.ui.questions import ask
from bloodmodel.ui.widgets import KEPT, bound, chart, choice, heading, md, show_map, table
from bloodmodel.ui.workshop import Workshop
from bloodmodel.workspace.store import WorkspaceError

_OWN = "My own"


def two_runs(workshop: Workshop) -> None:
    names = {run.id: workshop.run_name(run.id) for run in workshop.runs}
    if len(names) < 2:
        st.info("Each solve is kept as a run. Try a what-if in the sidebar and press Solve, to get a second one.")
        return
    newest = workshop.shown_run if workshop.shown_run in names else max(names)
    earlier = next(id_ for id_ in (*workshop.lately_shown, *reversed(names)) if id_ in names and id_ != newest)
    # A new run resets the choice, so that the page answers "what did our last change do?".
    with st.container(horizontal=True):
        first = choice(st.selectbox, "First plan", f"first-{newest}", names, earlier)
        second = choice(st.selectbox, "Second plan", f"second-{newest}", names, newest)
    try:
        before, after = workshop.read_run(first)[1], workshop.read_run(second)[1]
    except WorkspaceError as error:
        st.error(md(error))
    else:
        _comparison(before, after)


def _comparison(before: Plan, after: Plan, summary_opening: str = "The second plan") -> None:
    changes = compare(before, after)
    st.markdown(f"##### {md(changes.summary.replace('The second plan', summary_opening, 1))}")
    left, right = st.columns([6, 5], gap="medium")
    with left:
        show_map(maps.change_scene(before, after), "changes", height=330)
    with right:
        figures = [
            (*old[:2], new[1]) for old, new in zip(*map(wording.headline_figures, (before, after)), strict=True)
        ]
        if before.case.currency != after.case.currency:
            old_cost, new_cost = (wording.money(plan.expected_cost, plan.case) for plan in (before, after))
            figures[0] = ("Expected cost", old_cost, new_cost)
        figures.append(("Proven gap", wording.gap_percent(before.gap), wording.gap_percent(after.gap)))
        table(pd.DataFrame(figures, columns=["", "First", "Second"]), row_height=26)
        if changes.inputs.empty:
            st.caption("Their inputs are the same.")
        else:
            differing = changes.inputs.map(wording.entry)
            differing.columns = [f"Inputs that differ ({len(differing):,})", "Where", "First", "Second"]
            table(differing, row_height=26, height=min(38 + 26 * len(differing), 168))
    if len(changes.scenarios):
        heading("Change if each earthquake strikes")
        chart(analysis_charts.change_by_scenario(changes, after.case.currency), "change")
        with st.expander("The figures for each scenario"):
            by_scenario = changes.scenarios.drop(columns=["scenario", "probability"])
            by_scenario.columns = [
                c.replace("_before", ", first").replace("_after", ", second").replace("_", ", ").capitalize()
                for c in by_scenario
            ]
            table(by_scenario, list(by_scenario.columns[1:]))


def test_my_plan(workshop: Workshop) -> None:
    if (case := workshop.case) is None:
        return
    ready = ready_plans(case)
    names = {name: md(name) for name in [*reversed(ready), _OWN]}
    name = choice(st.segmented_control, "Start from", "ready_plan", names, required=True)
    optimum = workshop.current_plan
    if name in ready:
        sites, stock = list(ready[name].open_sites), dict(ready[name].prestock)
    else:
        sites = optimum.open_sites if optimum else []
        stock = {id_: int(sum(units.values()) + 1e-3) for id_, units in optimum.prestock.items()} if optimum else {}
    districts = {d.id: d.name for d in case.districts}
    key = f"test-{name}-{hash(tuple(districts))}"
    chosen = st.multiselect(
        "Facilities",
        list(districts),
        sites,
        format_func=districts.__getitem__,
        key=key,
        help="Required and existing ones are always open.",
        **KEPT,
    )
    with st.container(horizontal=True):
        totals = {
            centre.id: st.number_input(
                f"Pre-stock, {md(centre.name)} (units)",
                0,
                None,
                int(cast(float, stock.get(centre.id, 0))),
                100,
                key=f"{key}-{centre.id}",
                width=250,
                **KEPT,
            )
            for centre in case.centres
        }
    asked = (sorted(chosen), totals)
    is_ready_made = asked == (sorted(sites), {id_: stock.get(id_, 0) for id_ in totals}) and name != _OWN
    outcome = ask(
        workshop,
        f"test-{asked}",
        "Test this plan",
        evaluate,
        case,
        chosen,
        totals,
        needs_plan=True,
        failure_heading="This plan breaks a limit.",
    )
    if outcome and optimum:
        if optimum.status != "optimal":
            st.warning(f"The solver's plan: {wording.assurance(optimum)}")
        st.caption(
            "The first plan is the solver's, the second yours. Each centre's stock is split by blood group share."
        )
        _comparison(optimum, outcome.result, "Against the solver's, your plan")

        def keep() -> None:
            id_ = workshop.keep(outcome.result, name if is_ready_made else "My own plan", workshop.setup.copy())
            st.session_state["message"] = f"Kept as run {workshop.run_name(id_)}"

        st.button("Keep it as a run", on_click=keep)


def run_list(workshop: Workshop) -> None:
    if not workshop.runs:
        st.info("Each solve is kept here as a run.")
    is_busy = workshop.worker.job is not None
    for run in reversed(workshop.runs):
        summary = run.summary
        with st.container(horizontal=True, vertical_alignment="center", border=True, key=f"run-{run.id}"):
            st.markdown(f"**{run.id}**", width=24)
            rename = partial(lambda id_, name: workshop.rename(id_, name.strip() or "Unnamed"), run.id)
            bound(
                st.text_input,
                f"Name of run {run.id}",
                f"name-{run.id}",
                run.name,
                rename,
                label_visibility="collapsed",
                width=300,
            )
            kind = "your own choice" if summary["method"] == GIVEN else summary["status"].replace("_", " ")
            when = datetime.fromisoformat(run.created).astimezone().strftime("%d %b, %H:%M")
            sites, stock = wording.counted(len(summary["sites"]), "site"), wording.whole(summary["stock"])
            figures = f"{wording.short(summary['cost'])} {summary['currency']} · {sites} · {stock} units"
            about = f"{summary['case']} · {kind}, gap {wording.gap_percent(summary['gap'])} · {when}"
            st.caption(f"**{md(figures)}**  \n{md(about)}")
            is_shown = run.id == workshop.shown_run and not workshop.is_out_of_date
            st.button(
                "On show" if is_shown else "Restore",
                key=f"restore-{run.id}",
                on_click=workshop.restore,
                args=(run.id,),
                disabled=is_shown or is_busy,
                width=90,
                help="Go back to this run's inputs and plan.",
            )
            with st.popover("Delete", key=f"ask-delete-{run.id}"):
                st.button(
                    "Delete for good",
                    key=f"delete-{run.id}",
                    on_click=workshop.delete,
                    args=(run.id,),
                    type="primary",
                )
