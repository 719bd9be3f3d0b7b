"""The command `app` as a server, on this computer's loopback."""

import http.client
import subprocess
import sys
from urllib.parse import urlencode

import pytest

from bloodmodel.cli import main
from tests.ui.browser import PAPER_APP, server


def ask(app, host, path="/", body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", app.port, timeout=60)
    form = {"Content-Type": "application/x-www-form-urlencoded"} if body else {}
    connection.request("POST" if body else "GET", path, body, {"Host": host, **form, **headers})
    with connection.getresponse() as reply:
        return reply.status, reply.getheader("set-cookie", "").partition(";")[0]


def test_only_loopback_names_and_the_proxys_are_answered_and_without_a_passphrase_it_warns(data_folder):
    command = (*PAPER_APP, "--proxy", "https://planning.example")
    with server(data_folder, command=command, stderr=subprocess.PIPE, text=True) as app:
        names = ("localhost", f"127.0.0.1:{app.port}", "planning.example", "other.example", "localhost.example")
        assert [ask(app, name)[0] for name in names] == [200, 200, 200, 400, 400]
    assert "Add --passphrase" in app.communicate()[1]


def test_a_passphrase_guards_every_address_and_is_taken_from_any_keyboard(data_folder, monkeypatch):
    monkeypatch.setenv("BLOODMODEL_PASSPHRASE", "یک کیسه\u200cخون ۱۲")
    on_an_arabic_keyboard = urlencode({"passphrase": "يك كيسه خون ١٢ "})
    with server(data_folder, command=PAPER_APP) as app:
        assert {ask(app, "localhost", path)[0] for path in ("/", "/data", "/media/x", "/_stcore/health")} == {401}
        assert ask(app, "localhost", body="passphrase=plasma") == (401, "")
        status, cookie = ask(app, "localhost", body=on_an_arabic_keyboard)
        assert (status, ask(app, "localhost", Cookie=cookie)[0], ask(app, "localhost", Cookie=cookie + "0")[0]) == (
            303,
            200,
            401,
        )


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [(["--proxy", "example.org"], "visitors type"), (["--passphrase"], "BLOODMODEL_PASSPHRASE")],
)
def test_a_bad_flag_gets_a_remedy(flags, remedy, capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    assert main(["app", *flags]) == 2
    assert remedy in capsys.readouterr().err
