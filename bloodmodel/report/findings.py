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
from bloodmodel.language import clauses, joined, known, lowered, mark, raised, say, say_count, stored, together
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


def _unproven(rows: pd.DataFrame) -> str:
    if not (count := int((rows["status"] == "time_limit").sum())):
        return ""
    return say_count(
        "{count} of the {all} points ran out of time, and is not proven.",
        "{count} of the {all} points ran out of time, and are not proven.",
        count,
        all=len(rows),
    )


_NO_PLAN = Finding(mark("None of these variants has a plan."))


def budget(rows: pd.DataFrame, case: Case, _: Any = None) -> Finding:
    if (solved := _solved(rows)).empty:
        return _NO_PLAN
    aim, now, most = wording.STORIES[case.model].aim, case.policy.budget, solved.iloc[-1]
    start = next((row for _, row in solved.iterrows() if row["budget"] == now), solved.iloc[0])
    start = solved.iloc[0] if start.name == most.name else start
    old, new = (_amount(row[aim.column], aim, case) for row in (start, most))
    spent = [wording.money(row["spent"], case) for row in (start, most)]
    answer = say(
        "Spending {more} in place of {less} takes the {figure} from {old} to {new}.",
        more=spent[1],
        less=spent[0],
        figure=lowered(aim.label),
        old=old,
        new=new,
    )
    if old == new:
        answer = say(
            "Spending {more} in place of {less} leaves the {figure} at {new}.",
            more=spent[1],
            less=spent[0],
            figure=lowered(aim.label),
            new=new,
        )
    if "unmet" in solved:
        old, new = (wording.whole(row["unmet"]) for row in (start, most))
        answer = together(answer, say("Non-urgent ones never given go from {old} to {new}.", old=old, new=new))
    answer = say("No spending here is worth its cost.") if len(solved) == 1 else answer
    chart = _BUDGET_CHARTS[case.model](rows, "budget", wording.with_unit(say("Budget"), case.currency), case, now)
    note = say(
        "Figures are averages. The curve ends where more would cost more than the case's prices of shortage "
        "allow. Raise those prices to see further."
    )
    return Finding(together(answer, _unproven(rows)), chart, (note,))


def site_verdict(row: Any, plan: Plan) -> str:
    """Sentences on one row of `site_alternatives`."""
    action, told = say("Dropping it") if row.is_open else say("Opening it"), wording.story(plan)
    if row.plan is None:
        failed = (
            say("{action} leaves no plan.", action=action)
            if row.status == "infeasible"
            else say("{action} could not be tried.", action=action)
        )
        return together(failed, row.note)
    figures = {"action": action, "amount": told.amount(abs(row.extra_most), abs(row.extra_most))}
    if row.near_tie and row.extra_least <= 0:
        cost: str = say("{action} is a near-tie: it adds at most {amount}, and perhaps nothing.", **figures)
    elif row.near_tie:
        cost = say("{action} is a near-tie: it adds at most {amount}.", **figures)
    elif row.extra_least <= 0 <= row.extra_most:
        cost = say("{action} is not settled, as a solve ended early: it adds at most {amount}.", **figures)
    elif row.extra_most < 0:
        cost = say("{action} saves at least {amount}.", **figures)
    else:
        cost = told.worse_by(action, row.plan, row.extra_least, row.extra_most)
    return together(cost, say("The best such plan {changes}.", changes=row.switch))


def _names(rows: pd.DataFrame, case: Case) -> str:
    centres = [wording.names_of(case, "centres")[id_] for id_ in rows["centre"].dropna()]
    return clauses([wording.district_names(case, rows["district"].dropna()), *centres])


