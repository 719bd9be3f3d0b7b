"""What is valid but hard to believe gets a notice, and nothing else does."""

import pytest

from bloodmodel import change, load, solve, write_report
from tests.helpers import ROOT


@pytest.fixture(scope="module")
def city():
    return load("tehran-hospitals")


def moved(case, factor):
    def rows(table):
        return [
            dict(row) | {"lat": 35 + (row.lat - 35.7) * factor, "lon": 51 + (row.lon - 51.4) * factor}
            for row in case.rows(table)
        ]

    return change(
        case.model_copy(update={"boundaries": None}),
        {table: rows(table) for table in ("districts", "centres", "hospitals")},
    )


def test_the_shipped_cases_raise_no_doubt(city, tehran):
    assert city.notices == tehran.notices == load(ROOT / "tests/awkward/far-centre/case-right").notices == ()


@pytest.mark.parametrize(("factor", "told"), [(1e-4, " m across, which is too small"), (30, "wide for one city")])
def test_a_city_too_small_or_too_wide(city, factor, told):
    assert told in " ".join(moved(city, factor).doubts)


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ({("districts", "5", "lon"): -51.3}, "District 5 is 8,700 km from the other districts. Has it lost"),
        ({("hospitals", "HN", "lat"): 38.7}, "km from every district. Check its latitude"),
        ({("districts", "5", "lat"): 35.6}, "The point of District 5 lies"),
        ({"road_distances": [{"district": "1", "kind": "district", "destination": "2", "km": 900}]}, "is 900 km"),
        ({("impacts", "rey-night", "22", "deaths"): 300_000}, "300,000 deaths but only"),
        ({("districts", "9", "donation_capacity"): 200_000}, "could give 200,000 units"),
        ({("districts", "9", "site_cost"): 15e6}, "Facility cost for District 9 is 15,000,000"),
        ({("districts", "9", "site_cost"): 150}, "is 150: 1/"),
        ({"products.plasma.delay_cost": 50_000}, "Delay cost for plasma is 50,000: 500 times"),
        ({"compatibility": [{"product": "blood", "donor": "O-", "recipient": "O-"}]}, "can receive no red cells"),
        ({"products.blood.urgent_cost": 1600}, "would serve those patients first"),
        ({"products.blood.unmet_cost": 200}, "leave patients without it to save money"),
        ({"products.plasma.urgent_cost": 9000}, "more than one of red cells"),
    ],
)
def test_each_doubt_is_told(city, changes, told):
    assert told in " ".join(change(city, changes).notices)


def test_doubts_are_carried_into_the_briefing_as_text(tmp_path):
    case = change(load(ROOT / "tests/awkward/far-centre/case"), {("centres", "C1", "name"): "<b>x</b>"})
    write_report(solve(case), tmp_path / "a.html")
    assert (tmp_path / "a.html").read_text("utf-8").count("(&lt;b&gt;x&lt;/b&gt;) is 7,400 km") == 2
