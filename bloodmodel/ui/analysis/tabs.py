"""The Analysis page's tabs."""

import numpy as np
import pandas as pd
import streamlit as st

from bloodmodel import analysis, wording
from bloodmodel.analysis.firmness import firmness as how_firm
from bloodmodel.analysis.inputs import NumericInput, numeric_fields
from bloodmodel.analysis.sweeps import Swept
from bloodmodel.case.catalogue import catalogue_of
from bloodmodel.case.schema import Case
from bloodmodel.language import known, listed, named, number, raised, say, say_in, spoken, together
from bloodmodel.report import findings
from bloodmodel.ui.analysis.layout import Question, risk_neutral_note
from bloodmodel.ui.parts.entries import Form, figure
from bloodmodel.ui.parts.questions import ask, variants_table
from bloodmodel.ui.parts.widgets import choice, md, table
from bloodmodel.workspace.analyses import BUDGET
from bloodmodel.workspace.jobs import Outcome
from bloodmodel.workspace.workshop import Workshop

_MOST_ROWS_TO_PICK = 500


def _has_one_scenario(case: Case) -> bool:
    if is_certain := sum(row.probability > 0 for row in case.scenarios) < 2:
        st.info(say("This needs at least two possible earthquakes. Add one under Data > New earthquake."))
    return is_certain


def _has_rows(outcome: Outcome | None) -> bool:
    return outcome is not None and not outcome.result.empty


def budget(workshop: Workshop, case: Case) -> None:
    question = Question(BUDGET, say("What would more money buy, and what would less lose?"), case)
    risk_neutral_note(workshop)
    outcome = ask(workshop, BUDGET, say("Draw the curve"), analysis.budget_curve, case)
    clicked = question.answer(outcome, clickable=True)
    if outcome and _has_rows(outcome):
        labels = [
            say_in("stored", "Budget {amount}", amount=wording.short_sum(value))
            for value in outcome.result["budget"]
        ]
        variants_table(workshop, "budget", outcome.result, labels, clicked)


def _ask_firmness(workshop: Workshop, label: str) -> Outcome | None:
    plan = workshop.current_plan
    is_proven = plan is None or wording.is_proven(plan)
    outcome = ask(workshop, "firmness", label, how_firm, plan, needs_plan=True, is_valid=is_proven)
    if not is_proven:
        st.caption(spoken(wording.NEEDS_A_PROVEN_PLAN))
    return outcome


def firmness(workshop: Workshop, case: Case) -> None:
    asked = say("Which sites are only near-ties, and how far must a main input move to alter the advice?")
    Question("firmness", asked, case).answer(_ask_firmness(workshop, say("Try every site and input")))
    st.caption(say("It solves the case for each site and each input, so it may take a few minutes."))


def firmness_in_brief(workshop: Workshop) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if (outcome := _ask_firmness(workshop, say("How firm is this advice?"))) and workshop.case:
            st.markdown(md(findings.firmness(outcome.result, workshop.case).answer), width="stretch")


def bottlenecks(workshop: Workshop, case: Case) -> None:
    question, plan = (
        Question(
            "bottlenecks",
            say("What holds back the response, and what would a little more of each thing buy?"),
            case,
        ),
        workshop.current_plan,
    )
    outcome = ask(
        workshop,
        "bottlenecks",
        say("Find the bottlenecks"),
        analysis.bottlenecks,
        plan,
        needs_plan=True,
        details=plan,
        is_long=False,
    )
    question.answer(outcome, plan)
    if not outcome:
        return
    rows, names = outcome.result, {row.id: row.label for row in case.scenarios}
    figures = {f"{one.column}_saved": md(one.title(case.currency)) for one in outcome.details.figures}
    aim = f"{wording.STORIES[case.model].aim.column}_saved"
    column = choice(st.segmented_control, say("Show the saving in"), "bought", figures, aim, required=True)
    wide = rows.pivot(index="scenario", columns="resource", values=column).loc[
        list(names), rows["resource"].unique()
    ]
    added = dict(zip(rows["resource"], rows["added"], strict=True))
    config = {
        name: st.column_config.NumberColumn(raised(known(name)), help=known(added[name]), format="localized")
        for name in wide
    }
    table(
        pd.DataFrame({say("Scenario"): names}).join(wide), list(wide.columns), row_height=28, column_config=config
    )
    if (wide.round() < 0).any(axis=None):
        st.caption(
            say("A figure below zero is a trade: the best response gives it up for a larger gain in another.")
        )
    st.caption(
        say("Estimates, for about 10% of each: the plan stays as it is, and mobile units count as divisible.")
    )


