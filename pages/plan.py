"""What should we build and stock?"""

import pandas as pd
import streamlit as st

from bloodmodel import wording
from bloodmodel.figures import charts
from bloodmodel.ui.frame import open_page, shown_plan
from bloodmodel.ui.plan_map import district_card, plan_map
from bloodmodel.ui.widgets import heading, md, plan_chart, table

workshop = open_page("Plan")
plan = shown_plan(workshop)
case = plan.case

st.subheader(md(wording.recommendation(plan)), anchor=False)
st.caption(f"**{md(case.name)}.** {md(case.description or '')} {wording.assurance(plan)}")
for column, (label, value, meaning) in zip(st.columns(5), wording.headline_figures(plan), strict=True):
    column.metric(md(label), value, help=md(meaning), border=True)

left, right = st.columns([3, 2], gap="medium")
with left:
    scenario = plan_map(plan)
with right:
    district_card(workshop, plan, scenario)
    heading(f"Expected cost ({case.currency})")
    plan_chart(charts.cost_by_component, plan)
    meaning = (
        f"Waiting: not given {wording.first_period(case)}. From outside: what the city cannot supply by the end."
    )
    heading("Shortage (share of demand · units)", meaning)
    plan_chart(charts.shortage_by_scenario, plan)

if plan.status == "solving":  # the rest is out of sight, and drawing it would slow the solver down
    st.stop()
if len(case.scenarios) > charts.MOST_SCENARIOS:
    st.caption(
        f"Charts show the {charts.MOST_SCENARIOS} of {len(case.scenarios):,} scenarios that add most "
        "to the expected cost."
    )
heading("Shortage by product (share of demand · units)", meaning)
plan_chart(charts.shortage_by_product, plan)
if note := wording.separation_note(plan):
    st.caption(note)
heading(f"Cost if each earthquake strikes ({case.currency})")
plan_chart(charts.cost_by_scenario, plan)
heading(
    "Pre-stock (units)",
    "The split by group has little effect on cost. A smaller gap, in the sidebar, pins it down.",
)
stock = pd.DataFrame([plan.prestock[centre.id] for centre in case.centres])
stock = stock.assign(**{"All groups": stock.sum(axis=1)})
table(
    pd.concat([pd.DataFrame({"Blood centre": [centre.name for centre in case.centres]}), stock], axis=1),
    list(stock),
)
