"""How sure are we, and what would more money buy?"""

from bloodmodel.ui.analysis import tabs as analyses
from bloodmodel.ui.analysis.stress import stress
from bloodmodel.ui.parts.widgets import tabs
from bloodmodel.ui.shell.frame import open_page

workshop = open_page("Analysis", shows_points=True)
if workshop.case:
    contents = {
        "Budget": analyses.budget,
        "How firm": analyses.firmness,
        "Bottlenecks": analyses.bottlenecks,
        "Sweep an input": analyses.sweep,
        "Data to collect": analyses.tornado,
        "Risk": analyses.risk,
        "Value of planning": analyses.information,
        "Stress test": stress,
    }
    tabs("analysis_tab", contents, workshop, workshop.case)
