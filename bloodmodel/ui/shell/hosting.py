"""How the app is being served, and so what a visitor may be shown."""

import os
from pathlib import Path

import streamlit as st

from bloodmodel.language import say
from bloodmodel.workspace.hosts import (
    PASS_COOKIE,
    PASSPHRASE_VARIABLE,
    PROXY_VARIABLE,
    comes_straight_from_here,
    is_loopback,
    name_in,
)

_SCRIPT = (Path(__file__).parent / "hosting.js").read_text("utf-8")


def prepare_browser() -> None:
    """Let Copy work over plain HTTP, and bring up the passphrase's form when a restarted app wants it again."""
    has_passphrase = any(name.startswith(PASS_COOKIE) for name in st.context.cookies)
    st.components.v2.component("hosting", js=_SCRIPT, isolate_styles=False)(data={"hasPassphrase": has_passphrase})


def _is_on_loopback() -> bool:
    return is_loopback(st.get_option("server.address") or "")


def _expects_a_proxy() -> bool:
    listed = st.get_option("server.allowedHosts")
    return bool(os.environ.get(PROXY_VARIABLE)) or not all(map(is_loopback, listed))


def serves_others() -> bool:
    return not _is_on_loopback() or _expects_a_proxy()


def is_own_computer() -> bool:
    """Whether the visitor owns the data folder, as far as can be told."""
    return (
        not serves_others()
        and comes_straight_from_here(st.context.headers.to_dict())
        and is_loopback(name_in(st.context.url or ""))
    )


def refusal() -> str:
    """`bloodmodel app` refuses before any page runs. `streamlit run` leaves that to the pages."""
    if PASSPHRASE_VARIABLE in os.environ:
        return say(
            "{passphrase_variable} is set, but only the command bloodmodel app can ask for it. Start the app so.",
            passphrase_variable=PASSPHRASE_VARIABLE,
        )
    if not serves_others() and not is_loopback(name_in(st.context.headers.get("host", "localhost"))):
        return say(
            "bloodmodel does not answer to this name. Use localhost, or start it with bloodmodel app --proxy URL."
        )
    return ""
