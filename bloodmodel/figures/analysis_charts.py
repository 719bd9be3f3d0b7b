"""Charts of several plans."""

from itertools import pairwise
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from bloodmodel import wording
from bloodmodel.analysis.compare import Comparison
from bloodmodel.case.schema import Case
from bloodmodel.case.sources import status_label
from bloodmodel.figures import style
from bloodmodel.figures.charts import MOST_SCENARIOS, charted_scenarios
from bloodmodel.figures.style import bars, framed, hover, named_rows, text
from bloodmodel.language import english, known, listed, number, raised, say, say_in, spoken, together, without_marks
from bloodmodel.plan.decisions import DECLARATIONS, Figure
from bloodmodel.plan.plan import Plan

_TITLE_LETTERS = 16
_BAR_LETTERS = 6  # the room of a column's bars, counted in letters of its labels


def _signed(value: float, figure: Figure) -> str:
    if pd.isna(value):
        return say("n/a")
    size = wording.short_sum(abs(value)) if figure.is_money else wording.short(abs(value))
    return size if english(size) == "0" else say("+{size}", size=size) if value > 0 else say("−{size}", size=size)


def colour_of(figure: Figure) -> str:
    return style.FIGURE_COLOURS.get(figure.column, style.NEUTRAL)


def change_by_scenario(comparison: Comparison, plan: Plan) -> go.Figure:
    rows = comparison.scenarios
    rows = rows.loc[
        sorted((rows["probability"] * rows["cost_change"].abs().fillna(1)).nlargest(MOST_SCENARIOS).index)
    ]
    shown = list(plan.figures)
    left_out = wording.story(plan).left_out
    if left_out and rows[f"{left_out.column}_change"].round().any():
        shown.insert(0, left_out)
    titles = [text(fill(spoken(one.title(plan.case.currency)), _TITLE_LETTERS)) for one in shown]
    changes = [rows[f"{one.column}_change"] for one in shown]
    changes = [
        change.apply(wording.beyond_noise, size=plan.objective) if one.is_money else change.round()
        for one, change in zip(shown, changes, strict=True)
    ]
    labels = [[_signed(value, one) for value in change] for one, change in zip(shown, changes, strict=True)]
    # A column is as wide as its bars and its longest label, so that no label reaches the next column's bars.
    letters = [max([_BAR_LETTERS, *(len(without_marks(label)) for label in own)]) for own in labels]
    figure = make_subplots(
        1,
        len(shown),
        shared_yaxes=True,
        horizontal_spacing=0.03,
        subplot_titles=titles,
        column_widths=[_BAR_LETTERS + count for count in letters],
    )
    for at, (one, change) in enumerate(zip(shown, changes, strict=True)):
        figure.add_trace(bars(change.fillna(0), colour_of(one), is_money=one.is_money), 1, at + 1)
        figure.add_trace(style.end_labels(change.fillna(0).clip(lower=0), labels[at]), 1, at + 1)
        low, high = min([0, *change.dropna()]), max([0, *change.dropna()])
        room = (high - low) * letters[at] / _BAR_LETTERS or 1  # for the labels, which all stand to the right
        figure.update_xaxes(range=[low, high + room], row=1, col=at + 1)
    figure.update_xaxes(showticklabels=False, showgrid=False, zeroline=True, zerolinecolor=style.NEUTRAL)
    names = wording.names_of(plan.case, "scenarios")
    figure = framed(named_rows(figure, [names[id_] for id_ in rows["scenario"]]), 72 + 28 * len(rows), legend=False)
    return figure.update_layout(margin_t=58).update_annotations(font_size=13)


