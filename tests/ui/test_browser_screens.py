"""Every page at each size, light and dark, and with no WebGL."""

from itertools import chain

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from bloodmodel.ui.shell.frame import PAGES
from tests.ui.browser import PAPER_APP, Planner, server

pytestmark = pytest.mark.long
SCREENS = {"dark": [(1920, 1080), (820, 1180)], "light": [(1366, 768), (390, 844)]}
CUT_OFF = """() => {
    const within = (part, box) => {
        const [a, b] = [part, box].map((element) => element.getBoundingClientRect());
        return !a.width || (a.left >= b.left - 2 && a.right <= b.right + 2);
    };
    const all = (selector) => [...document.querySelectorAll(selector)];
    const parts = 'h3, [data-testid=stMetric], .plain-map, .legend, .st-key-toolbar button';
    return [
        ...all(parts).filter((part) => !within(part, document.body)),
        ...all('.stPlotlyChart text').filter((text) => !within(text, text.closest('.stPlotlyChart'))),
        ...all('[data-testid=stMetric] p').filter((text) => text.scrollWidth > text.clientWidth + 1),
    ].map((part) => part.textContent);
}"""


def turn_to(planner, page):
    """By the link itself, which a narrow screen keeps in a menu."""
    link = planner.page.get_by_role("link", name=page.title(), exact=True, include_hidden=True)
    link.last.dispatch_event("click")
    expect(planner.page).to_have_title(f"{page.title()} · bloodmodel")
    planner.settle()


def test_every_page_fits_each_screen_and_passes_axe(browser_without_webgl, data_folder):
    found, cookies = {}, None
    with server(data_folder) as app:
        for scheme, sizes in SCREENS.items():
            planner = Planner(browser_without_webgl, app.url, sizes[0], color_scheme=scheme, storage_state=cookies)
            planner.wait_for_plan()
            if cookies:  # the second round is of the other model
                planner.press("As in the paper")
                planner.wait_for_plan()
            for at, page in enumerate(PAGES):
                turn_to(planner, page)
                violations = Axe().run(planner.page).response["violations"]
                found[scheme, page] = [(one["id"], one["nodes"][0]["html"][:200]) for one in violations]
                now, then = sizes[at % 2], sizes[1 - at % 2]
                found[now, page] = planner.page.evaluate(CUT_OFF)
                planner.page.set_viewport_size({"width": then[0], "height": then[1]})
                planner.page.wait_for_timeout(300)
                planner.settle()
                found[then, page] = planner.page.evaluate(CUT_OFF)
                expect(planner.toolbar.get_by_role("button").first).to_be_in_viewport()
            cookies = planner.context.storage_state()
            planner.context.close()
    assert [f"{place}: {faults}" for place, faults in found.items() if faults] == []


def test_the_whole_city_is_on_the_map_at_each_size(browser, data_folder):
    with server(data_folder, command=PAPER_APP) as app:
        planner, spans = Planner(browser, app.url), {}
        planner.wait_for_plan()
        for width, height in chain(*SCREENS.values()):
            planner.page.set_viewport_size({"width": width, "height": height})
            planner.page.wait_for_timeout(500)
            planner.settle()
            pixels = planner.map_pixels()
            is_city = abs(pixels - [0xF6, 0xF4, 0xFA]).max(axis=2) < 2
            columns = is_city.any(axis=0).nonzero()[0]
            assert 0 < columns[0] < columns[-1] < pixels.shape[1] - 1
            spans[width] = columns[-1] - columns[0]
            assert spans[width] > 0.6 * pixels.shape[1]
    assert spans[1920] > 1.3 * spans[1366]


def test_with_no_webgl_the_plain_map_plays_through_the_periods(browser_without_webgl, data_folder):
    with server(data_folder, command=PAPER_APP) as app:
        planner = Planner(browser_without_webgl, f"{app.url}/response")
        planner.wait_for_plan()
        picture = planner.page.locator("img.plain-map")
        expect(picture).to_be_visible()
        expect(planner.map).to_have_count(0)
        assert picture.evaluate("image => image.naturalWidth") > 0
        first = picture.get_attribute("src")
        planner.page.get_by_role("button", name="Play").click()
        expect(planner.page.get_by_role("radio", name="24–72")).to_be_checked()
        expect(picture).not_to_have_attribute("src", first)
