"""What an uploaded table leaves in doubt, and what was made of it."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import islice

import pandas as pd
import streamlit as st

from bloodmodel import files
from bloodmodel.case.problems import Problem
from bloodmodel.language import say, say_count, spoken
from bloodmodel.ui.data.uploads import scope, state_of
from bloodmodel.ui.parts.notices import show_notices
from bloodmodel.ui.parts.widgets import bound, md, show_problems, table

_MOST_UNMATCHED = 24
_MOST_PARTS = 5000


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


def show_reading(
    name: str, found: files.Extract, problems: Sequence[Problem], opening: str, labels: Mapping[str, str]
) -> None:
    """Its questions, then those of `problems` that are no question, its notices, and what went into its sums."""
    for question in found.questions:
        with st.container(border=True):
            key, store = f"{scope(name)}-ask-{question.id}", partial(answers(name).__setitem__, question.id)
            look = {
                "options": list(question.choices),
                "format_func": question.choices.get,
                "index": None,
                "width": 340,
            }
            st.markdown(":orange[:material/help:] " * (question.answer is None) + md(question.text))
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
    if rest := [problem for problem in problems if problem.option != "answers"]:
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
