"""Charts of a plan of the paper's model."""

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from bloodmodel import wording
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.figures import style
from bloodmodel.figures.charts import charted_scenarios, cost_bars, costs_by_scenario
from bloodmodel.figures.style import bars, framed, named_rows
from bloodmodel.plan.plan import Plan

_SHORTAGES = (("waiting", "Waiting", style.WAITING), ("outside", "From outside", style.OUTSIDE))


def cost_by_component(plan: Plan) -> go.Figure:
    return cost_bars(plan, plan.decisions.declaration.components)


def cost_by_scenario(plan: Plan) -> go.Figure:
    return costs_by_scenario(plan, plan.decisions.declaration.components)


def _shortage_bars(rows: pd.DataFrame, legend: bool = True) -> list[go.Bar]:
    traces = []
    for column, name, colour in _SHORTAGES:
        shares = (rows[column] / rows["demand"]).fillna(0)
        labels = [
            f"{wording.percent(share)} · {wording.short(units)}" if units >= 0.5 else "0"
            for share, units in zip(shares, rows[column], strict=True)
        ]
        hover = f"%{{customdata:,.0f}} units, %{{x:.1%}} of demand<extra>{name}</extra>"
        options = {"customdata": rows[column], "hovertemplate": hover, "showlegend": legend, "legendgroup": name}
        traces.append(bars(shares, colour, name, text=labels, textfont_size=12, **options))
    return traces


def shortage_by_scenario(plan: Plan) -> go.Figure:
    scenarios = charted_scenarios(plan)
    figure = go.Figure(_shortage_bars(scenarios)).update_xaxes(visible=False, range=[0, 1.45])
    return framed(named_rows(figure, scenarios["name"].tolist()), 32 + 31 * len(scenarios))


def shortage_by_product(plan: Plan) -> go.Figure:
    scenarios, shortage = charted_scenarios(plan), plan.table("shortage").set_index(["product", "scenario"])
    figure = make_subplots(1, len(PRODUCTS), shared_yaxes=True, horizontal_spacing=0.02)
    for column, product in enumerate(PRODUCTS, 1):
        figure.add_traces(_shortage_bars(shortage.loc[product].loc[scenarios["scenario"]], column == 1), 1, column)
        heading = {"text": f"<b>{product.title()}</b>", "x": 0, "xanchor": "left", "y": 1, "yanchor": "bottom"}
        figure.add_annotation(**heading, yref="y domain", showarrow=False, row=1, col=column)
    figure.update_xaxes(visible=False, range=[0, 2])
    return framed(named_rows(figure, scenarios["name"].tolist()), 64 + 33 * len(scenarios)).update_layout(
        margin_t=54
    )


def supply_flow(plan: Plan, scenario: str) -> go.Figure:
    """From donors to patients, over all periods."""

    def rows(table: str) -> pd.DataFrame:
        frame = plan.table(table)
        return frame[frame["scenario"] == scenario]

    case, drawn = plan.case, rows("collection").groupby("drawn_by")["units"].sum()
    collected, separated = drawn.sum(), rows("separation")["units"].sum()
    stock, usable = wording.story(plan).stock, case.collection.usable_share * drawn.sum()
    surviving = {r.centre: r.stock_surviving for r in case.centre_impacts if r.scenario == scenario}
    lost = sum(
        sum(units.values()) * (1 - share)
        for centre, units in plan.prestock.items()
        if (share := surviving.get(centre)) is not None
    )
    balance = rows("balance")
    totals = balance.groupby("product")[["met", "outside"]].sum()
    left = balance[balance["period"] == len(case.periods.hours)].groupby("product")["stock"].sum()
    links = [
        ("Donors", "Facilities", drawn.get("facility", 0)),
        ("Donors", "Mobile units", drawn.get("mobile", 0)),
        ("Facilities", "Centres", drawn.get("facility", 0)),
        ("Mobile units", "Centres", drawn.get("mobile", 0)),
        ("Pre-stock", "Centres", stock),
        ("Centres", "Discarded or lost", collected - usable + lost),
        ("Centres", "Separation", separated),
        ("Centres", "Blood", usable + stock - lost - separated),
    ]
    for product in PRODUCTS:
        links += [
            ("Separation", product.title(), separated * case.products[product].separation_yield),
            (product.title(), "Patients", totals.loc[product, "met"]),
            (product.title(), "Left in stock", left[product]),
        ]
    links = [link for link in links if link[2] >= 0.5]
    names = list(dict.fromkeys(name for link in links for name in link[:2]))
    through = [
        next(filter(None, (sum(link[2] for link in links if link[end] == name) for end in (1, 0))))
        for name in names
    ]
    colours = {
        "Facilities": style.FACILITY,
        "Mobile units": style.MOBILE,
        "Pre-stock": style.PRESTOCK,
        "Patients": style.MET,
    }
    sankey = go.Sankey(
        valueformat=",.0f",
        node={
            "label": [f"{name}<br>{wording.whole(units)}" for name, units in zip(names, through, strict=True)],
            "color": [colours.get(name, style.NEUTRAL) for name in names],
            "pad": 34,
            "thickness": 14,
            "line": {"width": 0},
        },
        link={
            "source": [names.index(link[0]) for link in links],
            "target": [names.index(link[1]) for link in links],
            "value": [link[2] for link in links],
            "color": "rgba(127,135,148,0.25)",
        },
        textfont={"size": 14, "shadow": "none"},
    )
    return framed(go.Figure(sankey), 330, legend=False).update_layout(margin={"t": 20, "b": 24})


def supply_by_group(plan: Plan, scenario: str, product: str) -> go.Figure:
    balance = plan.table("balance").query("scenario == @scenario and product == @product")
    groups = [row.group for row in plan.case.blood_groups]

    def by_group(rows: pd.DataFrame, column: str) -> pd.Series:
        return rows.groupby("group")[column].sum().reindex(groups, fill_value=0)

    first = balance["period"] == 1
    figure = go.Figure(
        [
            bars(by_group(balance[first], "met"), style.MET, f"Given {wording.first_period(plan.case)}"),
            bars(by_group(balance[~first], "met"), style.WAITING, "Given later"),
            bars(by_group(balance, "outside"), style.OUTSIDE, "From outside"),
        ]
    )
    figure.update_xaxes(title="Units, by the patient's group", tickformat=",.0f", rangemode="nonnegative")
    return framed(named_rows(figure.update_layout(barmode="stack"), groups), 100 + 26 * len(groups))
