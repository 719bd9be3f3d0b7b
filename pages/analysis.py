"""How sure are we, and what would more money buy?"""

from bloodmodel.language import mark
from bloodmodel.ui.analysis import tabs as analyses
from bloodmodel.ui.analysis.stress import stress
from bloodmodel.ui.parts.widgets import tabs
from bloodmodel.ui.shell.frame import open_page

workshop = open_page("analysis", shows_points=True)
if workshop.case:
    contents = {
        mark("Budget"): analyses.budget,
        mark("How firm"): analyses.firmness,
        mark("Bottlenecks"): analyses.bottlenecks,
        mark("Sweep an input"): analyses.sweep,
        mark("Data to collect"): analyses.tornado,
        mark("Risk"): analyses.risk,
        mark("Value of planning"): analyses.information,
        mark("Stress test"): stress,
    }
    tabs("analysis_tab", contents, workshop, workshop.case)
