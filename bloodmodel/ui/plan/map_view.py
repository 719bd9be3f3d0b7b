"""The Plan page's map and its controls."""

import streamlit as st

from bloodmodel.figures import maps
from bloodmodel.language import say
from bloodmodel.plan.plan import Plan
from bloodmodel.ui.parts.maps import period_choice, show_map
from bloodmodel.ui.parts.results import drawn, scenario_choice
from bloodmodel.ui.parts.widgets import bound, choice, views
from bloodmodel.ui.plan import finder


def plan_map(plan: Plan, baseline: Plan | None) -> str | None:
    """Returns the scenario on show, if any."""
    with st.container(horizontal=True):
        scenario = scenario_choice(plan, with_average=True)
        finder.finder(plan)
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
    focus = finder.on_the_map(plan.case)
    scene = drawn(maps.plan_scene, plan, measure, scenario, period, tuple(shown), baseline, focus)
    show_map(
        scene, "plan", 604, 400, finder.picked(plan.case).district, finder.click_district, finder.click_hospitals
    )
    return scenario
