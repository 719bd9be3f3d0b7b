"""The New earthquake form in Chromium."""

import sys

import pytest
from playwright.sync_api import expect

from bloodmodel import export
from tests.helpers import village
from tests.ui.browser import Planner, chromium, server

pytestmark = pytest.mark.long


def test_a_double_click_adds_once_what_was_typed_just_before(data_folder, tmp_path):
    export(village(), tmp_path / "case")
    command = (sys.executable, "-m", "bloodmodel", "app", tmp_path / "case")
    flags = ["--disable-3d-apis", "--disable-gpu", "--disable-background-networking"]
    with chromium(flags) as browser, server(data_folder, command=command) as app:
        planner = Planner(browser, f"{app.url}/data")
        planner.wait_for_plan()
        planner.tab("New earthquake")
        planner.pick("Buildings as in", "Greece")
        button = planner.page.get_by_role("button", name="Add this scenario")
        for count, milliseconds in enumerate((0, 300), 3):
            planner.enter("Total deaths", 70 + count)
            planner.field("Name").press_sequentially("Coast")
            button.dblclick(delay=milliseconds)
            expect(planner.main).to_contain_text(f"{count} scenarios")
            planner.settle()
            button.click()  # the second click of a slow hand
            planner.settle()
            expect(planner.main).to_contain_text(f"{count} scenarios")
            expect(planner.field("Name")).to_have_value("")
            expect(planner.field("Total deaths")).to_have_value("")
        expect(planner.main).to_contain_text("Added Coast (2).")
