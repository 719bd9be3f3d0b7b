"""The Analysis page's tabs."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from bloodmodel import analysis, wording
from bloodmodel.analysis.bottlenecks import in_words
from bloodmodel.analysis.inputs import NumericInput, numeric_fields
from bloodmodel.case.catalogue import HOSPITALS, PAPER, catalogue_of
from bloodmodel.case.schema import Case
from bloodmodel.figures import analysis_charts
from bloodmodel.ui.parts.questions import ask, clicked_point, site_verdict, variants_table
from bloodmodel.ui.parts.widgets import chart, choice, md, table
from bloodmodel.workspace.workshop import Workshop

_CLICKABLE: dict[str, Any] = {"on_select": "rerun", "selection_mode": "points"}
_MOST_ROWS_TO_PICK = 500
_BUDGET_CHARTS = {PAPER.model: analysis_charts.curve, HOSPITALS.model: analysis_charts.need_met_by_spending}


def _risk_neutral_note(workshop: Workshop) -> None:
    if workshop.setup.solver["risk_weight"]:
        st.caption("This analysis is of the average outcome: it leaves out the sidebar's risk weight.")


def _has_one_scenario(case: Case) -> bool:
    if is_certain := sum(row.probability > 0 for row in case.scenarios) < 2:
        st.info("This needs at least two possible earthquakes. Add one under Data > New earthquake.")
    return is_certain


def bottlenecks(workshop: Workshop, case: Case) -> None:
    st.markdown("What holds back the response to each earthquake, and what would a little more of each thing buy?")
    plan = workshop.current_plan
    outcome = ask(
        workshop, "bottlenecks", "Find the bottlenecks", analysis.bottlenecks, plan, needs_plan=True, details=plan
    )
    if not outcome:
        return
    rows, words = outcome.result, in_words(outcome.details, outcome.result)
    names = {row.id: row.name for row in case.scenarios}
    lines = [f"- **{md(names[id_])}: {resource}.** {md(sentence)}" for id_, (resource, sentence) in words.items()]
    st.markdown("\n".join(lines[:12]))
    figures = {f"{one.column}_saved": f"{one.title(case.currency)}: saved" for one in outcome.details.figures}
    figure = choice(
        st.segmented_control,
        "What each extra buys",
        "bought",
        {k: md(v) for k, v in figures.items()},
        required=True,
    )
    added = list(dict.fromkeys(rows["added"]))
    wide = rows.pivot(index="scenario", columns="added", values=figure).loc[list(names), added]
    wide.columns = [
        name.split(",")[0].replace(" capacity at the facilities", " facility capacity") for name in added
    ]
    summary = pd.DataFrame({"Scenario": names, "Bottleneck": {id_: words[id_][0] for id_ in names}})
    table(summary.join(wide), list(wide.columns), row_height=28)
    st.caption("Estimates: the facilities stay as planned, and mobile units count as divisible.")


def sites(workshop: Workshop, case: Case) -> None:
    st.markdown(
        "Which sites matter, and which are interchangeable? Each choice is reversed in turn, and all "
        "else replanned."
    )
    plan = workshop.current_plan
    outcome = ask(
        workshop, "sites", "Try every site", analysis.site_alternatives, plan, needs_plan=True, details=plan
    )
    if not outcome or outcome.result.empty:
        return
    rows = outcome.result
    left, right = st.columns(2, gap="medium")
    with left:
        chart(analysis_charts.site_stakes(rows, outcome.details), "stakes")
    with right:
        for row in rows[rows["is_open"]].itertuples():
            st.markdown(f"**{md(row.name)}.** {md(site_verdict(row, outcome.details))}")
        if ties := rows.loc[rows["near_tie"] & ~rows["is_open"], "name"].tolist():
            st.markdown(f"**As good, within the gap:** {md(wording.joined(ties))}.")
        st.caption(
            "The whiskers are what the solver's gap leaves open. A smaller gap, in the sidebar, narrows them."
        )


def sweep(workshop: Workshop, case: Case) -> None:
    st.markdown("Move one input over a range, and see where the plan switches.")
    _risk_neutral_note(workshop)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        target, label = _pick_input(case)
        now = target.current()
        usual = (
            (0.0, target.spec.maximum if target.spec.maximum == 1 else 1e6)
            if now is None
            else (0.6 * now, 1.4 * now or 1.0)
        )
        if target.spec.maximum == 1 and not target.is_factor:
            usual = usual[0], min(usual[1], 1.0)
        key = f"sweep-{target.address}-{now}"
        low = st.number_input("From", value=float(f"{usual[0]:.3g}"), format="%g", key=f"{key}-from", width=130)
        high = st.number_input("To", value=float(f"{usual[1]:.3g}"), format="%g", key=f"{key}-to", width=130)
        points = st.number_input("Points", 2, 41, 9, key="sweep-points", width=120)
    values = np.linspace(low, high, points)
    whole = target.spec.kind == "integer" and not target.is_factor
    values = np.unique(values.round() if whole else [float(f"{value:.6g}") for value in values])
    unit = "times today's" if target.is_factor else target.spec.unit_in(case.currency)
    outcome = ask(
        workshop, "sweep", "Sweep", analysis.sweep, case, target.address, values.tolist(), details=(label, unit)
    )
    if not outcome or outcome.result.empty:
        return
    rows, (label, unit) = outcome.result, outcome.details
    event = chart(analysis_charts.curve(rows, "value", f"{label} ({unit})", case), "sweep-chart", **_CLICKABLE)
    at = [wording.entry(value) for value in rows["value"]]
    switches = [f"- **Between {at[n - 1]} and {at[n]}:** {md(how)}." for n, how in enumerate(rows["switch"]) if how]
    if switches or rows["plan"].notna().all():
        st.markdown("\n".join(switches) or "The plan hardly changes over this range.")
    variants_table(workshop, "sweep", rows, [f"{label} {value}" for value in at], clicked_point(event))


def _pick_input(case: Case) -> tuple[NumericInput, str]:
    catalogue = catalogue_of(case)

    def name(path: str) -> str:
        table = catalogue.tables.get(path.partition(".")[0])
        return f"{table.label}: {catalogue.label(path).lower()}" if table else catalogue.label(path)

    paths = [
        path
        for path in numeric_fields(catalogue)
        if path in catalogue.settings or case.rows(path.partition(".")[0])
    ]
    path = choice(st.selectbox, "Input", "sweep_input", {path: name(path) for path in paths}, "prestock.cost")
    table_name, _, column = path.partition(".")
    if table_name not in catalogue.tables:
        return NumericInput(case, path), catalogue.label(path)
    rows = catalogue.tables[table_name].by_key(map(dict, case.rows(table_name)[:_MOST_ROWS_TO_PICK]))
    names = {(): "All, by a factor"} | {
        key: row["name"] if "id" in row else " / ".join(key) for key, row in rows.items()
    }
    if key := choice(st.selectbox, "Where", f"sweep_{table_name}", names, width=200):
        return NumericInput(case, (table_name, *key, column)), f"{catalogue.label(path)}, {names[key]}"
    return NumericInput(case, path), catalogue.label(path)


def tornado(workshop: Workshop, case: Case) -> None:
    st.markdown("Which inputs matter most? The widest bars that rest on assumptions are the data to collect first.")
    _risk_neutral_note(workshop)
    spreads = {0.1: "±10%", 0.25: "±25%", 0.5: "±50%"}
    spread = choice(st.segmented_control, "Vary each input by", "spread", spreads, 0.25, required=True)
    outcome = ask(workshop, "tornado", "Vary the main inputs", analysis.tornado, case, spread)
    if not outcome or len(outcome.result) < 2:
        return
    rows, aim = outcome.result, wording.STORIES[case.model].aim
    order = analysis_charts.tornado_order(rows, aim)
    if doubtful := order.loc[
        ~order["source"].isin(["paper", "published", "measured", "standard"]), "input"
    ].tolist():
        st.markdown(f"**Collect first:** {wording.joined(name.lower() for name in doubtful[:3])}.")
    chart(analysis_charts.tornado(rows, aim, case.currency), "tornado")
    for row in rows[rows["note"] != ""].itertuples():
        st.caption(md(f"{row.input} x {row.factor:g}: {row.note}"))
    blur = (rows["cost"] - rows["bound"]).max()
    if pd.notna(blur) and aim.is_money:
        st.caption(
            f"Each bar has its own best plan. Changes under {md(wording.money(blur, case))} are within the "
            "solver's gap."
        )
    else:
        st.caption(
            "Each bar has its own best plan, which is proven only to within its gap: a few units mean nothing."
        )


def budget(workshop: Workshop, case: Case) -> None:
    st.markdown(
        "What does each budget buy? The curve ends where more would not be worth its cost, at the case's "
        "weights on shortage."
    )
    _risk_neutral_note(workshop)
    outcome = ask(workshop, "budget", "Draw the curve", analysis.budget_curve, case)
    if not outcome or outcome.result.empty:
        return
    rows = outcome.result
    figure = _BUDGET_CHARTS[case.model](rows, "budget", f"Budget ({case.currency})", case)
    labels = [f"Budget {wording.short(value)}" for value in rows["budget"]]
    variants_table(workshop, "budget", rows, labels, clicked_point(chart(figure, "budget-chart", **_CLICKABLE)))


def risk(workshop: Workshop, case: Case) -> None:
    if _has_one_scenario(case):
        return
    level = workshop.setup.solver["risk_level"]
    st.markdown(
        f"What does it cost to guard against the worst {1 - level:.0%} of outcomes? Weight 0 is the plan that is "
        "best "
        "on average; more weight goes to the mean of those outcomes (CVaR)."
    )
    outcome = ask(workshop, "risk", "Weigh the risk", analysis.risk_curve, case, level=level, details=level)
    if not outcome or outcome.result.empty:
        return
    rows, level, aim = outcome.result, outcome.details, wording.STORIES[case.model].aim
    rows = rows.assign(tail=[wording.story(plan).tail_of(aim.column) if plan else np.nan for plan in rows["plan"]])
    event = chart(analysis_charts.risk_trade_off(rows, aim, level, case.currency), "risk-chart", **_CLICKABLE)
    labels = [f"Risk weight {weight:g}" for weight in rows["weight"]]
    variants_table(workshop, "risk", rows, labels, clicked_point(event), **{f"Worst {1 - level:.0%}": rows["tail"]})


def information(workshop: Workshop, case: Case) -> None:
    if _has_one_scenario(case):
        return
    st.markdown("Is it worth planning for many earthquakes, and what would a perfect forecast be worth?")
    _risk_neutral_note(workshop)
    if outcome := ask(workshop, "information", "Work it out", analysis.information_value, case):
        value = outcome.result
        parts = (
            ("The value of planning for uncertainty (VSS)", value.vss, value.vss_summary),
            ("The value of perfect information (EVPI)", value.evpi, value.evpi_summary),
        )
        for column, (label, interval, sentence) in zip(st.columns(2), parts, strict=True):
            with column.container(border=True, height="stretch"):
                st.metric(
                    label,
                    md(value.amount(interval).replace("between ", "").replace(" and ", " to "))
                    if interval
                    else "Infeasible",
                )
                st.markdown(md(sentence))
        st.caption("Each is a range, as each plan behind it is proven only to within its gap.")
