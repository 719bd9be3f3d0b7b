"""A real server, and Chromium to drive it."""

import io
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import psutil
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from bloodmodel.figures import style, symbols
from tests.helpers import ROOT, unavailable

FLAGS = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-gpu-compositing",  # only the map needs the slow software GPU
    "--webgl-antialiasing-mode=none",
    "--disable-background-networking",
    "--disable-component-update",
]
NO_WEBGL = ["--disable-3d-apis", "--disable-gpu", "--disable-background-networking"]
PAPER_APP = (sys.executable, "-m", "bloodmodel", "app", "tehran")
KEY_NAME = re.compile(r"((Shift|Control)\+)+\w+|Enter|Tab|Escape|Delete|Backspace|F2|Home|End|(Arrow|Page)[A-Z]\w+")
expect.set_options(timeout=60_000)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def server(
    data_folder,
    port=None,
    command=(sys.executable, "-m", "bloodmodel", "app"),
    flag="--port",
    cwd=ROOT,
    once_started=lambda: None,
    **options,
):
    port = port or free_port()
    environment = os.environ | {"BLOODMODEL_DATA": str(data_folder)}
    process = subprocess.Popen(
        [*map(str, command), flag, str(port)], cwd=cwd, env=environment, stdout=subprocess.DEVNULL, **options
    )
    process.url, process.port = f"http://127.0.0.1:{port}", port
    try:
        once_started()
        for _ in range(600):
            assert process.poll() is None, "the server ended"
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def solvers_paused(app):
    """Makes a solve last for as long as a test needs, as on a very busy machine."""
    solvers = psutil.Process(app.pid).children(recursive=True)
    for solver in solvers:
        solver.suspend()
    try:
        yield
    finally:
        for solver in solvers:
            solver.resume()


@contextmanager
def chromium(flags=FLAGS):
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        unavailable("Chromium is not on the PATH; install it, or set CHROMIUM to its program")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=flags)
        yield browser
        browser.close()


class Planner:
    """One browser profile at a projector's size."""

    def __init__(self, browser, url, size=(1366, 768), script="", **options):
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, reduced_motion="reduce", **options
        )
        self.context.add_init_script(script)
        self.page = self.context.new_page()
        self.requests = []
        self.context.on("request", lambda request: self.requests.append(request.url))
        self.main = self.page.get_by_test_id("stMain")
        self.sidebar = self.page.get_by_test_id("stSidebar")
        self.toolbar = self.page.locator(".st-key-toolbar")
        self.page.goto(url)

    def settle(self):
        """Wait until every entry has arrived, and no script has run for a moment."""
        self.page.wait_for_function(
            """() => {
                const idle = document.querySelector('[data-testid=stApp]')?.dataset.testScriptState === 'notRunning'
                    && !document.querySelector('[data-testid=stSkeleton], .st-key-cancel')
                    && !window.bloodmodelQueue?.entries.length;
                window.calm = idle ? (window.calm ?? 0) + 1 : 0;
                return window.calm >= 5 && !(window.calm = 0);
            }""",
            polling=60,
            timeout=90_000,
        )
        expect(self.page.get_by_test_id("stException")).to_have_count(0)

    def wait_for_plan(self):
        expect(self.toolbar).to_contain_text("Showing run", timeout=180_000)  # a busy machine solves slowly
        self.settle()

    def go(self, page):
        self.page.get_by_test_id("stHeader").get_by_role("link", name=page).click()
        self.settle()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        self.settle()

    def press(self, text):
        self.page.locator("button:visible, summary:visible").filter(has_text=text).first.click()
        self.settle()

    def solve(self):
        expect(self.toolbar).to_contain_text("no plan yet")
        self.page.locator(".st-key-solve button").click()
        self.wait_for_plan()

    def field(self, label):
        return self.page.get_by_label(label).and_(self.page.locator("input:visible")).first

    def enter(self, label, value):
        field = self.field(label)
        field.fill(str(value))
        field.press("Enter")
        self.settle()

    @property
    def grid(self):
        """The first on the page that can be typed in."""
        return self.page.locator(".grid:visible").first

    def cell(self, row, column):
        """Its text. Rows and columns count from 0, and the row must be in view, or nearly."""
        return self.grid.locator(f'[data-row="{row}"][data-column="{column}"] .text')

    def click_cell(self, row, column):
        self.grid.locator(f'[data-row="{row}"][data-column="{column}"]').click()

    def type(self, *keys, delay=60):
        """Texts, and names of keys such as "Enter" or "Shift+Tab", with no wait for the app."""
        for key in keys:
            if KEY_NAME.fullmatch(key):
                self.page.keyboard.press(key, delay=delay)
            else:
                self.page.keyboard.type(key, delay=delay)

    def paste(self, row, column, text):
        self.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.click_cell(row, column)
        self.type("Control+v")
        self.settle()

    def edit_cell(self, row, column, value):
        self.click_cell(row, column)
        self.type(str(value) or "Delete", "Enter", delay=0)
        self.settle()

    def throttle(self, times):
        """Slows the browser down, as on an old laptop."""
        self.context.new_cdp_session(self.page).send("Emulation.setCPUThrottlingRate", {"rate": times})

    def download(self, text):
        with self.page.expect_download() as started:
            self.page.locator("button:visible").filter(has_text=text).first.click()
        return started.value

    @property
    def map(self):
        return self.page.get_by_test_id("stDeckGlJsonChart").first

    def pick(self, label, option):
        field = self.page.get_by_role("combobox", name=label).last
        field.scroll_into_view_if_needed()  # scrolling later would close its list
        self.page.wait_for_timeout(300)
        field.click()
        field.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def upload(self, name, path):
        self.page.locator(f".st-key-{name}-upload input").set_input_files(path)
        expect(self.page.locator(f".st-key-{name}-forget")).to_be_visible()
        self.settle()

    def click_map(self, x, y, district):
        """Drawn in software, the map can be so slow that it takes a click for a long press."""
        self.map_pixels()
        for _ in range(5):
            self.map.hover(position={"x": x, "y": y})
            expect(self.map.locator(".deck-tooltip")).to_contain_text(district)
            self.page.wait_for_timeout(400)
            self.page.mouse.down()
            self.page.mouse.up()
            self.page.wait_for_timeout(800)
            self.settle()
            if district in self.page.locator(".st-key-district input").input_value():
                return
        raise AssertionError("the click is not taken")

    def map_pixels(self):
        """Once its markers are drawn: a blank map has a canvas too."""
        self.page.mouse.move(0, 0)
        for _ in range(40):
            pixels = np.array(Image.open(io.BytesIO(self.map.screenshot())).convert("RGB")).astype(int)
            if sum(count_of(pixels, colour) for colour in (style.INK, style.FACILITY, symbols.MOBILE_DISC)) > 60:
                return pixels
            time.sleep(0.25)
        raise AssertionError("the map stays blank")

    def metric(self, label):
        return (
            self.page.get_by_test_id("stMetric").filter(has_text=label).get_by_test_id("stMetricValue").inner_text()
        )


def count_of(pixels, colour):
    return int((abs(pixels - list(bytes.fromhex(colour[1:]))).max(axis=2) < 12).sum())
