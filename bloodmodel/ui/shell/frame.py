"""What surrounds every page: the navigation, the sidebar, and notices about the state of the plan."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from bloodmodel.bundle import ROOT
from bloodmodel.case import limits
from bloodmodel.case.problems import CaseError
from bloodmodel.figures.symbols import LEGEND_CSS, icon
from bloodmodel.language import ENGLISH, Message, current, joined, mark, mark_in, reason, say, spoken, together
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError
from bloodmodel.ui.grid.inbox import after_entries
from bloodmodel.ui.parts.echoes import begin_page, stop_page
from bloodmodel.ui.parts.moment import moment, wait_a_moment
from bloodmodel.ui.parts.viewport import watch_window
from bloodmodel.ui.parts.widgets import md, show_problems
from bloodmodel.ui.shell import cities, language, links
from bloodmodel.ui.shell.earlier import earlier_workshops
from bloodmodel.ui.shell.hosting import prepare_browser, refusal
from bloodmodel.ui.shell.levers import levers, model_switch
from bloodmodel.ui.shell.session import current_workshop, remember_browser, this_tab
from bloodmodel.ui.shell.sharing import downloads
from bloodmodel.ui.shell.toolbar import toolbar
from bloodmodel.workspace.transfer import is_too_large_to_open
from bloodmodel.workspace.workshop import Workshop

PAGES = {
    "plan": mark_in("page", "Plan"),
    "inputs": mark_in("page", "Inputs"),
    "response": mark_in("page", "Response"),
    "compare": mark_in("page", "Compare"),
    "analysis": mark_in("page", "Analysis"),
    "data": mark_in("page", "Data"),
    "method": mark_in("page", "Method"),
    "present": mark_in("page", "Present"),
}
_CSS = (Path(__file__).parent / "style.css").read_text("utf-8") + LEGEND_CSS
_ACCESS = (Path(__file__).parent / "access.js").read_text("utf-8")


def navigation() -> Any:
    st.session_state["navigated"] = True
    language.settle()
    pages = [
        st.Page(ROOT / "pages" / f"{name}.py", title=spoken(title), default=name == "plan")
        for name, title in PAGES.items()
    ]
    return st.navigation(pages, position="top")


def open_page(
    name: str,
    prepare: Callable[[Workshop], object] = lambda _: None,
    is_bare: bool = False,
    has_map: bool = False,
    shows_points: bool = False,
) -> Workshop:
    """Every page starts with this. `prepare` may start work that the page will wait for."""
    if not st.session_state.get("navigated"):  # a deep link to a fresh server runs the page without app.py
        navigation()
    st.set_page_config(f"{PAGES[name]} · bloodmodel", icon("facility"), "wide", initial_sidebar_state=290)
    begin_page()
    st.html(f"<style>{_CSS}{language.css()}</style>")
    workshop = _workshop()
    # What depends on the inputs alone is drawn while the solver works.
    with st.container(key="unseen"):
        watch_window()
        remember_browser()
        prepare_browser()
        language.tell_browser()
        st.components.v2.component("access", js=_ACCESS, isolate_styles=False)()
    if not is_bare:
        with st.sidebar:
            with st.container(key="cities"):
                cities.city_choice(workshop)
            model_switch(workshop)
            levers(workshop)
    wait_a_moment(workshop, prepare, has_map)
    if not is_bare:
        toolbar(workshop, shows_points)
        with st.sidebar:
            downloads(workshop)
            _size_warning(workshop)
            links.share_run(workshop)
            cities.city_removal(workshop)
            earlier_workshops()
            language.caveat()
    with st.container(key="notices"):
        _from_other_tabs(workshop)
        links.offer(workshop)
        cities.offer_replaced_edits(workshop)
        _notices(workshop, name)
    return workshop


def _size_warning(workshop: Workshop) -> None:
    place = st.empty()  # always there, so that the panels under it stay as they are
    if is_too_large_to_open(workshop.runs):
        place.warning(
            say(
                "A download of the whole workspace would be over {most:,} MB, too large to open again. "
                "Delete some runs first.",
                most=limits.FILE_BYTES // limits.MB,
            )
        )


def _workshop() -> Workshop:
    if refused := refusal():
        st.error(md(refused), icon=":material/lock:")
        stop_page()
    try:
        workshop = current_workshop(solves_at_first=links.PARAMETER not in st.query_params)
    except CaseError as error:
        show_problems(error.problems, say("The case cannot be opened. Mend it, then reload this page."))
        stop_page()
    links.open_link(workshop)
    return workshop


def _from_other_tabs(workshop: Workshop) -> None:
    """Tabs share one workshop. Each is told what the others have changed, until it says that it has seen that."""
    seen = st.session_state.setdefault("seen_revision", workshop.revision)
    if changes := workshop.history.by_others(this_tab(), seen):
        with st.container(horizontal=True, vertical_alignment="center"):
            told = md(joined(changes[::-1]))
            st.warning(
                say("**Changed in another tab:** {told}. The later entry holds, and Undo steps back.", told=told),
                icon=":material/tab:",
            )
            st.button(say("Seen"), on_click=partial(st.session_state.update, seen_revision=workshop.revision))


def _notices(workshop: Workshop, name: str) -> None:
    for warning in filter(None, (workshop.warning, workshop.mishap)):
        st.warning(md(warning), icon=":material/save:")
    workshop.mishap = ""
    if workshop.rescue_notice:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.warning(md(workshop.rescue_notice), icon=":material/healing:")
            st.button(say("Seen"), key="rescue_seen", on_click=setattr, args=(workshop, "rescue_notice", ""))
    if workshop.case_has_changed_on_disk:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(say("The case's files have changed since this workshop began."))
            st.button(say("Open the new files"), on_click=after_entries(workshop.accept_case_on_disk), args=(True,))
            st.button(say("Keep my inputs"), on_click=workshop.accept_case_on_disk, args=(False,))
    if workshop.problems:
        show_problems(
            workshop.problems,
            say("Mend this before solving. What you entered is kept."),
            workshop.setup.draft.catalogue,
        )
    exchange = workshop.exchange.statement if workshop.exchange.is_converted else ""
    for notice in workshop.case.adjustments if workshop.case else ():
        if notice != exchange:
            st.info(md(notice), icon=":material/percent:")
    if exchange:
        st.caption(f":material/currency_exchange: {md(exchange)}")
    if workshop.edited and workshop.edited.doubts and name != "inputs":
        st.warning(say("**Some inputs are hard to believe.** The Inputs page says which."), icon=":material/rule:")
    if (failure := workshop.failure) and failure.error:
        show_failure(failure.error)
    for message in st.session_state.pop("messages", ()):
        st.toast(md(message))


def show_failure(error: Exception, heading: str = mark("No plan keeps all the limits.")) -> None:
    if isinstance(error, InfeasibleError):
        lines = [f"- {md(conflict.message)}" for conflict in error.conflicts[:12]]
        st.error("\n".join([f"**{heading}**", *lines]), icon=":material/block:")
    elif isinstance(error, NoPlanError):
        st.info(md(error))
    else:
        is_said = isinstance(reason(error), Message) or current() is ENGLISH  # the engine speaks only English
        st.error(
            md(error if is_said else say("The solver could not finish. Its own words: {words}", words=str(error))),
            icon=":material/error:",
        )


def shown_plan(workshop: Workshop) -> Plan:
    """The plan for a page of results, under a warning if it is out of date. With none, the page ends here."""
    job, plan, is_out_of_date, _ = moment()
    is_solving = workshop.is_solve_of_open_city(job)
    if plan is None:
        st.info(
            say("Working out the plan…")
            if is_solving
            else say("There is no plan for these inputs yet. Press Solve.")
        )
        stop_page()
    if is_out_of_date:
        remedy = (
            say("The new one is on its way.") if is_solving else "" if workshop.failure else say("Press Solve.")
        )
        st.warning(
            together(say("**Out of date.** This plan was made for earlier inputs."), remedy),
            icon=":material/history:",
        )
    else:  # it takes the warning's place at once. Left out, the warning would stay until the page's end
        st.container(key="staleness")
    return plan
