"""The guide's workshop in Persian, and how a browser's language is chosen."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from bloodmodel import change, export
from bloodmodel.language import catalogues
from bloodmodel.ui.shell.frame import PAGES
from tests.helpers import ROOT, village
from tests.language.english import left_in_english
from tests.ui.browser import PAPER_APP, Planner, server
from tests.ui.test_browser_screens import CUT_OFF

pytestmark = pytest.mark.long


def fa(english, context=None):
    return catalogues.load("fa").texts[context, english][0]


def showing(planner, run):
    expect(planner.toolbar).to_contain_text(re.compile(f"نمایش اجرای \\W*{run}"), timeout=120_000)
    planner.settle()


def test_the_workshop_with_persian_digits_typed(browser_without_webgl, data_folder, tmp_path):
    guide = (ROOT / "docs/workshop.fa.md").read_text("utf-8")

    def named(english, context=None):
        """What is pressed here is what the guide names."""
        assert fa(english, context) in guide
        return fa(english, context)

    def solve_and_undo(run):
        planner.toolbar.get_by_role("button", name=named("Solve")).click()
        showing(planner, run)
        told = planner.main.inner_text()
        planner.press(named("Undo"))
        showing(planner, "۱")
        return told

    with server(data_folder) as app:
        planner = Planner(browser_without_webgl, f"{app.url}/?lang=fa")
        showing(planner, "۱")
        expect(planner.page.locator("html")).to_have_attribute("dir", "rtl")
        expect(planner.main).to_contain_text("از ۱٬۸۱۵ واحدِ امروز")
        planner.page.add_style_tag(content="[data-testid=stIconMaterial], span[role=img] { visibility: hidden }")
        assert left_in_english(planner.page.locator("body").inner_text()) == set()

        planner.pick(fa("District"), "منطقه ۴")
        planner.enter(named("What its donors could give"), "۰")
        assert "با طرح قبلی" in solve_and_undo("۲")

        planner.press(named("Scenario probabilities"))
        planner.enter("گسل ری (شب)", "۲۰٪")
        expect(planner.field("گسل ری (شب)")).to_have_value(re.compile("^۲۰"))
        solve_and_undo("۳")

        planner.press(named("Main costs"))
        planner.enter(named("Red-cell reserve cost"), "سیصد")
        expect(planner.main.get_by_role("alert").first).to_contain_text("سیصد")
        planner.press(named("Undo"))
        planner.enter(named("Red-cell reserve cost"), "۳۰۰")
        assert "طرح قبلی دیگر" in solve_and_undo("۴")

        planner.go(named("Compare", "page"))
        planner.tab(named("Side by side"))
        expect(planner.main.get_by_role("columnheader")).to_have_count(5)
        planner.press(named("Take it home"))
        planner.download(named("Briefing (HTML)")).save_as(tmp_path / "b.html")
        assert "کارت پاسخ" in (tmp_path / "b.html").read_text("utf-8")


def test_each_browser_has_its_language_also_for_the_solvers_messages(browser_without_webgl, data_folder, tmp_path):
    export(change(village(), {"products.blood.outside_limit": 10}), tmp_path / "case")
    with server(data_folder, command=(*PAPER_APP[:-1], tmp_path / "case")) as app:
        persian, english = (Planner(browser_without_webgl, app.url, locale=tag) for tag in ("fa-IR", "en-GB"))
        expect(persian.main).to_contain_text("حداکثر ۱۰ واحد خون")
        expect(english.main).to_contain_text("at most 10 units of blood")

        persian.settle()
        persian.press("English")
        expect(persian.main).to_contain_text("at most 10 units of blood")
        persian.page.goto(f"{app.url}/data")
        expect(persian.main).to_contain_text("Save this case")
        expect(persian.page.locator("html")).to_have_attribute("dir", "ltr")


def test_costs_are_shown_and_entered_in_tomans(browser_without_webgl, data_folder):
    with server(data_folder, command=PAPER_APP) as app:
        planner = Planner(browser_without_webgl, app.url)
        planner.wait_for_plan()
        planner.press("Main costs")
        planner.press("tomans")
        planner.enter("tomans to 1 USD", "۱۰۰٬۰۰۰")
        expect(planner.main).to_contain_text("100,000 tomans to 1 USD")
        expect(planner.main).not_to_contain_text("Out of date")
        expect(planner.field("Pre-stock cost")).to_have_value("15,000,000")
        planner.press("rials")
        expect(planner.main).to_contain_text("1,000,000 rials to 1 USD")
        planner.enter("Pre-stock cost", "1e8")
        planner.solve()
        planner.press("USD")
        expect(planner.field("Pre-stock cost")).to_have_value("100")
        expect(planner.main).not_to_contain_text("Out of date")


def test_every_page_fits_a_projector_and_a_tablet_and_passes_axe(browser_without_webgl, data_folder):
    found = {}
    with server(data_folder) as app:
        planner = Planner(browser_without_webgl, app.url, locale="fa")
        showing(planner, "۱")
        for page, title in PAGES.items():
            planner.page.get_by_role(
                "link", name=fa(title, "page"), exact=True, include_hidden=True
            ).last.dispatch_event("click")
            expect(planner.page).to_have_title(f"{fa(title, 'page')} · bloodmodel")
            for width, height in ((820, 1180), (1366, 768)):
                planner.page.set_viewport_size({"width": width, "height": height})
                planner.page.wait_for_timeout(300)
                planner.settle()
                found[page, width] = planner.page.evaluate(CUT_OFF)
            found[page, "axe"] = [one["id"] for one in Axe().run(planner.page).response["violations"]]
        planner.page.goto(app.url)
        showing(planner, "۱")
        planner.enter(fa("Budget"), "-۵")
        icon = planner.main.get_by_role("alert").locator("[translate=no]").first
        assert "Material" in icon.evaluate("icon => getComputedStyle(icon).fontFamily")
        planner.sidebar.hover()
        planner.page.get_by_test_id("stSidebarCollapseButton").get_by_role("button").click()
        expect(planner.sidebar.get_by_text("bloodmodel").first).not_to_be_in_viewport()
    assert [f"{place}: {faults}" for place, faults in found.items() if faults] == []


def test_the_tools_of_a_preview_do_not_hide_its_button(browser_without_webgl, data_folder, tmp_path):
    (tmp_path / "people.csv").write_text("id,population\n1,500000\n")
    with server(data_folder, command=PAPER_APP) as app:
        planner = Planner(browser_without_webgl, f"{app.url}/data?lang=fa")
        showing(planner, "۱")
        planner.tab(fa("Upload a table"))
        planner.upload("table", tmp_path / "people.csv")
        preview = planner.page.locator("[data-testid=stDataFrame]:visible").last
        preview.hover()
        tools = preview.get_by_test_id("stElementToolbar").bounding_box()
        button = planner.main.locator("button[kind=primary]:visible").first.bounding_box()
        assert tools["x"] + tools["width"] < button["x"]
