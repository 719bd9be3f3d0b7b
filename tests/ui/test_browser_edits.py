"""Edits in Chromium: each typed and pasted form, undo, the baseline, and two tabs."""

import pytest
from playwright.sync_api import expect

from tests.ui.browser import PAPER_APP, Planner, server

pytestmark = pytest.mark.long
FORMS = {"2,500": "2,500", "2500,5": "2,500.5", "1.500": "1,500", "۲۴۰۰": "2,400"}
DONORS = 2  # the column


def test_each_typed_and_pasted_form_is_taken_rightly_or_kept(browser_without_webgl, data_folder):
    with server(data_folder) as app:
        planner = Planner(browser_without_webgl, f"{app.url}/inputs")
        planner.wait_for_plan()
        for row, (text, shown) in enumerate(FORMS.items()):
            planner.edit_cell(row, DONORS, text)
            expect(planner.cell(row, DONORS)).to_have_text(shown)
            planner.paste(row + 4, DONORS, text)
            expect(planner.cell(row + 4, DONORS)).to_have_text(shown)
        planner.paste(8, DONORS, "1.200,5\n3.000\nplenty")
        for row, shown in enumerate(("1,200.5", "3,000", "plenty"), 8):
            expect(planner.cell(row, DONORS)).to_have_text(shown)
        expect(planner.main).to_contain_text("row 11, Donation capacity")
        planner.press("Undo")
        expect(planner.main).not_to_contain_text("Mend this")

        planner.press("Main costs")
        for text, shown in FORMS.items():
            planner.enter("Blood from outside", text)
            expect(planner.field("Blood from outside")).to_have_value(shown)
        planner.press("Scenario probabilities")
        planner.enter("Rey fault (night)", "50%")
        planner.tab("Scenarios")
        expect(planner.cell(1, 2)).to_have_text("50%")
        planner.paste(0, 2, "۱۰")
        expect(planner.field("Rey fault (day)")).to_have_value("10%")
        expect(planner.field("Rey fault (night)")).to_have_value("50%")


def test_the_card_the_baseline_undo_and_a_second_tab(browser_without_webgl, data_folder):
    with server(data_folder) as app:
        planner = Planner(browser_without_webgl, app.url)
        planner.wait_for_plan()
        change, first = planner.page.locator(".st-key-change"), planner.metric("Non-urgent never given")
        planner.page.get_by_text("Solve after each change").click()
        planner.pick("District", "District 4 ")
        planner.enter("What its donors could give", 0)
        expect(change).to_contain_text("Against run 1. Tehran as loaded. With the plan that we had")
        expect(change).to_contain_text("non-urgent red cells never given go from")
        expect(planner.page.locator(".st-key-tiles")).to_contain_text(f"was {first}")

        planner.press("Pin as baseline")
        planner.press("Undo")
        expect(planner.toolbar).to_contain_text("Showing run 1.")
        expect(change).to_contain_text("Against run 2.")
        planner.press("Redo")
        expect(planner.field("What its donors could give")).to_have_value("0")

        other = planner.context.new_page()
        other.goto(f"{app.url}/method")
        other.get_by_role("button", name="Fleet doubled").click()
        expect(other.locator(".st-key-toolbar")).to_contain_text("Showing run 3.")
        other.close()
        planner.press("Faster testing")
        expect(planner.main).to_contain_text("Changed in another tab: Fleet doubled")
        expect(planner.toolbar).to_contain_text("Showing run 4. Fleet doubled")


# While `window.held` is a list, what the server sends waits in it, as it does in a browser that is busy.
SLOW_BROWSER = """
window.WebSocket = class extends WebSocket {
    constructor(...given) {
        super(...given);
        this.addEventListener('message', event => {
            if (!window.held) return;
            event.stopImmediatePropagation();
            window.held.push(() => this.dispatchEvent(new MessageEvent('message', {data: event.data})));
        });
    }
};
window.catchUp = () => { const held = window.held; window.held = null; held.forEach(deliver => deliver()); };
"""


def test_a_browser_that_lags_does_not_send_old_values_back_as_entries(browser, data_folder):
    with server(data_folder, command=PAPER_APP) as app:
        planner = Planner(browser, app.url, script=SLOW_BROWSER)
        planner.wait_for_plan()
        planner.press("Main costs")
        usual = planner.field("Pre-stock cost").input_value()
        planner.enter("Pre-stock cost", 91)
        planner.press("Donors halved")
        planner.page.evaluate("window.held = []")
        for _ in range(2):
            planner.page.locator(".st-key-undo button").click()
            planner.page.wait_for_timeout(2000)
        planner.page.evaluate("catchUp()")
        planner.settle()
        expect(planner.toolbar).to_contain_text("Showing run 1", timeout=10_000)
        expect(planner.field("Pre-stock cost")).to_have_value(usual)
        planner.enter("Pre-stock cost", 91)  # now that the browser has caught up, the same value is an entry
        expect(planner.main).to_contain_text("Out of date")


def test_switching_the_model_on_a_browser_that_lags_enters_nothing(browser, data_folder):
    with server(data_folder) as app:
        planner = Planner(browser, app.url, script=SLOW_BROWSER)
        planner.wait_for_plan()
        planner.throttle(4)
        planner.page.evaluate("window.held = []")
        planner.sidebar.get_by_text("As in the paper").click()
        planner.page.wait_for_function("held.length > 50")  # the server has drawn the other model's levers
        planner.toolbar.get_by_text("Solve after each change").click()  # it sends all that the old ones hold
        planner.page.evaluate("catchUp()")
        planner.throttle(1)
        for run in ("2. Tehran as loaded", "1. Tehran as loaded"):
            expect(planner.toolbar).to_contain_text(f"Showing run {run}")
            planner.settle()
            expect(planner.toolbar.get_by_role("button", name="Undo")).to_be_disabled()
            planner.press("With hospitals")
