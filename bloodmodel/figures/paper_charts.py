"""Charts of a plan of the paper's model."""

import pandas as pd
import plotly.graph_objects as go

from bloodmodel import wording
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.figures import style
from bloodmodel.figures.charts import charted_scenarios, cost_bars, costs_by_scenario, need_bars, share_of
from bloodmodel.figures.style import bars, framed, named_rows, text
from bloodmodel.language import isolated, raised, say, say_in
from bloodmodel.plan.plan import Plan


def cost_by_component(plan: Plan) -> go.Figure:
    return cost_bars(plan, plan.decisions.declaration.components)


def cost_by_scenario(plan: Plan) -> go.Figure:
    return costs_by_scenario(plan, plan.decisions.declaration.components)


def need_by_scenario(plan: Plan, product: str) -> go.Figure:
    scenarios = charted_scenarios(plan)
    rows = plan.table("shortage").set_index(["product", "scenario"]).loc[product].loc[scenarios["scenario"]]
    early = rows["met_first_period"]
    parts = [
        (early, raised(wording.first_period(plan.case)), style.MET),
        (rows["demand"] - early - rows["outside"], say("Later"), style.WAITING),
        (rows["outside"], say("From outside"), style.OUTSIDE),
    ]
    return need_bars(
        scenarios["name"].tolist(), parts, list(map(share_of, rows["demand"] - rows["outside"], rows["demand"]))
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
        (say("Donors"), say("Facilities"), drawn.get("facility", 0)),
        (say("Donors"), say("Mobile units"), drawn.get("mobile", 0)),
        (say("Facilities"), say("Centres"), drawn.get("facility", 0)),
        (say("Mobile units"), say("Centres"), drawn.get("mobile", 0)),
        (say("Pre-stock"), say("Centres"), stock),
        (say("Centres"), say("Discarded or lost"), collected - usable + lost),
        (say("Centres"), say("Separation"), separated),
        (say("Centres"), raised(say_in("choice", "blood")), usable + stock - lost - separated),
    ]
    for product in PRODUCTS:
        name = raised(say_in("choice", product))
        links += [
            (say("Separation"), name, separated * case.products[product].separation_yield),
            (name, say("Patients"), totals.loc[product, "met"]),
            (name, say("Left in stock"), left[product]),
        ]
    links.append((say("Not met by the city"), say("Patients"), totals["outside"].sum()))
    links = [link for link in links if link[2] >= 0.5]
    names = list(dict.fromkeys(name for link in links for name in link[:2]))
    through = [
        next(filter(None, (sum(link[2] for link in links if link[end] == name) for end in (1, 0))))
        for name in names
    ]
    colours = {
        say("Facilities"): style.FACILITY,
        say("Mobile units"): style.MOBILE,
        say("Pre-stock"): style.PRESTOCK,
        say("Not met by the city"): style.OUTSIDE,
    }
    sankey = go.Sankey(
        node={
            "label": [text(f"{name}\n{wording.whole(units)}") for name, units in zip(names, through, strict=True)],
            "hoverinfo": "none",
            "color": [colours.get(name, style.NEUTRAL) for name in names],
            "pad": 34,
            "thickness": 14,
            "line": {"width": 0},
        },
        link={
            "source": [names.index(link[0]) for link in links],
            "target": [names.index(link[1]) for link in links],
            "value": [link[2] for link in links],
            "label": [text(wording.whole(link[2])) for link in links],
            "hovertemplate": "%{label}<extra></extra>",
            "color": [
                "rgba(213,94,0,0.3)" if link[0] == say("Not met by the city") else "rgba(127,135,148,0.25)"
                for link in links
            ],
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
            bars(
                by_group(balance[first], "met"),
                style.MET,
                say("Given {when}", when=wording.first_period(plan.case)),
            ),
            bars(by_group(balance[~first], "met"), style.WAITING, say("Given later")),
            bars(by_group(balance, "outside"), style.OUTSIDE, say("From outside")),
        ]
    )
    figure.update_xaxes(
        title=text(say("Units, by the patient's group")),
        rangemode="nonnegative",
        **style.ticks([0, by_group(balance, "demand").max()], wording.short),
    )
    return framed(
        named_rows(figure.update_layout(barmode="stack"), [isolated(group) for group in groups]),
        100 + 26 * len(groups),
    )
