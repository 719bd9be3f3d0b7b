"""Another city, from other people's files as they are."""

import json
import math
from dataclasses import replace

import pytest
import shapely

from bloodmodel import CaseError, solve
from bloodmodel.case import defaults
from bloodmodel.case.catalogue import PAPER
from bloodmodel.case.sources import source_of
from bloodmodel.files import (
    Filter,
    Outline,
    Selection,
    case_as_xlsx,
    headings,
    new_city,
    open_boundaries,
    open_upload,
    outline_of,
    preview_import,
    read_case,
    read_figures,
    read_hospitals,
    suggest_header,
    suggest_id_column,
    suggest_selection,
)
from bloodmodel.files.tables.extract import extract
from tests.helpers import shared

TOWN = Outline({"a": shapely.box(10, 50, 10.1, 50.1)}, {"a": "Old town"}, "")
CENTRE = {"lat": 50.05, "lon": 10.05}


def file(path):
    return path.rpartition("/")[2], shared(f"reference/{path}").read_bytes()


def test_istanbul_from_its_three_untouched_files():
    outline = outline_of(open_boundaries(*file("istanbul/districts.geojson")), "id", "name")
    census = open_upload(*file("istanbul/population.csv"))
    population = read_figures(census, suggest_selection(census, "districts"), outline)
    study = open_upload(*file("istanbul/deprem-senaryosu-analiz-sonuclar.csv"))
    selection = Selection("impacts", {"district": "ilce_adi", "deaths": "can_kaybi_sayisi"}, sum_rows=True)
    (name,) = read_figures(study, selection, outline).unmatched
    assert (name.text, outline.names[name.suggestions[0]]) == ("EYÜP", "Eyüpsultan")
    deaths = read_figures(study, replace(selection, resolutions={name.text: name.suggestions[0]}), outline)
    assert population.problems == deaths.problems == ()

    centres = [{"name": "Europe", "lat": 41.01, "lon": 28.94}, {"name": "Asia", "lat": 40.9, "lon": 29.19}]
    case = new_city("Istanbul", outline, population.by_district, centres, deaths.by_district)
    assert len(case.districts) == len(json.loads(case.boundaries)["features"]) == 39
    assert sum(row.deaths for row in case.impacts) == 14_145
    assert sum(row.population for row in case.districts) == 15_840_900
    assert all(shapely.contains_xy(outline.shapes[row.id], row.lon, row.lat) for row in case.districts)
    assert read_case("a.xlsx", case_as_xlsx(case)) == case
    plan = solve(case, gap=0.01)
    assert plan.gap <= 0.01
    assert 0 < plan.objective < math.inf


def test_defaults_scale_with_the_population_and_are_marked():
    small = new_city("Town", TOWN, {"a": 1e6}, [CENTRE | {"mobile_units": 7}])
    large = new_city("Town", TOWN, {"a": 2e6}, [CENTRE], currency="EUR", per_dollar=0.5)
    assert large.districts[0].donation_capacity == 2 * small.districts[0].donation_capacity
    assert large.centres[0].blood_storage == 2 * small.centres[0].blood_storage
    assert (large.prestock.cost, large.mobile.capacity) == (small.prestock.cost / 2, small.mobile.capacity)
    assert (small.centres[0].mobile_units, small.notices) == (7, ())
    assumed = (
        "impacts.deaths",
        "districts.site_cost",
        "centres.blood_storage",
        "blood_groups.share",
        "prestock.cost",
    )
    assert {source_of(small, field).status for field in assumed} == {"assumption"}
    assert {source_of(small, field).status for field in ("districts.population", "centres.mobile_units")} == {
        "edited"
    }


def test_the_default_compatibility_is_the_standard_one(tehran):
    assert {tuple(row.values()) for row in defaults.compatibility()} == {
        (row.product, row.donor, row.recipient) for row in tehran.compatibility
    }


