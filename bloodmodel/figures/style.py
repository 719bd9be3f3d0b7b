"""Colours, which mean the same everywhere and are Okabe and Ito's colour-blind-safe set, and the charts' frame."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

import plotly.graph_objects as go

FACILITY, PRESTOCK, MOBILE = "#0072B2", "#56B4E9", "#CC79A7"
MET, WAITING, OUTSIDE = "#009E73", "#E69F00", "#D55E00"
# The hospital model's worst shortage has the colour of the paper's. Its provinces are supply, not shortage.
MISSED, PROVINCES, BACKUP, DONATIONS = OUTSIDE, "#8474B8", "#3D4F7C", MOBILE
SUM = ",.5~r"  # the format of money, which may be counted in billions
FAULT = "#7A4718"
NEUTRAL, FAINT, INK = "#7F8794", "#B9BFC9", "#22262E"
COST_COLOURS = {  # by heading; any other is neutral
    "Facilities": FACILITY,
    "Backup centres": BACKUP,
    "Pre-stock": PRESTOCK,
    "Reserve": PRESTOCK,
    "Replacing what expires": FAINT,
    "Mobile units": MOBILE,
    "Waiting (penalty)": WAITING,
    "Outside supply": OUTSIDE,
    "Other provinces": PROVINCES,
}
FIGURE_COLOURS = {"waiting": WAITING, "unmet": WAITING, "outside": OUTSIDE, "missed": MISSED}  # likewise
_KEY_LETTERS = 52  # in a line, on a phone


def text(value: object, longest: int = 0) -> str:
    """A user's text for Plotly, which would read tags in it."""
    plain = str(value)
    return html.escape(plain[: longest - 1] + "…" if longest and len(plain) > longest else plain, quote=False)


def framed(figure: go.Figure, height: int, legend: bool = True) -> go.Figure:
    figure.update_layout(
        height=height,
        margin={"l": 4, "r": 8, "t": 30 if legend else 6, "b": 4},
        font={"size": 13},
        showlegend=legend,
        legend={"orientation": "h", "yref": "container", "y": 1, "yanchor": "top", "xref": "container", "x": 0}
        | {"traceorder": "normal", "font": {"size": 13}},
        dragmode=False,
        template="none",
    )
    figure.update_xaxes(automargin=True, fixedrange=True, tickfont_size=13)
    return figure.update_yaxes(automargin=True, fixedrange=True, tickfont_size=13)


def with_key(figure: go.Figure) -> go.Figure:
    """A legend as lines of text above the bars. Plotly's own would stack up in a narrow chart."""
    lines, length = [""], 0
    for trace in figure.select_traces(selector={"type": "bar"}):
        if length and (length + len(trace.name) > _KEY_LETTERS):
            lines, length = [*lines, ""], 0
        lines[-1] += f'<span style="color:{trace.marker.color}">■</span> {trace.name}\u2003'
        length += len(trace.name) + 4
    title = {
        "text": "<br>".join(lines),
        "x": 0,
        "y": 1,
        "yanchor": "top",
        "pad": {"t": 4 + 12 * (len(lines) > 1)},
        "font": {"size": 13, "weight": 400},
    }
    room = 4 + 17 * len(lines)
    return figure.update_layout(title=title, margin_t=room, height=figure.layout.height + room)


def scaled(figure: go.Figure, factor: float) -> go.Figure:
    """A larger copy, type and all."""

    def grow(part: Any, name: str = "") -> Any:
        if isinstance(part, dict):
            sizes = (
                part.keys()
                if name in ("margin", "pad")
                else {"size"}
                if "font" in name
                else {"height"}
                if name == "layout"
                else ()
            )
            return {key: round(value * factor) if key in sizes else grow(value, key) for key, value in part.items()}
        return [grow(item) for item in part] if name in ("data", "annotations") else part

    return figure if factor == 1 else go.Figure(grow(figure.to_dict()))


def named_rows(figure: go.Figure, names: Sequence[str]) -> go.Figure:
    """Label the bars at 0, 1, 2... from the top. Positions keep two rows of the same name apart."""
    return figure.update_yaxes(
        tickvals=list(range(len(names))),
        ticktext=[text(name, 32) + " " for name in names],
        range=[len(names) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
    )


def ticks(values: Iterable[float]) -> str:
    """A format for their axis. With SI prefixes, 0.27 of a sum in millions would read "270m"."""
    return ".4~s" if any(abs(value) >= 1000 for value in values) else ",.4~r"


def bars(
    values: Sequence[float], colour: str | Sequence[str], name: str = "", is_money: bool = False, **options: object
) -> go.Bar:
    if "text" in options:
        options = {
            "textposition": "outside",
            "cliponaxis": False,
            "constraintext": "none",
            "textfont_size": 13,
        } | options
    options.setdefault("hovertemplate", f"%{{x:{SUM if is_money else ',.0f'}}}<extra>{name}</extra>")
    return go.Bar(
        x=list(values), y=list(range(len(values))), orientation="h", marker_color=colour, name=name, **options
    )
