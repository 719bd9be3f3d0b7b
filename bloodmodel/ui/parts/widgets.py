"""Small pieces that several pages use."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from bloodmodel.case.catalogue import Catalogue
from bloodmodel.case.problems import Problem
from bloodmodel.figures.style import scaled
from bloodmodel.language import current, directed, known, listed, number, reason, say, spoken
from bloodmodel.ui.parts.echoes import when_changed
from bloodmodel.ui.parts.viewport import window

_MOST_PROBLEMS = 30
_COLUMN_PIXELS, _SIDEBAR_PIXELS = 160, 340  # A mirrored grid that does not fit would open on its last columns
KEPT: dict[str, Any] = {"persist_state": "session"}  # for a widget whose entry must outlive a change of tab


def md(text: object) -> str:
    """A user's text for anything that Streamlit reads as Markdown: labels, captions, messages and help."""
    escaped = re.sub(
        r"([!#$&*+<>\[\]\\^_`{|}~=]|(?<!\w)-|-(?!\w))",
        r"\\\1",
        spoken(reason(text) if isinstance(text, Exception) else text),
    )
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
    if name_of := options.get("format_func"):
        options["format_func"] = {option: spoken(name_of(option)) for option in options["options"]}.get
    options |= {name: spoken(options[name]) for name in ("help", "placeholder") if options.get(name)}
    widget(spoken(label), key=key, on_change=when_changed(key, value, store), **options)


def choice(
    widget: Callable[..., Any], label: str, key: str, names: Mapping[Any, str], first: Any = None, **options: Any
) -> Any:
    """A choice of view, which is remembered across pages, and falls back to `first` when it no longer exists."""
    chosen = views()
    value = (
        chosen[key] if key in chosen and chosen[key] in names else first if first in names else next(iter(names))
    )
    bound(
        widget,
        label,
        key,
        value,
        lambda new: chosen.update({key: new}),
        options=list(names),
        format_func=names.get,
        **options,
    )
    return value


def heading(text: str, help: str | None = None) -> None:
    st.markdown(f"**{md(text)}**", help=help and spoken(help))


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


def _cell(value: Any, spec: str) -> Any:
    if isinstance(value, float | int) and not isinstance(value, bool):
        return "" if pd.isna(value) else str(number(value, spec))
    return directed(spoken(value)) if isinstance(value, str) else value


def table(frame: pd.DataFrame, whole: Sequence[str] = (), **options: Any) -> Any:
    """`whole` names the columns to show as whole numbers."""
    shown, given, config = frame.copy(), options.pop("column_config", {}), dict[str, Any]()
    has_own_digits = number(0) != "0"  # a grid writes numbers in the browser's language, and not in the page's
    for column in frame:
        look, is_number = dict(given.get(column, {})), pd.api.types.is_numeric_dtype(frame[column])
        if column in whole:
            shown[column], is_number = frame[column].astype(float).round() + 0.0, True
        if is_number and not has_own_digits:
            look = {**st.column_config.NumberColumn(format="localized"), **look}
        else:
            spec = ",.0f" if column in whole else ",.10g"
            shown[column] = [_cell(value, spec) for value in shown[column].tolist()]
            look |= {
                "type_config": {"type": "text"},
                "alignment": "right" if is_number or current().is_rtl else None,
            }
        config[str(column)] = look | {"label": directed(spoken(look.get("label") or column))}
    options |= {name: round(options[name] * window().scale) for name in options.keys() & {"row_height", "height"}}
    shown.columns = list(config)
    if (
        current().is_rtl
        and len(config) * _COLUMN_PIXELS <= window().width - _SIDEBAR_PIXELS
        and not any(look.get("width") for look in config.values())
    ):
        options["column_order"] = list(config)[::-1]
    return st.dataframe(shown, hide_index=True, column_config=config, placeholder="", **options)


def _place(problem: Problem, catalogue: Catalogue) -> str:
    """In the words of the Inputs page."""
    if spec := next((spec for spec in catalogue.tables.values() if spec.file == problem.table), None):
        column = spec.fields[problem.column].label if problem.column in spec.fields else problem.column
        return listed(filter(None, [spec.label, problem.key and say("row {row}", row=known(problem.key)), column]))
    return catalogue.label(problem.column) if problem.column in catalogue.settings else problem.place


def show_problems(problems: Iterable[Problem], opening: str, entered_in: Catalogue | None = None) -> None:
    """With `entered_in`, they are in a case as entered, not in a file."""
    lines = [
        f"- **{md(_place(p, entered_in) if entered_in else p.place)}:** {md(p.message)} {md(p.remedy)}"
        for p in problems
    ]
    if len(lines) > _MOST_PROBLEMS:
        lines[_MOST_PROBLEMS:] = ["- " + say("And {count:,} more.", count=len(lines) - _MOST_PROBLEMS)]
    st.error("\n".join([spoken(opening), *lines]), icon=":material/error:")


def tabs(key: str, contents: Mapping[Any, Callable[..., None]], *arguments: Any) -> None:
    """Tabs of which only the open one is drawn. It is remembered across pages."""
    names = {spoken(name): name for name in contents}
    wanted = names.get(st.session_state.get(key, "")) or views().get(key)
    st.session_state[key] = next((title for title, name in names.items() if name == wanted), next(iter(names)))
    for tab, (name, draw) in zip(st.tabs(list(names), key=key, on_change="rerun"), contents.items(), strict=True):
        if tab.open:
            views()[key] = name
            with tab:
                draw(*arguments)
