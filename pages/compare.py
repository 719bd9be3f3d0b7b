"""What did our change do?"""

from bloodmodel.ui.compare import runs as comparing
from bloodmodel.ui.compare.own_plan import test_my_plan
from bloodmodel.ui.parts.widgets import tabs
from bloodmodel.ui.shell.frame import open_page

workshop = open_page("Compare")
tabs(
    "compare_tab",
    {
        "Compare two runs": comparing.two_runs,
        "Side by side": comparing.side_by_side,
        "Test my plan": test_my_plan,
        "All runs": comparing.run_list,
    },
    workshop,
)
