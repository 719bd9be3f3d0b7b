"""Small pieces that several pages use."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from bloodmodel import wording
from bloodmodel.case.catalogue import Catalogue
from bloodmodel.case.problems import Problem
from bloodmodel.figures.deck import deck_of
from bloodmodel.figures.panels import Panel
from bloodmodel.figures.scene import Scene
from bloodmodel.figures.symbols import legend_html
from bloodmodel.plan.plan import Plan

_MOST_PROBLEMS = 30
KEPT: dict[str, Any] = {"persist_state": "session"}  # for a widget whose entry must outlive a change of tab


def md(text: object) -> str:
    """A user's text for anything that Streamlit reads as Markdown: labels, captions, messages and help."""
    escaped = re.sub(r"([!#$&*+<>\[\]\\^_`{|}~=]|(?<!\w)-|-(?!\w))", r"\\\1", str(text))
    escaped = re.sub(r"(?m)^(\s*\d+)([.)])", r"\1\\\2", escaped)
    # No escape stops these from turning into icons or links, but an invisible joiner does.
    return re.sub(r"(:(?=\S)|@|(?<=www)\.)", "\u2060\\1\u2060", escaped).replace("\n", "  \n")


def bound(
    widget: Callable[..., Any], label: str, key: str, value: Any, store: Callable[[Any], object], **options: Any
) -> None:
    """A widget that shows `value` and passes what is entered to `store`, so that the workshop holds the truth."""
    st.session_state[key] = value  # on every run, or a widget that is mounted anew shows its default
    widget(label, key=key, on_change=lambda: store(st.session_state[key]), **options)


def choice(
    widget: Callable[..., Any], label: str, key: str, names: dict[Any, str], first: Any = None, **options: Any
) -> Any:
    """A choice of view, which is remembered across pages, and falls back to `first` when it no longer exists."""
    views = st.session_state.setdefault("views", {})
    value = views[key] if key in views and views[key] in names else first if first in names else next(iter(names))
    bound(
        widget,
        label,
        key,
        value,
        lambda new: views.update({key: new}),
        options=list(names),
        format_func=names.get,
        **options,
    )
    return value


def scenario_names(plan: Plan) -> dict[str, str]:
    names = [row.name for row in plan.case.scenarios]
    distinct = len(set(names)) == len(names)
    return {row.id: row.name if distinct else f"{row.name} [{row.id}]" for row in plan.case.scenarios}


def weightiest_scenario(plan: Plan) -> str:
    scenarios = plan.table("scenarios").set_index("scenario")
    return str((scenarios["probability"] * scenarios["cost"]).idxmax())


def period_choice(plan: Plan, **options: Any) -> int:
    names = {n: wording.period_name(plan.case, n) for n in range(1, len(plan.case.periods.hours) + 1)}
    if len(names) > 4:
        return int(choice(st.selectbox, "Period", "period", names, width=140, **options))
    names = {n: name if n == 1 else name.removeprefix("Hours ") for n, name in names.items()}
    return int(choice(st.segmented_control, "Period", "period", names, required=True, **options))


def heading(text: str, help: str | None = None) -> None:
    st.markdown(f"**{md(text)}**", help=help)


def chart(figure: go.Figure, key: str, **options: Any) -> Any:
    return st.plotly_chart(figure, key=key, config={"displayModeBar": False}, **options)


@lru_cache(maxsize=48)
def _drawn(draw: Callable[..., Any], *arguments: Any) -> Any:
    return draw(*arguments)


def plan_chart(draw: Callable[..., go.Figure], plan: Plan, *arguments: Any) -> None:
    chart(_drawn(draw, plan, *arguments), "-".join([draw.__name__, *arguments[-1:]]))