def curve(rows: pd.DataFrame, x: str, x_title: str, case: Case, now: float | None = None) -> go.Figure:
    """Cost and shortage against one input. Each point carries its row's number, for a click."""
    price, shortages = wording.STORIES[case.model].price, DECLARATIONS[case.model].figures[1:]
    titles = [text(price.title(case.currency)), text(say("Expected shortage (units)"))]
    figure = make_subplots(1, 2, horizontal_spacing=0.1, subplot_titles=titles)
    lines = [(one.column, one.label, colour_of(one), 1 if one.is_money else 2) for one in (price, *shortages)]
    for name, label, colour, column in lines:
        look = {"mode": "lines+markers", "line_color": colour, "marker_size": 11, "customdata": list(rows.index)}
        look |= _hollow_if_unproven(rows)
        told = wording.full_sum if column == 1 else wording.whole
        look |= hover(
            f"{wording.full_sum(at)}\n{label}: {told(value)}"
            for at, value in zip(rows[x], rows[name].fillna(0), strict=True)
        )
        figure.add_scatter(
            x=rows[x], y=rows[name], name=text(label), showlegend=column == 2, row=1, col=column, **look
        )
    for at in [at for at, switch in enumerate(rows.get("switch", ())) if switch]:
        band = {"fillcolor": style.FACILITY, "opacity": 0.14, "line_width": 0}
        figure.add_vrect(rows[x].iloc[at - 1], rows[x].iloc[at], **band)
    _explain_hollow_points(figure, rows)
    _mark_now(figure, rows[x], now)
    figure.update_xaxes(title=text(x_title), zeroline=False, **style.ticks(rows[x], steps=3))
    figure.update_yaxes(col=1, **style.ticks(rows[price.column]))
    figure.update_yaxes(
        col=2, side="right", **style.ticks(rows[[one.column for one in shortages]].to_numpy().ravel())
    )
    return framed(figure, 330).update_layout(margin_t=72).update_annotations(font_size=14)


def _hollow_if_unproven(rows: pd.DataFrame) -> dict[str, Any]:
    is_proven = rows["status"] == "optimal"
    if is_proven[rows["plan"].notna()].all():
        return {}
    symbols = ["circle" if proven else "circle-open" for proven in is_proven]
    return {"marker_symbol": symbols, "line_dash": "dot"}


def _explain_hollow_points(figure: go.Figure, rows: pd.DataFrame) -> None:
    if _hollow_if_unproven(rows):
        marker = {"symbol": "circle-open", "size": 11, "color": style.NEUTRAL}
        figure.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name=text(raised(say("not proven"))))


def _mark_now(figure: go.Figure, values: pd.Series, now: float | None) -> None:
    if now is not None and values.min() <= now <= values.max():
        line = {"color": style.NEUTRAL, "dash": "dot", "width": 2}
        figure.add_vline(
            now,
            line=line,
            opacity=0.6,
            layer="below",
            annotation_text=" " + text(say("As set")),
            annotation_position="bottom right",
        )


def need_met_by_spending(
    rows: pd.DataFrame, x: str, x_title: str, case: Case, now: float | None = None
) -> go.Figure:
    """The share of urgent need that is met, against what each budget's plan spends."""
    tables = [plan and plan.table("scenarios").set_index("scenario") for plan in rows["plan"]]
    figure, solved = go.Figure(), [table for table in tables if table is not None]
    worst = solved[0]["missed"].idxmax() if solved else ""

    def met(table: pd.DataFrame | None, weights: Any) -> float | None:
        return (
            None if table is None else 1 - wording.share(weights @ table["missed"], weights @ table["urgent"] or 1)
        )

    for name, weights, colour in (
        (
            (say("On average"), solved[0]["probability"], style.MET),
            (
                say("In the worst: {name}", name=wording.names_of(case, "scenarios")[worst]),
                solved[0].index == worst,
                style.MISSED,
            ),
        )
        if solved
        else ()
    ):
        shares = [met(table, weights) for table in tables]
        labels = ["" if share is None else text(wording.percent(share)) for share in shares]
        look = {"mode": "lines+markers+text", "textposition": "top center", "line_color": colour, "marker_size": 11}
        look |= _hollow_if_unproven(rows)
        look |= hover(
            say("{cost} a year: {share:.1%}", cost=wording.full_sum(spent), share=share or 0)
            for spent, share in zip(rows["spent"].fillna(0), shares, strict=True)
        )
        figure.add_scatter(x=rows["spent"], y=shares, text=labels, name=text(name), cliponaxis=False, **look)
    _explain_hollow_points(figure, rows)
    _mark_now(figure, rows[x], now)
    figure.update_xaxes(
        title=text(wording.with_unit(say("Spent a year"), case.currency)),
        zeroline=False,
        **style.ticks(rows["spent"]),
    )
    figure.update_yaxes(
        title=text(say("Urgent red-cell need met")), range=[0, 1.08], **style.ticks([0, 1], style.percentage)
    )
    return framed(figure, 340)


