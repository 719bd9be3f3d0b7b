"""An installed copy, run from another folder. Its dependencies are those of the tests' environment."""

import json
import os
import subprocess
import sys
import urllib.request

import psutil
import pytest

from tests.helpers import ROOT, unavailable
from tests.ui.browser import server

OPEN_THE_APP = """
from streamlit.testing.v1 import AppTest
from bloodmodel.bundle import ROOT
app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=60).run()
workshop = app.session_state["workshop"]
while workshop.worker.job:
    app.run()
print(ROOT, app.run().subheader[0].value)
"""


def pip(*arguments):
    command = [sys.executable, "-m", "pip", *map(str, arguments), "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run(command, check=True)


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_copy_solves_tehran_and_runs_the_app(way, tmp_path, monkeypatch, data_folder):
    if way == "wheel":
        pip("wheel", ROOT, "--wheel-dir", tmp_path)
    elif not (ROOT / ".git").exists():
        unavailable("this copy is not a git clone")
    source = next(tmp_path.glob("*.whl")) if way == "wheel" else f"git+{ROOT.as_uri()}"
    pip("install", source, "--target", tmp_path / "site")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    command = next((tmp_path / "site").glob("*/bloodmodel.exe" if os.name == "nt" else "bin/bloodmodel"))

    def output(*arguments):
        return subprocess.run(arguments, cwd=tmp_path, check=True, capture_output=True, text=True).stdout

    assert json.loads(output(command, "solve", "--json"))["status"] == "optimal"
    if way == "git":
        assert (tmp_path / "site/bloodmodel/_bundle/.streamlit/config.toml").is_file()
        return
    assert "Wrote" in output(command, "report", "-o", "briefing.html", "--gap", "0.01", "--language", "fa")
    assert "کارت پاسخ" in (tmp_path / "briefing.html").read_text("utf-8")
    assert output(sys.executable, "-c", OPEN_THE_APP).startswith(
        f"{tmp_path / 'site/bloodmodel/_bundle'} Open facilities in"
    )
    with server(data_folder, command=(command, "app"), cwd=tmp_path) as app:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert direct.open(f"{app.url}/_stcore/health").status == 200
        listening = {c.laddr.ip for c in psutil.Process(app.pid).net_connections() if c.status == "LISTEN"}
        assert listening == {"127.0.0.1"}