def firmness(firm: Firmness, case: Case, _: Any = None) -> Finding:
    rows, parts = firm.sites, []
    chosen = rows[rows["is_open"]] if len(rows) else rows
    is_loose = chosen["near_tie"] | (chosen["status"] == "time_limit") if len(chosen) else chosen["is_open"]
    if len(chosen) and not is_loose.all():
        parts.append(say("The choice of {places} is firm.", places=_names(chosen[~is_loose], case)))
    if len(chosen) and is_loose.any():
        parts.append(say("The choice of {places} is only a near-tie.", places=_names(chosen[is_loose], case)))
    if len(rows) and len(rivals := rows[rows["near_tie"] & ~rows["is_open"]]):
        parts.append(say("A plan with {places} in it would do about as well.", places=_names(rivals, case)))
    turns = [
        say(
            "With {input} {spread:.0%} higher, the plan changes: {how}.",
            input=lowered(known(label)),
            spread=firm.spread,
            how=how,
        )
        if factor > 1
        else say(
            "With {input} {spread:.0%} lower, the plan changes: {how}.",
            input=lowered(known(label)),
            spread=firm.spread,
            how=how,
        )
        for label, factor, how in firm.turns
    ]
    steady = say("No main input alters the advice when it moves by up to {spread:.0%}.", spread=firm.spread)
    verdicts = [
        f"{analysis_charts.site_name(row, case)}: {site_verdict(row, firm.plan)}" for row in chosen.itertuples()
    ]
    chart = analysis_charts.site_stakes(rows, firm.plan) if len(_solved(rows)) else None
    return Finding(together(*parts, *(turns[:1] or [steady])), chart, (*verdicts, *turns[1 : _MOST_POINTS + 1]))


def bottlenecks(rows: pd.DataFrame, case: Case, plan: Plan) -> Finding:
    scenarios, words = plan.table("scenarios").set_index("scenario"), in_words(plan, rows)
    held_back: dict[str, list[str]] = defaultdict(list)
    for id_ in scenarios.eval("probability * cost").sort_values(ascending=False).index:
        held_back[words[id_][0]].append(id_)
    limits = sorted((one for one in held_back.items() if one[0] != "none"), key=lambda one: -len(one[1]))
    if not limits:
        return Finding(say("No single extra would help much in any of these earthquakes."))
    names = wording.names_of(case, "scenarios")
    points = [
        say_count(
            "{resource}, in {count:,} earthquake. In {name}: {gain}",
            "{resource}, in {count:,} earthquakes. In {name}: {gain}",
            len(ids),
            resource=raised(known(resource)),
            name=names[ids[0]],
            gain=words[ids[0]][1],
        )
        for resource, ids in limits
    ]
    resource, ids = limits[0]
    answer = say_count(
        "The main bottleneck is the {resource}, in {some:,} of {count:,} earthquake.",
        "The main bottleneck is the {resource}, in {some:,} of {count:,} earthquakes.",
        len(scenarios),
        resource=known(resource),
        some=len(ids),
    )
    return Finding(answer, None, tuple(points))


def sweep(rows: pd.DataFrame, case: Case, swept: Swept) -> Finding:
    rows = rows.assign(value=swept.shown[: len(rows)])
    if (solved := _solved(rows)).empty:
        return _NO_PLAN
    aim, at = wording.STORIES[case.model].aim, [wording.entry(value) for value in rows["value"]]
    first, last = solved.iloc[0], solved.iloc[-1]
    switches = [
        say("Between {low} and {high}: {how}.", low=at[n - 1], high=at[n], how=how)
        for n, how in enumerate(rows["switch"])
        if how
    ]
    old, new = (_amount(row[aim.column], aim, case) for row in (first, last))
    moves = (
        say("the {figure} goes from {old} to {new}", figure=lowered(aim.label), old=old, new=new)
        if aim.is_money
        else wording.story(last["plan"]).from_to(aim.column, old, new)
    )
    changes = say_count("the advice changes {count:,} time", "the advice changes {count:,} times", len(switches))
    answer = say(
        "As {input} goes from {low} to {high}, {effect}, and {advice}.",
        input=lowered(swept.label),
        low=at[first.name],
        high=at[last.name],
        effect=moves,
        advice=changes if switches else say("the advice hardly changes"),
    )
    ties = say("Other changes of site from row to row are near-ties, or are not proven.")
    return Finding(
        together(answer, _unproven(rows)),
        analysis_charts.curve(rows, "value", wording.with_unit(swept.label, swept.unit), case, swept.now),
        (*switches, ties) if len(set(map(tuple, solved["sites"]))) > 1 + len(switches) else tuple(switches),
    )


