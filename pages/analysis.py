"""How sure are we, and what would more money buy?"""

import streamlit as st

from bloodmodel.ui.analysis import tabs as analyses
from bloodmodel.ui.analysis.stress import stress
from bloodmodel.ui.parts.widgets import tabs
from bloodmodel.ui.shell.frame import open_page

workshop = open_page("Analysis")
st.subheader("How sure are we, and what would more money buy?", anchor=False)
if workshop.case:
    contents = {
        "Budget": analyses.budget,
        "Bottlenecks": analyses.bottlenecks,
        "Why these sites": analyses.sites,
        "Sweep an input": analyses.sweep,
        "Data to collect": analyses.tornado,
        "Risk": analyses.risk,
        "Value of planning": analyses.information,
        "Stress test": stress,
    }
    tabs("analysis_tab", contents, workshop, workshop.case)
