"""What are we assuming, and on whose word?"""

import streamlit as st

from bloodmodel.ui.inputs import tabs as input_tabs
from bloodmodel.ui.parts.widgets import tabs
from bloodmodel.ui.shell.frame import open_page

workshop = open_page("Inputs")
with st.container(horizontal=True, vertical_alignment="center"):
    st.subheader("What are we assuming, and on whose word?", anchor=False)
    input_tabs.changes(workshop)
input_tabs.what_if_note(workshop)
tabs("input_tab", input_tabs.tabs_for(workshop.setup.draft.catalogue), workshop)
