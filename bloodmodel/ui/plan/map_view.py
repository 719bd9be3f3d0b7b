"""The Plan page's map and its controls."""

import streamlit as st

from bloodmodel.figures import maps
from bloodmodel.language import dotted, say
from bloodmodel.plan.plan import Plan
from bloodmodel.ui.parts.maps import period_choice, show_map
from bloodmodel.ui.parts.results import scenario_choice
from bloodmodel.ui.parts.widgets import bound, choice, views


def plan_map(plan: Plan, baseline: Plan | None) -> str | None:
    """Returns the scenario on show, if any."""
    with st.container(horizontal=True):
        scenario = scenario_choice(plan, with_average=True)
        names = {d.id: dotted(filter(None, dict.fromkeys([d.label, d.local_name]))) for d in plan.case.districts}
        id_ = views().get("district") if views().get("district") in names else None
        look = {"options": list(names), "format_func": names.get, "index": None, "label_visibility": "collapsed"}
        bound(
            st.selectbox,
            say("District"),
            "district",
            id_,
            lambda new: views().update(district=new),
            placeholder=say("Click or pick a district"),
            **look,
        )
    with st.container(horizontal=True):
        period = period_choice(plan, disabled=scenario is None)
        with st.popover(say("Layers"), icon=":material/layers:", key="layers"):
            measures = {key: measure.name for key, measure in maps.measures(plan).items()}
            measure = choice(st.radio, say("Shade by"), "measure", measures)
            overlays = {
                key: name
                for key, name in maps.OVERLAYS.items()
                if (plan.case.faults if key == "faults" else scenario)
            }
            shown = [key for key in views().get("overlays", []) if key in overlays]
            options = {"options": list(overlays), "format_func": overlays.get, "selection_mode": "multi"}
            bound(
                st.pills, say("Also show"), "overlays", shown, lambda keys: views().update(overlays=keys), **options
            )
    scene = maps.plan_scene(plan, measure, scenario, period, shown, baseline)
    show_map(scene, "plan", 604, 400, id_, lambda picked: views().update(district=picked))
    return scenario
