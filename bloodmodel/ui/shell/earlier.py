"""Reopening a workshop that has lost its cookie. Only on one's own computer: elsewhere they are other people's."""

from datetime import datetime
from itertools import islice

import streamlit as st

from bloodmodel.language import known, listed, reason, say, say_count, timed
from bloodmodel.ui.parts.widgets import md, tell, views
from bloodmodel.ui.shell.hosting import is_own_computer
from bloodmodel.ui.shell.session import this_browser
from bloodmodel.workspace import folder
from bloodmodel.workspace.errors import WorkspaceError

_AT_A_TIME = 5


def earlier_workshops() -> None:
    if not (is_own_computer() and folder.other_files(browser := this_browser())):
        return
    with st.expander(say("Earlier workshops"), key="earlier", on_change="rerun"):
        if not st.session_state.get("earlier"):
            return
        count = views().get("earlier_count", _AT_A_TIME)
        found = list(islice(folder.earlier_workshops(browser), count + 1))
        st.caption(
            say("Saved on this computer. What you have entered here is kept, and joins them.")
            if found
            else say("None of the other files in the data folder can be read.")
        )
        for one in found[:count]:
            with st.container(border=True):
                when, saved = timed(datetime.fromtimestamp(one.changed)), len(one.runs)
                last = md(known(one.runs[-1])) if one.runs else ""
                runs = say_count("{count:,} run: “{last}”", "{count:,} runs, the last “{last}”", saved, last=last)
                st.caption(f"**{md(listed([known(one.city), when]))}**  \n{runs if saved else say('No runs')}")
                st.button(
                    say("Reopen"), key=f"reopen-{one.name}", on_click=_reopen, args=(browser, one), width="stretch"
                )
        if len(found) > count:
            st.button(
                say("Show older ones"), type="tertiary", on_click=lambda: views().update(earlier_count=2 * count)
            )


def _reopen(browser: str, earlier: folder.Earlier) -> None:
    try:
        folder.reopen(browser, earlier.name)
    except WorkspaceError as error:
        tell(reason(error))
    else:
        tell(say("Reopened the workshop on {city}.", city=known(earlier.city)))