def tornado_order(rows: pd.DataFrame, aim: Figure) -> pd.DataFrame:
    """By input, widest first: its source, and the change of `aim` when it is lower and when higher."""
    base, varied = rows.iloc[0], rows.iloc[1:]
    varied = varied.assign(side=(varied["factor"] > 1).map({False: "lower", True: "higher"}))
    wide = varied.pivot(index=["input", "source"], columns="side", values=aim.column).reindex(
        columns=["lower", "higher"]
    )
    wide = (wide - base[aim.column]).map(wording.beyond_noise, size=base[aim.column])
    return wide.loc[wide.abs().max(axis=1).sort_values(ascending=False).index].reset_index()


def tornado(rows: pd.DataFrame, aim: Figure, currency: str) -> go.Figure:
    wide, spread = tornado_order(rows, aim), abs(rows["factor"].iloc[1] - 1)
    figure = go.Figure(
        [
            bars(
                wide[side].fillna(0),
                colour,
                name,
                labels=[_signed(value, aim) for value in wide[side]],
                is_money=aim.is_money,
                textfont_size=12,
            )
            for side, name, colour in (
                ("lower", say("Input {spread:.0%} lower", spread=spread), style.FAINT),
                ("higher", say("Input {spread:.0%} higher", spread=spread), "#565E6C"),
            )
        ]
    )
    reach = 1.6 * (wide[["lower", "higher"]].abs().fillna(0).to_numpy().max() or 1)
    title = text(say("{figure}: the change", figure=aim.title(currency)))
    figure.update_xaxes(
        title=title,
        range=[-reach, reach],
        zeroline=True,
        zerolinecolor=style.NEUTRAL,
        **style.ticks([-reach, reach], steps=4),
    )
    names = [fill(wording.with_unit(known(row.input), status_label(row.source)), 28) for row in wide.itertuples()]
    return framed(named_rows(figure, names, 60), 84 + 36 * len(wide))


def risk_trade_off(rows: pd.DataFrame, aim: Figure, level: float, currency: str) -> go.Figure:
    """`rows` has the mean of `aim` over the worst outcomes as "tail"."""
    # Weights that give much the same plan share one label.
    spot = [
        ((rows[name] - rows[name].min()) / (rows[name].max() - rows[name].min() or 1)).round(1)
        for name in (aim.column, "tail")
    ]
    labels = [""] * len(rows)
    for at in rows.groupby(spot).indices.values():
        weights = listed(number(weight, "g") for weight in rows["weight"].iloc[at])
        labels[at[0]] = text(say("weight {weights}", weights=weights))
    look = {
        "mode": "lines+markers+text",
        "textposition": "top right",
        "line_color": style.NEUTRAL,
        "marker_size": 11,
    } | hover(
        together(say("weight {weights}", weights=number(weight, "g")), wording.short_sum(tail), between="\n")
        for weight, tail in zip(rows["weight"], rows["tail"].fillna(0), strict=True)
    )
    figure = go.Figure(
        go.Scatter(
            x=rows[aim.column], y=rows["tail"], text=labels, customdata=list(rows.index), cliponaxis=False, **look
        )
    )
    figure.update_xaxes(title=text(aim.title(currency)), **style.ticks(rows[aim.column]))
    figure.update_yaxes(
        title=text(say("Mean of the worst {share:.0%}", share=1 - level)), **style.ticks(rows["tail"])
    )
    return framed(figure, 330, legend=False).update_layout(margin={"t": 24, "r": 70})


