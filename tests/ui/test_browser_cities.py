"""Leaving a city or some edits in Chromium, and coming back to them."""

import sys

import pytest
from playwright.sync_api import expect

from bloodmodel import change, export
from tests.helpers import village
from tests.ui.browser import Planner, server

pytestmark = pytest.mark.long
COST = "Pre-stock cost"


def cost(planner):
    """The sidebar's panels close when the page changes."""
    planner.settle()
    if not planner.field(COST).is_visible():
        planner.press("Main costs")
    return planner.field(COST)


def open_workbook(planner, file):
    planner.go("Data")
    planner.upload("case", file)
    planner.press("Open it")
    planner.wait_for_plan()


def test_edits_outlive_another_city_a_restore_and_a_reload(browser_without_webgl, data_folder, tmp_path):
    export(change(village(), {"name": "Home"}), tmp_path / "home")
    export(change(village(), {"name": "Away", ("districts", "A", "lat"): 30}), tmp_path / "away.xlsx")
    command = (sys.executable, "-m", "bloodmodel", "app", tmp_path / "home")
    with server(data_folder, command=command) as app:
        planner = Planner(browser_without_webgl, app.url)
        planner.wait_for_plan()
        cost(planner)
        planner.enter(COST, 21)
        open_workbook(planner, tmp_path / "away.xlsx")
        expect(planner.toolbar).to_contain_text("Away from away.xlsx")
        expect(cost(planner)).to_have_value("70")

        planner.pick("City", "Home")
        expect(cost(planner)).to_have_value("21")
        planner.go("Compare")
        planner.tab("All runs")
        planner.page.locator(".st-key-restore-1 button:visible").click()
        expect(planner.main).to_contain_text("Your edits are kept")
        expect(cost(planner)).to_have_value("70")

        planner.page.goto(app.url)
        planner.wait_for_plan()
        planner.main.get_by_role("button", name="Bring back").click()
        expect(planner.toolbar).to_contain_text("no plan yet")
        expect(cost(planner)).to_have_value("21")
        expect(planner.sidebar).not_to_contain_text("Earlier edits")

        planner.press("Remove another city")
        planner.press("Remove Away")
        planner.press("Delete for good")
        expect(planner.sidebar).to_contain_text("plans a city's blood supply")
        expect(cost(planner)).to_have_value("21")
