"""The story in six steps, in large type."""

import streamlit as st

from bloodmodel.language import current, say
from bloodmodel.ui.parts.moment import moment
from bloodmodel.ui.parts.widgets import choice, views
from bloodmodel.ui.present.steps import STEPS, work_ahead
from bloodmodel.ui.shell.frame import open_page, shown_plan
from bloodmodel.ui.shell.language import language_switch
from bloodmodel.ui.shell.toolbar import follow

workshop = open_page("present", work_ahead, is_bare=True)
titles = list(STEPS)
back, on = ("right", "left") if current().is_rtl else ("left", "right")


def turn(to: int) -> None:
    views()["step"] = to


with st.bottom, st.container(key="toolbar", horizontal=True, vertical_alignment="center"):
    at = views().get("step", 0)
    st.button(say("Back"), key="back", shortcut=back, on_click=turn, args=(at - 1,), disabled=at == 0)
    st.button(
        say("Next"),
        key="next",
        shortcut=on,
        type="primary",
        on_click=turn,
        args=(at + 1,),
        disabled=at == len(titles) - 1,
    )
    choice(
        st.segmented_control,
        say("Step"),
        "step",
        dict(enumerate(titles)),
        required=True,
        label_visibility="collapsed",
    )
    language_switch()
    if moment().job:
        with st.container(key="status"):
            follow(workshop)

plan = shown_plan(workshop)
with st.container(key="slide"):
    STEPS[titles[at]](workshop, plan)
