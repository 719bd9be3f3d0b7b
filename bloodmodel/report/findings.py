"""The answer of each analysis in a sentence, with its chart. The Analysis page and the briefing both show these."""

from collections import defaultdict
from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bloodmodel import wording
from bloodmodel.analysis.bottlenecks import in_words
from bloodmodel.analysis.completeness import completeness_of
from bloodmodel.analysis.firmness import Firmness
from bloodmodel.analysis.information import InformationValue
from bloodmodel.analysis.sweeps import Swept
from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.case.schema import Case
from bloodmodel.figures import analysis_charts
from bloodmodel.hazard.stress import StressTest
from bloodmodel.language import joined, known, lowered, mark, raised, say, say_count, stored, together
from bloodmodel.plan.decisions import Figure
from bloodmodel.plan.plan import Plan
from bloodmodel.report.verdicts import input_verdicts, sites_in_brief
from bloodmodel.report.verdicts import site_verdict as site_verdict

_BUDGET_CHARTS = {PAPER.model: analysis_charts.curve, HOSPITALS.model: analysis_charts.need_met_by_spending}
_TRUSTED = ("paper", "published", "measured", "standard")
_MOST_POINTS = 6


class Finding(NamedTuple):
    answer: str
    chart: go.Figure | None = None
    points: tuple[str, ...] = ()  # further sentences


Finder = Callable[..., Finding]  # from an analysis's result, the case, and what the page noted


def _only_if_settled(
    so_far: Callable[[Any, Case, Any], go.Figure | None] = lambda *_: None,
) -> Callable[[Finder], Finder]:
    """No conclusion is drawn from work that is unfinished or unproven. `so_far` charts what there is of it."""

    def guard(conclude: Finder) -> Finder:
        @wraps(conclude)
        def finding(result: Any, case: Case, details: Any = None) -> Finding:
            completeness = completeness_of(result)
            if completeness.is_settled:
                return conclude(result, case, details)
            return Finding(completeness.caveat, so_far(result, case, details))

        return finding

    return guard


def _amount(value: float, figure: Figure, case: Case) -> str:
    return wording.money(value, case) if figure.is_money else wording.whole(value)


def _solved(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["plan"].notna()]


_NO_PLAN = Finding(mark("None of these variants has a plan."))


def _budget_chart(rows: pd.DataFrame, case: Case, _: Any = None) -> go.Figure | None:
    if _solved(rows).empty:
        return None
    title = wording.with_unit(say("Budget"), case.currency)
    return _BUDGET_CHARTS[case.model](rows, "budget", title, case, case.policy.budget)


@_only_if_settled(_budget_chart)
def budget(rows: pd.DataFrame, case: Case, _: Any = None) -> Finding:
    if (solved := _solved(rows)).empty:
        return _NO_PLAN
    note = say(
        "Figures are averages. The curve ends where more would cost more than the case's prices of shortage "
        "allow. Raise those prices to see further."
    )
    return Finding(_what_spending_buys(solved, case), _budget_chart(rows, case), (note,))


def _what_spending_buys(solved: pd.DataFrame, case: Case) -> str:
    """From the case's own budget, if that is on the curve, or else from the least."""
    most = solved.iloc[-1]
    if len(solved) == 1 and most["spent"] > 0:
        return say(
            "The case's limits and required sites take {amount}. No spending beyond that is worth its cost.",
            amount=wording.money(most["spent"], case),
        )
    if len(solved) == 1:
        return say("No spending here is worth its cost.")
    own = solved.iloc[:-1][np.isclose(solved["budget"].iloc[:-1], case.policy.budget or 0, rtol=1e-9, atol=0)]
    start = own.iloc[0] if len(own) else solved.iloc[0]
    aim = wording.STORIES[case.model].aim
    old, new = (_amount(row[aim.column], aim, case) for row in (start, most))
    less, more = (wording.money(row["spent"], case) for row in (start, most))
    figures = {"more": more, "less": less, "figure": lowered(aim.label), "new": new}
    if old == new:
        answer = say("Spending {more} in place of {less} leaves the {figure} at {new}.", **figures)
    else:
        answer = say(
            "Spending {more} in place of {less} takes the {figure} from {old} to {new}.", old=old, **figures
        )
    if "unmet" not in solved:
        return answer
    old, new = (wording.whole(row["unmet"]) for row in (start, most))
    return together(answer, say("Non-urgent ones never given go from {old} to {new}.", old=old, new=new))


