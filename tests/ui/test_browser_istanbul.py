"""Istanbul from its published files, click by click as docs/istanbul.md has it."""

import csv
import re

import pytest
from playwright.sync_api import expect

from tests.helpers import shared
from tests.ui.browser import NO_WEBGL, PAPER_APP, Planner, chromium, server

pytestmark = pytest.mark.long

INJURED = ("agir_yarali_sayisi", "hastanede_tedavi_sayisi", "hafif_yarali_sayisi")
CENTRES = {"Fatih": (41.0155, 28.934), "Kartal": (40.9161, 29.1767)}


def upload_the_files(planner, folder):
    planner.go("Data")
    planner.tab("New city")
    planner.upload("city-map", folder / "districts.geojson")
    expect(planner.main).to_contain_text("39 districts")
    planner.upload("city-population", folder / "population.csv")
    expect(planner.main).to_contain_text("15,840,900 in all")

    planner.upload("city-deaths", folder / "deprem-senaryosu-analiz-sonuclar.csv")
    planner.pick("District", "ilce_adi")
    planner.pick("Deaths", "can_kaybi_sayisi")
    planner.page.get_by_text("Add up finer rows").last.click()
    planner.settle()
    planner.pick("EYÜP", "Eyüpsultan")
    expect(planner.main).to_contain_text("14,145 in all")
    for heading in INJURED:
        planner.pick("Columns with the injured", heading)
        planner.page.keyboard.press("Escape")
    expect(planner.main).to_contain_text("122,966 in all")

    planner.page.get_by_role("radio", name="hospitals").last.click()
    planner.settle()
    planner.upload("city-hospitals", folder / "hospitals.csv")
    planner.pick("What to do with these rows", "Leave out")
    expect(planner.main).to_contain_text("227 hospitals with 31,385 beds")


def place_the_centres(planner):
    planner.page.get_by_role("combobox", name="Districts with a centre").press("Backspace")  # the one on offer
    planner.settle()
    for district in CENTRES:
        planner.pick("Districts with a centre", district)
        planner.page.keyboard.press("Escape")
    for row, point in enumerate(CENTRES.values()):
        for column, degrees in enumerate(point, 1):
            planner.edit_cell(row, column, degrees)


def create_and_solve(planner):
    planner.enter("The city's name", "Istanbul")
    planner.enter("The earthquake's name", "Mw 7.5 at night")
    expect(planner.main).to_contain_text("14,145 deaths give 8,604 patients")
    expect(planner.main).not_to_contain_text("Hard to believe")
    planner.page.get_by_role("button", name="Create the city and solve").click()
    expect(planner.toolbar).to_contain_text("Showing run 2. Istanbul", timeout=300_000)
    planner.settle()
    expect(planner.main).to_contain_text("Optimal to within a proven gap")
    expect(planner.main).to_contain_text(re.compile(r"keep \d+,\d{3} red cells"))  # thousands


def read_the_response(planner):
    planner.go("Response")
    expect(planner.main).to_contain_text("of 227")
    planner.pick("District or hospital", "Okmeydanı Eğitim")
    expect(planner.main.get_by_role("button", name="Whole city")).to_be_visible()


def read_the_briefing(briefing, folder):
    expect(briefing).to_contain_text("40.9161 to 41.0155")  # the centres are where they were typed
    expect(briefing).to_contain_text("122,966 injured for 14,145 deaths")
    expect(briefing.locator("svg text").filter(has_text="Kadıköy").first).to_be_visible()
    text = briefing.inner_text()
    with (folder / "hospitals.csv").open(encoding="utf-8") as file:
        named = [row["name"] for row in csv.DictReader(file) if row["name"] in text]
    assert 0 < len(named) <= 30  # the rest are summed by district
    assert "other hospitals" in text


@pytest.mark.timeout(900)
def test_istanbul_is_built_solved_and_readable(data_folder, tmp_path):
    folder = shared("reference/istanbul")
    with server(data_folder, command=PAPER_APP) as app:
        with chromium(NO_WEBGL) as browser:  # WebGL is drawn in software here, and would slow every click
            planner = Planner(browser, app.url)
            planner.wait_for_plan()
            upload_the_files(planner, folder)
            place_the_centres(planner)
            create_and_solve(planner)
            read_the_response(planner)
            planner.press("Take it home")
            planner.download("Briefing").save_as(tmp_path / "briefing.html")
            cookies = planner.context.storage_state()
            reader = Planner(browser, (tmp_path / "briefing.html").as_uri(), offline=True)
            read_the_briefing(reader.page.locator("body"), folder)

        with chromium() as browser:
            planner = Planner(browser, app.url, storage_state=cookies)
            planner.page.set_default_timeout(120_000)  # for the map's first frame
            expect(planner.toolbar).to_contain_text("Showing run 2. Istanbul")
            expect(planner.main).to_contain_text("A district's hospitals: how many")
            planner.settle()
            planner.map_pixels()
