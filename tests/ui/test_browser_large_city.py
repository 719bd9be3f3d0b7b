"""A city with many hospitals: zooming, and finding one by its name."""

import sys

import pytest
from playwright.sync_api import expect

from bloodmodel import export
from bloodmodel.figures import symbols
from tests.report.large_city import large_city
from tests.ui.browser import Planner, count_of, server

pytestmark = pytest.mark.long


@pytest.fixture
def app(data_folder, tmp_path):
    export(large_city(), tmp_path / "case")
    with server(data_folder, command=(sys.executable, "-m", "bloodmodel", "app", tmp_path / "case")) as app:
        yield app


def hover_until(planner, point, text):
    """The map's layers load in their own time."""
    tooltip = planner.map.locator(".deck-tooltip")
    for nudge in range(60):
        planner.map.hover(position={"x": point[0] + nudge % 2, "y": point[1]})
        planner.page.wait_for_timeout(300)
        if tooltip.is_visible() and text in tooltip.inner_text():
            return tooltip.inner_text()
    raise AssertionError(f"no tooltip says {text}")


def pale_hospital(planner):
    """A point on one."""
    for _ in range(60):
        pixels = planner.map_pixels()
        if count_of(pixels, symbols.PALE_MISSED) > 40:
            is_hospital = abs(pixels - list(bytes.fromhex(symbols.PALE_MISSED[1:]))).max(axis=2) < 6
            rows, columns = is_hospital.nonzero()
            return int(columns[len(columns) // 2]), int(rows[len(rows) // 2])
        planner.page.wait_for_timeout(300)
    raise AssertionError("no hospital is drawn")


def click_here(planner):
    """With the clock held: drawn in software, the map is so slow that it would take a click for a long press."""
    planner.page.evaluate("() => { const now = Date.now(); window.realNow = Date.now; Date.now = () => now; }")
    planner.page.mouse.down()
    planner.page.mouse.up()
    planner.page.evaluate("() => { Date.now = window.realNow; }")


def first_cell(planner):
    """A table is drawn only once it is in view."""
    table = planner.page.get_by_test_id("stDataFrame").first
    table.scroll_into_view_if_needed()
    return table.get_by_test_id("glide-cell-0-0")


def test_hospitals_are_gathered_until_the_map_is_zoomed(browser, app):
    planner = Planner(browser, app.url)
    planner.wait_for_plan()
    assert "Quarter" in hover_until(planner, pale_hospital(planner), " hospital")
    planner.map.get_by_role("button", name="Zoom in").click()
    planner.page.wait_for_timeout(1500)  # it glides
    name = hover_until(planner, pale_hospital(planner), "Red-cell need met").splitlines()[0]
    assert not name.startswith("Quarter")
    click_here(planner)
    expect(planner.page.locator(".st-key-card")).to_contain_text(name)
    assert [url for url in planner.requests if not url.startswith((app.url, "data:", "blob:"))] == []


def test_without_webgl_a_hospital_is_found_by_name_on_plan_and_in_response(browser_without_webgl, app):
    planner = Planner(browser_without_webgl, app.url)
    planner.wait_for_plan()
    picture = planner.page.locator("img.plain-map")
    card = planner.page.locator(".st-key-card")
    expect(planner.main).to_contain_text("A district's hospitals")
    whole_city = picture.get_attribute("src")

    planner.pick("District or hospital", "sisli etfal")
    expect(card).to_contain_text("Şişli Etfal · Quarter D8")
    expect(picture).not_to_have_attribute("src", whole_city)
    planner.go("Response")
    expect(card).to_contain_text("It is cut off until hour 1.")
    expect(planner.main).to_contain_text("Red cells at the hospitals of Quarter D8")
    expect(first_cell(planner)).to_have_text("Şişli Etfal")

    planner.press("Whole city")
    expect(planner.main).to_contain_text("A district's hospitals")
    planner.pick("District or hospital", "Mercy")
    expect(card).to_contain_text("Mercy")
    card.get_by_role("button", name="Close").click()
    expect(planner.main).to_contain_text("the 10 hospitals worst off, of 80")
    expect(first_cell(planner)).to_have_text("Far side")
