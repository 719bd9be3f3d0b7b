"""Charts of a plan of the hospital model."""

import plotly.graph_objects as go

from bloodmodel import wording
from bloodmodel.figures import style
from bloodmodel.figures.charts import charted_scenarios, cost_bars, costs_by_scenario, stacked
from bloodmodel.figures.style import bars, framed, named_rows
from bloodmodel.plan.decisions import Component
from bloodmodel.plan.plan import Plan

_SOURCES = (
    ("from_shelf", "Hospital shelves", style.MET),
    ("from_centres", "Centres' stock", style.PRESTOCK),
    ("from_provinces", "Other provinces", style.PROVINCES),
    ("from_donations", "New donations", style.DONATIONS),
)


def _spent(plan: Plan, before: bool) -> list[Component]:
    declaration = plan.decisions.declaration
    pairs = zip(declaration.components, declaration.are_before(), strict=True)
    return [component for component, is_before in pairs if is_before == before and component.is_spent]


def yearly_cost(plan: Plan) -> go.Figure:
    return cost_bars(plan, _spent(plan, before=True))


def response_cost(plan: Plan) -> go.Figure:
    return costs_by_scenario(plan, _spent(plan, before=False))


def missed_today_and_planned(plan: Plan) -> go.Figure:
    rows = charted_scenarios(plan)
    figure = go.Figure(
        [
            bars(
                rows[column], colour, name, text=[wording.whole(units) for units in rows[column]], textfont_size=12
            )
            for column, name, colour in (
                ("missed_today", "Today", style.FAINT),
                ("missed", "With the plan", style.MISSED),
            )
        ]
    )
    figure.update_xaxes(visible=False, range=[0, 1.2 * max(rows["missed_today"].max(), rows["missed"].max(), 1)])
    return framed(named_rows(figure, rows["name"].tolist()), 32 + 31 * len(rows))


def patients_placed(plan: Plan) -> go.Figure:
    rows = charted_scenarios(plan)
    figure = go.Figure(
        [bars(rows["patients"], style.FAINT, "In a hospital"), bars(rows["beyond_capacity"], "#565E6C", "No room")]
    )
    labels = [
        f"{wording.rounded(count)} with no room" if count >= 0.5 else "all have room"
        for count in rows["beyond_capacity"]
    ]
    return stacked(figure, rows["name"].tolist(), rows["patients"] + rows["beyond_capacity"], labels, room=1.5)


def need_by_scenario(plan: Plan, product: str) -> go.Figure:
    scenarios = charted_scenarios(plan)
    rows = plan.table("shortage").set_index(["product", "scenario"]).loc[product].loc[scenarios["scenario"]]
    given = rows["from_shelf"] + rows["delivered"]
    figure = go.Figure(
        [
            bars(given, style.MET, "Given"),
            bars(rows["unmet"], style.WAITING, "Never given"),
            bars(rows["missed"], style.MISSED, "Urgent, missed"),
        ]
    )
    labels = [
        f"{wording.percent(wording.share(units, need))} of {wording.short(need)}"
        for units, need in zip(given, rows["demand"], strict=True)
    ]
    return stacked(figure, scenarios["name"].tolist(), rows["demand"], labels, room=1.4)


def supply_by_period(plan: Plan, scenario: str, product: str) -> go.Figure:
    """A bar is the period's need, with what still waits from before."""
    rows = plan.table("supply").query("scenario == @scenario and product == @product")
    parts = [(rows[column], name, colour) for column, name, colour in _SOURCES] + [
        (rows["waiting"] + rows["unmet"], "Still waiting at its end", style.WAITING),
        (rows["missed"], "Urgent, missed", style.MISSED),
    ]
    figure = go.Figure([bars(units, colour, name) for units, name, colour in parts])
    labels = [
        f"{wording.short(new)} needed" + (f" + {wording.short(earlier)} waiting" if earlier >= 0.5 else "")
        for new, earlier in zip(rows["demand"], rows["waiting"].shift(fill_value=0), strict=True)
    ]
    names = [wording.period_name(plan.case, period) for period in rows["period"]]
    figure = stacked(figure, names, sum(units for units, _, _ in parts), labels, room=1.6)
    return figure.update_layout(height=84 + 44 * len(rows), margin_t=74)