def firmness(firm: Firmness, case: Case, _: Any = None) -> Finding:
    """Once it is finished, each site and input has its own verdict, which may be that it is not settled."""
    rows = firm.sites
    chart = analysis_charts.site_stakes(rows, firm.plan) if len(_solved(rows)) else None
    if not firm.completeness.is_finished:
        return Finding(firm.completeness.caveat, chart)
    on_inputs = input_verdicts(firm)
    on_sites = [
        f"{analysis_charts.site_name(row, case)}: {site_verdict(row, firm.plan)}"
        for row in rows[rows["is_open"].astype(bool)].itertuples()
    ]
    answer = together(firm.completeness.caveat, *sites_in_brief(rows, case), on_inputs[0])
    return Finding(answer, chart, (*on_sites, *on_inputs[1 : _MOST_POINTS + 1]))


@_only_if_settled()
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


def _sweep_chart(rows: pd.DataFrame, case: Case, swept: Swept) -> go.Figure | None:
    if _solved(rows).empty:
        return None
    rows = rows.assign(value=swept.shown[: len(rows)])
    return analysis_charts.curve(rows, "value", wording.with_unit(swept.label, swept.unit), case, swept.now)


@_only_if_settled(_sweep_chart)
def sweep(rows: pd.DataFrame, case: Case, swept: Swept) -> Finding:
    if (solved := _solved(rows)).empty:
        return _NO_PLAN
    aim, at = wording.STORIES[case.model].aim, [wording.entry(value) for value in swept.shown]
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
    ties = say("Other changes of site from row to row are near-ties.")
    return Finding(
        together(wording.story(last["plan"]).left_out_against(first["plan"]), answer),
        _sweep_chart(rows, case, swept),
        (*switches, ties) if len(set(map(tuple, solved["sites"]))) > 1 + len(switches) else tuple(switches),
    )


def _tornado_chart(rows: pd.DataFrame, case: Case, _: Any = None) -> go.Figure | None:
    """Only proven plans get a bar, as the length of any other would be partly work left undone."""
    proven = rows[rows["settled"]]
    if len(proven) < 2 or rows["status"].iloc[0] != "optimal":
        return None
    return analysis_charts.tornado(proven, wording.STORIES[case.model].aim, case.currency)


def _left_out_notes(rows: pd.DataFrame) -> list[str]:
    """Where a bar would mislead: the shortage moves because another number of patients has no bed."""
    base = rows["plan"].iloc[0]
    notes: list[str] = []
    for row in _solved(rows).iloc[1:].itertuples():
        told = wording.story(row.plan)
        if told.left_out is None:
            continue
        left_out, shortage = (
            row.plan.expected(f.column) - base.expected(f.column) for f in (told.left_out, told.aim)
        )
        if left_out * shortage < 0 and (note := told.left_out_against(base)):
            notes.append(say("{input} x {factor:g}: {note}", input=known(row.input), factor=row.factor, note=note))
    return notes


@_only_if_settled(_tornado_chart)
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
    notes = _left_out_notes(rows) + [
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
        _tornado_chart(rows, case),
        tuple(notes),
    )


def with_tails(rows: pd.DataFrame, case: Case) -> pd.DataFrame:
    aim = wording.STORIES[case.model].aim
    return rows.assign(tail=[wording.story(plan).tail_of(aim.column) if plan else np.nan for plan in rows["plan"]])


@_only_if_settled()
def risk(rows: pd.DataFrame, case: Case, level: float) -> Finding:
    if (solved := _solved(rows := with_tails(rows, case))).empty:
        return _NO_PLAN
    aim, first, last = wording.STORIES[case.model].aim, solved.iloc[0], solved.iloc[-1]
    if first["tail_cost"] - last["tail_cost"] <= 2 * first["plan"].gap * first["tail_cost"]:
        # With no chart: its axes would span the noise, and make a trend of it.
        return Finding(
            say(
                "Guarding against the worst {share:.0%} of outcomes changes nothing beyond the solver's gap.",
                share=1 - level,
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
    return Finding(answer, analysis_charts.risk_trade_off(rows, aim, level, case.currency))


@_only_if_settled()
def information(value: InformationValue, case: Case, _: Any = None) -> Finding:
    ranges = say("Each is a range, as each plan behind it is proven only to within its gap.")
    return Finding(value.vss_summary, None, (value.evpi_summary, ranges))


@_only_if_settled()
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


# By the analysis's name: its title, and its finding.
FINDINGS: dict[str, tuple[str, Finder]] = {
    "budget": (mark("What more money would buy"), budget),
    "firmness": (mark("How firm the advice is"), firmness),
    "bottlenecks": (mark("What holds the response back"), bottlenecks),
    "sweep": (mark("One input over a range"), sweep),
    "tornado": (mark("Data to collect"), tornado),
    "risk": (mark("Guarding against the worst"), risk),
    "information": (mark("The value of planning"), information),
    "stress": (mark("Stress test"), stress),
}
