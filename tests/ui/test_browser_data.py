"""Awkward files in Chromium: the questions that they raise, and a ShakeMap."""

import pytest
from playwright.sync_api import expect

from tests.files.test_awkward import AWKWARD
from tests.hazard.test_shakemap import grid
from tests.ui.browser import PAPER_APP, Planner, server

pytestmark = pytest.mark.long


def test_a_shakemap_then_a_new_city_from_files_that_raise_questions(browser, data_folder, tmp_path):
    (tmp_path / "grid.xml").write_bytes(grid(west=51.27))
    with server(data_folder, command=PAPER_APP) as app:
        planner = Planner(browser, app.url)
        planner.wait_for_plan()
        planner.go("Data")
        planner.tab("New earthquake")
        planner.pick("Source", "A ShakeMap file")
        planner.upload("shakemap", tmp_path / "grid.xml")
        expect(planner.main).to_contain_text("no intensity for District 21, District 22")
        planner.page.get_by_text("outside it as unharmed").click()
        expect(planner.main).to_contain_text("deaths, at intensity 1.0 to")
        planner.press("Add this scenario")
        expect(planner.main).to_contain_text("9 scenarios")

        planner.tab("New city")
        planner.upload("city-map", AWKWARD / "degrees-labelled-metres/map.geojson")
        expect(planner.main).to_contain_text("3 districts near latitude 50.0 and longitude 10.0")
        planner.upload("city-population", AWKWARD / "namesakes-summed/pop.csv")
        planner.pick("District", "District")
        planner.pick("Population", "People")
        expect(planner.main).to_contain_text("may not be parts of one whole")
        planner.pick("Answer", "Only those of Westmark")
        expect(planner.main).to_contain_text("6,000 in all")
