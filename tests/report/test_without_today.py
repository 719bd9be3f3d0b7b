"""A plan that is shown while solving, or cut short, has no figures for today."""

from dataclasses import replace

import pytest

from bloodmodel import solve
from bloodmodel.figures import listings
from bloodmodel.figures.panels import panels
from tests.hospital_cases import two_earthquakes


@pytest.fixture(scope="module")
def whole():
    return solve(two_earthquakes())


@pytest.mark.parametrize("table", ["scenarios", "shortage"])
def test_the_plans_own_shortage_is_never_given_as_todays(whole, table):
    today = ["missed_today", "unmet_today"]
    known, unknown = whole.table(table), replace(whole, today=None).table(table)
    assert known[today].notna().all(axis=None)
    assert unknown[today].isna().all(axis=None)
    assert unknown.drop(columns=today).equals(known.drop(columns=today))


def test_the_chart_and_the_table_say_that_today_is_not_worked_out(whole):
    plan = replace(whole, today=None)
    views = panels(plan)
    for panel in (views.beside_the_map()[0], views.today()):
        assert "not worked out" in panel.title
        given, missed = panel.draw(plan).select_traces({"type": "bar"})
        assert (given.name, missed.name) == ("Given", "Missed")
        assert list(missed.x) == pytest.approx(plan.table("scenarios")["missed"].tolist())
    headings, first, _ = listings.as_text(views.by_scenario().draw(plan))
    assert first[headings.index("Missed today")] == "not worked out"
