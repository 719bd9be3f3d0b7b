"""Charts of a plan of the paper's model."""

from textwrap import fill

import pandas as pd
import plotly.graph_objects as go

from bloodmodel import wording
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.figures import style
from bloodmodel.figures.charts import charted_scenarios, cost_bars, costs_by_scenario, need_bars, share_of
from bloodmodel.figures.style import bars, framed, named_rows, text
from bloodmodel.language import isolated, raised, say, say_in
from bloodmodel.plan.plan import Plan

_LABEL_LETTERS = 10  # in a line of the flow chart
_UNSEEN = "rgba(0,0,0,0)"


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
    return _sankey([link for link in links if link[2] >= 0.5])


def _sankey(links: list[tuple[str, str, float]]) -> go.Figure:
    """Each label has the gap to the right of its bar to itself, so that none overprints another in a narrow chart.

    Plotly puts the last column's labels on the left. So an unseen last column follows the bars where flows end.
    """
    names = list(dict.fromkeys(name for link in links for name in link[:2]))
    into = {name: sum(units for _, end, units in links if end == name) for name in names}
    out_of = {name: sum(units for start, _, units in links if start == name) for name in names}
    ends = [name for name in names if not out_of[name]]
    labels = [
        text(f"{fill(name, _LABEL_LETTERS, break_long_words=False)}\n{wording.whole(into[name] or out_of[name])}")
        for name in names
    ]
    not_met = say("Not met by the city")
    colours: dict[str, str] = {
        say("Facilities"): style.FACILITY,
        say("Mobile units"): style.MOBILE,
        say("Pre-stock"): style.PRESTOCK,
        not_met: style.OUTSIDE,
    }
    link_colours = ["rgba(213,94,0,0.3)" if start == not_met else "rgba(127,135,148,0.25)" for start, _, _ in links]
    sankey = go.Sankey(
        node={
            "label": [*labels, ""],
            "hoverinfo": "none",
            "color": [*(colours.get(name, style.NEUTRAL) for name in names), _UNSEEN],
            "align": "right",
            "pad": 46,
            "thickness": 8,
            "line": {"width": 0},
        },
        link={
            "source": [names.index(start) for start, _, _ in links] + [names.index(name) for name in ends],
            "target": [names.index(end) for _, end, _ in links] + [len(names)] * len(ends),
            "value": [units for _, _, units in links] + [1e-3] * len(ends),
            "label": [text(wording.whole(units)) for _, _, units in links] + [""] * len(ends),
            "hovertemplate": "%{label}<extra></extra>",
            "color": link_colours + [_UNSEEN] * len(ends),
        },
        textfont={"size": 13, "shadow": "none"},
    )
    return framed(go.Figure(sankey), 400, legend=False).update_layout(margin={"t": 28, "b": 28, "r": 14})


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
