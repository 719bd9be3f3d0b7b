"""Sharing a run by a link, and opening such a link."""

import os
from urllib.parse import urlsplit

import streamlit as st

from bloodmodel.language import say
from bloodmodel.ui.grid.inbox import after_entries
from bloodmodel.ui.parts.widgets import md, tell
from bloodmodel.ui.shell.hosting import serves_others
from bloodmodel.workspace import links
from bloodmodel.workspace.hosts import PROXY_VARIABLE, is_loopback, name_in
from bloodmodel.workspace.workshop import Workshop

PARAMETER = "run"


def _home() -> str:
    """The app's address as this browser has it, unless others need the proxy's."""
    here, proxies = urlsplit(st.context.url or ""), os.environ.get(PROXY_VARIABLE, "").split()
    if proxies and is_loopback(here.hostname or ""):
        return proxies[0].rstrip("/")
    return f"{here.scheme}://{here.netloc}/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


def share_run(workshop: Workshop) -> None:
    run = workshop.shown_run if workshop.current_plan else None
    with st.expander(say("Share this run")):
        if run is None:
            st.caption(say("Solve first: only a plan that matches the inputs can be shared."))
            return
        st.caption(
            say("Whoever opens the link gets their own copy of run {name}.", name=md(workshop.runs.name(run)))
        )
        if (code := links.code_of(workshop, run)) is None:
            st.button(
                say("Make a link"),
                icon=":material/link:",
                on_click=links.share,
                args=(workshop, run),
                width="stretch",
            )
            return
        st.code(f"{_home()}/?{PARAMETER}={code}", language=None, wrap_lines=True)
        if not serves_others():
            st.caption(say("It opens only on this computer. For a room, start the app with `--host`."))
        elif is_loopback(name_in(_home())):
            st.caption(
                say(
                    "Others need this computer's network address in place of {host}.",
                    host=md(name_in(_home())),
                )
            )
        st.button(
            say("Withdraw the link"),
            icon=":material/link_off:",
            on_click=links.withdraw,
            args=(workshop, run),
            width="stretch",
        )


def open_link(workshop: Workshop) -> None:
    """If the page's run is ended halfway, the next does this again, which does no harm."""
    if (code := st.query_params.get(PARAMETER)) is None:
        return
    run = links.receive(workshop, code.strip().lower())
    if run is None:
        if not workshop.runs.all:
            workshop.solve()
    elif workshop.shown_run == run and workshop.current_plan:
        tell(say("The shared run is now your own run {name}.", name=workshop.runs.name(run)))
    else:
        st.session_state["offered_run"] = run
    del st.query_params[PARAMETER]


def offer(workshop: Workshop) -> None:
    """Of a shared run that would have displaced inputs that are in no run."""
    run = st.session_state.get("offered_run")
    if not workshop.runs.name(run):
        return

    def answer(is_wanted: bool) -> None:
        if is_wanted and run is not None:
            workshop.restore(run)
        st.session_state["offered_run"] = None

    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(
            say(
                "**The shared run is now your run {name}.** It is not on show, as you have edits that no run "
                "holds. Solve first, to keep them as a run.",
                name=md(workshop.runs.name(run)),
            ),
            icon=":material/link:",
        )
        st.button(
            say("Show it"),
            on_click=after_entries(answer),
            args=(True,),
            help=say("Its inputs take the place of yours, which are kept under Earlier edits."),
        )
        st.button(say("Later"), on_click=answer, args=(False,), help=say("It is under Compare > All runs."))
