"""What are we assuming, and on whose word?"""

import streamlit as st

from bloodmodel.report.assumptions import in_a_sentence
from bloodmodel.ui.inputs import tabs as input_tabs
from bloodmodel.ui.parts.notices import show_doubts
from bloodmodel.ui.parts.widgets import answer, tabs
from bloodmodel.ui.shell.frame import open_page

workshop = open_page("inputs")
with st.container(horizontal=True, vertical_alignment="center", key="inputs_heading"):
    answer(in_a_sentence(workshop.edited or workshop.setup.baseline))
    input_tabs.changes(workshop)
input_tabs.what_if_note(workshop)
with st.container(
    key="doubts"
):  # always there, or a doubt would move the tabs, and remake a grid as it is typed in
    show_doubts(workshop.edited.doubts if workshop.edited else ())
tabs("input_tab", input_tabs.tabs_for(workshop.setup.draft.catalogue), workshop)
