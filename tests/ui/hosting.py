"""The app and nginx, set up from the very words of docs/hosting.md."""

import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager

from tests.helpers import ROOT, unavailable
from tests.ui.browser import free_port, server
from tests.workspace.waiting import until

DOC = (ROOT / "docs" / "hosting.md").read_text("utf-8").partition("## Behind a reverse proxy")[2]
NAME = "planning.example.org"
TO_LOOPBACK = f"--host-resolver-rules=MAP {NAME} 127.0.0.1"  # Chromium then looks nothing up


def block(language):
    return re.search(f"```{language}\n(.*?)```", DOC, re.DOTALL)[1]


@contextmanager
def app_behind_nginx(data_folder, folder, passphrase):
    """Gives the visitors' address. Only the ports, and http for https, differ from the document."""
    program = shutil.which("nginx", path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))
    if not program or os.name == "nt":
        unavailable("nginx is not on the PATH")
    port, app_port = free_port(), free_port()
    url = f"http://{NAME}:{port}/blood"
    words = block("sh").replace(f"https://{NAME}/blood", url).replace("--port 8501", "")
    places = "".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; error_log stderr; events {{}}"
        f"http {{ access_log off; {places} server {{ listen 127.0.0.1:{port}; server_name {NAME};"
        f"{block('nginx').replace(':8501', f':{app_port}')} }} }}"
    )
    keyboard, terminal = os.openpty()
    options = {"stdin": terminal, "stderr": terminal, "start_new_session": True}

    def type_it():
        shown = b""
        while b"Passphrase" not in shown:
            shown += os.read(keyboard, 1000)
        os.write(keyboard, f"{passphrase}\n".encode())

    proxy = subprocess.Popen([program, "-e", "stderr", "-p", folder, "-c", folder / "nginx.conf"])
    try:
        command = (sys.executable, "-m", *shlex.split(words))
        with server(data_folder, app_port, command, once_started=type_it, **options) as app:
            until(lambda: _is_listening(port))
            yield url, app
    finally:
        proxy.kill()
        proxy.wait()
        os.close(keyboard)
        os.close(terminal)


def _is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
