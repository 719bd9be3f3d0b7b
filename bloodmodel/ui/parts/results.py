"""Pieces of the pages that show a plan."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from bloodmodel import wording
from bloodmodel.figures.panels import Panel
from bloodmodel.language import current, say, spoken
from bloodmodel.plan.plan import Plan
from bloodmodel.ui.parts.widgets import chart, choice, heading, md, table, views

_MOST_TABLE_ROWS = 15


def scenario_names(plan: Plan) -> dict[str, str]:
    names = [row.label for row in plan.case.scenarios]
    distinct = len(set(names)) == len(names)
    return {row.id: row.label if distinct else f"{row.label} [{row.id}]" for row in plan.case.scenarios}


def weightiest_scenario(plan: Plan) -> str:
    scenarios = plan.table("scenarios").set_index("scenario")
    return str((scenarios["probability"] * scenarios["cost"]).idxmax())


def scenario_choice(plan: Plan, with_average: bool = False, **options: Any) -> str | None:
    names = ({"": say("All earthquakes, on average")} if with_average else {}) | scenario_names(plan)
    views().setdefault("map_scenario", weightiest_scenario(plan))  # it must not change with the inputs, unasked
    chosen = choice(
        st.selectbox,
        say("Scenario"),
        "map_scenario",
        names,
        weightiest_scenario(plan),
        label_visibility="collapsed",
        **options,
    )
    return str(chosen) or None


def drawn(draw: Callable[..., Any], *arguments: Any) -> Any:
    return _drawn(current().code, draw, *arguments)


@lru_cache(maxsize=48)
def _drawn(language: str, draw: Callable[..., Any], *arguments: Any) -> Any:
    return draw(*arguments)


def show_panel(plan: Plan, panel: Panel, **look: Any) -> None:
    heading(panel.title, md(panel.note) or None)
    content = drawn(panel.draw, plan, *panel.arguments)
    if isinstance(content, go.Figure):
        chart(content, "-".join([panel.draw.__name__, *map(str, panel.arguments[-1:])]), **look)
    elif content.empty:
        st.caption(spoken(panel.if_empty))
    else:
        table(
            content,
            list(content.select_dtypes("number")),
            row_height=28,
            height=38 + 28 * min(len(content), _MOST_TABLE_ROWS),
        )


def show_rows(plan: Plan, rows: Iterable[Sequence[Panel]]) -> None:
    for row in rows:
        for column, panel in zip(st.columns(len(row), gap="medium"), row, strict=True):
            with column:
                show_panel(plan, panel)


def show_tiles(tiles: Sequence[wording.Tile], before: Sequence[wording.Tile] = ()) -> None:
    """`before` are the baseline's, against which each shows its change."""
    old = {tile.label: tile for tile in before}
    with st.container(key="tiles", horizontal=True, gap="xsmall"):
        for tile in tiles:
            was, look = old.get(tile.label), dict[str, Any](delta_description=md(tile.detail) or None)
            if was and was.value != tile.value:
                colour = {"better": "green", "worse": "red"}.get(tile.verdict(was), "gray")
                look |= {
                    "delta": md(say("was {value}", value=was.value)),
                    "delta_color": colour,
                    "delta_arrow": "off",
                }
            st.metric(md(tile.label), spoken(tile.value), help=md(tile.meaning) or None, border=True, **look)
