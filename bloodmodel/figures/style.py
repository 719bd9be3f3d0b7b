"""Colours, which mean the same everywhere and are Okabe and Ito's colour-blind-safe set, and the charts' frame."""

import html
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import plotly.graph_objects as go

from bloodmodel import wording
from bloodmodel.language import directed, mark, number, spoken, together, without_marks

FACILITY, PRESTOCK, MOBILE = "#0072B2", "#56B4E9", "#CC79A7"
MET, WAITING, OUTSIDE = "#009E73", "#E69F00", "#D55E00"
# The hospital model's worst shortage has the colour of the paper's. Its provinces are supply, not shortage.
MISSED, PROVINCES, BACKUP, DONATIONS = OUTSIDE, "#8474B8", "#3D4F7C", MOBILE
# Those that Windows, macOS, Android and Debian have for Persian.
FONTS = "'Segoe UI', Tahoma, 'Geeza Pro', 'Noto Sans Arabic', 'DejaVu Sans', sans-serif"  # not shown
LEADER = "#6B7380"  # from a name to its place; it shows on land and on a dark theme's sea
FAULT = "#7A4718"
NEUTRAL, FAINT, INK = "#7F8794", "#B9BFC9", "#22262E"
COST_COLOURS: dict[str, str] = {  # by heading; any other is neutral
    mark("Facilities"): FACILITY,
    mark("Backup centres"): BACKUP,
    mark("Pre-stock"): PRESTOCK,
    mark("Reserve"): PRESTOCK,
    mark("Replacing what expires"): FAINT,
    mark("Mobile units"): MOBILE,
    mark("Waiting (penalty)"): WAITING,
    mark("Outside supply"): OUTSIDE,
    mark("Other provinces"): PROVINCES,
}
FIGURE_COLOURS = {"waiting": WAITING, "unmet": WAITING, "outside": OUTSIDE, "missed": MISSED}  # likewise
_KEY_LETTERS = 52  # in a line, on a phone


def text(value: object, longest: int = 0) -> str:
    """For Plotly, which would read tags in a user's text."""
    plain = spoken(value)
    if longest and len(without_marks(plain)) > longest:
        plain = without_marks(plain)[: longest - 1] + "…"
    return "<br>".join(directed(html.escape(line, quote=False)) for line in plain.split("\n"))


def hover(tips: Iterable[str]) -> dict[str, Any]:
    """Plotly's own formats know only Latin digits."""
    return {"hovertext": [text(tip) for tip in tips], "hovertemplate": "%{hovertext}<extra></extra>"}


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
        if length and (length + len(without_marks(trace.name)) > _KEY_LETTERS):
            lines, length = [*lines, ""], 0
        lines[-1] += f'<span style="color:{trace.marker.color}">■</span> {trace.name}\u2003'
        length += len(without_marks(trace.name)) + 4
    title = {
        "text": "<br>".join(map(directed, lines)),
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


def named_rows(figure: go.Figure, names: Sequence[str], longest: int = 32) -> go.Figure:
    """Label the bars at 0, 1, 2... from the top. Positions keep two rows of the same name apart."""
    return figure.update_yaxes(
        tickvals=list(range(len(names))),
        ticktext=[text(name, longest) + " " for name in names],
        range=[len(names) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
    )


def ticks(
    values: Iterable[float], told: Callable[[float], str] = wording.short_sum, steps: int = 6
) -> dict[str, Any]:
    """For an axis that shows these values: round numbers, in the reader's digits."""
    finite = [value for value in values if math.isfinite(value)] or [0]
    low, high = min(finite), max(finite)
    rough = max(high - low, 1e-4 * abs(high)) / steps or 1
    size = 10 ** math.floor(math.log10(rough))
    step = next(size * factor for factor in (1, 2, 5, 10) if size * factor >= rough)
    marks = [float(f"{step * n:.12g}") for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
    labels = [told(value) for value in marks]
    if len(set(labels)) < len(labels):
        labels = [number(value, ",.12g") for value in marks]
    return {"tickvals": marks, "ticktext": [text(label) for label in labels]}


def end_labels(ends: Iterable[float], labels: Sequence[str]) -> go.Scatter:
    """To the right of the bars at 0, 1, 2..."""
    look = {"mode": "text", "textposition": "middle right", "showlegend": False, "hoverinfo": "skip"}
    texts = [" " + text(label).replace("<br>", "<br> ") for label in labels]
    return go.Scatter(
        x=list(ends), y=list(range(len(labels))), text=texts, textfont_size=13, cliponaxis=False, **look
    )


def percentage(share: float) -> str:
    return number(f"{100 * share:.4g}%")


def bars(
    values: Sequence[float],
    colour: str | Sequence[str],
    name: str = "",
    is_money: bool = False,
    labels: Iterable[str] = (),
    **options: object,
) -> go.Bar:
    if texts := [text(label) for label in labels]:
        look = {"textposition": "outside", "cliponaxis": False, "constraintext": "none", "textfont_size": 13}
        options = look | {"text": texts} | options
    told = wording.full_sum if is_money else wording.whole
    options = hover(together(name, told(value), between="\n") for value in values) | options
    return go.Bar(
        x=list(values),
        y=list(range(len(values))),
        orientation="h",
        marker_color=colour,
        name=text(name, 40),
        **options,
    )
