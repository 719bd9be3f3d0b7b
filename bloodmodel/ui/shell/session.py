"""Finding a browser's workshop. A random cookie names it, so it outlives a refresh and no other browser sees it."""

import hashlib
import os
import re
import secrets

import streamlit as st

from bloodmodel.bundle import CASE_VARIABLE, DEFAULT_CASE, WORKSHOP_CASE, shipped_cases
from bloodmodel.files.cases.loading import load
from bloodmodel.workspace.folder import file_of
from bloodmodel.workspace.hosts import COOKIE, COOKIE_SECONDS, TOKEN
from bloodmodel.workspace.room import Room
from bloodmodel.workspace.workshop import Workshop

room = Room()


def _token() -> str:
    if "token" not in st.session_state:
        sent = str(st.context.cookies.get(COOKIE))
        st.session_state["token"] = sent if re.fullmatch(TOKEN, sent) else secrets.token_hex(16)
    return str(st.session_state["token"])


def this_tab() -> str:
    return str(st.session_state.setdefault("tab", secrets.token_hex(8)))


def this_browser() -> str:
    """Each case that the app is started on has its own workspace. Saved files have this name."""
    return hashlib.sha256(f"{_token()}/{os.environ.get(CASE_VARIABLE) or DEFAULT_CASE}".encode()).hexdigest()[:32]


def remember_browser() -> None:
    """For `streamlit run`. Under `bloodmodel app` the server has set the cookie, and the browser ignores this."""
    cookie = f"{COOKIE}={_token()}; path=/; max-age={COOKIE_SECONDS}; SameSite=Strict"
    st.html(f'<script>document.cookie = "{cookie}";</script>', unsafe_allow_javascript=True)


def current_workshop(solves_at_first: bool = True) -> Workshop:
    """Raises CaseError if the case cannot be read."""
    source, file = os.environ.get(CASE_VARIABLE), file_of(browser := this_browser())

    def open_() -> Workshop:
        case, is_reopened = load(source or WORKSHOP_CASE), file.stem != browser
        # A shipped case that is asked for by name opens in its own model, whichever was in use last.
        model = case.model if source in shipped_cases() and not is_reopened else None
        opened = Workshop(case, file, room.pool, model, this_tab, solves_at_first)
        opened.case_has_changed_on_disk &= not is_reopened  # it may have begun on any case
        return opened

    workshop = room.workshop(file, open_)
    if st.session_state.get("workshop") is not workshop:
        # Held here, it is not released while the tab is open.
        st.session_state.update(seen_revision=workshop.revision, offered_run=None, workshop=workshop)
    return workshop
