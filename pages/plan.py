"""What should we build and stock?"""

import streamlit as st

from bloodmodel import wording
from bloodmodel.figures.charts import MOST_SCENARIOS
from bloodmodel.figures.panels import panels
from bloodmodel.language import known, say, together
from bloodmodel.ui.analysis.tabs import firmness_in_brief
from bloodmodel.ui.parts.echoes import stop_page
from bloodmodel.ui.parts.results import show_panel, show_rows, show_tiles
from bloodmodel.ui.parts.widgets import answer, md
from bloodmodel.ui.plan import finder
from bloodmodel.ui.plan.card import district_card
from bloodmodel.ui.plan.hospital_card import hospital_card
from bloodmodel.ui.plan.map_view import plan_map
from bloodmodel.ui.shell.frame import open_page, shown_plan
from bloodmodel.workspace.workshop import Workshop

workshop = open_page("plan", Workshop.shock, has_map=True)
plan = shown_plan(workshop)
case, told, views = plan.case, wording.story(plan), panels(plan)
shock = workshop.shock(start=False) if plan is workshop.current_plan else None
baseline = shock.baseline if shock and not shock.is_only_noise else None

answer(told.recommendation())
st.container(key="finding").markdown(md(f"{told.finding()} {told.caution()}"))
rivals = say("Other sites may be about as good: see Analysis > How firm.") * bool(told.new_sites)
st.caption(f"**{md(case.label)}.** {md(known(case.description or ''))} {wording.assurance(plan)} {rivals}")
with st.container(key="change"):
    if shock and (pinned := workshop.baseline()):
        st.info(together(say("**Against run {name}.**", name=md(workshop.runs.name(pinned[0]))), md(shock.summary)))

left, right = st.columns([3, 2], gap="medium")
with left:
    scenario = plan_map(plan, None if shock and shock.is_a_tie else baseline)
with right:
    focus = finder.picked(case)
    if focus.hospital:
        hospital_card(plan, focus, scenario)
    else:
        district_card(workshop, plan, focus.district, scenario)
    show_tiles(*told.tiles_against(baseline, scenario))
    for panel in views.beside_the_map():
        show_panel(plan, panel)
st.caption(md(told.why_there()))

if plan.status == "solving":  # the rest is out of sight, and drawing it would slow the solver down
    stop_page()
firmness_in_brief(workshop)
if len(case.scenarios) > MOST_SCENARIOS:
    st.caption(
        say(
            "Charts show the {most_scenarios} of {count:,} scenarios that weigh most.",
            most_scenarios=MOST_SCENARIOS,
            count=len(case.scenarios),
        )
    )
show_rows(plan, [[views.stock_in_brief()], *views.details()])
