"""If this earthquake strikes, who goes where, and who waits?"""

import streamlit as st

from bloodmodel import wording
from bloodmodel.figures import maps
from bloodmodel.figures.panels import panels
from bloodmodel.ui.parts import widgets
from bloodmodel.ui.parts.widgets import choice, md
from bloodmodel.ui.shell.frame import open_page, shown_plan

plan = shown_plan(open_page("Response"))
told, views = wording.story(plan), panels(plan)

with st.container(horizontal=True, vertical_alignment="center"):
    st.markdown("If this earthquake strikes:", width="content")
    names, first = widgets.scenario_names(plan), widgets.weightiest_scenario(plan)
    scenario = choice(
        st.selectbox, "Scenario", "map_scenario", names, first, label_visibility="collapsed", width=320
    )
st.subheader(md(told.response(scenario)), anchor=False)
if caution := told.caution(scenario):
    st.caption(md(caution))
widgets.show_tiles(told.response_tiles(scenario))

left, right = st.columns(2, gap="medium")
with left:
    period = widgets.period_choice(plan, label_visibility="collapsed")
    widgets.show_map(maps.plan_scene(plan, "collected", scenario, period), "response", width=480, height=340)
with right:
    product = choice(
        st.segmented_control, "Product", "product", views.product_names, required=True, label_visibility="collapsed"
    )
    beside, *below = views.response(scenario, product)
    widgets.show_rows(plan, [beside])
widgets.show_rows(plan, below)
