"""Grids in Chromium, typed in as a person types: with no wait for the app, on a slow browser, while it solves."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.ui.browser import NO_WEBGL, Planner, chromium, server

pytestmark = pytest.mark.long
DONORS = 2  # the column
SLOWER = 4  # times


@pytest.fixture(scope="module")
def browser():
    with chromium(NO_WEBGL) as browser:
        yield browser


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with server(tmp_path_factory.mktemp("workshops")) as app:
        yield app


@pytest.fixture
def planner(browser, app):
    """Each has a workshop of its own, open on the Inputs page."""
    planner = Planner(browser, f"{app.url}/inputs", size=(1280, 720))
    planner.wait_for_plan()
    yield planner
    planner.context.close()


def expect_cells(planner, cells):
    for (row, column), text in cells.items():
        expect(planner.cell(row, column)).to_have_text(text)


def texts_of(planner, cells):
    return {cell: planner.cell(*cell).text_content() for cell in cells}


def undo_one_by_one(planner, before, entries):
    """Each press of Undo takes back exactly one of the entries, the last first."""
    for count in range(len(entries), 0, -1):
        expect_cells(planner, before | dict(entries[:count]))
        planner.toolbar.get_by_role("button", name="Undo").click()
    expect_cells(planner, before)


def expect_nothing_to_undo(planner):
    planner.settle()
    expect(planner.toolbar.get_by_role("button", name="Undo")).to_be_disabled()


def test_a_column_typed_on_a_slow_browser_during_a_solve_is_the_undo_history(planner):
    planner.press("Risk and solver")
    planner.enter("Time limit", 3600)
    planner.pick("Method", "Extensive")
    planner.pick("Gap", "Exact")  # together, a solve that outlasts the test
    planner.toolbar.get_by_role("button", name="Solve").click()
    cancel = planner.toolbar.get_by_role("button", name="Cancel")
    expect(cancel).to_be_visible()

    # The fifth figure is hard to believe, so a warning comes up above the grid while the rest are typed.
    shown = ["900", "800", "2,500", "1,800", "7,000,000", "700", "1,250"]
    entries = [((row, DONORS), text) for row, text in enumerate(shown)]
    before = texts_of(planner, dict(entries))
    planner.throttle(SLOWER)
    planner.click_cell(0, DONORS)
    planner.type("900", "Enter", "800", "Enter", "2500", "Enter", "1800", "ArrowDown", "7000000", "Enter", "70")
    expect(planner.main).to_contain_text("Hard to believe")
    planner.type("0", "Enter", "5", "Escape", "1250", "Enter")
    expect_cells(planner, dict(entries))
    expect(planner.main).to_contain_text("7 changes")
    planner.throttle(1)

    undo_one_by_one(planner, before, entries)
    cancel.click()  # the solve ran all the while
    for _ in ("gap", "method", "time limit"):
        planner.press("Undo")
    expect_nothing_to_undo(planner)


def test_a_row_typed_with_tab_and_a_new_one_while_each_entry_starts_a_solve(planner):
    planner.tab("Suppliers")
    planner.page.get_by_text("Solve after each change").click()
    planner.settle()
    # The first two cells are those by which the row is known.
    entries = [((0, 0), "<b>Qom</b>"), ((0, 1), "plasma"), ((0, 3), "12"), ((0, 4), "2,500"), ((1, 0), "Karaj")]
    before = texts_of(planner, dict(entries))
    planner.throttle(SLOWER)
    planner.click_cell(0, 0)
    planner.type("<b>Qom</b>", "Tab", "plas", "Tab", "Tab", "12", "ArrowRight", "2500", "Home", "Tab", "Enter")
    planner.type("Karaj", "Enter")
    expect_cells(planner, dict(entries))
    planner.throttle(1)
    undo_one_by_one(planner, before, entries)
    expect_nothing_to_undo(planner)

    planner.page.get_by_text("Solve after each change").click()
    planner.throttle(SLOWER)
    planner.click_cell(9, 0)
    planner.type("Rasht", "Tab", "blood", "Tab", "Tab", "30", "Tab", "1000", "Tab", "0", "Enter", "Sari", "Enter")
    expect_cells(planner, {(9, 0): "Rasht", (9, 1): "blood", (9, 3): "30", (9, 4): "1,000", (10, 0): "Sari"})
    planner.throttle(1)
    expect(planner.main).to_contain_text("Mend this")
    planner.click_cell(10, 0)
    planner.grid.get_by_role("button", name="Remove row").click()
    expect(planner.main).not_to_contain_text("Mend this")
    expect(planner.main).to_contain_text("1 change")


def test_a_pasted_block_is_one_step_and_what_does_not_fit_is_said(planner):
    block = {(19, 2): "1,000", (19, 3): "400,000", (20, 2): "2,000", (20, 3): "410,000", (21, 2): "3,000"}
    before = texts_of(planner, block)
    planner.paste(19, 2, "1000\t400000\tx\r\n2000\t410000\r\n3000\r\n4000\r\n5000\r\n")
    expect_cells(planner, block)
    expect(planner.grid.get_by_role("alert")).to_contain_text("Rows left out: 2.")
    expect(planner.grid.get_by_role("alert")).to_contain_text("Columns left out: 1.")
    planner.click_cell(19, 2)
    planner.type("Shift+ArrowDown", "Shift+ArrowRight", "Control+c")
    assert planner.page.evaluate("navigator.clipboard.readText()") == "1,000\t400,000\n2,000\t410,000"
    planner.type("Control+z")
    expect_cells(planner, before)
    expect_nothing_to_undo(planner)

    # A figure that is not ended with Enter is entered by the click that leaves it, even for another page.
    planner.click_cell(19, 2)
    planner.type("77")
    planner.go("Method")
    planner.go("Inputs")
    expect(planner.cell(19, 2)).to_have_text("77")
    planner.click_cell(19, 2)
    planner.type("F2", "ArrowLeft", "0")
    planner.toolbar.get_by_role("button", name="Solve").click()
    expect(planner.toolbar).to_contain_text("Showing run 2. Donation capacity (District 20) 707")


def test_a_hospital_is_added_once_found_by_name_and_removed(planner):
    planner.tab("Hospitals")
    assert planner.grid.get_by_role("grid").evaluate("table => table.scrollWidth <= table.clientWidth")
    planner.press("Add a hospital")
    planner.page.get_by_label("Its id").fill("Sina")
    planner.page.get_by_role("button", name="Add", exact=True).dblclick()
    expect(planner.page.get_by_test_id("stToast")).to_contain_text("Sina was added")
    expect(planner.main).to_contain_text("1 change")

    planner.tab("Everyday stock")
    planner.grid.get_by_role("searchbox").fill("south-WEST plasma")
    expect(planner.grid.get_by_role("status")).to_have_text("Rows found: 1")
    planner.type("Enter", "Tab", "Tab", "99", "Enter")
    expect(planner.main).to_contain_text("2 changes")
    expect_cells(planner, {(0, 0): "HSW", (0, 2): "99"})
    assert Axe().run(planner.page, "[data-testid=stTabs]").response["violations"] == []
    planner.type("Escape", "Tab")
    expect(planner.grid.get_by_role("textbox")).not_to_be_focused()

    planner.tab("Hospitals")
    planner.press("Remove a hospital")
    planner.press("Remove it and its figures")
    expect(planner.page.get_by_test_id("stToast").last).to_contain_text("Sina was removed")
    expect(planner.main).to_contain_text("1 change")


def test_a_plan_to_test_outlives_a_reload_and_so_does_its_result(planner):
    planner.go("Compare")
    planner.tab("Test my plan")
    assert planner.grid.get_by_role("grid").evaluate("table => table.scrollWidth <= table.clientWidth")
    planner.pick("New facilities", "District 22")
    planner.type("Escape")
    planner.click_cell(0, 1)
    planner.type("1200", "Enter", "300")
    planner.page.get_by_role("button", name="Test this plan").click()
    expect(planner.main).to_contain_text("Against the solver's, your plan")
    planner.page.reload()
    planner.wait_for_plan()
    planner.tab("Test my plan")
    expect_cells(planner, {(0, 1): "1,200", (1, 1): "300"})
    expect(planner.page.get_by_test_id("stMultiSelect").first).to_contain_text("District 22")
    expect(planner.main).to_contain_text("Against the solver's, your plan")


def test_right_to_left_with_persian_digits(planner):
    planner.press("فارسی")
    expect(planner.grid).to_have_attribute("dir", "rtl")
    assert planner.cell(0, 0).bounding_box()["x"] > planner.cell(0, 3).bounding_box()["x"]
    planner.click_cell(0, DONORS)
    planner.type("۲۵۰۰", "Enter", "2,400", "ArrowLeft", "۶۰۰٬۰۰۰", "Enter")
    expect_cells(planner, {(0, DONORS): "۲٬۵۰۰", (1, DONORS): "۲٬۴۰۰", (1, DONORS + 1): "۶۰۰٬۰۰۰"})


def test_a_probability_being_typed_in_the_sidebar_is_left_alone_as_the_last_one_changes_it(planner):
    planner.press("Scenario probabilities")
    planner.press("A fault twice as likely")  # it adds a field above the panel, which must stay open
    planner.field("Rey fault (day)").click()
    planner.type("Control+a", "30", "Tab", "1", delay=0)
    expect(planner.field("Rey fault (day)")).to_have_value("30%")
    planner.settle()
    planner.page.set_viewport_size({"width": 1500, "height": 900})  # a request, with all that the fields hold
    planner.settle()
    planner.type("5", "Enter")
    expect(planner.field("Rey fault (night)")).to_have_value("15%")
    expect(planner.field("Rey fault (day)")).to_have_value("30%")
    for _ in ("15", "30", "the what-if"):
        planner.press("Undo")
    expect_nothing_to_undo(planner)
