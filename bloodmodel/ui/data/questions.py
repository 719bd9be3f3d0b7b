"""What an uploaded table leaves in doubt, and what was made of it."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any

import pandas as pd
import streamlit as st

from bloodmodel import files
from bloodmodel.case.problems import Problem
from bloodmodel.files.tables.gaps import Gap
from bloodmodel.language import say, say_count, spoken
from bloodmodel.ui.data.uploads import scope, state_of
from bloodmodel.ui.parts.entries import checked_field
from bloodmodel.ui.parts.notices import show_notices
from bloodmodel.ui.parts.widgets import bound, md, show_problems, table

_MOST_UNMATCHED = 24
_MOST_PARTS = 5000
_OPEN = ":orange[:material/help:] "
_OWN_FIGURE = "figure"


def resolutions(name: str) -> dict[str, str | None]:
    answers: dict[str, str | None] = state_of(name).setdefault("resolutions", {})
    return answers


def match_names(
    name: str, unmatched: Sequence[files.Unmatched], names_in: Callable[[str], Mapping[str, str]]
) -> None:
    """Ask what each name stands for. A suggestion comes first in the list, but is never taken unasked."""
    answers, seen = resolutions(name), state_of(name).setdefault("unmatched", {})
    for text in [text for text in seen if text not in answers]:
        del seen[text]
    seen |= {one.text: one for one in unmatched[:_MOST_UNMATCHED]}
    if not seen:
        return
    with st.container(horizontal=True, vertical_alignment="bottom", border=True, key=f"{name}-matching"):
        for text, one in seen.items():
            known = names_in(one.table)
            options = {id_: known[id_] for id_ in (*one.suggestions, *known) if id_ in known} | {
                "": say("Leave it out")
            }
            value = None if text not in answers else answers[text] if answers[text] in options else ""
            store = partial(
                lambda text, id_: answers.pop(text, None) if id_ is None else answers.update({text: id_ or None}),
                text,
            )
            look = {"options": list(options), "format_func": options.get, "index": None, "width": 220}
            bound(
                st.selectbox,
                say("“{name}” is", name=md(text[:40])),
                f"{scope(name)}-is-{text}",
                value,
                store,
                **look,
            )
        if len(unmatched) > 1:
            label = say_count("Leave out {count:,} name", "Leave out all {count:,} names", len(unmatched))
            st.button(
                label, key=f"{name}-leave", on_click=lambda: answers.update({one.text: None for one in unmatched})
            )


def answers(name: str) -> dict[str, str]:
    given: dict[str, str] = state_of(name).setdefault("settled", {})
    return given


def gap_answers(name: str) -> dict[str, Any]:
    given: dict[str, Any] = state_of(name).setdefault("gaps", {})
    return given


def _ask_about_gap(name: str, gap: Gap) -> None:
    given = gap_answers(name)
    key = f"{scope(name)}-gap-{gap.field}"
    options = dict(gap.choices) | ({_OWN_FIGURE: say("Fill in a figure of mine")} if gap.takes_figure else {})
    chosen = given.get(gap.field, gap.answer)
    if chosen not in options:
        chosen = _OWN_FIGURE if gap.takes_figure and isinstance(chosen, int | float) else None
    with st.container(border=True):
        st.markdown(_OPEN + md(gap.text) if gap.answer is None else md(gap.text))
        if gap.answer is None:
            st.caption(md(gap.how_to_mend))
        with st.container(horizontal=True, vertical_alignment="top"):
            bound(
                st.selectbox,
                say("What to do with these rows"),
                key,
                chosen,
                partial(given.__setitem__, gap.field),
                options=list(options),
                format_func=options.get,
                index=None,
                label_visibility="collapsed",
                placeholder=say("Choose what to do with these rows"),
                width=420,
            )
            if chosen == _OWN_FIGURE:
                checked_field(
                    say("The figure to fill in"),
                    f"{key}-figure",
                    gap.answer,
                    gap.spec,
                    partial(given.__setitem__, gap.field),
                    label_visibility="collapsed",
                    placeholder=say("The figure to fill in"),
                    width=220,
                )


def show_reading(
    name: str, found: files.Extract, problems: Sequence[Problem], opening: str, labels: Mapping[str, str]
) -> None:
    """Its questions and gaps, then the other `problems`, its notices, and what went into its sums."""
    for question in found.questions:
        with st.container(border=True):
            key, store = f"{scope(name)}-ask-{question.id}", partial(answers(name).__setitem__, question.id)
            look = {
                "options": list(question.choices),
                "format_func": question.choices.get,
                "index": None,
                "width": 420,
            }
            st.markdown(_OPEN + md(question.text) if question.answer is None else md(question.text))
            bound(
                st.selectbox,
                say("Answer"),
                key,
                question.answer,
                store,
                label_visibility="collapsed",
                placeholder=say("Choose an answer"),
                **look,
            )
    for gap in found.gaps:
        _ask_about_gap(name, gap)
    if rest := [problem for problem in problems if problem.option not in ("answers", "gaps")]:
        show_problems(rest[:8], opening)
    show_notices(found.notices)
    if found.sums:
        _sums(found, labels)


def _sums(found: files.Extract, labels: Mapping[str, str]) -> None:
    rows = (
        {say("Place"): one.name, say("Row"): part.row, say("Part"): part.label}
        | {spoken(labels[field]): value for field, value in part.figures.items()}
        | {say("Counted"): say("yes") if part.is_counted else say("no")}
        | {say("{figure}, in all", figure=labels[field]): value for field, value in one.figures.items()}
        for one in found.sums
        for part in one.parts
    )
    frame, parts = pd.DataFrame(islice(rows, _MOST_PARTS)), sum(len(one.parts) for one in found.sums)
    title = say_count(
        "What went into {count:,} sum: {parts:,} rows",
        "What went into {count:,} sums: {parts:,} rows",
        len(found.sums),
        parts=parts,
    )
    with st.expander(title):
        table(frame, row_height=24, height=min(38 + 24 * len(frame), 260))
        if parts > _MOST_PARTS:
            st.caption(say("These are the first {most_parts:,}.", most_parts=_MOST_PARTS))
