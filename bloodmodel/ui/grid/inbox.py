"""The server's end of the queue of entries that a tab's grids send.

Streamlit stops a page's run, callbacks included, as soon as the next request comes, and a typist sends several a
second. So no entry depends on one callback. The browser sends all that are not yet acknowledged, and each run
starts by making those that it has not seen.
"""

import threading
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from bloodmodel.language import say
from bloodmodel.ui.grid.scripts import OUTBOX_JS
from bloodmodel.workspace.grid_entries import Entry

_OUTBOX, _INBOX = "outbox", "inbox"
_MOST_NOTES = 3

# Makes an entry, and returns what the planner must be told. Once it has changed anything it must not use
# Streamlit, which may stop the run at any such use: the entry would then be made again.
Receiver = Callable[[Entry], list[str]]


class Note(NamedTuple):
    number: int  # of the entry that it is about
    text: str


@dataclass
class Inbox:
    received: int = 0  # the number of the last entry that was dealt with
    receivers: dict[str, Receiver] = field(default_factory=dict)  # by grid. They stay when it leaves the screen
    notes: dict[str, deque[Note]] = field(default_factory=lambda: defaultdict(partial(deque, maxlen=_MOST_NOTES)))
    lock: threading.Lock = field(default_factory=threading.Lock)  # a run that is being stopped overlaps the next

    def receive(self, sent: list[dict[str, Any]], may_wait: bool = False) -> int:
        """Makes the entries that are new, and returns how many were for a grid that this tab has never drawn.

        With `may_wait`, such an entry is left in the queue, as its grid may be about to be drawn.
        """
        strays = 0
        with self.lock:
            for one in sent:
                if one["number"] <= self.received:
                    continue
                receiver = self.receivers.get(one["grid"])
                if receiver is None and may_wait:
                    break
                if receiver is None:
                    strays += 1
                    self.received = one["number"]
                else:
                    self._make(one, receiver)
        return strays

    def _make(self, sent: dict[str, Any], receiver: Receiver) -> None:
        try:
            notes = receiver(Entry.of(sent))
        except Exception:  # a stop is no Exception. An entry that fails must not block those behind it
            self.received = sent["number"]
            raise
        self.received = sent["number"]
        self.notes[sent["grid"]].extend(Note(self.received, text) for text in notes if text)


def inbox() -> Inbox:
    found: Inbox = st.session_state.setdefault(_INBOX, Inbox())
    return found


def receive_entries(may_wait: bool = False) -> None:
    """Makes all that has been typed in this tab's grids and is not yet made."""
    sent = (st.session_state.get(_OUTBOX) or {}).get("queue") or {}
    if inbox().receive(sent.get("entries", []), may_wait):
        message = say("The app was restarted, so your last entries in a table were not made.")
        st.session_state.setdefault("messages", []).append(message)


def after_entries(callback: Callable[..., object]) -> Callable[..., None]:
    """For a button such as Solve or Undo: it acts once, and after the last figure typed, which may come with it."""

    def call(*arguments: Any) -> None:
        # A slow browser may put a click into the progress bar's poll too, just before it sends the click itself.
        context = get_script_run_ctx()
        if context and context.fragment_ids_this_run:
            return
        receive_entries()
        callback(*arguments)

    return call


def open_inbox(is_first_run: bool) -> None:
    """Every page starts with this, so that entries arrive even if their grid has left the screen."""
    receive_entries(may_wait=is_first_run)
    outbox = st.components.v2.component(_OUTBOX, js=OUTBOX_JS, isolate_styles=False)
    with st.container(key="outbox_holder"):
        outbox(key=_OUTBOX, data={"received": inbox().received}, on_queue_change=lambda: None)
