"""Assumed figures follow what they were assumed from, by every path, and the planner's own stay."""

import io
import random
from dataclasses import replace

import openpyxl
import pytest
import shapely

from bloodmodel import change, files, load
from bloodmodel.case.draft import Draft
from bloodmodel.case.following import Cell, follow_edit
from bloodmodel.case.sources import source_of
from bloodmodel.case.validate import validate
from bloodmodel.workspace import edits
from tests.helpers import ROOT

NORTH = "35.80,51.43"
REY = "35.59,51.44"
HEADINGS = "id,name,lat,lon,capacity\n"
TOWN = files.Outline(
    {"a": shapely.box(0, 0, 0.1, 0.1), "b": shapely.box(0.1, 0, 0.2, 0.1)}, {"a": "A", "b": "B"}, ""
)


@pytest.fixture(scope="module")
def shipped():
    return load("tehran-hospitals")


@pytest.fixture(scope="module")
def city(shipped):
    return preview(shipped, "hospitals", f"{HEADINGS}S,Sina,{NORTH},1400\n").case


def preview(case, table, text, mode="add", new_scenario=None, **choices):
    upload = files.open_upload("t.csv", text.encode())
    selection = replace(files.suggest_selection(upload, table, model=case.model), **choices)
    found = files.preview_import(case, upload, selection, mode, new_scenario)
    assert found.problems == ()
    return found


def town(beds=(400, 600), deaths=(0, 3000), **more):
    hospitals = [
        {"id": f"H{n}", "name": f"H{n}", "lat": 0.05, "lon": 0.05 + 0.1 * n, "capacity": count}
        for n, count in enumerate(beds)
    ]
    people = {"a": 100_000, "b": 300_000}
    dead = dict(zip(people, deaths, strict=True))
    centres = [{"lat": 0.05, "lon": 0.04}]
    return files.new_city(
        "Town", TOWN, people, centres, dead, **{"model": "hospitals", "hospitals": hospitals} | more
    )


def shelf(case, place, product="blood"):
    row = next(row for row in case.shelves if (row.place, row.product) == (place, product))
    return row.on_hand, row.daily_use, row.reserve_limit


def harm(case, hospital, scenario="rey-night"):
    row = next(row for row in case.hospital_impacts if (row.scenario, row.hospital) == (scenario, hospital))
    return row.available, row.stock_surviving, row.cut_off_hours


def typed(case, *entries):
    """The draft after each entry is made in a grid, and what the planner was last told."""
    drafts = [Draft.of(case)]
    for table, ids, column, value in entries:
        tables = {name: [dict(row) for row in rows] for name, rows in drafts[0].tables.items()}
        draft = replace(drafts[0], tables=tables)
        position = list(draft.catalogue.tables[table].by_label(tables[table])).index(ids)
        edits.set_cell(draft, table, position, column, value)
        told = follow_edit(draft, drafts, Draft.of(case))
        drafts.insert(0, draft)
    return validate(drafts[0]), told


def through_excel(case, edit):
    book = openpyxl.load_workbook(io.BytesIO(files.case_as_xlsx(case)))
    edit(book)
    book.save(saved := io.BytesIO())
    return files.read_case("city.xlsx", saved.getvalue())


def cut_and_move_in_excel(book):
    (row,) = (row for row in book["hospitals"].iter_rows() if row[0].value == "S")
    row[2].value, row[3].value, row[4].value = 35.59, 51.44, 140


def cut_and_move(case, path):
    if path == "upload":
        return preview(case, "hospitals", f"{HEADINGS}S,Sina,{REY},140\n").case
    if path == "workbook":
        return through_excel(case, cut_and_move_in_excel)
    entries = (("capacity", "14o"), ("lat", 35.59), ("capacity", None), ("lon", 51.44), ("capacity", 140.0))
    return typed(case, *(("hospitals", "S", column, value) for column, value in entries))[0]


@pytest.mark.parametrize("path", ["upload", "workbook", "grid"])
def test_a_hospital_that_is_cut_and_moved_is_as_if_it_had_been_given_so(shipped, city, path):
    assert (shelf(city, "S"), harm(city, "S")[2]) == ((160, 79.8, 239), 0)
    after = cut_and_move(city, path)
    assert (shelf(after, "S"), harm(after, "S")) == ((16, 8, 24), (0.4, 0.6, 12))
    assert after.fingerprint() == preview(shipped, "hospitals", f"{HEADINGS}S,Sina,{REY},140\n").case.fingerprint()
    assert source_of(after, "shelves.on_hand").status == "assumption"


@pytest.mark.parametrize("path", ["upload", "workbook", "grid"])
def test_the_planners_own_figures_stay_even_where_they_equal_the_assumed_ones(city, path):
    stock = "place,product,on_hand\nS,blood,90\nS,plasma,139\nS,platelets,5\n"
    assert shelf(city, "S", "plasma")[0] == 139
    own = preview(city, "shelves", stock).case
    own = preview(own, "hospital_impacts", "scenario,hospital,available\nrey-night,S,0.95\n").case
    after = cut_and_move(files.read_case("a.zip", files.case_as_zip(own)), path)
    assert (shelf(after, "S"), shelf(after, "S", "plasma")[0]) == ((90, 8, 24), 139)
    assert harm(after, "S") == (0.95, 0.6, 12)


