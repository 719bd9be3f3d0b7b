"""Why believe it?"""

import pandas as pd
import streamlit as st

from bloodmodel import wording
from bloodmodel.figures import charts
from bloodmodel.language import dotted, known, mark, number, say, together
from bloodmodel.ui.parts.results import drawn, show_tiles
from bloodmodel.ui.parts.widgets import answer, chart, heading, table
from bloodmodel.ui.shell.frame import open_page, shown_plan

METHOD = say(
    "The **L-shaped method** proposes sites and stock, and each scenario answers with a cut: an *optimality cut* "
    "says what the proposal costs, and a *feasibility cut* that it breaks a limit. Branching then makes sites and "
    "mobile units whole. The lower bound holds at every step, so the gap is a proof and not an estimate."
)

plan = shown_plan(open_page("method"))
last = plan.history[-1]
in_a_tile = wording.full_sum if plan.objective < 1e10 else wording.short_sum

passed = sum(check.passed for check in plan.checks)
answer(
    together(
        wording.assurance(plan),
        say("It passed {passed} of {count} independent checks.", passed=passed, count=len(plan.checks)),
    )
)
show_tiles(
    [
        wording.Tile(
            say("Objective ({currency})", currency=known(plan.case.currency)),
            in_a_tile(plan.objective),
            say("What the solver minimises."),
        ),
        wording.Tile(
            say("Lower bound ({currency})", currency=known(plan.case.currency)),
            in_a_tile(plan.bound),
            say("No plan has a lower objective."),
        ),
        wording.Tile(say("Gap"), wording.gap_percent(plan.gap)),
        wording.Tile(say("Seconds"), number(plan.seconds, ".2f")),
    ]
)

left, right = st.columns(2, gap="medium")
with left:
    heading(say("Bounds by iteration"))
    chart(drawn(charts.bounds_by_iteration, plan), "bounds")
    if plan.method == "extensive":
        st.caption(say("This plan is from the extensive form, which makes no L-shaped cuts."))
    else:
        counts = {
            mark("Optimality cuts"): last.counts.optimality_cuts,
            mark("Feasibility cuts"): last.counts.feasibility_cuts,
            mark("Whole-number cuts"): last.counts.whole_cuts,
            mark("Branching nodes"): last.counts.nodes,
            mark("Scenarios moved into the master"): last.counts.scenarios_in_master,
        }
        st.markdown(dotted(f"{name}: **{number(count, ',')}**" for name, count in counts.items()))
    with st.expander(say("Each iteration")):
        steps = plan.table("iterations").round({"seconds": 2, "gap": 6, "objective": 2, "bound": 2})
        titles = {
            "seconds": say("Seconds"),
            "iteration": say("Round of cuts"),
            "objective": say("Objective"),
            "bound": say("Lower bound"),
            "gap": say("Gap"),
        }
        table(steps[list(titles)].rename(columns=titles), row_height=28)
with right:
    heading(
        say("The audit"),
        say("Separate code, which shares none of the model's, rechecks each plan before it is shown."),
    )
    checks = pd.DataFrame(
        {
            say("Check"): f"{'✓' if check.passed else '✗'} {known(check.name)}",
            say("Largest error"): number(check.worst, ".0e" if check.worst else "g"),
        }
        for check in plan.checks
    )
    table(checks, row_height=26, height=430)

left, right = st.columns(2, gap="medium")
with left:
    heading(say("The model in brief"))
    opening, *points = wording.story(plan).in_brief
    st.markdown(f"{opening}\n\n" + "".join(f"- {point}\n" for point in points) + f"\n{METHOD}")
with right:
    heading(say("Its limits"))
    st.markdown("\n".join(f"- {limit}" for limit in wording.story(plan).limits))
