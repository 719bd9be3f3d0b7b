"""Each tab's language: the address says it first, then the browser's last choice, then the browser's own."""

import threading
from collections import OrderedDict
from pathlib import Path

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from bloodmodel.figures.style import FONTS
from bloodmodel.language import ENGLISH, available, best_for, catalogues, current, mark_in, say, spoken
from bloodmodel.ui.parts.echoes import relabel_all
from bloodmodel.ui.parts.widgets import bound
from bloodmodel.workspace.hosts import COOKIE_SECONDS, LANGUAGE_COOKIE

_PARAMETER = "lang"
_MOST_TABS, _MOST_BUTTONS = 10_000, 3
_RTL_CSS = (Path(__file__).parent / "right_to_left.css").read_text("utf-8")
_JS = (Path(__file__).parent / "language.js").read_text("utf-8")
# Streamlit has these in its own widgets, in English only. {n} is a number.
_STREAMLITS_OWN = (
    mark_in("widget", "Upload"),
    mark_in("widget", "{n}MB per file"),
    mark_in("widget", "Drag and drop a file here"),
    mark_in("widget", "Choose an option"),
    mark_in("widget", "Choose options"),
    mark_in("widget", "Select all"),
    mark_in("widget", "No results"),
    mark_in("widget", "No options to select"),
    mark_in("widget", "Press Enter to apply"),
    mark_in("widget", "{n} more"),
    mark_in("widget", "view more"),
    mark_in("widget", "view less"),
    mark_in("widget", "System"),
    mark_in("widget", "Light"),
    mark_in("widget", "Dark"),
    mark_in("widget", "Print"),
    mark_in("widget", "Record screen"),
    mark_in("widget", "Stop"),
    mark_in("widget", "Connecting"),
    mark_in("widget", "Skip to main content"),
)

# Not in the session's state: reading that may end a page's run, and a message can be made halfway through an edit.
_of_tab: OrderedDict[str, str] = OrderedDict()
_lock = threading.Lock()


def _this_tabs() -> str:
    context = get_script_run_ctx(suppress_warning=True)
    return _of_tab.get(context.session_id, "") if context else ""


catalogues.ask_by(_this_tabs)


def settle() -> None:
    """Before anything is drawn."""
    if (asked := st.query_params.get(_PARAMETER)) is not None:
        st.session_state["chosen_language"] = best_for([asked])
    remembered = str(st.context.cookies.get(LANGUAGE_COOKIE, ""))
    code = best_for([st.session_state.get("chosen_language"), remembered, st.context.locale])
    if context := get_script_run_ctx():
        with _lock:
            _of_tab[context.session_id] = code
            _of_tab.move_to_end(context.session_id)
            if len(_of_tab) > _MOST_TABS:
                _of_tab.popitem(last=False)


def _choose(code: str) -> None:
    relabel_all()
    st.query_params[_PARAMETER] = code


def language_switch() -> None:
    names = {code: catalogues.load(code).name for code in available()}
    look = {"options": list(names), "format_func": names.get, "label_visibility": "collapsed"}
    if len(names) > _MOST_BUTTONS:
        bound(st.selectbox, say("Language"), "language", current().code, _choose, width=130, **look)
    else:
        bound(st.segmented_control, say("Language"), "language", current().code, _choose, required=True, **look)


def caveat() -> None:
    if current() is not ENGLISH:
        st.caption(say("This translation was made by a model, and has not been checked by a native reader."))


def css() -> str:
    return _RTL_CSS.replace("FONTS", FONTS) * current().is_rtl


def tell_browser() -> None:
    language, is_chosen = current(), "chosen_language" in st.session_state
    st.components.v2.component("language", js=_JS, isolate_styles=False)(
        data={
            "code": language.code,
            "direction": "rtl" if language.is_rtl else "ltr",
            "cookie": f"{LANGUAGE_COOKIE}={language.code};path=/;max-age={COOKIE_SECONDS};samesite=lax" * is_chosen,
            "words": {str(word): spoken(word) for word in _STREAMLITS_OWN if spoken(word) != word},
            "numerals": {chr(code): sign for code, sign in language.numerals.items()},
        }
    )