@pytest.mark.parametrize(
    ("population", "centres", "told"),
    [
        ({}, [CENTRE], "none for Old town"),
        ({"a": 1, "b": 1}, [CENTRE], "b has no boundary"),
        ({"a": -1}, [CENTRE], "too small"),
        ({"a": 1}, [], "no rows"),
        ({"a": 1}, [{"lat": 10.05, "lon": 50.05}], "swapped"),
    ],
)
def test_what_a_new_city_lacks_is_named(population, centres, told):
    with pytest.raises(CaseError, match=told):
        new_city("Town", TOWN, population, centres)


def test_the_mexican_census_gives_one_states_boroughs():
    census = open_upload(*file("uploads/2020.csv"))
    assert suggest_header(census.grid(), PAPER.tables["districts"]) == 4
    assert headings(census.grid(), 4) == ["Column A", "Column B", "Total", "Hombres", "Mujeres"]
    state = (Filter("Column A", "09", "starts with"),)
    found = extract(census, Selection("districts", {"id": "Column B", "population": "Total"}, filters=state), {})
    assert (len(found.rows), sum(row["population"] for row in found.rows)) == (16, 9_209_944)
    assert found.rows[0]["id"] == "Álvaro Obregón"


def test_the_iranian_census_opens_and_is_found_to_hold_no_districts(tehran):
    census = open_upload(*file("uploads/jamiat23.xls"))
    sheet = next(iter(census.sheets))
    assert (len(census.sheets), suggest_header(census.grid(sheet), PAPER.tables["districts"])) == (16, 6)
    names = headings(census.grid(sheet), 6, 2)
    assert names[5] == "نقاط شهري / مردوزن"
    selection = Selection("districts", {"id": names[1], "population": names[5]}, sheet, 6, 2)
    assert extract(census, selection, {}).rows[0]["population"] == 8_693_706
    (problem,) = preview_import(tehran, census, selection).problems
    assert "No row names one of the districts" in problem.message


def test_chennais_zones_load():
    layer = open_boundaries(*file("uploads/Zones.kml"))
    outline = outline_of(layer, suggest_id_column(layer), "Zone Name")
    case = new_city("Chennai", outline, dict.fromkeys(outline.shapes, 400_000), [{"lat": 13.08, "lon": 80.27}])
    assert (len(case.districts), case.districts[0].name) == (16, "St. Thomas Mount")


def test_an_overpass_reply_is_told_apart_from_geojson():
    with pytest.raises(CaseError, match=r"Overpass.*Export, then GeoJSON"):
        open_boundaries(*file("uploads/district_12_boundary.json"))


@pytest.mark.parametrize("name", ["2020.csv", "jamiat23.xls", "Zones.kml", "district_12_boundary.json"])
def test_an_upload_that_is_no_case_says_where_it_belongs(name):
    with pytest.raises(CaseError, match=r"not a whole case.*import it"):
        read_case(*file(f"uploads/{name}"))


def test_a_city_with_hospitals_gets_a_zone_a_district_or_the_list_that_is_given():
    outline = Outline(
        {"a": shapely.box(0, 0, 0.1, 0.1), "b": shapely.box(0.1, 0, 0.2, 0.1)}, {"a": "A", "b": "B"}, ""
    )
    arguments = ("Town", outline, {"a": 100_000, "b": 300_000}, [{"lat": 0.05, "lon": 0.05}])
    zones = new_city(*arguments, model="hospitals", currency="EUR", per_dollar=2)
    assert [(h.name, h.capacity) for h in zones.hospitals] == [("A hospitals", 280), ("B hospitals", 840)]
    assert (zones.products.blood.urgent_cost, source_of(zones, "hospitals.capacity").status) == (
        10_000,
        "assumption",
    )
    assert solve(zones, gap=0.01).expected("missed") < solve(zones, gap=0.01).expected("missed_today")

    upload = open_upload("h.csv", b"id,name,lat,lon,capacity\nS,Sina,0.02,0.15,500\n")
    listed = read_hospitals(upload, suggest_selection(upload, "hospitals", model="hospitals")).rows
    case = new_city(*arguments, model="hospitals", hospitals=listed)
    assert ([h.name for h in case.hospitals], source_of(case, "hospitals.capacity").status) == (["Sina"], "edited")
