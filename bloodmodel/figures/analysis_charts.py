"""Charts of several plans."""

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from bloodmodel import wording
from bloodmodel.analysis.compare import Comparison
from bloodmodel.figures import style
from bloodmodel.figures.charts import MOST_SCENARIOS
from bloodmodel.figures.style import bars, framed, named_rows, text
from bloodmodel.plan.plan import Plan


def _signed(value: float) -> str:
    if pd.isna(value):
        return "n/a"
    return "0" if round(value) == 0 else f"{'+' if value > 0 else '−'}{wording.short(abs(value))}"


def change_by_scenario(comparison: Comparison, currency: str) -> go.Figure:
    rows = comparison.scenarios
    rows = rows.loc[
        sorted((rows["probability"] * rows["cost_change"].abs().fillna(1)).nlargest(MOST_SCENARIOS).index)
    ]
    panels = (
        ("cost", f"Cost ({text(currency)})", style.NEUTRAL),
        ("waiting", "Units waiting", style.WAITING),
        ("outside", "Units from outside", style.OUTSIDE),
    )
    figure = make_subplots(1, 3, shared_yaxes=True, horizontal_spacing=0.03, subplot_titles=[p[1] for p in panels])
    for column, (name, _, colour) in enumerate(panels, 1):
        change = rows[f"{name}_change"].round()
        figure.add_trace(bars(change.fillna(0), colour, text=[_signed(value) for value in change]), 1, column)
        low, high = min([0, *change.dropna()]), max([0, *change.dropna()])
        room = 0.45 * (high - low) or 1
        figure.update_xaxes(range=[low - room * (low < 0), high + room], row=1, col=column)
    figure.update_xaxes(showticklabels=False, showgrid=False, zeroline=True, zerolinecolor=style.NEUTRAL)
    figure = framed(named_rows(figure, rows["name"].tolist()), 44 + 28 * len(rows), legend=False)
    return figure.update_layout(margin_t=30).update_annotations(font_size=14)


def curve(rows: pd.DataFrame, x: str, x_title: str, currency: str) -> go.Figure:
    """Cost and shortage against one input. Each point carries its row's number, for a click."""
    titles = [f"Expected cost ({text(currency)})", "Expected shortage (units)"]
    figure = make_subplots(1, 2, horizontal_spacing=0.1, subplot_titles=titles)
    lines = (
        ("cost", "Cost", style.NEUTRAL, 1),
        ("waiting", "Waiting", style.WAITING, 2),
        ("outside", "From outside", style.OUTSIDE, 2),
    )
    for name, label, colour, column in lines:
        look = {"mode": "lines+markers", "line_color": colour, "marker_size": 11, "customdata": list(rows.index)}
        hover = f"%{{x:,.4~r}}: %{{y:,.0f}}<extra>{label}</extra>"
        figure.add_scatter(x=rows[x], y=rows[name], name=label, hovertemplate=hover, row=1, col=column, **look)
    for at in [at for at, switch in enumerate(rows.get("switch", ())) if switch]:
        band = {"fillcolor": style.FACILITY, "opacity": 0.14, "line_width": 0}
        figure.add_vrect(rows[x].iloc[at - 1], rows[x].iloc[at], **band)
    figure.update_xaxes(title=text(x_title), zeroline=False).update_yaxes(tickformat=".4~s")
    return framed(figure, 330).update_layout(margin_t=58).update_annotations(font_size=14)


def tornado_order(rows: pd.DataFrame) -> pd.DataFrame:
    """By input, widest first: its source, and the change of cost when it is lower and when higher."""
    base, varied = rows.iloc[0], rows.iloc[1:]
    varied = varied.assign(side=(varied["factor"] > 1).map({False: "lower", True: "higher"}))
    wide = varied.pivot(index=["input", "source"], columns="side", values="cost").reindex(
        columns=["lower", "higher"]
    )
    wide -= base["cost"]
    return wide.loc[wide.abs().max(axis=1).sort_values(ascending=False).index].reset_index()


