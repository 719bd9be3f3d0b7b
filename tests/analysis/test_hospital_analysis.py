"""What-ifs, analyses and new earthquakes in the hospital model."""

import pytest

from bloodmodel import analysis, change, load, solve
from bloodmodel.case.sources import source_of
from bloodmodel.hazard.earthquake import Earthquake, add_earthquake
from bloodmodel.hazard.sampling import Sampling
from bloodmodel.hazard.stress import stress_test
from tests.helpers import village
from tests.hospital_cases import clinic, two_earthquakes


@pytest.mark.parametrize(
    ("what_if", "missed", "unmet"),
    [
        ({"demand": "low"}, 0, 0),
        ({"laboratory_lost": "K"}, 5, 75),
        ({"centre_lost": "K", "laboratory_lost": "K"}, 30, 110),
        ({"roads_closed_longer": 3}, 17.5, 22.5),
        ({"provinces_late": 24}, 5, 65),
        ({"testing_time": 1.5}, 5, 55),
    ],
)
def test_what_each_lever_does_to_the_clinics_plan(what_if, missed, unmet):
    case, plan = analysis.what_if(clinic(), **what_if), solve(clinic(), gap=0)
    held = analysis.evaluate(case, plan.open_sites, reserve=plan.commitment.reserve, gap=0)
    assert (held.expected("missed"), held.expected("unmet")) == pytest.approx((missed, unmet))
    assert held.expected("patients") == (12.5 if "demand" in what_if else 200)


@pytest.mark.parametrize(
    ("own", "demand", "used"),
    [
        ((2, 0.07), "high", (3, 0.1)),
        ((8.69, 0.07), "high", (8.69, 0.1)),
        ((8.69, 0.07), "low", (1, 0.05)),
        ((0.5, 0.08), "low", (0.5, 0.05)),
    ],
)
def test_high_demand_never_lowers_the_need_and_low_never_raises_it(own, demand, used):
    case = change(clinic(), {"demand.injured_per_death": own[0], "demand.transfused_share": own[1]})
    figures = analysis.what_if(case, demand=demand).demand
    assert (figures.injured_per_death, figures.transfused_share) == used


@pytest.mark.parametrize(
    ("case", "what_if"),
    [
        (village(), {"provinces_late": 3}),
        (clinic(), {"blood_bank_practice": True}),
        (clinic(), {"outside": "tight"}),
    ],
)
def test_a_lever_of_the_other_model_is_refused(case, what_if):
    with pytest.raises(ValueError, match="only for the"):
        analysis.what_if(case, **what_if)


def test_plans_of_different_models_are_not_compared():
    with pytest.raises(ValueError, match="different models"):
        analysis.compare(solve(village()), solve(clinic()))


def test_a_comparison_tells_money_and_units_apart():
    changes = analysis.compare(solve(clinic()), solve(analysis.what_if(clinic(), budget=0)))
    assert (
        "drops A, and stocks 50 fewer red cells. It costs 5,500 USD less a year. It misses 25 more urgent"
        in changes.summary
    )
    assert changes.scenarios["unmet_change"].tolist() == pytest.approx([65])


def test_the_budget_curve_runs_from_today_to_the_best_plan_through_the_present_budget():
    rows = analysis.budget_curve(change(clinic(), {"policy.budget": 1400}), 4, gap=0)
    assert rows["budget"].tolist()[:2] == [0, 1400]
    assert rows["missed"].iloc[[0, 1, 3]].tolist() == pytest.approx([30, 10, 5])


def test_backup_centres_are_among_the_sites_that_are_tried():
    centre = dict(clinic().centres[0])
    plan = solve(
        change(clinic(), {"centres": [centre, centre | {"id": "L", "site": "candidate", "site_cost": 700}]}), gap=0
    )
    rows = analysis.site_alternatives(plan, gap=0)
    assert (rows["centre"].iloc[1], rows["extra_most"].tolist()) == ("L", pytest.approx([2600, 700]))


def test_bottlenecks_and_the_value_of_planning_are_in_units():
    rows = analysis.bottlenecks(solve(clinic(), gap=0)).set_index("resource")
    assert rows.loc[["roads", "suppliers", "lead times"], "missed_saved"].tolist() == pytest.approx([2.5, 0, 0])
    assert rows.loc[["suppliers", "lead times"], "unmet_saved"].tolist() == pytest.approx(
        [1.5, 4.5]
    )  # only their O is of use
    value = analysis.information_value(two_earthquakes(), gap=0)
    assert value.wait_and_see.value == pytest.approx(15_600 / 2)
    assert (value.aim_foreseen, value.aim_for_the_mean > 2.5) == (pytest.approx(2.5), True)


def test_risk_aversion_buys_for_the_big_earthquake():
    rows = analysis.risk_curve(two_earthquakes(), [0, 0.9], gap=0)
    assert (rows["stock"].tolist(), rows["tail_cost"].iloc[1]) == (pytest.approx([25, 50]), pytest.approx(15_600))


def test_a_new_earthquake_damages_hospitals_and_centres_near_it():
    tehran = load("tehran-hospitals")
    case = add_earthquake(tehran, Earthquake((35.6, 51.45), 7.2), "South", 0.1)
    harm = case.table("hospital_impacts").set_index(["scenario", "hospital"]).loc["new-1"]
    assert harm.loc["HSE", "available"] < harm.loc["HNW", "available"] <= 1
    assert harm.loc["HSE", "cut_off_hours"] > harm.loc["HNW", "cut_off_hours"] == 0
    assert (case.centre_impacts[-2].processing_available < 1, case.scenarios[-1].outside_delay_hours > 0) == (
        True,
        True,
    )
    assert case.hospital_impacts[:-8] == tehran.hospital_impacts
    assert source_of(case, "hospital_impacts.available").status == "assumption"


def test_the_stress_test_holds_the_plan_and_sets_it_against_today():
    plan = solve(clinic())
    test = stress_test(plan, Sampling(20, mean_deaths=200))
    assert (test.tested.prestock, test.tested.yearly_cost) == (plan.prestock, pytest.approx(5500))
    assert test.tested.table("hospitals")["cut_off_hours"].max() > 0
    means = test.summary.query("statistic == 'mean'").set_index("figure")["value"]
    assert means["missed"] < means["missed_today"]
