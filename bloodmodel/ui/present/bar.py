"""The bar under the slides."""

from pathlib import Path

import streamlit as st

from bloodmodel.language import current, say
from bloodmodel.ui.parts.widgets import choice, views
from bloodmodel.ui.shell.language import language_switch
from bloodmodel.ui.shell.toolbar import follow
from bloodmodel.workspace.workshop import Workshop

_CSS = (Path(__file__).parent / "present.css").read_text("utf-8")
_KEYS = (Path(__file__).parent / "keys.js").read_text("utf-8")


def _turn(to: int) -> None:
    views()["step"] = to


def slide_bar(workshop: Workshop, titles: list[str]) -> str:
    """Returns the title of the step to show."""
    at: int = views().get("step", 0)
    back, forward = ("right", "left") if current().is_rtl else ("left", "right")
    st.html(f"<style>{_CSS}</style>")
    with st.container(key="slide-keys"):
        st.components.v2.component("slide_keys", js=_KEYS, isolate_styles=False)()
    with st.bottom, st.container(key="toolbar", horizontal=True, vertical_alignment="center"):
        st.button(say("Back"), key="back", shortcut=back, on_click=_turn, args=(at - 1,), disabled=at == 0)
        st.button(
            say("Next"),
            key="next",
            shortcut=forward,
            type="primary",
            on_click=_turn,
            args=(at + 1,),
            disabled=at == len(titles) - 1,
        )
        steps = dict(enumerate(titles))
        choice(st.segmented_control, say("Step"), "step", steps, required=True, label_visibility="collapsed")
        with st.container(key="status"):  # always there, so that the bar does not move when work ends
            follow(workshop)
        language_switch()
    return titles[at]
