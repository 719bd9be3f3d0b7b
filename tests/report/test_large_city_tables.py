"""Tables, response cards and the workbook of a city with many hospitals."""

import io
import re

import openpyxl
import pytest

from bloodmodel import change, solve
from bloodmodel.figures import hospital_listings
from bloodmodel.figures.focus import WHOLE_CITY, Focus
from bloodmodel.figures.panels import panels
from bloodmodel.report.briefing import briefing
from bloodmodel.report.results import workbook
from tests.report.large_city import HOSPITALS, home_of, large_city, large_plan


def drawn(plan, some_panels):
    return [panel.draw(plan, *panel.arguments) for panel in some_panels]


def on_response(focus=WHOLE_CITY):
    """The named hospitals, the rest, and the deliveries."""
    _, (named,), (rest,), _, (sent,), _ = panels(large_plan()).response("big", "blood", focus)
    return drawn(large_plan(), [named, rest, sent])


def assert_they_add_up_to_the_city(named, rest):
    city = large_plan().table("scenarios").iloc[0]
    assert len(named) + rest["Hospitals"].sum() == HOSPITALS
    for heading, column in (("Needed", "demand"), ("Urgent, missed", "missed"), ("Never given", "unmet")):
        assert named[heading].sum() + rest[heading].sum() == pytest.approx(city[column])


def test_the_worst_off_lead_and_the_rest_are_summed_by_district():
    named, rest, sent = on_response()
    assert named.iloc[0][["Hospital", "District", "Cut off for"]].tolist() == [
        "Far side",
        "Quarter D14",
        "20 hours",
    ]
    missed = large_plan().table("hospitals")["missed"]
    assert named["Urgent, missed"].round().tolist() == missed.round().nlargest(10).tolist()
    assert rest["Urgent, missed"].round().is_monotonic_decreasing
    assert_they_add_up_to_the_city(named, rest)
    assert len(sent) <= len(named) + len(rest)
    assert sent.select_dtypes("number").sum(axis=None) == pytest.approx(
        large_plan().table("transfers")["units"].sum(), abs=3
    )


def test_a_hospital_that_is_found_leads_those_of_its_district():
    named, rest, _ = on_response(Focus("D8", "D8-0"))
    assert named.iloc[0][["Hospital", "Cut off for"]].tolist() == ["Şişli Etfal", "1 hour"]
    assert set(named.index) == {row.id for row in large_city().hospitals if home_of(row.id) == "D8"}
    assert_they_add_up_to_the_city(named, rest)


def test_a_district_with_no_hospital_has_an_empty_table():
    named, rest, _ = on_response(Focus("D1"))
    assert named.empty
    assert_they_add_up_to_the_city(named, rest)


def test_a_sum_does_not_hide_a_hospital_that_gets_little():
    _, rest, _ = on_response(Focus("D8"))
    worst = large_plan().table("hospitals").set_index("hospital").loc["D14-1", "share_met"]
    assert rest.loc["D14", "Least met"] == f"{worst:.0%}" != rest.loc["D14", "Need met"]


def test_nobody_is_called_worst_off_where_nobody_goes_short():
    case = large_city()
    plan = solve(change(case, {"impacts": [dict(row) | {"deaths": 0.1} for row in case.impacts]}), gap=0.01)
    assert "none of 80 hospitals goes short" in panels(plan).response("big", "blood")[1][0].title
    assert "worst off, of 80" in panels(large_plan()).response("big", "blood")[1][0].title


def test_the_reserve_in_brief_adds_up_to_the_whole():
    plan = large_plan()
    whole, brief = drawn(plan, [panels(plan).stock(), panels(plan).stock_in_brief()])
    assert len(brief) < 35 < HOSPITALS <= len(whole)
    assert brief["Red cells"].sum() == pytest.approx(sum(kept["blood"] for kept in plan.reserve.values()))
    assert brief["Cost a year (USD)"].sum() == pytest.approx(plan.table("reserve")["cost"].sum())


def test_a_response_card_leads_with_the_worst_off_over_the_whole_response():
    plan = large_plan()
    named, rest = drawn(plan, panels(plan).hospitals_on_a_card("big"))
    assert re.fullmatch(r"\d+ other districts", rest["District"].iloc[-1])
    assert_they_add_up_to_the_city(named, rest)
    card = briefing(plan).rpartition("Response card")[2]
    parts = ["<td>Far side", "70 other hospitals, by district", "<svg", "need met by hour 24", "itinerary"]
    assert sorted(parts, key=card.index) == parts


def test_the_workbook_has_every_hospital():
    book = openpyxl.load_workbook(io.BytesIO(workbook(large_plan())), read_only=True)
    _, *rows = book["Each hospital (red cells)"].values
    assert len(rows) == HOSPITALS > hospital_listings.MOST_NAMED
    assert rows[0][1:3] == ("Far side", "Quarter D14")
    assert len(list(book["What to keep (units)"].values)) > HOSPITALS