def sweep(workshop: Workshop, case: Case) -> None:
    question = Question("sweep", say("Where does the advice change, as one input moves over a range?"), case)
    risk_neutral_note(workshop)
    with st.container(horizontal=True):
        target, label = _pick_input(case)
        now, is_share = target.current(), target.spec.maximum == 1 and not target.is_factor
        unit: str = say("times today's") if target.is_factor else target.spec.unit_in(case.currency)
        # A probability is entered as a percentage, and the other scenarios share the rest.
        others = sum(row.probability for row in case.scenarios) - (now or 0)
        if is_percent := target.path == "scenarios.probability" and not target.is_factor and others > 0:
            now, unit = 100 * (now or 0) / (others + (now or 0)), "%"
        most = 99 if is_percent else 1 if is_share else None
        usual = (0.0, most or 1e6) if now is None else (0.6 * now, min(1.4 * now or 1.0, most or np.inf))
        form, spec = (
            Form(f"sweep-{target.address}-{now}"),
            figure(target.spec.minimum, most, "%" if is_percent else target.spec.unit),
        )
        low, high = (
            form.number(label, end, float(f"{value:.3g}"), spec, width=130)
            for end, label, value in zip(
                ("from", "to"), (say_in("range", "From"), say_in("range", "To")), usual, strict=True
            )
        )
        points = form.number(say("Points"), "points", 9, figure(2, 41, whole=True), width=100)
    shown = np.linspace(low, high, points)
    shown = np.unique(
        shown.round()
        if target.spec.kind == "integer" and not target.is_factor
        else [float(f"{value:.6g}") for value in shown]
    )
    values = others * shown / (100 - shown) if is_percent else shown
    swept = Swept(label, unit, now, shown.tolist(), target.address)
    outcome = ask(
        workshop,
        "sweep",
        say("Sweep"),
        analysis.sweep,
        case,
        target.address,
        values.tolist(),
        details=swept,
        is_valid=form.is_valid,
    )
    clicked = question.answer(outcome, swept, clickable=True)
    if outcome and _has_rows(outcome):
        swept = outcome.details
        labels = [together(swept.label, wording.entry(value)) for value in swept.shown[: len(outcome.result)]]
        variants_table(workshop, "sweep", outcome.result, labels, clicked)


def _pick_input(case: Case) -> tuple[NumericInput, str]:
    catalogue = catalogue_of(case)

    def name(path: str) -> str:
        table = catalogue.tables.get(path.partition(".")[0])
        return f"{table.label}: {catalogue.label(path)}" if table else catalogue.label(path)

    paths = [
        path
        for path in numeric_fields(catalogue)
        if path in catalogue.settings or case.rows(path.partition(".")[0])
    ]
    path = choice(st.selectbox, say("Input"), "sweep_input", {path: name(path) for path in paths}, "prestock.cost")
    table_name, _, column = path.partition(".")
    if table_name not in catalogue.tables:
        return NumericInput(case, path), catalogue.label(path)
    rows = catalogue.tables[table_name].by_key(map(dict, case.rows(table_name)[:_MOST_ROWS_TO_PICK]))
    names = {(): say("All, by a factor")} | {
        key: named(row["name"], row.get("local_name")) if "id" in row else " / ".join(key)
        for key, row in rows.items()
    }
    if key := choice(st.selectbox, say("Where"), f"sweep_{table_name}", names, width=200):
        return NumericInput(case, (table_name, *key, column)), listed([catalogue.label(path), names[key]])
    return NumericInput(case, path), catalogue.label(path)


def tornado(workshop: Workshop, case: Case) -> None:
    question = Question("tornado", say("Which doubtful inputs matter most, and so should be measured first?"), case)
    risk_neutral_note(workshop)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        spread = choice(
            st.segmented_control,
            say("Vary each input by"),
            "spread",
            {share: number(f"±{share:.0%}") for share in (0.1, 0.25, 0.5)},
            0.25,
            required=True,
        )
        outcome = ask(
            workshop, "tornado", say("Vary the main inputs"), analysis.tornado, case, spread, details=spread
        )
    question.answer(outcome, spread)


def risk(workshop: Workshop, case: Case) -> None:
    if _has_one_scenario(case):
        return
    level = workshop.setup.solver["risk_level"]
    question = Question(
        "risk", say("What does it take to guard against the worst {share:.0%} of outcomes?", share=1 - level), case
    )
    outcome = ask(workshop, "risk", say("Weigh the risk"), analysis.risk_curve, case, level=level, details=level)
    clicked = question.answer(outcome, level, clickable=True)
    if outcome and _has_rows(outcome):
        rows = findings.with_tails(outcome.result, case)
        labels = [say_in("stored", "Risk weight {weight:g}", weight=weight) for weight in rows["weight"]]
        variants_table(
            workshop,
            "risk",
            rows,
            labels,
            clicked,
            **{say("Worst {share:.0%}", share=1 - outcome.details): rows["tail"]},
        )


def information(workshop: Workshop, case: Case) -> None:
    if _has_one_scenario(case):
        return
    asked = say(
        "Is it worth planning for many earthquakes (VSS), and what would a perfect forecast be worth (EVPI)?"
    )
    question = Question("information", asked, case)
    risk_neutral_note(workshop)
    question.answer(ask(workshop, "information", say("Work it out"), analysis.information_value, case))
