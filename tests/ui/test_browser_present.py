"""Present and the list of runs, on small screens."""

import pytest
from playwright.sync_api import expect

from bloodmodel import change, export
from tests.hospital_cases import two_earthquakes
from tests.ui.browser import PAPER_APP, Planner, server

pytestmark = pytest.mark.long
LONG_NAME = "The plan that the board asked for after its spring meeting, with two more mobile units and no backup"


@pytest.fixture
def planner(browser_without_webgl, data_folder, tmp_path):
    description = "A teaching case, whose figures are made up and are no estimate for any real city."
    export(change(two_earthquakes(), {"description": description}), tmp_path / "case")
    with server(data_folder, command=(*PAPER_APP[:-1], tmp_path / "case")) as app:
        planner = Planner(browser_without_webgl, app.url, size=(1280, 720))
        planner.wait_for_plan()
        yield planner


def test_the_list_of_runs_and_the_slides_fit_and_the_arrow_keys_outlive_a_click(planner):
    page = planner.page
    planner.go("Compare")
    planner.tab("All runs")
    planner.press("Rename")
    planner.enter("Name of run 1", LONG_NAME)
    page.keyboard.press("Escape")
    row = page.locator(".st-key-run-1")
    name = row.get_by_text(LONG_NAME)
    expect(name).to_be_visible()
    buttons = [button.bounding_box() for button in row.locator("button:visible").all()]
    assert len({round(box["y"]) for box in buttons}) == 1
    assert name.bounding_box()["x"] + name.bounding_box()["width"] <= buttons[0]["x"]

    planner.go("Present")
    page.set_viewport_size({"width": 768, "height": 1024})
    headline = page.locator(".st-key-slide h3")
    for step, before in (("The plan", "Today, 60%"), ("What it buys", "Open ")):
        planner.press(step)
        page.keyboard.press("ArrowLeft")
        expect(headline).to_contain_text(before)
    planner.press("The threat")
    slide = page.locator(".st-key-slide").bounding_box()
    assert slide["y"] + slide["height"] <= planner.toolbar.bounding_box()["y"]