def tornado(rows: pd.DataFrame, currency: str) -> go.Figure:
    wide, spread = tornado_order(rows), abs(rows["factor"].iloc[1] - 1)
    figure = go.Figure(
        [
            bars(
                wide[side].fillna(0),
                colour,
                f"Input {spread:.0%} {side}",
                text=[_signed(value) for value in wide[side]],
                textfont_size=12,
            )
            for side, colour in (("lower", style.FAINT), ("higher", "#565E6C"))
        ]
    )
    reach = 1.25 * (wide[["lower", "higher"]].abs().fillna(0).to_numpy().max() or 1)
    title = f"Change of expected cost ({text(currency)})"
    figure.update_xaxes(title=title, range=[-reach, reach], zeroline=True, zerolinecolor=style.NEUTRAL)
    figure = framed(named_rows(figure, wide["input"].tolist()), 84 + 30 * len(wide))
    return figure.update_yaxes(ticktext=[f"{row.input} <i>({row.source})</i> " for row in wide.itertuples()])


def risk_trade_off(rows: pd.DataFrame, level: float, currency: str) -> go.Figure:
    # Weights that give much the same plan share one label.
    spot = [
        ((rows[name] - rows[name].min()) / (rows[name].max() - rows[name].min() or 1)).round(1)
        for name in ("cost", "tail_cost")
    ]
    together = rows["weight"].map("{:g}".format).groupby(spot).transform(", ".join)
    labels = ("weight " + together).mask(together.duplicated(), "").fillna("")
    look = {
        "mode": "lines+markers+text",
        "textposition": "top right",
        "line_color": style.NEUTRAL,
        "marker_size": 11,
    }
    figure = go.Figure(
        go.Scatter(
            x=rows["cost"], y=rows["tail_cost"], text=labels, customdata=list(rows.index), cliponaxis=False, **look
        )
    )
    figure.update_xaxes(title=f"Expected cost ({text(currency)})", tickformat=".4~s")
    figure.update_yaxes(title=f"Mean of the worst {1 - level:.0%} ({text(currency)})", tickformat=".4~s")
    return framed(figure, 330, legend=False).update_layout(margin={"t": 24, "r": 70})


def site_stakes(rows: pd.DataFrame, plan: Plan) -> go.Figure:
    """What reversing each site's choice would add to the cost, with the range that the gaps leave."""
    case = plan.case
    rows = rows.dropna(subset="extra_most").sort_values(["is_open", "extra_most"], ascending=[False, True])
    names = {district.id: district.name for district in case.districts}
    middle, spread = (rows["extra_least"] + rows["extra_most"]) / 2, (rows["extra_most"] - rows["extra_least"]) / 2
    colours = [style.FACILITY if is_open else style.FAINT for is_open in rows["is_open"]]
    figure = go.Figure(bars(middle, colours, error_x={"array": spread, "color": style.NEUTRAL, "thickness": 1.5}))
    figure.update_xaxes(
        title=f"Extra {wording.objective_name(plan)} ({text(case.currency)})",
        zeroline=True,
        zerolinecolor=style.NEUTRAL,
    )
    labels = [f"{'Close' if row.is_open else 'Open'} {names[row.district]}" for row in rows.itertuples()]
    return framed(named_rows(figure, labels), 60 + 22 * len(rows), legend=False)


def spread_of(values: pd.Series, title: str, colour: str) -> go.Figure:
    histogram = go.Histogram(x=values, nbinsx=30, histnorm="percent", marker_color=colour)
    figure = go.Figure(histogram.update(hovertemplate="%{x}: %{y:.1f}% of earthquakes<extra></extra>"))
    figure.update_xaxes(title=text(title)).update_yaxes(title="Earthquakes", ticksuffix="%")
    return framed(figure.update_layout(bargap=0.05), 230, legend=False)
