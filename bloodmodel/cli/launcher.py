"""Starting the dashboard."""

import os
import socket
import sys
import threading
import time
import tomllib
import webbrowser
from argparse import Namespace
from pathlib import Path

from bloodmodel.bundle import CASE_VARIABLE, ROOT, shipped_cases
from bloodmodel.files.cases.loading import load
from bloodmodel.files.cases.settings import flattened
from bloodmodel.plan.options import OptionError

_USUAL_PORTS = range(8501, 8601)


def run_app(arguments: Namespace) -> None:
    os.environ.pop(CASE_VARIABLE, None)
    if arguments.case:
        load(arguments.case)  # a bad case is best reported here, in the terminal
        is_shipped = arguments.case in shipped_cases()
        os.environ[CASE_VARIABLE] = arguments.case if is_shipped else str(Path(arguments.case).resolve())
    host, port = arguments.host, _free_port(arguments.host, arguments.port)
    shown_host = "localhost" if host in ("0.0.0.0", "::", "127.0.0.1") else host

    # As flags, the settings hold in any folder and outrank a user's own Streamlit settings.
    settings = dict(flattened(tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text("utf-8"))))
    settings |= {"server.address": host, "server.port": port, "server.fileWatcherType": "none"}
    # With a browser address given, Streamlit does not look up this computer's public one.
    settings |= {"server.headless": True, "browser.serverAddress": shown_host}
    flags = [f"--{name}={value}" for name, value in settings.items()]

    if sys.stdout.isatty():
        threading.Thread(target=_open_browser, args=(shown_host, port), daemon=True).start()
    from streamlit.web import cli

    cli.main(["run", str(ROOT / "app.py"), *flags], prog_name="streamlit")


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


def _open_browser(host: str, port: int) -> None:
    for _ in range(150):
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            time.sleep(0.2)
        else:
            webbrowser.open(f"http://{f'[{host}]' if ':' in host else host}:{port}")
            return
