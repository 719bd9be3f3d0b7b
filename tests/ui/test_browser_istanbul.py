"""Istanbul from its published files, click by click as docs/istanbul.md has it."""

import pytest
from playwright.sync_api import expect

from tests.helpers import shared
from tests.ui.browser import PAPER_APP, Planner, server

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


def test_istanbul_is_built_solved_and_readable(browser, data_folder, tmp_path):
    folder = shared("reference/istanbul")
    with server(data_folder, command=PAPER_APP) as app:
        planner = Planner(browser, app.url)
        planner.wait_for_plan()
        upload_the_files(planner, folder)
        place_the_centres(planner)
        planner.enter("The city's name", "Istanbul")
        planner.enter("The earthquake's name", "Mw 7.5 at night")
        expect(planner.main).to_contain_text("14,145 deaths give 8,604 patients")
        expect(planner.main).not_to_contain_text("Hard to believe")
        planner.page.get_by_role("button", name="Create the city and solve").click()
        expect(planner.toolbar).to_contain_text("Showing run 2. Istanbul", timeout=240_000)
        planner.settle()
        planner.map_pixels()
        planner.page.screenshot(path="/tmp/team/city-2.png")
        print(planner.main.inner_text())
        planner.go("Response")
        planner.page.screenshot(path="/tmp/team/city-3.png")
        print(planner.main.inner_text())
        planner.press("Take it home")
        planner.download("Briefing").save_as("/tmp/team/city-briefing.html")
