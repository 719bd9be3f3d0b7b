"""Charts of one plan that both models use."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from bloodmodel import wording
from bloodmodel.figures import style
from bloodmodel.figures.style import bars, framed, hover, named_rows, text, with_key
from bloodmodel.language import dotted, isolated, known, say, without_marks
from bloodmodel.plan.decisions import Component
from bloodmodel.plan.plan import Plan

MOST_SCENARIOS = 12


def charted_scenarios(plan: Plan) -> pd.DataFrame:
    """All of them or, if they are many, those that add most to the expected cost."""
    scenarios = plan.table("scenarios")
    scenarios["name"] = scenarios["scenario"].map(wording.names_of(plan.case, "scenarios"))
    return scenarios.loc[sorted((scenarios["probability"] * scenarios["cost"]).nlargest(MOST_SCENARIOS).index)]


def _by_heading(components: Sequence[Component]) -> dict[str, list[Component]]:
    return {one.heading: [other for other in components if other.heading == one.heading] for one in components}


def cost_bars(plan: Plan, components: Sequence[Component]) -> go.Figure:
    """Their expected costs."""
    expected, groups = plan.table("costs").groupby("component")["expected"].sum(), _by_heading(components)
    groups = {
        heading: group
        for heading, group in groups.items()
        if any(expected[one.name] > 1e-12 * plan.objective for one in group)
    } or groups
    costs = [sum(expected[one.name] for one in group) for group in groups.values()]
    labels = [dotted([wording.short_sum(cost), wording.percent(cost / (sum(costs) or 1))]) for cost in costs]
    details = [
        "\n".join(f"{one.label}: {wording.full_sum(expected[one.name])}" for one in group)
        for group in groups.values()
    ]
    colours = [style.COST_COLOURS.get(heading, style.NEUTRAL) for heading in groups]
    figure = go.Figure(bars(costs, colours, labels=labels, **hover(details)))
    figure.update_xaxes(visible=False, range=[0, max(costs) or 1])
    return framed(named_rows(figure, list(groups)), 12 + 19 * len(groups), legend=False).update_layout(
        margin_r=_room_for(labels)
    )


def costs_by_scenario(plan: Plan, components: Sequence[Component]) -> go.Figure:
    scenarios = charted_scenarios(plan)
    costs = (
        plan.table("costs").pivot(index="scenario", columns="component", values="cost").loc[scenarios["scenario"]]
    )
    figure = go.Figure(
        [
            bars(
                costs[[one.name for one in group]].sum(axis=1),
                style.COST_COLOURS.get(heading, style.NEUTRAL),
                heading,
                is_money=True,
            )
            for heading, group in _by_heading(components).items()
        ]
    )
    totals = costs[[one.name for one in components]].sum(axis=1)
    labels = [
        say("{cost} · {chance:.1%} likely", cost=wording.short_sum(cost), chance=chance)
        for cost, chance in zip(totals, scenarios["probability"], strict=True)
    ]
    return stacked(figure, scenarios["name"].tolist(), totals, labels)


def stacked(
    figure: go.Figure, names: Sequence[str], totals: pd.Series, labels: Sequence[str], row: int = 22
) -> go.Figure:
    """Bars that add up, each with a label at its end. The margin holds the labels, so no width cuts them off."""
    figure.add_trace(style.end_labels(totals, labels))
    figure.update_xaxes(visible=False, range=[0, max(totals.max(), 1e-9)])
    figure = framed(named_rows(figure.update_layout(barmode="stack"), names), 6 + row * len(names), legend=False)
    return with_key(figure.update_layout(margin_r=_room_for(labels)))


def share_of(part: float, need: float) -> str:
    return say(
        "{share} of {need}", share=wording.percent(wording.share(max(part, 0), need)), need=wording.short(need)
    )


def _room_for(labels: Sequence[str]) -> int:
    return round(6.2 * max(len(line) for label in labels for line in without_marks(label).split("\n"))) + 10


def need_bars(
    names: Sequence[str], parts: Sequence[tuple[pd.Series, str, str]], labels: Sequence[str], row: int = 22
) -> go.Figure:
    """For each earthquake, one bar whose `parts` add up to its need."""
    figure = go.Figure([bars(units.clip(lower=0), colour, name) for units, name, colour in parts])
    return stacked(figure, names, sum(units for units, _, _ in parts), labels, row)


def substitutions(plan: Plan, scenario: str, product: str) -> go.Figure | pd.DataFrame:
    issues = plan.table("issues").query("scenario == @scenario and product == @product")
    if issues["units"].sum() < 0.5:
        return pd.DataFrame()
    groups = [row.group for row in plan.case.blood_groups]
    units = issues.groupby(["donor_group", "recipient_group"])["units"].sum()
    grid = [[units.get((donor, recipient), 0.0) for recipient in groups] for donor in groups]
    heatmap = go.Heatmap(
        z=[[0 if cell < 0.5 else 1 if g == r else 2 for r, cell in enumerate(row)] for g, row in enumerate(grid)],
        text=[[text(wording.short(cell)) if cell >= 0.5 else "" for cell in row] for row in grid],
        colorscale=[[0, "rgba(127,135,148,0.1)"], [0.5, "#D5D9E0"], [1, "#F0E442"]],
        textfont={"size": 13, "color": style.INK},
        **{
            "texttemplate": "%{text}",
            "zmin": 0,
            "zmax": 2,
            "showscale": False,
            "xgap": 2,
            "ygap": 2,
            "hoverinfo": "skip",
        },
    )
    figure = named_rows(go.Figure(heatmap), [isolated(group) for group in groups]).update_yaxes(
        title=text(say("The unit's group"))
    )
    ticks = {"tickvals": list(range(len(groups))), "ticktext": [text(isolated(group)) for group in groups]}
    figure.update_xaxes(title=text(say("The patient's group")), showgrid=False, zeroline=False, **ticks)
    return framed(figure, 100 + 26 * len(groups), legend=False)


def bounds_by_iteration(plan: Plan) -> go.Figure:
    steps = plan.table("iterations")
    figure = go.Figure()
    for column, name, colour in (
        ("objective", say("Best plan's cost"), style.FACILITY),
        ("bound", say("Proven lower bound"), style.NEUTRAL),
    ):
        line = {"color": colour, "shape": "hv"}
        figure.add_scatter(
            x=steps["iteration"],
            y=steps[column],
            name=text(name),
            mode="lines+markers",
            line=line,
            **hover(map(wording.full_sum, steps[column].fillna(0))),
        )
    figure.update_xaxes(title=text(say("Round of cuts")), **style.ticks([0, 6, *steps["iteration"]]))
    figure.update_yaxes(
        title=text(known(plan.case.currency)), **style.ticks([*steps["objective"], *steps["bound"]])
    )
    return framed(figure, 320)
