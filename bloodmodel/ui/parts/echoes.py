"""Telling an entry from an echo.

With every request a browser sends the values of all its widgets. If the page has just put a new value into one, as
after Undo, and the browser has not drawn it yet, the old value comes back and looks like an entry. So each run of
a page ends in a hidden receipt with the run's number, which shows how far the browser had got.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NoReturn

import streamlit as st

_RECEIPT, _RUN, _RELABELLED = "receipt", "run_number", "relabelled_at"


@dataclass
class _Shown:
    value: Any
    displaced: list[tuple[Any, int]] = field(default_factory=list)  # earlier values, and the run that ended each


def begin_page() -> None:
    st.session_state[_RUN] = st.session_state.get(_RUN, 0) + 1


def relabel_all() -> None:
    """Choices are sent by their labels, so after a change of language none that was drawn before can be read."""
    st.session_state[_RELABELLED] = st.session_state.get(_RUN, 0) + 1


def end_page() -> None:
    st.session_state[_RECEIPT] = str(st.session_state.get(_RUN, 0))
    st.container(key="receipts").text_input(_RECEIPT, key=_RECEIPT)


def stop_page() -> NoReturn:
    end_page()
    st.stop()


def when_changed(key: str, value: Any, store: Callable[[Any], object]) -> Callable[[], None]:
    """The callback of a widget that is drawn with `value`."""
    run, shown = st.session_state.get(_RUN, 0), st.session_state.setdefault(f"{key}-shown", _Shown(value))
    if shown.value != value:
        shown.displaced = [*shown.displaced[-9:], (shown.value, run)]
        shown.value = value

    def changed() -> None:
        if key not in st.session_state or (entry := st.session_state[key]) == shown.value:
            return
        drawn = int(st.session_state.get(_RECEIPT) or run)
        is_echo = any(entry == old and ended > drawn for old, ended in shown.displaced)
        if not is_echo and drawn >= st.session_state.get(_RELABELLED, 0):
            shown.value = entry
            store(entry)

    return changed
