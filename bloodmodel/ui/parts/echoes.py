"""Telling an entry from an echo.

With every request a browser sends the values of all its widgets. If the page has just put a new value into one, as
after Undo, and the browser has not drawn it yet, the old value comes back and looks like an entry. So each run of
a page ends in a hidden receipt with the run's number, which shows how far the browser had got.

Between cities and models nothing is left to the receipt: `own_key` gives each its own widgets.

An entry can also go missing: Streamlit stops a callback when the next request comes, and does not call it again. So
each run starts by looking for entries that were not stored.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NoReturn

import streamlit as st

from bloodmodel.ui.grid.inbox import open_inbox, receive_entries

_RECEIPT, _RUN, _RELABELLED, _VISIT = "receipt", "run_number", "relabelled_at", "visit"


@dataclass
class _Shown:
    value: Any
    displaced: list[tuple[Any, int]] = field(default_factory=list)  # earlier values, and the run that ended each


@dataclass
class _Widgets:
    callbacks: dict[str, Callable[[], None]] = field(default_factory=dict)  # by key
    lock: threading.Lock = field(default_factory=threading.Lock)  # a run that is being stopped overlaps the next


def _widgets() -> _Widgets:
    widgets: _Widgets = st.session_state.setdefault("watched_widgets", _Widgets())
    return widgets


def _store_missed_entries() -> None:
    callbacks = _widgets().callbacks
    for key, changed in list(callbacks.items()):
        if key in st.session_state:
            changed()
        else:
            callbacks.pop(key, None)


def begin_page() -> None:
    _store_missed_entries()
    st.session_state[_RUN] = st.session_state.get(_RUN, 0) + 1
    open_inbox(is_first_run=st.session_state[_RUN] == 1)


def own_key(key: str, scope: str) -> str:
    """The key of a widget that shows an input of `scope`, a city and a model.

    Each turn to another scope makes new widgets, so nothing that a browser still holds can be entered in it.
    """
    last_scope, turns = st.session_state.get(_VISIT, (scope, 0))
    if scope != last_scope:
        turns += 1
    st.session_state[_VISIT] = scope, turns
    return f"{key}-turn-{turns}" if turns else key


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

    widgets = _widgets()

    def changed() -> None:
        with widgets.lock:
            if key not in st.session_state or (entry := st.session_state[key]) == shown.value:
                return
            # An empty receipt is from a browser that has finished no run. A page that stands alone gives out none.
            drawn = int(st.session_state.get(_RECEIPT, run) or 0)
            is_echo = any(entry == old and ended > drawn for old, ended in shown.displaced)
            if not is_echo and drawn >= st.session_state.get(_RELABELLED, 0):
                receive_entries()  # what was typed in a grid just before comes first
                store(entry)
                shown.value = entry

    widgets.callbacks[key] = changed
    return changed
