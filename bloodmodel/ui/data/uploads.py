"""The step that every upload shares: taking a file and reading it."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from bloodmodel import files
from bloodmodel.case.problems import CaseError
from bloodmodel.language import mark, say, spoken
from bloodmodel.ui.parts.widgets import bound, md, show_problems

T = TypeVar("T")
File = tuple[str, bytes]
_OPTIONS = {"encoding": mark("The file's letters"), "decimal": mark("Decimal mark"), "layer": mark("Layer")}
_ALWAYS_OFFERED = ("encoding", "crs")
_CHOICE_NAMES = files.CODE_PAGES | {
    "utf-8": "UTF-8",
    ".": mark("Point, as in 1,234.5"),
    ",": mark("Comma, as in 1.234,5"),
}


def choice_name(choice: str) -> str:
    return spoken(_CHOICE_NAMES.get(choice, choice))


def state_of(name: str) -> dict[Any, Any]:
    state: dict[Any, Any] = st.session_state.setdefault("uploads", {}).setdefault(name, {})
    return state


def has_file(name: str) -> bool:
    return "file" in state_of(name)


def forget(name: str) -> None:
    st.session_state["uploads"][name] = {"round": state_of(name).get("round", 0) + 1}


def scope(name: str) -> str:
    """A prefix for the keys of widgets that belong to one file, so that they start afresh with the next."""
    return f"{name}-{state_of(name).get('round', 0)}"


def take_file(name: str, label: str, help: str | None = None) -> File | None:
    """The file stays when the planner visits another tab, until it is put away."""
    if file := state_of(name).get("file"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"{label}: **{md(file[0])}**", width="content")
            st.button(
                say("Use another file"),
                key=f"{name}-forget",
                on_click=forget,
                args=(name,),
                type="tertiary",
                icon=":material/close:",
            )
        result: File = file
        return result

    def store() -> None:
        if uploaded := st.session_state[scope(name)]:
            state_of(name)["file"] = uploaded.name, uploaded.getvalue()

    with st.container(key=f"{name}-upload"):
        st.file_uploader(label, key=scope(name), on_change=store, help=help)
    return None


def read_file(
    name: str, label: str, reader: Callable[..., T], help: str | None = None, **arguments: Any
) -> T | None:
    """Take a file and read it, once. Where the reader will not guess, the planner is asked."""
    if (file := take_file(name, label, help)) is None:
        return None
    state = state_of(name)
    answers, asked = state.setdefault("answers", {}), state.setdefault("asked", {})
    can_take = inspect.signature(reader).parameters
    if state.get("read_with") != answers:
        try:
            state["result"] = reader(*file, **answers, **arguments)
        except CaseError as error:
            state["result"] = error
            asked |= {p.option: p.choices for p in error.problems if p.option in can_take and p.option not in asked}
        state["read_with"] = dict(answers)
    if isinstance(state["result"], CaseError):
        show_problems(state["result"].problems, say("This file cannot be used as it is. Nothing has changed."))
    for option, choices in asked.items():
        _option(name, option, choices)
    if others := [option for option in _ALWAYS_OFFERED if option in can_take and option not in asked]:
        with st.popover(
            say("Wrong letters or place?") if "crs" in others else say("Wrong letters?"), type="tertiary"
        ):
            st.caption(say("What you choose here outranks what the file declares."))
            for option in others:
                _option(name, option, ("utf-8", *files.CODE_PAGES))
    return None if isinstance(state["result"], CaseError) else state["result"]


def _option(name: str, option: str, choices: Sequence[str]) -> None:
    answers, key = state_of(name)["answers"], f"{scope(name)}-{option}"
    store = partial(answers.__setitem__, option)
    if option == "crs":
        bound(
            st.text_input,
            say("Coordinate system"),
            key,
            answers.get(option, ""),
            store,
            placeholder="EPSG:32639",
            width=300,
        )
    else:
        look = {"options": choices, "format_func": choice_name, "index": None, "width": 300}
        bound(st.selectbox, _OPTIONS[option], key, answers.get(option), store, **look)
