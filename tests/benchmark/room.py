"""Twenty browsers on one app: its memory, its processes, and whether each keeps its own workshop."""

import tempfile
import threading
from contextlib import suppress

import psutil
from playwright.sync_api import expect

from tests.benchmark.report import header, row
from tests.ui.browser import Planner, chromium, server

_BUDGETS = range(300_000, 500_000, 10_000)  # one for each browser
_PATIENCE = 600_000  # ms: the browsers share the server's cores


def _sample(pid, peaks, done):
    while not done.wait(0.2):
        with suppress(psutil.NoSuchProcess):
            processes = [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]
            peaks["megabytes"] = max(peaks["megabytes"], sum(one.memory_info().rss for one in processes) / 2**20)
            peaks["solvers"] = max(peaks["solvers"], len(processes) - 1)


def room():
    """All open the app, enter a budget of their own, and press Solve without waiting for one another."""
    peaks, done = {"megabytes": 0, "solvers": 0}, threading.Event()
    flags = ["--disable-3d-apis", "--disable-gpu", "--disable-background-networking"]
    with tempfile.TemporaryDirectory() as folder, server(folder) as app, chromium(flags) as browser:
        threading.Thread(target=_sample, args=(app.pid, peaks, done), daemon=True).start()
        planners = []
        for budget in _BUDGETS:
            planners.append(planner := Planner(browser, f"{app.url}/method"))
            expect(planner.toolbar).to_contain_text("Showing run 1", timeout=_PATIENCE)
            planner.field("Budget").fill(str(budget))
        for planner in planners:  # entered earlier, each would be solved ahead, and none would overlap
            planner.page.keyboard.press("Enter")
            planner.page.locator(".st-key-solve button").dispatch_event("click")
        for planner in planners:
            expect(planner.toolbar).to_contain_text("Showing run 2", timeout=_PATIENCE)
        own = sum(f"{budget:,}" in one.toolbar.inner_text() for budget, one in zip(_BUDGETS, planners, strict=True))
        done.set()
    header("Browsers", "With their own plan", "Most solver processes", "Peak memory (MB)")
    row(str(len(planners)), str(own), str(peaks["solvers"]), f"{peaks['megabytes']:.0f}")
