"""What did our change do?"""

from bloodmodel.language import mark
from bloodmodel.ui.compare import runs as comparing
from bloodmodel.ui.compare.own_plan import test_my_plan
from bloodmodel.ui.compare.run_list import run_list
from bloodmodel.ui.parts.widgets import tabs
from bloodmodel.ui.shell.frame import open_page

workshop = open_page("compare")
tabs(
    "compare_tab",
    {
        mark("Compare two runs"): comparing.two_runs,
        mark("Side by side"): comparing.side_by_side,
        mark("Test my plan"): test_my_plan,
        mark("All runs"): run_list,
    },
    workshop,
)