def test_one_row_of_the_planners_is_all_theirs(city):
    own = preview(city, "shelves", "place,product,on_hand,daily_use\nS,blood,160,30\n").case
    assert shelf(cut_and_move(own, "upload"), "S") == (160, 30, 24)


def test_new_deaths_over_an_old_intensity_are_said_to_do_no_new_harm(shipped):
    found = preview(shipped, "impacts", "scenario,district,deaths\nmosha-day,1,90000\n", "update")
    assert found.case.hospital_impacts == shipped.hospital_impacts
    assert "In Mosha fault (day), deaths go from 5,0" in " ".join(found.notes)


def test_a_table_that_comes_back_with_one_change_gives_only_that_figure(city):
    text = files.table_as_csv(city, "shelves").decode("utf-8-sig").replace("S,blood,160", "S,blood,90")
    after = cut_and_move(preview(city, "shelves", text).case, "upload")
    assert (shelf(after, "S"), shelf(after, "S", "plasma")[0]) == ((90, 8, 24), 14)


def test_the_preview_says_which_figures_are_assumed_and_which_are_kept(city):
    own = preview(city, "shelves", "place,product,on_hand\nS,blood,90\n").case
    found = preview(own, "hospitals", "id,capacity\nS,140\n", "update")
    assert found.followed.kept == {Cell("shelves", "S / blood", "on_hand"): 90}
    assert Cell("shelves", "S / blood", "daily_use") in found.followed.worked_out
    assert "7 assumed figures are worked out again" in " ".join(found.notes)
    assert "1 figure that was given, not assumed, stays" in " ".join(found.notes)


def test_the_shipped_zones_follow_and_come_back_but_the_centres_reported_stock_stays(shipped):
    cut, told = typed(shipped, ("hospitals", "HN", "capacity", 418.0), ("hospitals", "HN", "lat", 35.59))
    assert (shelf(cut, "HN"), harm(cut, "HN")) == ((48, 23.8, 71), (0.4, 0.6, 12))
    assert shelf(cut, "C2") == shelf(shipped, "C2")
    assert "damage to hospitals" in told
    there_and_back = [("hospitals", "HN", "capacity", 418.0), ("hospitals", "HN", "capacity", 4180.0)]
    assert typed(shipped, *there_and_back)[0].fingerprint() == shipped.fingerprint()
    near = typed(shipped, ("shelves", "HN / blood", "on_hand", 480.0), there_and_back[0])[0]
    assert shelf(near, "HN") == (480, 23.8, 71)


def test_figures_of_a_case_that_the_product_did_not_fill_in_never_change():
    case = load(ROOT / "tests/cases/town-hospitals")
    entries = [
        ("hospitals", "H1", "capacity", 35.0),
        ("hospitals", "H1", "lat", 10.01),
        ("scenarios", "S1", "id", "X"),
    ]
    after = typed(case, *entries)[0]
    assert (after.shelves, after.centre_impacts) == (case.shelves, case.centre_impacts)
    assert after.hospital_impacts[1:] == case.hospital_impacts[1:]


def test_a_workbook_without_its_copy_is_read_as_it_stands_with_a_notice(city):
    def as_an_earlier_release_wrote_it(book):
        del book["as saved"]
        cut_and_move_in_excel(book)
        book["hospitals"].append(["N", "New", 35.6, 51.44, 1500])

    after = through_excel(city, as_an_earlier_release_wrote_it)
    assert (after.shelves, after.hospital_impacts) == (city.shelves, city.hospital_impacts)
    assert "Hospital S (Sina) uses 10 times as many red cells a bed" in " ".join(after.notices)
    assert "Hospital N (New) comes to no harm in any earthquake" in " ".join(after.notices)


def test_a_damaged_copy_is_told_and_changes_nothing(city):
    def spoil(book):
        book["as saved"]["B2"] = "{"

    after = through_excel(city, spoil)
    assert after.fingerprint() == city.fingerprint()
    assert '"as saved" cannot be read' in after.notices[0]


def test_what_is_added_in_a_workbook_is_harmed(shipped):
    def add(book):
        book["hospitals"].append(["N", "New", 35.59, 51.44, 140])
        book["centres"].append(["C20", "Rey", 35.59, 51.44, 900, 2000, 2000, 500, 1])
        book["scenarios"].append(["big", "Big", 0.1])
        for district in shipped.districts:
            book["impacts"].append(["big", district.id, 900, 0.35, 0.4])

    after = through_excel(shipped, add)
    assert (harm(after, "N"), harm(after, "HN", "big")) == ((0.4, 0.6, 12), (0.4, 0.6, 12))
    left = {(row.scenario, row.centre): row.processing_available for row in after.centre_impacts}
    assert (left["rey-night", "C20"], left["big", "C2"], after.scenarios[-1].outside_delay_hours) == (0.4, 0.4, 12)
    assert shelf(after, "N") == (16, 8, 24)
    assert "C20" not in {row.place for row in after.shelves}  # the city's stock is known, and is no larger now
    assert "What is new gets assumed figures" in " ".join(after.notices)
    assert after.doubts == ()


