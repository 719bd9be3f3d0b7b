"""The answer of each analysis in a sentence, with its chart. The Analysis page and the briefing both show these."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bloodmodel import wording
from bloodmodel.analysis.bottlenecks import in_words
from bloodmodel.analysis.firmness import Firmness
from bloodmodel.analysis.information import InformationValue
from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.case.schema import Case
from bloodmodel.figures import analysis_charts
from bloodmodel.hazard.stress import StressTest
from bloodmodel.plan.decisions import Figure
from bloodmodel.plan.plan import Plan

_BUDGET_CHARTS = {PAPER.model: analysis_charts.curve, HOSPITALS.model: analysis_charts.need_met_by_spending}
_TRUSTED = ("paper", "published", "measured", "standard")
_MOST_POINTS = 6


class Finding(NamedTuple):
    answer: str
    chart: go.Figure | None = None
    points: tuple[str, ...] = ()  # further sentences


class Swept(NamedTuple):
    """What a sweep was of."""

    label: str
    unit: str
    now: float | None
    shown: list[float]  # its values, as the planner entered them


def _amount(value: float, figure: Figure, case: Case) -> str:
    return wording.money(value, case) if figure.is_money else wording.whole(value)


def _solved(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["plan"].notna()]


_NO_PLAN = Finding("None of these variants has a plan.")


def budget(rows: pd.DataFrame, case: Case, _: Any = None) -> Finding:
    if (solved := _solved(rows)).empty:
        return _NO_PLAN
    aim, now, most = wording.STORIES[case.model].aim, case.policy.budget, solved.iloc[-1]
    start = next((row for _, row in solved.iterrows() if row["budget"] == now), solved.iloc[0])
    start = solved.iloc[0] if start.name == most.name else start
    old, new = (_amount(row[aim.column], aim, case) for row in (start, most))
    spent = [wording.money(row["spent"], case) for row in (start, most)]
    answer = f"Spending {spent[1]} in place of {spent[0]} takes the {aim.label.lower()} from {old} to {new}."
    if "unmet" in solved:
        answer += (
            f" Non-urgent ones never given go from {wording.whole(start['unmet'])} to "
            f"{wording.whole(most['unmet'])}."
        )
    answer = "No spending here is worth its cost." if len(solved) == 1 else answer
    chart = _BUDGET_CHARTS[case.model](rows, "budget", f"Budget ({case.currency})", case, now)
    return Finding(
        answer,
        chart,
        (
            "Figures are averages. The curve ends where more would cost more than the case's prices of shortage "
            "allow. Raise those prices to see further.",
        ),
    )


def site_verdict(row: Any, plan: Plan) -> str:
    """A sentence on one row of `site_alternatives`."""
    action, told = "Dropping it" if row.is_open else "Opening it", wording.story(plan)
    if row.plan is None:
        return f"{action} {'leaves no plan' if row.status == 'infeasible' else 'could not be tried'}. {row.note}"
    most = told.amount(abs(row.extra_most), abs(row.extra_most))
    if row.near_tie:
        cost = f"is a near-tie: it adds at most {most}" + ", and perhaps nothing" * bool(row.extra_least <= 0)
    elif row.extra_least <= 0 <= row.extra_most:
        cost = f"is not settled, as a solve ended early: it adds at most {most}"
    elif row.extra_most < 0:
        cost = f"saves at least {most}"
    else:
        cost = told.worse_by(row.plan, row.extra_least, row.extra_most)
    return f"{action} {cost}. The best such plan {row.switch}."


def _names(rows: pd.DataFrame, case: Case) -> str:
    centres = rows.loc[rows["centre"].notna(), "name"]
    return "; ".join(filter(None, [wording.district_names(case, rows["district"].dropna()), *centres]))


def firmness(firm: Firmness, case: Case, _: Any = None) -> Finding:
    rows, parts = firm.sites, []
    chosen = rows[rows["is_open"]] if len(rows) else rows
    is_loose = chosen["near_tie"] | (chosen["status"] == "time_limit") if len(chosen) else chosen["is_open"]
    if len(chosen) and not is_loose.all():
        parts.append(f"The choice of {_names(chosen[~is_loose], case)} is firm.")
    if len(chosen) and is_loose.any():
        parts.append(f"The choice of {_names(chosen[is_loose], case)} is only a near-tie.")
    if len(rows) and len(rivals := rows[rows["near_tie"] & ~rows["is_open"]]):
        parts.append(f"A plan with {_names(rivals, case)} in it would do about as well.")
    turns = [
        f"With {label.lower()} {firm.spread:.0%} {'higher' if factor > 1 else 'lower'}, the plan changes: {how}."
        for label, factor, how in firm.turns
    ]
    steady = f"No main input alters the advice when it moves by up to {firm.spread:.0%}."
    verdicts = [f"{row.name}: {site_verdict(row, firm.plan)}" for row in chosen.itertuples()]
    chart = analysis_charts.site_stakes(rows, firm.plan) if len(_solved(rows)) else None
    return Finding(" ".join([*parts, *(turns[:1] or [steady])]), chart, (*verdicts, *turns[1 : _MOST_POINTS + 1]))


def bottlenecks(rows: pd.DataFrame, case: Case, plan: Plan) -> Finding:
    scenarios, words = plan.table("scenarios").set_index("scenario"), in_words(plan, rows)
    held_back: dict[str, list[str]] = defaultdict(list)
    for id_ in scenarios.eval("probability * cost").sort_values(ascending=False).index:
        held_back[words[id_][0]].append(id_)
    limits = sorted((one for one in held_back.items() if one[0] != "none"), key=lambda one: -len(one[1]))
    if not limits:
        return Finding("No single extra would help much in any of these earthquakes.")
    points = [
        f"{resource.capitalize()}, in {wording.counted(len(ids), 'earthquake')}. In {scenarios['name'][ids[0]]}: "
        f"{words[ids[0]][1]}"
        for resource, ids in limits
    ]
    resource, ids = limits[0]
    return Finding(
        f"The main bottleneck is the {resource}, in {len(ids):,} of "
        f"{wording.counted(len(scenarios), 'earthquake')}.",
        None,
        tuple(points),
    )


def sweep(rows: pd.DataFrame, case: Case, swept: Swept) -> Finding:
    rows = rows.assign(value=swept.shown[: len(rows)])
    if (solved := _solved(rows)).empty:
        return _NO_PLAN
    aim, at = wording.STORIES[case.model].aim, [wording.entry(value) for value in rows["value"]]
    first, last = solved.iloc[0], solved.iloc[-1]
    switches = [f"Between {at[n - 1]} and {at[n]}: {how}." for n, how in enumerate(rows["switch"]) if how]
    answer = (
        f"As {swept.label.lower()} goes from {at[first.name]} to {at[last.name]}, the {aim.label.lower()} "
        f"{'goes' if aim.is_money else 'go'} from {_amount(first[aim.column], aim, case)} to "
        f"{_amount(last[aim.column], aim, case)}, "
        f"and the advice {'changes ' + wording.counted(len(switches), 'time') if switches else 'hardly changes'}."
    )
    return Finding(
        answer,
        analysis_charts.curve(rows, "value", f"{swept.label} ({swept.unit})", case, swept.now),
        tuple(switches),
    )


def tornado(rows: pd.DataFrame, case: Case, _: Any = None) -> Finding:
    if len(rows) < 2 or rows["plan"].iloc[0] is None:
        return _NO_PLAN
    aim = wording.STORIES[case.model].aim
    order = analysis_charts.tornado_order(rows, aim)
    moves = order[["lower", "higher"]].abs().max(axis=1) > (
        2 * (rows["cost"] - rows["bound"]).max() if aim.is_money else 1
    )
    doubtful = order.loc[moves & ~order["source"].isin(_TRUSTED), "input"].str.lower()
    answer = (
        f"Collect first: {wording.joined(doubtful[:3])}. Of what is not well known, they move the "
        f"{aim.label.lower()} most."
    )
    notes = [f"{row.input} x {row.factor:g}: {row.note}" for row in rows[rows["note"] != ""].itertuples()]
    notes.append(
        "Each bar has its own best plan, which is proven only to within its gap: the smallest bars mean nothing."
    )
    return Finding(
        answer if len(doubtful) else "No doubtful input moves the result by more than the gap.",
        analysis_charts.tornado(rows, aim, case.currency),
        tuple(notes),
    )


def with_tails(rows: pd.DataFrame, case: Case) -> pd.DataFrame:
    aim = wording.STORIES[case.model].aim
    return rows.assign(tail=[wording.story(plan).tail_of(aim.column) if plan else np.nan for plan in rows["plan"]])


def risk(rows: pd.DataFrame, case: Case, level: float) -> Finding:
    if (solved := _solved(rows := with_tails(rows, case))).empty:
        return _NO_PLAN
    aim, first, last = wording.STORIES[case.model].aim, solved.iloc[0], solved.iloc[-1]
    worst = f"the worst {1 - level:.0%} of outcomes"
    if first["tail_cost"] - last["tail_cost"] <= 2 * first["plan"].gap * first["tail_cost"]:
        answer = f"Guarding against {worst} changes nothing beyond the solver's gap."
    else:
        old_tail, new_tail, old, new = (
            _amount(row[column], aim, case) for column in ("tail", aim.column) for row in (first, last)
        )
        answer = (
            f"Guarding against {worst} takes the {aim.label.lower().removeprefix('expected ')} in those from "
            f"{old_tail} to {new_tail}, and on average from {old} to {new}."
        )
    return Finding(answer, analysis_charts.risk_trade_off(rows, aim, level, case.currency))


def information(value: InformationValue, case: Case, _: Any = None) -> Finding:
    ranges = "Each is a range, as each plan behind it is proven only to within its gap."
    return Finding(value.vss_summary, None, (value.evpi_summary, ranges))


def stress(test: StressTest, case: Case, _: Any = None) -> Finding:
    figure, values = test.tested.figures[1], test.summary.set_index(["figure", "statistic"])["value"]
    mean, worst = (wording.rounded(values[figure.column, statistic]) for statistic in ("mean", "worst 1 in 20"))
    answer = (
        f"In {len(test.tested.case.scenarios):,} random earthquakes, the {figure.label.lower()} are {mean} on "
        f"average, and {worst} or more in 1 of 20."
    )
    spread = test.tested.table("scenarios")[figure.column]
    return Finding(answer, analysis_charts.spread_of(spread, figure.label, analysis_charts.colour_of(figure)))


# By the analysis's name: its title, and its finding from the result, the case, and what the page noted.
FINDINGS: dict[str, tuple[str, Callable[[Any, Case, Any], Finding]]] = {
    "budget": ("What more money would buy", budget),
    "firmness": ("How firm the advice is", firmness),
    "bottlenecks": ("What holds the response back", bottlenecks),
    "sweep": ("One input over a range", sweep),
    "tornado": ("Data to collect", tornado),
    "risk": ("Guarding against the worst", risk),
    "information": ("The value of planning", information),
    "stress": ("Stress test", stress),
}
