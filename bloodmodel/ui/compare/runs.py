"""The Compare page's tabs."""

from datetime import datetime
from functools import partial

import pandas as pd
import streamlit as st

from bloodmodel import wording
from bloodmodel.analysis import compare
from bloodmodel.figures import analysis_charts, maps
from bloodmodel.plan.plan import GIVEN, Plan
from bloodmodel.ui.parts.widgets import bound, chart, choice, heading, md, show_map, table
from bloodmodel.workspace.store import WorkspaceError
from bloodmodel.workspace.workshop import Workshop


def two_runs(workshop: Workshop) -> None:
    names = workshop.comparable_runs()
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
        show_comparison(before, after)


def show_comparison(before: Plan, after: Plan, summary_opening: str = "The second plan") -> None:
    changes = compare(before, after)
    st.markdown(f"##### {md(changes.summary.replace('The second plan', summary_opening, 1))}")
    left, right = st.columns([6, 5], gap="medium")
    with left:
        show_map(maps.change_scene(before, after), "changes", height=330)
    with right:
        old, new = ({tile.label: tile.value for tile in wording.story(plan).tiles()} for plan in (before, after))
        figures = [(label, old.get(label, ""), new.get(label, "")) for label in old | new]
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
        chart(analysis_charts.change_by_scenario(changes, after), "change")
        with st.expander("The figures for each scenario"):
            parts = {"before": "first", "after": "second", "change": "change"}
            titles = {
                f"{one.column}_{part}": f"{one.label}, {word}"
                for one in after.figures
                for part, word in parts.items()
            }
            by_scenario = changes.scenarios[["name", *titles]].rename(columns={"name": "Scenario"} | titles)
            table(by_scenario, list(by_scenario.columns[1:]))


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
            model = wording.STORIES[summary["model"]].name.lower()
            about = f"{summary['case']}, {model} · {kind}, gap {wording.gap_percent(summary['gap'])} · {when}"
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