def tornado(rows: pd.DataFrame, case: Case, _: Any = None) -> Finding:
    if len(rows) < 2 or rows["plan"].iloc[0] is None:
        return _NO_PLAN
    aim = wording.STORIES[case.model].aim
    order = analysis_charts.tornado_order(rows, aim)
    moves = order[["lower", "higher"]].abs().max(axis=1) > (
        2 * (rows["cost"] - rows["bound"]).max() if aim.is_money else 1
    )
    doubtful = [lowered(known(name)) for name in order.loc[moves & ~order["source"].isin(_TRUSTED), "input"]]
    answer = say(
        "Collect first: {inputs}. Of what is not well known, they move the {figure} most.",
        inputs=joined(doubtful[:3]),
        figure=lowered(aim.label),
    )
    notes = [
        say("{input} x {factor:g}: {note}", input=known(row.input), factor=row.factor, note=row.note)
        for row in rows.itertuples()
        if row.note
    ]
    notes.append(
        say(
            "Each bar has its own best plan, which is proven only to within its gap: the smallest bars mean "
            "nothing."
        )
    )
    return Finding(
        answer if doubtful else say("No doubtful input moves the result by more than the gap."),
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
    if first["tail_cost"] - last["tail_cost"] <= 2 * first["plan"].gap * first["tail_cost"]:
        # With no chart: its axes would span the noise, and make a trend of it.
        return Finding(
            together(
                say(
                    "Guarding against the worst {share:.0%} of outcomes changes nothing beyond the solver's gap.",
                    share=1 - level,
                ),
                _unproven(rows),
            )
        )
    old_tail, new_tail, old, new = (
        _amount(row[column], aim, case) for column in ("tail", aim.column) for row in (first, last)
    )
    figure = lowered(say("Cost") if aim.is_money else aim.label)
    answer = say(
        "Guarding against the worst {share:.0%} of outcomes takes the {figure} in those from {old_tail} to "
        "{new_tail}, and on average from {old} to {new}.",
        share=1 - level,
        figure=figure,
        old_tail=old_tail,
        new_tail=new_tail,
        old=old,
        new=new,
    )
    return Finding(
        together(answer, _unproven(rows)), analysis_charts.risk_trade_off(rows, aim, level, case.currency)
    )


def information(value: InformationValue, case: Case, _: Any = None) -> Finding:
    ranges = say("Each is a range, as each plan behind it is proven only to within its gap.")
    return Finding(value.vss_summary, None, (value.evpi_summary, ranges))


def stress(test: StressTest, case: Case, _: Any = None) -> Finding:
    figure, values = test.tested.figures[1], test.summary.set_index(["figure", "statistic"])["value"]
    mean, worst = (
        wording.rounded(values[figure.column, statistic]) for statistic in ("mean", stored("worst 1 in 20"))
    )
    answer = say(
        "In {count:,} random earthquakes, the {figure} are {mean} on average, and {worst} or more in 1 of 20.",
        count=len(test.tested.case.scenarios),
        figure=lowered(figure.label),
        mean=mean,
        worst=worst,
    )
    spread = test.tested.table("scenarios")[figure.column]
    return Finding(answer, analysis_charts.spread_of(spread, figure.label, analysis_charts.colour_of(figure)))


# By the analysis's name: its title, and its finding from the result, the case, and what the page noted.
FINDINGS: dict[str, tuple[str, Callable[[Any, Case, Any], Finding]]] = {
    "budget": (mark("What more money would buy"), budget),
    "firmness": (mark("How firm the advice is"), firmness),
    "bottlenecks": (mark("What holds the response back"), bottlenecks),
    "sweep": (mark("One input over a range"), sweep),
    "tornado": (mark("Data to collect"), tornado),
    "risk": (mark("Guarding against the worst"), risk),
    "information": (mark("The value of planning"), information),
    "stress": (mark("Stress test"), stress),
}