def site_name(row: Any, case: Case) -> str:
    """Of a row of `site_alternatives`."""
    table, id_ = ("districts", row.district) if pd.notna(row.district) else ("centres", row.centre)
    return wording.names_of(case, table).get(id_, id_)


def site_stakes(rows: pd.DataFrame, plan: Plan) -> go.Figure:
    """What reversing each site's choice would add to the objective, with the range that the gaps leave.

    A solve that ended early leaves a range that would dwarf the rest, so its bar is only what is certain.
    """
    rows = rows.dropna(subset="extra_most")
    is_proven = rows["status"] == "optimal"
    certain = rows["extra_least"].clip(lower=0)
    size = plan.objective or 1
    rows = rows.assign(
        least=rows["extra_least"].where(is_proven, certain) / size,
        most=rows["extra_most"].where(is_proven, certain) / size,
    ).sort_values(["is_open", "most"], ascending=[False, True])
    colours = [style.FACILITY if is_open else style.FAINT for is_open in rows["is_open"]]
    middle = (rows["least"] + rows["most"]) / 2
    whiskers = {"array": rows["most"] - middle, "color": style.NEUTRAL, "thickness": 1.5}
    figure = go.Figure(bars(middle, colours, error_x=whiskers, **hover(number(share, ".2%") for share in middle)))
    figure.update_xaxes(
        title=text(say("How much worse the plan gets")),
        zeroline=True,
        zerolinecolor=style.NEUTRAL,
        **style.ticks([0, *rows["least"], *rows["most"]], style.percentage),
    )
    labels = [_reversal(row, plan.case) for row in rows.itertuples()]
    return framed(named_rows(figure, labels, 44), 60 + 22 * len(rows), legend=False)


def _reversal(row: Any, case: Case) -> str:
    name = site_name(row, case)
    label = say("Close {name}", name=name) if row.is_open else say("Open {name}", name=name)
    if not row.settled:
        return wording.with_unit(label, say("not settled"))
    return label if row.status == "optimal" else wording.with_unit(label, say_in("bar", "at least"))


def runs_side_by_side(plans: dict[str, Plan]) -> go.Figure:
    """Each run's worst shortage, in each earthquake that the last of them has."""
    scenarios = charted_scenarios(last := list(plans.values())[-1])
    column, colours = (
        wording.story(last).worst_shortage.column,
        ("#B9BFC9", "#565E6C", "#0072B2", "#56B4E9", "#8474B8", "#CC79A7"),
    )
    figure = go.Figure()
    for (name, plan), colour in zip(plans.items(), colours, strict=False):
        units = (
            plan.table("shortage")
            .query("product == 'blood'")
            .set_index("scenario")[column]
            .reindex(scenarios["scenario"])
        )
        labels = ["" if pd.isna(value) else wording.whole(value) for value in units]
        figure.add_trace(bars(units.fillna(0), colour, name, labels=labels, textfont_size=12))
    figure = framed(
        named_rows(figure.update_xaxes(visible=False), scenarios["name"].tolist()),
        70 + (10 + 15 * len(plans)) * len(scenarios),
    )
    return figure.update_layout(margin_r=56)


def spread_of(values: pd.Series, title: str, colour: str) -> go.Figure:
    counts, edges = np.histogram(values, bins=24)
    shares = counts / counts.sum()
    tips = (
        say(
            "{range}: {share:.1%} of earthquakes",
            range=wording.between(wording.short_sum(low), wording.short_sum(high)),
            share=share,
        )
        for (low, high), share in zip(pairwise(edges), shares, strict=True)
    )
    figure = go.Figure(go.Bar(x=(edges[:-1] + edges[1:]) / 2, y=shares, marker_color=colour, **hover(tips)))
    figure.update_xaxes(title=text(title), **style.ticks(edges))
    figure.update_yaxes(title=text(say("Share of earthquakes")), **style.ticks([0, *shares], style.percentage))
    return framed(figure.update_layout(bargap=0.05), 230, legend=False)
