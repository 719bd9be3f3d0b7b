"""The story in six steps, in large type."""

import streamlit as st

from bloodmodel.ui.present.bar import slide_bar
from bloodmodel.ui.present.steps import STEPS, work_ahead
from bloodmodel.ui.shell.frame import open_page, shown_plan

workshop = open_page("present", work_ahead, is_bare=True)
title = slide_bar(workshop, list(STEPS))
plan = shown_plan(workshop)
with st.container(key="slide"):
    STEPS[title](workshop, plan)
