"""What is said of plans that are unproven, lack today's figures, or leave different numbers without a bed."""

from dataclasses import replace

import pytest

from bloodmodel import analysis, change, solve, wording
from bloodmodel.analysis.shock import Shock, hold
from bloodmodel.plan.options import Options
from tests.helpers import village
from tests.hospital_cases import clinic, two_earthquakes


def cut_short(plan):
    return replace(plan, status="time_limit", bound=0.5 * plan.bound)


def with_beds(beds):
    return solve(change(clinic(), {("hospitals", "H", "capacity"): beds}), gap=0)


def verdicts(plan, before, scenario=None):
    tiles, earlier = wording.story(plan).tiles_against(before, scenario)
    was = {tile.label: tile for tile in earlier}
    return [(tile.label, tile.verdict(was[tile.label])) for tile in tiles]


@pytest.mark.parametrize("scenario", [None, "big"])
def test_losing_beds_is_told_first_and_is_no_improvement(scenario):
    before, after = with_beds(200), with_beds(60)
    assert after.expected("missed") < before.expected("missed")
    assert verdicts(after, before, scenario)[:2] == [
        ("Patients with no bed", "worse"),
        ("Urgent red cells missed", ""),
    ]
    assert "better" not in dict(verdicts(after, before, scenario)).values()
    shock = Shock(before, after, hold(before, after.case, Options(0)))
    for summary in (analysis.compare(before, after).summary, shock.summary):
        assert summary.startswith("Patients with no bed rise from 50 to 190, on average.")
        assert "no gain" in summary


def test_gaining_beds_is_no_setback():
    before, after = with_beds(60), with_beds(200)
    assert verdicts(after, before)[:2] == [("Patients with no bed", "better"), ("Urgent red cells missed", "")]
    assert analysis.compare(before, after).summary.startswith("Patients with no bed fall from 190 to 50")


def test_with_the_same_beds_a_smaller_shortage_is_better():
    before, after = solve(analysis.what_if(clinic(), budget=0)), solve(clinic())
    assert verdicts(after, before)[0] == ("Urgent red cells missed", "better")
    assert "no bed" not in analysis.compare(before, after).summary
    assert verdicts(after, cut_short(before))[0] == ("Urgent red cells missed", "")


def test_a_wide_gap_does_not_make_two_plans_equally_good():
    best = solve(village(), gap=0)
    changes = analysis.compare(cut_short(best), analysis.evaluate(village()))
    assert changes.within_gap
    assert (changes.is_settled, changes.may_be_a_tie) == (False, False)
    assert changes.summary.startswith("Not settled")


@pytest.mark.parametrize("unproven", ["baseline", "plan", "held"])
def test_a_shock_with_an_unproven_plan_is_no_tie(unproven):
    before, case = solve(village(), gap=0), change(village(), {"prestock.cost": 71})
    shock = Shock(before, solve(case, gap=0), hold(before, case, Options(0)))
    assert shock.is_a_tie
    shock = replace(shock, **{unproven: cut_short(getattr(shock, unproven))})
    assert not shock.is_a_tie
    assert "near-tie" not in shock.summary
    assert shock.summary.startswith("This plan" if unproven == "held" else "Not settled")


def test_a_plan_that_was_cut_short_is_not_given_as_advice():
    plan = solve(clinic())
    assert wording.story(plan).recommendation().startswith("Open a facility")
    assert wording.story(cut_short(plan)).recommendation().startswith("Best so far: Open a facility")


def test_nothing_is_said_of_today_by_a_plan_that_lacks_it():
    told = wording.story(replace(solve(two_earthquakes(), gap=0), today=None))
    tiles = [*told.tiles(), *told.tiles("big"), *told.response_tiles("big")]
    said = " ".join([told.finding(), *told.key_figures(), *(f"{t.label} {t.value} {t.detail}" for t in tiles)])
    assert told.finding().startswith("With this plan, urgent red cells missed are")
    assert not {"today", "today,", "reached", "nan"} & set(said.split())
    assert told.today() == "Today's figures have not been worked out."


def test_one_earthquake_has_no_average_and_no_worst():
    assert wording.story(solve(clinic(), gap=0)).finding() == "Urgent red cells missed fall from 30 today to 5."


def test_many_hospitals_that_are_cut_off_are_counted_and_few_are_named():
    ids = [f"H{n}" for n in range(12)]
    changes = {
        "hospitals": [{"id": id_, "name": id_, "lat": 0, "lon": 0, "capacity": 20} for id_ in ids],
        "hospital_impacts": [{"scenario": "big", "hospital": id_, "cut_off_hours": n} for n, id_ in enumerate(ids)],
        "shelves": [],
    }
    assert wording.story(solve(change(clinic(), changes))).cut_off("big") == (
        "11 of the 12 hospitals are cut off at first, and on their own shelves. "
        "Longest: H11 (11 h), H10 (10 h), H9 (9 h) and H8 (8 h)."
    )
