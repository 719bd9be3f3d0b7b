"""A room in Chromium: a proxy and a passphrase, links, the queue, and a lost cookie."""

import hashlib
import re
import shutil
import sys

import pytest
from playwright.sync_api import expect

from bloodmodel import export, load
from tests.helpers import ROOT, village
from tests.ui.browser import PAPER_APP, Planner, chromium, free_port, server
from tests.ui.hosting import NAME, TO_LOOPBACK, app_behind_nginx

pytestmark = pytest.mark.long
PLAIN = ["--disable-3d-apis", "--disable-gpu", "--disable-background-networking", "--no-proxy-server"]


def let_in(planner, passphrase):
    planner.page.get_by_label("Passphrase").fill(passphrase)
    planner.page.get_by_role("button", name="Enter").click()


def make_link(planner):
    planner.press("Share this run")
    planner.press("Make a link")
    return planner.sidebar.get_by_test_id("stCode").inner_text().strip()


def test_the_documented_proxy_with_a_passphrase_a_link_an_upload_and_a_download(data_folder, tmp_path):
    passphrase = "سلام red cells"
    with (
        chromium([*PLAIN, TO_LOOPBACK]) as browser,
        app_behind_nginx(data_folder, tmp_path, passphrase) as (url, _),
    ):
        host = Planner(browser, f"{url}/data")
        let_in(host, "red cells")
        expect(host.page.get_by_role("alert")).to_contain_text("not the passphrase")
        let_in(host, passphrase)
        expect(host.main).to_contain_text("Save this case")
        host.wait_for_plan()
        export(village(), tmp_path / "case.zip")
        host.upload("case", tmp_path / "case.zip")
        host.press("Open it")
        expect(host.toolbar).to_contain_text("Showing run 2.")
        download = host.download("Zip of CSV")
        download.save_as(tmp_path / "back.zip")
        assert load(tmp_path / "back.zip").fingerprint() == village().fingerprint()
        link = make_link(host)
        assert link.startswith(f"{url}/?run=")

        guest = Planner(browser, url)
        assert guest.page.evaluate("url => fetch(url).then(reply => reply.status)", download.url) == 401
        guest.page.goto(link)
        let_in(guest, passphrase)
        expect(guest.toolbar).to_contain_text(f"Showing run 1. {village().name}")
        expect(guest.sidebar).to_contain_text("Share this run")
        guest.settle()
        expect(guest.sidebar).not_to_contain_text("Earlier workshops")
        guest.press("Donors halved")
        guest.solve()
        guest.go("Compare")
        guest.page.reload()
        expect(guest.toolbar).to_contain_text("Showing run 2. Donors halved")
        host.page.reload()
        expect(host.toolbar).to_contain_text(f"Showing run 2. {village().name}")
        assert {one.split("/")[2] for one in guest.requests if one.startswith("http")} == {url.split("/")[2]}


def test_over_plain_http_a_link_is_copied_and_a_restart_asks_for_the_passphrase_again(
    data_folder, tmp_path, monkeypatch
):
    monkeypatch.setenv("BLOODMODEL_PASSPHRASE", "red cells")
    export(village(), tmp_path / "case")
    port = free_port()
    url = f"http://{NAME}:{port}"
    command = (sys.executable, "-m", "bloodmodel", "app", tmp_path / "case", "--proxy", url)
    with chromium([*PLAIN, TO_LOOPBACK]) as browser:
        with server(data_folder, port, command):
            planner = Planner(browser, f"{url}/data")
            let_in(planner, "red cells")
            planner.wait_for_plan()
            assert planner.page.evaluate("window.isSecureContext") is False
            link = make_link(planner)
            code = planner.sidebar.get_by_test_id("stCode")
            code.hover()
            code.get_by_role("button").click()
            planner.press("Take it home")
            assert planner.download("Results (Excel)").suggested_filename.startswith("village-run-1-")
        with server(data_folder, port, command):
            expect(planner.page.get_by_role("alert").filter(has_text="has been restarted")).to_be_visible()
            field = planner.page.get_by_label("Passphrase")
            field.press("Control+v")
            expect(field).to_have_value(link)
            let_in(planner, "red cells")
            expect(planner.main).to_contain_text("Save this case")
            expect(planner.toolbar).to_contain_text("Showing run 1.")


def test_an_old_cookie_opens_its_workshop_and_without_it_the_owner_reopens_it(browser_without_webgl, data_folder):
    token = "0123456789abcdef" * 2
    data_folder.mkdir()
    name = hashlib.sha256(f"{token}/tehran".encode()).hexdigest()[:32]
    shutil.copy(ROOT / "tests/stored/format-1-tehran.sqlite", data_folder / f"{name}.sqlite")
    cookie = {"name": "bloodmodel_workspace", "value": token, "domain": "127.0.0.1", "path": "/"}
    with server(data_folder, command=PAPER_APP) as app:
        planner = Planner(browser_without_webgl, app.url, storage_state={"cookies": [cookie]})
        expect(planner.toolbar).to_contain_text("Showing run 2.")
        kept = next(one for one in planner.context.cookies() if one["name"] == cookie["name"])
        assert (kept["value"], kept["httpOnly"]) == (token, True)

        planner.context.clear_cookies()
        planner.page.reload()
        expect(planner.toolbar).to_contain_text("Showing run 1. Tehran as loaded")
        assert [file.stem for file in data_folder.iterdir()] == [name]
        planner.press("Donors halved")
        planner.press("Earlier workshops")
        planner.press("Reopen")
        expect(planner.toolbar).to_contain_text("Showing run 2.")
        planner.page.reload()
        expect(planner.toolbar).to_contain_text("Showing run 2.")
        planner.press("Earlier workshops")
        planner.press("Reopen")
        expect(planner.main).to_contain_text("Out of date")


def test_streamlit_run_refuses_a_foreign_name(data_folder):
    command = (sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless=true")
    with (
        chromium([*PLAIN, TO_LOOPBACK]) as browser,
        server(data_folder, command=command, flag="--server.port") as app,
    ):
        visitor = Planner(browser, f"http://{NAME}:{app.port}/data")
        expect(visitor.main).to_contain_text("does not answer to this name")
        expect(visitor.toolbar).to_have_count(0)


def test_an_analysis_shows_its_points_while_another_waits_and_a_solve_does_not(browser_without_webgl, data_folder):
    with server(data_folder, command=PAPER_APP) as app:
        first, second = (Planner(browser_without_webgl, f"{app.url}/analysis") for _ in range(2))
        for planner in (first, second):
            planner.wait_for_plan()
        first.press("Risk and solver")
        first.pick("Gap", "Exact")
        first.tab("Sweep an input")
        first.enter("Points", 41)
        first.page.locator(".st-key-ask-sweep button").click()
        expect(first.toolbar).to_contain_text("of 41")

        second.page.locator(".st-key-ask-budget button").click()
        expect(second.toolbar).to_contain_text("next in the queue for analyses")
        second.page.locator(".st-key-cancel button").click()
        expect(second.main).to_contain_text("Cancelled before")
        second.press("Donors halved")
        second.solve()

        expect(first.main).to_contain_text("Unfinished")
        expect(first.main.locator(".scatterlayer .point").first).to_be_attached()
        expect(first.page.get_by_role("heading", level=3)).to_have_text(re.compile(r"^Where does .*\?$"))
        first.page.get_by_role("button", name="Fleet doubled").click()
        expect(first.main).not_to_contain_text("Unfinished")
        expect(first.page.locator(".st-key-cancel button")).to_be_visible()
