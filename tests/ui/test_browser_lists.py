"""A list of hospitals and a stock sheet, uploaded in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.files.uploading import AWKWARD
from tests.ui.browser import Planner, server

pytestmark = pytest.mark.long

LIST = """Hospital,Type,Status,Lat,Long,Beds
Alder,Public,Open,35.70,51.40,300
Birch,Public,Closed,35.71,51.42,500
Cedar,Private,Open,35.72,51.44,
Dogwood,Dental,Open,35.75,51.35,5
Elm,Public,Open,35.76,51.36,100-150
Fir (annex),Public,Open,35.66,51.36,20
"""


def test_a_list_with_gaps_and_two_filters_then_stock_by_group(browser_without_webgl, data_folder, tmp_path):
    (tmp_path / "list.csv").write_text(LIST)
    with server(data_folder) as app:
        planner = Planner(browser_without_webgl, app.url)
        planner.wait_for_plan()
        planner.go("Data")
        planner.tab("Upload a table")
        planner.pick("Table", "Everyday stock")
        planner.upload("table", AWKWARD / "stock-wide-by-group/table.csv")
        expect(planner.main).to_contain_text("12% of its units are B+")
        planner.press("Apply 1 change")

        planner.pick("Table", "Hospitals")
        planner.pick("What to do", "Replace the table")
        planner.upload("table", tmp_path / "list.csv")
        expect(planner.main).to_contain_text('"Status" says "Closed" in row 3')
        expect(planner.main).to_contain_text("2 of 5 rows have no usable hospital capacity")
        planner.press("Sheet, headings and filters")
        planner.pick("Only rows where", "Type")
        planner.page.get_by_role("textbox", name="Value").first.fill("Public")
        planner.page.keyboard.press("Enter")
        planner.settle()
        planner.pick("And where", "Hospital")
        planner.page.get_by_role("combobox", name="Test").nth(1).click()
        planner.page.get_by_role("option", name="does not contain").click()
        planner.settle()
        planner.page.get_by_role("textbox", name="Value").nth(1).fill("annex")
        planner.page.keyboard.press("Enter")
        expect(planner.main).to_contain_text("Filtering keeps 3 rows of 6.")
        planner.pick("What to do with these rows", "Fill in a figure of mine")
        planner.enter("The figure to fill in", 120)
        expect(planner.main).to_contain_text("For 1 row, the hospital capacity is assumed to be 120: row 6.")
        planner.press("Apply")
        planner.pick("Table", "Hospitals")
        rows = planner.download("The table as it is").path().read_text("utf-8-sig").splitlines()
        assert [(row.split(",")[1], float(row.split(",")[4])) for row in rows[1:]] == [("Alder", 300), ("Elm", 120)]
