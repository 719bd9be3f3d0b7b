"""Why believe it?"""

import streamlit as st

from bloodmodel import wording
from bloodmodel.figures import charts
from bloodmodel.ui.parts.results import drawn, show_tiles
from bloodmodel.ui.parts.widgets import answer, chart, heading, table
from bloodmodel.ui.shell.frame import open_page, shown_plan

METHOD = """
The **L-shaped method** proposes sites and stock, and each scenario answers with a cut: an *optimality cut* says
what the proposal costs, and a *feasibility cut* that it breaks a limit. Branching then makes sites and mobile
units whole. The lower bound holds at every step, so the gap is a proof and not an estimate.
"""

plan = shown_plan(open_page("Method"))
last = plan.history[-1]

passed = sum(check.passed for check in plan.checks)
answer(f"{wording.assurance(plan)} It passed {passed} of {len(plan.checks)} independent checks.")
show_tiles(
    [
        wording.Tile(
            f"Objective ({plan.case.currency})", wording.whole(plan.objective), "What the solver minimises."
        ),
        wording.Tile(
            f"Lower bound ({plan.case.currency})", wording.whole(plan.bound), "No plan has a lower objective."
        ),
        wording.Tile("Gap", wording.gap_percent(plan.gap)),
        wording.Tile("Seconds", f"{plan.seconds:.2f}"),
    ]
)

left, right = st.columns(2, gap="medium")
with left:
    heading("Bounds by iteration")
    chart(drawn(charts.bounds_by_iteration, plan), "bounds")
    if plan.method == "extensive":
        st.caption("This plan is from the extensive form, which makes no L-shaped cuts.")
    else:
        counts = {
            "Optimality cuts": last.counts.optimality_cuts,
            "Feasibility cuts": last.counts.feasibility_cuts,
            "Whole-number cuts": last.counts.whole_cuts,
            "Branching nodes": last.counts.nodes,
            "Scenarios moved into the master": last.counts.scenarios_in_master,
        }
        st.markdown(" · ".join(f"{name}: **{count:,}**" for name, count in counts.items()))
    with st.expander("Each iteration"):
        table(plan.table("iterations").round({"seconds": 2, "gap": 6}), ["objective", "bound"], row_height=28)
with right:
    heading("The audit", "Separate code, which shares none of the model's, rechecks each plan before it is shown.")
    checks = plan.table("audit").assign(passed=lambda rows: rows["passed"].map({True: "✓", False: "✗"}))
    checks = checks.assign(check=checks["passed"] + " " + checks["check"])[["check", "worst"]].set_axis(
        ["Check", "Largest error"], axis=1
    )
    table(
        checks,
        row_height=26,
        height=430,
        column_config={"Largest error": st.column_config.NumberColumn(format="%.0e")},
    )

left, right = st.columns(2, gap="medium")
with left:
    heading("The model in brief")
    st.markdown(wording.story(plan).in_brief + METHOD)
with right:
    heading("Its limits")
    st.markdown("\n".join(f"- {limit}" for limit in wording.story(plan).limits))
