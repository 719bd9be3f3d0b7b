"""The running app in Chromium."""

import sys

import pytest
from playwright.sync_api import expect

from bloodmodel import export
from bloodmodel.figures import style
from tests.helpers import named_awkwardly, shared
from tests.ui.browser import PAPER_APP, Planner, count_of, server, solvers_paused


def changed_pixels(one, other):
    return int((abs(one - other).max(axis=2) > 40).sum())


def test_editing_solving_and_seeing_the_map_change(browser, data_folder):
    command = (sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless=true")
    with server(data_folder, command=command, flag="--server.port") as app:
        planner = Planner(browser, f"{app.url}/inputs")  # a deep link to a fresh server
        planner.wait_for_plan()
        planner.press("As in the paper")
        planner.wait_for_plan()
        planner.go("Plan")
        before, cost = planner.map_pixels(), planner.metric("Cost (USD)")
        assert count_of(before, style.FACILITY) > 300

        planner.go("Inputs")
        planner.edit_cell(10, 2, 100)
        planner.tab("Scenarios")
        planner.edit_cell(1, 2, 5)
        expect(planner.cell(1, 2)).to_have_text("5%")
        planner.tab("Costs")
        planner.enter("Pre-stock cost", 100)
        planner.go("Plan")
        expect(planner.main).to_contain_text("Out of date")

        planner.solve()
        expect(planner.main).not_to_contain_text("Out of date")
        assert planner.metric("Cost (USD)") != cost
        assert changed_pixels(before, planner.map_pixels()) > 500
        assert [url for url in planner.requests if not url.startswith((app.url, "data:", "blob:"))] == []


def test_the_hospital_model_from_edit_to_map_and_a_switch_that_loses_nothing(browser, data_folder):
    with server(data_folder) as app:
        planner = Planner(browser, app.url)
        planner.wait_for_plan()
        before, missed = planner.map_pixels(), planner.metric("Urgent red cells missed")
        assert min(count_of(before, colour) for colour in (style.MET, style.MISSED, style.FACILITY)) > 60

        planner.enter("Budget", 0)
        expect(planner.main).to_contain_text("Out of date")
        planner.solve()
        expect(planner.main).to_contain_text("Add nothing to what the city has today")
        assert planner.metric("Urgent red cells missed") != missed
        expect(planner.main).to_contain_text("missed stay at 1,815 on average")
        after = planner.map_pixels()
        assert count_of(after, style.FACILITY) < count_of(before, style.FACILITY) - 200
        assert count_of(after, style.MISSED) > count_of(before, style.MISSED)

        planner.press("As in the paper")
        expect(planner.main).to_contain_text("Open 4 permanent facilities")
        planner.wait_for_plan()
        planner.press("With hospitals")
        expect(planner.toolbar).to_contain_text("Showing run 2. Budget 0")
        expect(planner.main).not_to_contain_text("Out of date")


@pytest.mark.long
def test_a_whole_workshop(browser, data_folder, tmp_path):
    with server(data_folder, command=PAPER_APP) as app:
        planner = Planner(browser, app.url)
        planner.wait_for_plan()
        planner.press("Donors halved")
        planner.solve()
        planner.click_map(150, 130, "District 22")
        planner.press("Require")
        planner.solve()
        expect(planner.page.get_by_role("heading", level=3).first).to_contain_text("22")
        planner.go("Compare")
        expect(planner.main).to_contain_text("Against run 1, run 3 opens District")
        assert count_of(planner.map_pixels(), style.MET) > 100
        planner.page.reload()
        expect(planner.toolbar).to_contain_text("Showing run 3. Donors halved")
        planner.settle()
        planner.press("Take it home")
        planner.download("Briefing").save_as(tmp_path / "briefing.html")
        planner.download("Whole workspace").save_as(tmp_path / "w.bloodmodel")
        planner.page.goto("about:blank")

    with server(data_folder, app.port, PAPER_APP):
        stranger = Planner(browser, f"{app.url}/data")
        planner.page.goto(f"{app.url}/compare")
        expect(planner.toolbar).to_contain_text("Showing run 3. Donors halved")
        planner.page.close()
        expect(stranger.toolbar).to_contain_text("Showing run 1. Tehran as loaded")
        stranger.upload("workspace", tmp_path / "w.bloodmodel")
        stranger.press("Open the workspace")
        expect(stranger.toolbar).to_contain_text("Showing run 4. Donors halved")

    reader = Planner(browser, (tmp_path / "briefing.html").as_uri(), offline=True)
    expect(reader.page.locator(".js-plotly-plot .barlayer")).not_to_have_count(0)
    expect(reader.page.locator("body")).to_contain_text("Compared with run 1.")
    assert all(url.startswith(("file:", "data:")) for url in reader.requests)


@pytest.mark.long
def test_names_stay_text_and_one_browser_works_while_another_solves(browser, data_folder, tmp_path, tehran):
    export(named_awkwardly(tehran), tmp_path / "case.zip")
    with server(data_folder, command=(sys.executable, "-m", "bloodmodel", "app", tmp_path / "case.zip")) as app:
        slow, quick = Planner(browser, f"{app.url}/method"), Planner(browser, app.url)
        quick.wait_for_plan()
        expect(quick.page.get_by_role("heading", level=3).first).to_contain_text("<b>x</b>, =1+1 and *a*")
        expect(quick.page.locator(".ytick").filter(has_text="<b>x</b> $a$").first).to_be_visible()
        quick.map_pixels()
        quick.map.hover(position={"x": 450, "y": 290})
        expect(quick.map.locator(".deck-tooltip")).to_contain_text("=1+1")
        quick.map.hover(position={"x": 462, "y": 215})
        expect(quick.map.locator(".deck-tooltip")).to_contain_text("<b>x</b>")

        slow.wait_for_plan()
        slow.press("Risk and solver")
        slow.pick("Gap", "Exact")
        slow.page.locator(".st-key-solver-risk_weight").get_by_role("slider").press("End")
        expect(slow.toolbar).to_contain_text("no plan yet")
        slow.page.locator(".st-key-solve button").click()
        expect(slow.toolbar).to_contain_text("· gap")
        with solvers_paused(app):  # or the solve may end before Cancel is pressed
            quick.go("Compare")
            expect(quick.main).to_contain_text("to get a second one")
            slow.page.get_by_test_id("stHeader").get_by_role("link", name="Response").click()
            expect(slow.main).to_contain_text("If this earthquake strikes")
            slow.page.locator(".st-key-cancel button").click()
        slow.wait_for_plan()
        slow.go("Method")
        expect(slow.main).to_contain_text("Cancelled early, and not proven optimal")


@pytest.mark.long
def test_istanbul_through_the_new_city_flow(browser, data_folder):
    folder = shared("reference/istanbul")
    with server(data_folder) as app:
        planner = Planner(browser, f"{app.url}/data")
        planner.wait_for_plan()
        planner.tab("New city")
        planner.upload("city-map", folder / "districts.geojson")
        planner.upload("city-population", folder / "population.csv")
        planner.upload("city-deaths", folder / "deprem-senaryosu-analiz-sonuclar.csv")
        planner.pick("District", "ilce_adi")
        planner.pick("Deaths", "can_kaybi_sayisi")
        planner.page.get_by_text("Add up finer rows").last.click()
        planner.settle()
        planner.pick("“EYÜP” is", "Eyüpsultan")
        expect(planner.main).to_contain_text("39 districts")
        expect(planner.main).to_contain_text("14,145 in all")
        planner.enter("The city's name", "Istanbul")
        planner.page.get_by_role("button", name="Create the city").click()
        expect(planner.toolbar).to_contain_text("Istanbul as loaded", timeout=120_000)
        planner.settle()
        expect(planner.main).to_contain_text("Optimal to within")
        assert count_of(planner.map_pixels(), "#F6F4FA") > 8000