def test_an_earthquake_that_is_uploaded_as_deaths_harms_by_the_death_rate(shipped):
    rows = "".join(f"{d.id},{d.population * 0.03 if d.id == '20' else 0:.0f}\n" for d in shipped.districts)
    scenario = {"id": "new", "name": "New", "probability": 0.1}
    case = preview(
        shipped, "impacts", f"district,deaths\n{rows}", "update", scenario, fixed={"scenario": "new"}
    ).case
    case = preview(case, "hospitals", f"{HEADINGS}S,Sina,{REY},140\n").case
    assert (harm(case, "S", "new"), harm(case, "HN", "new")) == ((0.4, 0.6, 12), (1, 1, 0))


def test_a_scenario_added_first_and_given_its_deaths_later_does_harm():
    case = preview(town(), "scenarios", "id,name,probability\nS2,Second,1\n").case
    assert harm(case, "H1", "S2") == (1, 1, 0)
    case = preview(case, "impacts", "scenario,district,deaths\nS2,a,0\nS2,b,3000\n").case
    assert harm(case, "H1", "S2") == harm(case, "H1", "S1")


def test_an_earthquake_that_is_added_with_no_damage_gets_a_notice(shipped):
    copies = [dict(row) | {"scenario": "x"} for row in shipped.impacts if row.scenario == "rey-night"]
    scenarios = [*map(dict, shipped.scenarios), {"id": "x", "name": "Extra", "probability": 0}]
    case = change(shipped, {"scenarios": scenarios, "impacts": [*map(dict, shipped.impacts), *copies]})
    assert "Scenario x (Extra) harms no hospital or centre" in " ".join(case.notices)


def test_a_new_citys_damage_follows_each_districts_death_rate():
    # By PAGER's curve for Turkey, 1 death in 100 is MMI 11.067352 x exp(0.106337 x -2.3263) = 8.64.
    case = town()
    assert [(row.donors_available, row.site_available) for row in case.impacts] == [(1, 1), (0.46, 0.51)]
    assert (harm(case, "H0", "S1"), harm(case, "H1", "S1")) == ((1, 1, 0), (0.51, 0.67, 8))


@pytest.mark.parametrize("seed", range(5))
def test_any_edits_of_a_new_city_lead_to_the_city_that_would_be_made_from_them(seed):
    chance = random.Random(seed)
    beds = [400.0, 600.0]
    deaths = [0.0, 3000.0]
    entries = []
    for _ in range(8):
        at = chance.randrange(2)
        if chance.random() < 0.5:
            beds[at] = float(chance.randrange(3000))
            entries.append(("hospitals", f"H{at}", "capacity", beds[at]))
        else:
            deaths[at] = float(chance.choice([0, 5, 80, 900, 9000]))
            entries.append(("impacts", f"S1 / {'ab'[at]}", "deaths", deaths[at]))
    assert typed(town(), *entries)[0].fingerprint() == town(beds, deaths).fingerprint()


def test_a_new_centre_shares_the_assumed_stock_of_the_others():
    before = town()
    centre = "id,name,lat,lon,processing_capacity,blood_storage,plasma_storage,platelets_storage,mobile_units\n"
    after = preview(before, "centres", f"{centre}C2,East,0.05,0.15,480,480,320,120,1\n").case
    assert shelf(after, "C1")[1] == shelf(after, "C2")[1] == shelf(before, "C1")[1] / 2
    assert after.centre_impacts[-1].processing_available == 0.51


def test_a_great_change_of_beds_is_told_and_so_are_centres_that_outgrow_their_hospitals(shipped):
    found = preview(shipped, "hospitals", f"{HEADINGS}S,Sina,{NORTH},400\n", "replace")
    assert "beds fall from 24,590 to 400" in " ".join(found.notes)
    assert "centres issue 1,400 red-cell units a day, but the hospitals use only 23" in " ".join(found.case.doubts)
    assert "beds rise" in " ".join(preview(shipped, "hospitals", f"{HEADINGS}S,Sina,{NORTH},9000\n").notes)
    assert "beds" not in " ".join(preview(shipped, "hospitals", f"{HEADINGS}S,Sina,{NORTH},900\n").notes)


def test_a_centre_is_not_held_against_small_hospitals():
    upload = files.open_upload("t.csv", (ROOT / "tests/awkward/centre-beside-hospitals/table.csv").read_bytes())
    columns = {"id": "id", "name": "name", "lat": "lat", "lon": "lon", "capacity": "beds"}
    hospitals = files.read_hospitals(upload, files.Selection("hospitals", columns, model="hospitals")).rows
    outline = files.Outline({"a": shapely.box(51.2, 35.5, 51.6, 35.8)}, {"a": "A"}, "")
    centres = [{"lat": 35.7, "lon": 51.4}]
    case = files.new_city("City", outline, {"a": 2e6}, centres, model="hospitals", hospitals=hospitals)
    assert (len(case.hospitals), case.notices) == (60, ())
