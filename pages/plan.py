"""What should we build and stock?"""

import streamlit as st

from bloodmodel import wording
from bloodmodel.figures.charts import MOST_SCENARIOS
from bloodmodel.figures.panels import panels
from bloodmodel.ui.parts.widgets import md, show_panel, show_rows, show_tiles
from bloodmodel.ui.plan.map_view import district_card, plan_map
from bloodmodel.ui.shell.frame import open_page, shown_plan

workshop = open_page("Plan")
plan = shown_plan(workshop)
case, told, views = plan.case, wording.story(plan), panels(plan)

st.subheader(md(told.recommendation()), anchor=False)
st.caption(f"**{md(case.name)}.** {md(case.description or '')} {wording.assurance(plan)}")
show_tiles(told.tiles())

left, right = st.columns([3, 2], gap="medium")
with left:
    scenario = plan_map(plan)
with right:
    district_card(workshop, plan, scenario)
    for panel in views.beside_the_map():
        show_panel(plan, panel)

if plan.status == "solving":  # the rest is out of sight, and drawing it would slow the solver down
    st.stop()
if len(case.scenarios) > MOST_SCENARIOS:
    st.caption(f"Charts show the {MOST_SCENARIOS} of {len(case.scenarios):,} scenarios that weigh most.")
if caution := told.caution():
    st.info(md(caution))
show_rows(plan, [[views.stock()], *views.details()])
