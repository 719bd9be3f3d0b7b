"""What did our change do?"""

from bloodmodel.ui import comparing
from bloodmodel.ui.frame import open_page
from bloodmodel.ui.own_plan import test_my_plan
from bloodmodel.ui.widgets import tabs

workshop = open_page("Compare")
tabs(
    "compare_tab",
    {
        "Compare two runs": comparing.two_runs,
        "Test my plan": test_my_plan,
        "All runs": comparing.run_list,
    },
    workshop,
)