def show_panel(plan: Plan, panel: Panel) -> None:
    heading(panel.title, md(panel.note) or None)
    content = _drawn(panel.draw, plan, *panel.arguments)
    if isinstance(content, go.Figure):
        plan_chart(panel.draw, plan, *panel.arguments)
    elif content.empty:
        st.caption(panel.if_empty)
    else:
        table(
            content, list(content.select_dtypes("number")), row_height=28, height=min(38 + 28 * len(content), 458)
        )


def show_rows(plan: Plan, rows: Iterable[Sequence[Panel]]) -> None:
    for row in rows:
        for column, panel in zip(st.columns(len(row), gap="medium"), row, strict=True):
            with column:
                show_panel(plan, panel)


def show_tiles(tiles: Sequence[wording.Tile]) -> None:
    for column, tile in zip(st.columns(len(tiles)), tiles, strict=True):
        look: dict[str, Any] = {"delta_description": md(tile.detail) or None, "border": True, "height": "stretch"}
        column.metric(md(tile.label), tile.value, help=md(tile.meaning) or None, **look)


def show_map(
    scene: Scene, key: str, width: int = 540, height: int = 370, selected: str | None = None, **options: Any
) -> None:
    # The key changes with the city, as a map keeps its view for as long as its key stays.
    deck = deck_of(scene, width, height, selected, generation=st.session_state.get("map_clicks", 0))
    st.pydeck_chart(deck, height=height, key=map_key(key, scene), **options)
    st.html(legend_html(scene))


def map_key(key: str, scene: Scene) -> str:
    return f"{key}-{hash(scene.bounds)}"


def picked_district(key: str) -> str | None:
    # Streamlit fades all but the selection, which would falsify the shading. New layers drop the selection.
    picked = st.session_state[key]["selection"]["objects"].values()
    st.session_state["map_clicks"] = st.session_state.get("map_clicks", 0) + bool(picked)
    return next((row["district"].lstrip("\u200b") for rows in picked for row in rows if row.get("district")), None)


def table(frame: pd.DataFrame, whole: Sequence[str] = (), **options: Any) -> Any:
    """`whole` names the columns to show as whole numbers."""
    rounded = frame.assign(**{column: frame[column].astype(float).round() + 0.0 for column in whole})
    formats = {column: st.column_config.NumberColumn(format="localized") for column in whole}
    config = formats | options.pop("column_config", {})
    return st.dataframe(rounded, hide_index=True, column_config=config, placeholder="", **options)


def _place(problem: Problem, catalogue: Catalogue) -> str:
    """In the words of the Inputs page."""
    if spec := next((spec for spec in catalogue.tables.values() if spec.file == problem.table), None):
        column = spec.fields[problem.column].label if problem.column in spec.fields else problem.column
        return ", ".join(filter(None, [spec.label, problem.key and f"row {problem.key}", column]))
    return catalogue.label(problem.column) if problem.column in catalogue.settings else problem.place


def show_problems(problems: Iterable[Problem], opening: str, entered_in: Catalogue | None = None) -> None:
    """With `entered_in`, they are in a case as entered, not in a file."""
    lines = [
        f"- **{md(_place(p, entered_in) if entered_in else p.place)}:** {md(p.message)} {md(p.remedy)}"
        for p in problems
    ]
    if len(lines) > _MOST_PROBLEMS:
        lines[_MOST_PROBLEMS:] = [f"- And {len(lines) - _MOST_PROBLEMS:,} more."]
    st.error("\n".join([opening, *lines]), icon=":material/error:")


def tabs(key: str, contents: dict[str, Callable[..., None]], *arguments: Any) -> None:
    """Tabs of which only the open one is drawn. It is remembered across pages."""
    views = st.session_state.setdefault("views", {})
    wanted = st.session_state.get(key) or views.get(key)
    st.session_state[key] = wanted if wanted in contents else next(iter(contents))
    for tab, (name, draw) in zip(
        st.tabs(list(contents), key=key, on_change="rerun"), contents.items(), strict=True
    ):
        if tab.open:
            views[key] = name
            with tab:
                draw(*arguments)
