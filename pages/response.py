"""If this earthquake strikes, who goes where, and who waits?"""

import streamlit as st

from bloodmodel import wording
from bloodmodel.figures import maps
from bloodmodel.figures.focus import is_large
from bloodmodel.figures.panels import panels
from bloodmodel.language import say
from bloodmodel.ui.parts.maps import period_choice, show_map
from bloodmodel.ui.parts.results import drawn, scenario_choice, show_rows, show_tiles
from bloodmodel.ui.parts.widgets import answer, choice, md
from bloodmodel.ui.plan import finder
from bloodmodel.ui.plan.hospital_card import hospital_card
from bloodmodel.ui.shell.frame import open_page, shown_plan
from bloodmodel.wording import PRODUCT_NAMES

plan = shown_plan(open_page("response", has_map=True))
told, views = wording.story(plan), panels(plan)

with st.container(horizontal=True, vertical_alignment="center"):
    st.markdown(say("If this earthquake strikes:"), width="content")
    scenario = str(scenario_choice(plan, width=320))
    if plan.case.rows("hospitals"):
        finder.finder(plan, with_districts=is_large(plan.case))
focus = finder.picked(plan.case)
answer(told.response(scenario))
if caution := told.caution(scenario):
    st.markdown(md(caution))
show_tiles(told.response_tiles(scenario))

left, right = st.columns(2, gap="medium")
with left:
    with st.container(horizontal=True):
        period = period_choice(plan)
    scene = drawn(maps.plan_scene, plan, "collected", scenario, period, (), None, finder.on_the_map(plan.case))
    if is_large(plan.case) and plan.case.rows("hospitals"):
        show_map(scene, "response", 500, 420, focus.district, finder.click_district, finder.click_hospitals)
    else:
        show_map(scene, "response", 500, 420)
with right:
    product = choice(
        st.segmented_control, say("Product"), "product", PRODUCT_NAMES, required=True, label_visibility="collapsed"
    )
    if focus.hospital:
        hospital_card(plan, focus, scenario, product)
    beside, *below = views.response(scenario, product, focus)
    show_rows(plan, [beside])
show_rows(plan, below)
