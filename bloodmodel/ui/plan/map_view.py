"""The Plan page's map, its controls, and the card of a district that was clicked."""

from typing import Any

import streamlit as st

from bloodmodel import wording
from bloodmodel.analysis import site_alternatives
from bloodmodel.case.catalogue import catalogue_of
from bloodmodel.figures import maps
from bloodmodel.plan.plan import Plan
from bloodmodel.ui.parts import questions
from bloodmodel.ui.parts.widgets import (
    bound,
    choice,
    map_key,
    md,
    period_choice,
    picked_district,
    scenario_names,
    show_map,
    weightiest_scenario,
)
from bloodmodel.workspace.edits import set_by_key
from bloodmodel.workspace.workshop import Workshop

_RULES = {"candidate": "Free", "required": "Require", "excluded": "Exclude", "existing": "Exists"}
_HIDDEN = {"label_visibility": "collapsed"}


def _views() -> dict[str, Any]:
    views: dict[str, Any] = st.session_state.setdefault("views", {})
    return views


def plan_map(plan: Plan) -> str | None:
    """Returns the scenario on show, if any."""
    views = _views()
    with st.container(horizontal=True, wrap=False):
        names = {"": "Before the earthquake"} | scenario_names(plan)
        scenario = (
            choice(st.selectbox, "Scenario", "map_scenario", names, weightiest_scenario(plan), **_HIDDEN) or None
        )
        measures = {key: measure.name for key, measure in maps.measures(plan).items()}
        measure = choice(st.selectbox, "Shade by", "measure", measures, **_HIDDEN)
    with st.container(horizontal=True, gap="medium"):
        period = period_choice(plan, disabled=scenario is None, **_HIDDEN)
        overlays = {
            key: name for key, name in maps.OVERLAYS.items() if (plan.case.faults if key == "faults" else scenario)
        }
        shown = [key for key in views.get("overlays", []) if key in overlays]
        options = {"options": list(overlays), "format_func": overlays.get, "selection_mode": "multi", **_HIDDEN}
        bound(st.pills, "Also show", "overlays", shown, lambda keys: views.update(overlays=keys), **options)
    scene = maps.plan_scene(plan, measure, scenario, period, shown)

    def clicked() -> None:
        views["district"] = picked_district(map_key("map", scene)) or views.get("district")

    show_map(scene, "map", width=590, height=385, selected=views.get("district"), on_select=clicked)
    return scenario


def district_card(workshop: Workshop, plan: Plan, scenario: str | None) -> None:
    views = _views()
    names = {d.id: " · ".join(filter(None, [d.name, d.local_name])) for d in plan.case.districts}
    id_ = views.get("district") if views.get("district") in names else None
    options = {"options": list(names), "format_func": names.get, "index": None, **_HIDDEN}
    placeholder = "Click a district on the map, or pick one here"
    bound(
        st.selectbox,
        "District",
        "district",
        id_,
        lambda new: views.update(district=new),
        placeholder=placeholder,
        **options,
    )
    row = next((row for row in workshop.setup.draft.tables["districts"] if row["id"] == id_), None)
    if id_ is None or row is None:
        return

    def set_rule(rule: str) -> None:
        with workshop.editing() as setup:
            set_by_key(setup.draft, "districts", id_, "site", rule)

    district = next(d for d in plan.case.districts if d.id == id_)
    with st.container(border=True):
        verdict = "**A facility opens here.**" if id_ in plan.open_sites else "**No facility here.**"
        unit = catalogue_of(plan.case).field("districts.site_cost").unit_in(plan.case.currency)
        cost = f"{verdict} One costs {wording.short(district.site_cost)} {md(unit)}."
        st.markdown("**A facility exists here.**" if district.site == "existing" else cost)
        rules = {"options": list(_RULES), "format_func": _RULES.get, "required": True, **_HIDDEN}
        bound(st.segmented_control, "Its site", "site_rule", row["site"], set_rule, **rules)
        figures = maps.described(maps.district_figures(plan, scenario).loc[id_])
        where = md(scenario_names(plan)[scenario]) if scenario else "On average"
        lines = [f"Population: {wording.whole(district.population)}", f"*{where}*"]
        st.caption("  \n".join(lines + [f"{name}: **{value}**" for name, value in figures]))
        label = "Why here?" if id_ in plan.open_sites else "Why not here?"
        outcome = questions.ask(workshop, f"why-{id_}", label, site_alternatives, plan, [id_], needs_plan=True)
        if outcome and len(outcome.result):
            st.markdown(md(questions.site_verdict(next(outcome.result.itertuples()), plan)))
