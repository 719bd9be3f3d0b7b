"""Small pieces that several pages use."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from bloodmodel.case.catalogue import Catalogue
from bloodmodel.case.problems import Problem
from bloodmodel.figures.style import scaled
from bloodmodel.ui.parts.echoes import when_changed
from bloodmodel.ui.parts.viewport import window

_MOST_PROBLEMS = 30
KEPT: dict[str, Any] = {"persist_state": "session"}  # for a widget whose entry must outlive a change of tab


def md(text: object) -> str:
    """A user's text for anything that Streamlit reads as Markdown: labels, captions, messages and help."""
    escaped = re.sub(r"([!#$&*+<>\[\]\\^_`{|}~=]|(?<!\w)-|-(?!\w))", r"\\\1", str(text))
    escaped = re.sub(r"(?m)^(\s*\d+)([.)])", r"\1\\\2", escaped)
    # No escape stops these from turning into icons or links, but an invisible joiner does.
    return re.sub(r"(:(?=\S)|@|(?<=www)\.)", "\u2060\\1\u2060", escaped).replace("\n", "  \n")


def views() -> dict[str, Any]:
    """What this tab has chosen to look at. It outlives a change of page."""
    chosen: dict[str, Any] = st.session_state.setdefault("views", {})
    return chosen


def tell(message: str) -> None:
    """Shown when the page is next drawn."""
    if message:
        st.session_state.setdefault("messages", []).append(message)


def answer(sentence: str) -> None:
    """What a page or a tab opens with."""
    st.subheader(md(sentence), anchor=False)


def bound(
    widget: Callable[..., Any], label: str, key: str, value: Any, store: Callable[[Any], object], **options: Any
) -> None:
    """A widget that shows `value` and passes what is entered to `store`, so that the workshop holds the truth."""
    st.session_state[key] = value  # on every run, or a widget that is mounted anew shows its default
    widget(label, key=key, on_change=when_changed(key, value, store), **options)


def choice(
    widget: Callable[..., Any], label: str, key: str, names: dict[Any, str], first: Any = None, **options: Any
) -> Any:
    """A choice of view, which is remembered across pages, and falls back to `first` when it no longer exists."""
    known = views()
    value = known[key] if key in known and known[key] in names else first if first in names else next(iter(names))
    bound(
        widget,
        label,
        key,
        value,
        lambda new: known.update({key: new}),
        options=list(names),
        format_func=names.get,
        **options,
    )
    return value


def heading(text: str, help: str | None = None) -> None:
    st.markdown(f"**{md(text)}**", help=help)


def chart(figure: go.Figure, key: str, scale: float = 1.0, spare_height: int = 0, **options: Any) -> Any:
    """With `spare_height`, what the rest of the page needs of the window, it grows to fill the remainder."""
    is_wide = window().width >= 1000
    figure = scaled(figure, scale * window().scale if is_wide else 1)
    if spare_height and is_wide:
        room = window().height - spare_height * window().scale
        figure = go.Figure(figure).update_layout(
            height=max(min(room, 2 * figure.layout.height), figure.layout.height)
        )
    return st.plotly_chart(figure, key=key, config={"displayModeBar": False}, **options)


def table(frame: pd.DataFrame, whole: Sequence[str] = (), **options: Any) -> Any:
    """`whole` names the columns to show as whole numbers."""
    rounded = frame.assign(**{column: frame[column].astype(float).round() + 0.0 for column in whole})
    formats = {column: st.column_config.NumberColumn(format="localized") for column in whole}
    config = formats | options.pop("column_config", {})
    options |= {name: round(options[name] * window().scale) for name in options.keys() & {"row_height", "height"}}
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
    wanted = st.session_state.get(key) or views().get(key)
    st.session_state[key] = wanted if wanted in contents else next(iter(contents))
    for tab, (name, draw) in zip(
        st.tabs(list(contents), key=key, on_change="rerun"), contents.items(), strict=True
    ):
        if tab.open:
            views()[key] = name
            with tab:
                draw(*arguments)
