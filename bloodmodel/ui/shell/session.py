"""Finding a browser's workshop. A random cookie names it, so it outlives a refresh and no other browser sees it."""

import hashlib
import os
import re
import secrets
import threading
import time
from pathlib import Path

import streamlit as st

from bloodmodel.bundle import CASE_VARIABLE, DEFAULT_CASE, WORKSHOP_CASE, shipped_cases
from bloodmodel.files.cases.loading import load
from bloodmodel.workspace.store import data_folder
from bloodmodel.workspace.workshop import Workshop

_COOKIE = "bloodmodel_workspace"
_COOKIE_SECONDS = 400 * 24 * 3600  # the longest that browsers allow; each visit renews it
_IDLE_SECONDS = 4 * 3600

_open: dict[str, tuple[Workshop, float]] = {}  # with the time of last use
_lock = threading.Lock()


def _token() -> str:
    if "token" not in st.session_state:
        sent = str(st.context.cookies.get(_COOKIE))
        st.session_state["token"] = sent if re.fullmatch(r"[0-9a-f]{32}", sent) else secrets.token_hex(16)
    return str(st.session_state["token"])


def this_tab() -> str:
    return str(st.session_state.setdefault("tab", secrets.token_hex(8)))


def remember_browser() -> None:
    cookie = f"{_COOKIE}={_token()}; path=/; max-age={_COOKIE_SECONDS}; SameSite=Strict"
    st.html(f'<script>document.cookie = "{cookie}";</script>', unsafe_allow_javascript=True)


def current_workshop() -> Workshop:
    """Each case that the app is started on has its own workspace. Raises CaseError if it cannot be read."""
    source = os.environ.get(CASE_VARIABLE)
    name = hashlib.sha256(f"{_token()}/{source or DEFAULT_CASE}".encode()).hexdigest()[:32]
    with _lock:
        workshop = _open[name][0] if name in _open else _opened(source, data_folder() / f"{name}.sqlite")
        _open[name] = workshop, time.monotonic()
        for other, (idle, used) in list(_open.items()):
            if time.monotonic() - used > _IDLE_SECONDS and not idle.worker.job:
                idle.worker.close()
                del _open[other]
    return workshop


def _opened(source: str | None, path: Path) -> Workshop:
    """A shipped case that is asked for by name opens in its own model, whichever was in use last."""
    case = load(source or WORKSHOP_CASE)
    return Workshop(case, path, case.model if source in shipped_cases() else None, this_tab)


def close_all() -> None:
    with _lock:
        for workshop, _ in _open.values():
            workshop.worker.close()
        _open.clear()
