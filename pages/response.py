"""If this earthquake strikes, who goes where, and who waits?"""

import streamlit as st

from bloodmodel import wording
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.figures import charts, maps
from bloodmodel.ui import response_tables, widgets
from bloodmodel.ui.frame import open_page, shown_plan
from bloodmodel.ui.widgets import choice, heading, md, plan_chart

plan = shown_plan(open_page("Response"))
case = plan.case

with st.container(horizontal=True, vertical_alignment="center"):
    st.subheader("If this earthquake strikes:", anchor=False, width="content")
    names, first = widgets.scenario_names(plan), widgets.weightiest_scenario(plan)
    scenario = choice(
        st.selectbox, "Scenario", "map_scenario", names, first, label_visibility="collapsed", width=320
    )
row = plan.table("scenarios").set_index("scenario").loc[scenario]
figures = {
    "Chance": f"{row['probability']:.1%}",
    f"Cost ({md(case.currency)})": wording.short(row["cost"]),
    "Units needed": wording.whole(row["demand"]),
    f"Met {wording.first_period(case)}": wording.percent(
        wording.share(row["met_first_period"], row["first_period_demand"])
    ),
    "Met within the city": wording.percent(wording.share(row["demand"] - row["outside"], row["demand"])),
}
for column, (label, value) in zip(st.columns(5), figures.items(), strict=True):
    column.metric(label, value, border=True)

left, right = st.columns(2, gap="medium")
with left:
    period = widgets.period_choice(plan, label_visibility="collapsed")
    widgets.show_map(maps.plan_scene(plan, "collected", scenario, period), "response", width=480, height=340)
with right:
    heading("Each mobile unit's itinerary")
    itineraries = response_tables.itineraries(plan, scenario)
    if itineraries.empty:
        st.info("No mobile unit is sent out in this scenario.")
    else:
        widgets.table(itineraries, ["km"], row_height=28, height=min(38 + 28 * len(itineraries), 430))

heading(
    "From donors to patients (units)",
    "What the city itself supplies. Separating one unit can give several products.",
)
plan_chart(charts.supply_flow, plan, scenario)

if note := wording.separation_note(plan, scenario):
    st.caption(note)
product = choice(st.segmented_control, "Product", "product", {p: p.title() for p in PRODUCTS}, required=True)
left, right = st.columns(2, gap="medium")
with left:
    heading("Who is served, and who waits")
    plan_chart(charts.supply_by_group, plan, scenario, product)
with right:
    heading("Which groups stood in for which (units; stand-ins in yellow)")
    plan_chart(charts.substitutions, plan, scenario, product)
heading("Stock and shortage by group (units)")
balance = response_tables.balance(plan, scenario, product)
widgets.table(balance, list(balance.columns[1:]), row_height=28)
