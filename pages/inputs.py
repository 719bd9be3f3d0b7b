"""What are we assuming, and on whose word?"""

import streamlit as st

from bloodmodel.ui import input_tabs
from bloodmodel.ui.frame import open_page
from bloodmodel.ui.widgets import tabs

workshop = open_page("Inputs")
with st.container(horizontal=True, vertical_alignment="center"):
    st.subheader("What are we assuming, and on whose word?", anchor=False)
    input_tabs.changes(workshop)
input_tabs.what_if_note(workshop)
tabs(
    "input_tab",
    {
        "Donors": input_tabs.donors,
        "Scenarios": input_tabs.scenarios,
        "Costs": input_tabs.costs,
        "Facilities": input_tabs.facilities,
        "Centres": input_tabs.centres,
        "Impacts": input_tabs.impacts,
        "Blood": input_tabs.blood,
        "Operations": input_tabs.operations,
        "Places": input_tabs.places,
        "Sources": input_tabs.sources,
    },
    workshop,
)
