"""The card of a district that was clicked."""

import streamlit as st

from bloodmodel import wording
from bloodmodel.analysis import site_alternatives
from bloodmodel.case.catalogue import catalogue_of
from bloodmodel.figures import maps
from bloodmodel.language import dotted, mark, say, together
from bloodmodel.plan.plan import Plan
from bloodmodel.report.findings import site_verdict
from bloodmodel.ui.inputs.fields import cell_field, editing
from bloodmodel.ui.parts.echoes import own_key
from bloodmodel.ui.parts.questions import ask
from bloodmodel.ui.parts.results import scenario_names
from bloodmodel.ui.parts.widgets import bound, md
from bloodmodel.ui.plan import finder
from bloodmodel.workspace.edits import set_by_key
from bloodmodel.workspace.workshop import Workshop

_RULES = {
    "candidate": mark("Solver decides"),
    "required": mark("Require"),
    "excluded": mark("Exclude"),
    "existing": mark("Exists"),
}


def district_card(workshop: Workshop, plan: Plan, id_: str | None, scenario: str | None) -> None:
    drawn = workshop.setup
    district = next((d for d in plan.case.districts if d.id == id_), None)
    row = next((row for row in drawn.draft.tables["districts"] if row["id"] == id_), None)
    if district is None or row is None:
        return

    def set_rule(rule: str) -> None:
        with editing(workshop, drawn) as setup:
            set_by_key(setup.draft, "districts", district.id, "site", rule)

    with st.container(border=True, key="card"):
        is_open, unit = (
            district.id in plan.open_sites,
            catalogue_of(plan.case).field("districts.site_cost").unit_in(plan.case.currency),
        )
        name = md(district.label)
        verdict = (
            say("**{name}: a facility opens.**", name=name)
            if is_open
            else say("**{name}: no facility.**", name=name)
        )
        cost = say("One costs {cost} {unit}.", cost=wording.short_sum(district.site_cost), unit=md(unit))
        told = (
            say("**{name}: a facility exists.**", name=name)
            if district.site == "existing"
            else together(verdict, cost)
        )
        with st.container(horizontal=True, wrap=False):
            st.markdown(told, width="stretch")
            st.button(say("Close"), key="close_card", type="tertiary", on_click=finder.clear)
        rules = {
            "options": list(_RULES),
            "format_func": _RULES.get,
            "required": True,
            "label_visibility": "collapsed",
        }
        bound(
            st.segmented_control,
            say("Its site"),
            own_key(f"site_rule-{district.id}", drawn.scope),
            row["site"] if row["site"] in _RULES else None,
            set_rule,
            **rules,
        )
        cell_field(
            workshop, "districts", district.id, "donation_capacity", say("What its donors could give"), "card"
        )
        figures = maps.described(maps.district_figures(plan, scenario).loc[district.id])
        where = md(scenario_names(plan)[scenario]) if scenario else say("On average")
        st.caption(
            together(
                say("{people} residents.", people=wording.whole(district.population)),
                f"*{where}:*",
                dotted(f"{label} **{value}**" for label, value in figures),
            )
        )
        label = say("Why here?") if is_open else say("Why not here?")
        outcome = ask(
            workshop,
            f"why-{district.id}",
            label,
            site_alternatives,
            plan,
            [district.id],
            needs_plan=True,
            is_long=False,
        )
        if outcome and len(outcome.result):
            st.markdown(md(site_verdict(next(outcome.result.itertuples()), plan)))
