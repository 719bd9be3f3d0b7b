"""Starting the dashboard. `--help` imports this, so all that is heavy is imported where it is used."""

import getpass
import os
import re
import socket
import sys
import threading
import time
import tomllib
import webbrowser
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from bloodmodel.bundle import CASE_VARIABLE, ROOT, shipped_cases
from bloodmodel.plan.options import OptionError
from bloodmodel.workspace.hosts import PASSPHRASE_VARIABLE, PROXY_VARIABLE, is_loopback, name_in

_USUAL_PORTS = range(8501, 8601)
_EVERY_ADDRESS = ("0.0.0.0", "::", "")
_UNGUARDED = (
    "Warning: anyone who can reach this app can use it, see the case that it opens on, and store files on this "
    "computer. Add --passphrase to guard it."
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="default: 8501, or the next free one")
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on (default: this computer only)"
    )
    parser.add_argument(
        "--passphrase",
        action="store_true",
        help=f"ask here for a passphrase that visitors must enter (or set {PASSPHRASE_VARIABLE})",
    )
    parser.add_argument(
        "--proxy",
        action="append",
        default=[],
        metavar="URL",
        help="the address at which a reverse proxy offers the app, as https://example.org/blood; may be repeated",
    )


def run_app(arguments: Namespace) -> None:
    host, (proxy_names, base_path) = arguments.host, _proxies(arguments.proxy)
    _name_the_case(arguments.case)
    port, passphrase = _free_port(host, arguments.port), _passphrase(arguments.passphrase)
    os.environ[PROXY_VARIABLE] = " ".join(arguments.proxy)
    if not passphrase and (proxy_names or not is_loopback(host)):
        print(_UNGUARDED, file=sys.stderr, flush=True)
    shown_host = "localhost" if host in (*_EVERY_ADDRESS, "127.0.0.1") else host
    settings = {
        "server.address": host,
        "server.port": port,
        "server.baseUrlPath": base_path,
        "server.fileWatcherType": "none",
        "server.headless": True,
        # With these two given, Streamlit does not look up this computer's public address.
        "browser.serverAddress": shown_host,
        "server.corsAllowedOrigins": [f"https://{_in_a_url(name)}" for name in proxy_names],
    }
    if sys.stdout.isatty():
        threading.Thread(target=_open_browser, args=(shown_host, port, base_path), daemon=True).start()
    _serve(settings, is_on_loopback=is_loopback(host), proxy_names=proxy_names, passphrase=passphrase, port=port)


def _name_the_case(source: str | None) -> None:
    from bloodmodel.files.cases.loading import load

    os.environ.pop(CASE_VARIABLE, None)
    if source:
        load(source)  # a bad case is best reported here, in the terminal
        os.environ[CASE_VARIABLE] = source if source in shipped_cases() else str(Path(source).resolve())


def _proxies(urls: list[str]) -> tuple[list[str], str]:
    """Their host names, and the path that they share."""
    for url in urls:
        if not (re.fullmatch(r"https?://[^/?#@*\s]+(/[\w~-][\w.~-]*)*/?", url) and url.isascii() and name_in(url)):
            raise OptionError(f"--proxy is {url!r}. Give the address that visitors type: https://example.org/blood")
    paths = {urlsplit(url).path.strip("/") for url in urls} or {""}
    if len(paths) > 1:
        raise OptionError("The app has one base path. Give every --proxy the same path after the host's name.")
    return [name_in(url) for url in urls], paths.pop()


def _passphrase(is_asked_for: bool) -> str:
    """Never an argument, which other users of this computer could read. Workers do not inherit it."""
    given = os.environ.pop(PASSPHRASE_VARIABLE, None)
    if given is None and is_asked_for:
        if not (sys.stdin and sys.stdin.isatty()):
            raise OptionError(f"There is no terminal to ask for the passphrase in. Set {PASSPHRASE_VARIABLE}.")
        try:
            given = getpass.getpass("Passphrase for visitors: ")
        except EOFError:
            given = ""
    if given is not None and not given.strip():
        raise OptionError(f"The passphrase is empty. Give a few words, at the prompt or in {PASSPHRASE_VARIABLE}.")
    return given or ""


def _serve(settings: dict[str, Any], **gate_options: Any) -> None:
    import streamlit as st
    from starlette.middleware import Middleware

    from bloodmodel.cli.gate import Gate
    from bloodmodel.files.cases.settings import flattened

    # Given like this, the settings hold in any folder and outrank a user's own Streamlit settings.
    usual = dict(flattened(tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text("utf-8"))))
    sys.argv = [str(ROOT / "app.py")]  # Streamlit puts this file's folder on the path
    with suppress(KeyboardInterrupt):  # the way to stop it
        st.App(ROOT / "app.py", middleware=[Middleware(Gate, **gate_options)]).run(config=usual | settings)


def _in_a_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _free_port(host: str, wanted: int | None) -> int:
    reason = ""
    for port in _USUAL_PORTS if wanted is None else [wanted]:
        try:
            with socket.create_server(
                (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
            ) as probe:
                return int(probe.getsockname()[1])
        except (OSError, OverflowError, TypeError) as error:
            reason = str(getattr(error, "strerror", error)).split(" (")[0]
    raise OptionError(
        f"The app cannot listen on {host}, port {wanted or 8501}: {reason}. Try another --port or --host."
    )


def _open_browser(host: str, port: int, base_path: str) -> None:
    for _ in range(150):
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            time.sleep(0.2)
        else:
            webbrowser.open(f"http://{_in_a_url(host)}:{port}/{base_path}")
            return
