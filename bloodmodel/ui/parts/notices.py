"""What is no error, but must be told."""

from collections.abc import Iterable

import streamlit as st

from bloodmodel.language import say
from bloodmodel.ui.parts.widgets import md


def _bullets(lines: Iterable[str]) -> str:
    return "\n".join(f"- {md(line)}" for line in lines)


def show_notices(notices: Iterable[str]) -> None:
    if notices := list(notices):
        st.info(_bullets(notices) if len(notices) > 1 else md(notices[0]), icon=":material/info:")


def show_doubts(doubts: Iterable[str]) -> None:
    """The plausibility review's."""
    if listed := _bullets(doubts):
        opening = say("**Hard to believe.** The case can be solved, but check this first:")
        st.warning(f"{opening}\n{listed}", icon=":material/rule:")
