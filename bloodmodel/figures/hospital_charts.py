"""Charts of a plan of the hospital model."""

import pandas as pd
import plotly.graph_objects as go

from bloodmodel import wording
from bloodmodel.figures import style
from bloodmodel.figures.charts import charted_scenarios, cost_bars, costs_by_scenario, need_bars, share_of
from bloodmodel.language import mark, say, together
from bloodmodel.plan.decisions import Component
from bloodmodel.plan.plan import Plan

_SOURCES = (
    ("from_shelf", mark("Hospital shelves"), style.MET),
    ("from_centres", mark("Centres' stock"), style.PRESTOCK),
    ("from_provinces", mark("Other provinces"), style.PROVINCES),
    ("from_donations", mark("New donations"), style.DONATIONS),
)


def _spent(plan: Plan, before: bool) -> list[Component]:
    declaration = plan.decisions.declaration
    pairs = zip(declaration.components, declaration.are_before(), strict=True)
    return [component for component, is_before in pairs if is_before == before and component.is_spent]


def yearly_cost(plan: Plan) -> go.Figure:
    return cost_bars(plan, _spent(plan, before=True))


def response_cost(plan: Plan) -> go.Figure:
    return costs_by_scenario(plan, _spent(plan, before=False))


def missed_with_the_plan(plan: Plan) -> go.Figure:
    """For a plan whose figures for today have not been worked out."""
    rows = charted_scenarios(plan)
    parts = [
        (rows["urgent"] - rows["missed"], say("Given"), style.FAINT),
        (rows["missed"], say("Missed"), style.MISSED),
    ]
    labels = [wording.whole(missed) if missed >= 0.5 else say("none") for missed in rows["missed"]]
    return need_bars(rows["name"].tolist(), parts, labels)


def missed_today(plan: Plan) -> go.Figure:
    rows = charted_scenarios(plan)
    parts = [
        (rows["urgent"] - rows["missed_today"], say("Met today"), style.FAINT),
        (rows["missed_today"], say("Missed"), style.MISSED),
    ]
    labels = [say("{share} missed", share=share_of(row.missed_today, row.urgent)) for row in rows.itertuples()]
    return need_bars(rows["name"].tolist(), parts, labels)


def missed_today_and_planned(plan: Plan) -> go.Figure:
    rows = charted_scenarios(plan)
    gained = (rows["missed_today"] - rows["missed"]).clip(lower=0)
    parts = [
        (rows["urgent"] - rows["missed"] - gained, say("Met today"), style.FAINT),
        (gained, say("By the plan"), style.MET),
        (rows["missed"], say("Missed"), style.MISSED),
    ]
    labels = [
        say("{start} → {end}", start=wording.whole(row.missed_today), end=wording.whole(row.missed))
        if max(row.missed_today, row.missed) >= 0.5
        else say("none")
        for row in rows.itertuples()
    ]
    return need_bars(rows["name"].tolist(), parts, labels)


def patients_placed(plan: Plan) -> go.Figure:
    rows = charted_scenarios(plan)
    parts = [
        (rows["patients"], say("In a hospital"), style.FAINT),
        (rows["beyond_capacity"], say("No room"), style.NEUTRAL),
    ]
    labels = [
        say("{patients} no room", patients=wording.rounded(count)) if count >= 0.5 else say("all have room")
        for count in rows["beyond_capacity"]
    ]
    return need_bars(rows["name"].tolist(), parts, labels)


def need_by_scenario(plan: Plan, product: str) -> go.Figure:
    scenarios = charted_scenarios(plan)
    rows = plan.table("shortage").set_index(["product", "scenario"]).loc[product].loc[scenarios["scenario"]]
    given = rows["from_shelf"] + rows["delivered"]
    parts = [
        (given, say("Given"), style.MET),
        (rows["unmet"], say("Never given"), style.WAITING),
        (rows["missed"], say("Urgent, missed"), style.MISSED),
    ]
    return need_bars(scenarios["name"].tolist(), parts, list(map(share_of, given, rows["demand"])))


def supply_by_period(plan: Plan, scenario: str, product: str) -> go.Figure:
    """A bar is the period's need, with what still waits from before."""
    rows = plan.table("supply").query("scenario == @scenario and product == @product")
    parts: list[tuple[pd.Series, str, str]] = [
        (rows[column], name, colour) for column, name, colour in _SOURCES
    ] + [
        (rows["waiting"] + rows["unmet"], say("Still waiting"), style.WAITING),
        (rows["missed"], say("Urgent, missed"), style.MISSED),
    ]
    labels = [
        together(
            say("{units} new", units=wording.short(new)),
            say("{units} from before", units=wording.short(earlier)) if earlier >= 0.5 else "",
            between="\n",
        )
        for new, earlier in zip(rows["demand"], rows["waiting"].shift(fill_value=0), strict=True)
    ]
    names = [wording.period_name(plan.case, period) for period in rows["period"]]
    return need_bars(names, parts, labels, row=48)
