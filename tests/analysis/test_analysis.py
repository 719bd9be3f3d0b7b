import threading

import numpy as np
import pytest

from bloodmodel import InfeasibleError, analysis, change, load, solve
from bloodmodel.analysis.bottlenecks import in_words
from bloodmodel.analysis.evaluate import ready_plans
from bloodmodel.analysis.information import Interval, worth
from bloodmodel.analysis.inputs import NumericInput, numeric_fields
from bloodmodel.case.catalogue import catalogue_of
from bloodmodel.case.sources import source_of
from bloodmodel.lshaped.solver import solve_l_shaped
from bloodmodel.model.risk import Risk
from bloodmodel.plan.solving import Watch
from tests.helpers import check_case, random_case, village
from tests.lshaped import outside_problems

# The village's costs are worked out in test_model.py.


@pytest.mark.parametrize(
    ("name", "low", "high"), [("The paper's plan", 7_318_876, 7_319_011), ("Do nothing", 7_800_560, 7_800_712)]
)
def test_the_ready_plans_have_their_known_costs(tehran, name, low, high):
    given = ready_plans(tehran)[name]
    plan = analysis.evaluate(tehran, given.open_sites, given.prestock, gap=1e-4)
    assert low <= plan.objective <= high * 1.0001
    assert plan.bound <= high
    assert list(ready_plans(village())) == ["Do nothing"]


def test_a_tested_plan_that_breaks_a_limit_names_the_scenario():
    case = change(village(), {("scenarios", "severe", "first_period_service"): 0.4})
    assert analysis.evaluate(case, ["A"], {"K": {"O": 20}}).objective == pytest.approx(7800)
    with pytest.raises(InfeasibleError, match=r"Severe.*asks for 80 of 200.*this plan gives 70"):
        analysis.evaluate(case, ["A"])
    with pytest.raises(ValueError, match=r'(?s)no district "B".*cannot stock 21'):
        analysis.evaluate(case, ["B"], {"K": 21})


def test_the_farmers_values_of_information():
    value = worth(outside_problems.farmer(), Interval(*[-108_390] * 3), lambda p: solve_l_shaped(p, 0), -np.inf)
    assert value.evpi == pytest.approx([7015.56] * 3, abs=0.01)
    assert value.vss == pytest.approx([1150] * 3, abs=0.01)


def test_the_towns_mean_value_plan_is_said_to_be_infeasible():
    value = analysis.information_value(check_case("town"), gap=0)
    assert value.wait_and_see == pytest.approx([219_198.6558] * 3, abs=1e-3)
    assert value.evpi.value == pytest.approx(274_777.5145 - 219_198.6558, abs=1e-3)
    assert value.vss is None
    assert "infeasible" in value.vss_summary


def test_with_a_gap_the_intervals_hold_the_true_values():
    exact, loose = (analysis.information_value(random_case(14), gap=gap) for gap in (0, 0.05))
    assert loose.evpi.low <= exact.evpi.value <= loose.evpi.high
    assert loose.evpi.low < loose.evpi.high


def test_a_sweep_finds_tehrans_switch_from_stock_to_facilities(tehran):
    rows = analysis.sweep(tehran, "prestock.cost", [140, 170])
    assert rows["stock"].iloc[0] > 2500 > 1000 > rows["stock"].iloc[1]
    assert "stock goes from" in rows["switch"].iloc[1]


def test_a_sweep_keeps_the_rows_that_have_no_plan():
    rows = analysis.sweep(village(), "products.blood.outside_limit", [-1, 10, 30], gap=0)
    assert rows["status"].tolist() == ["bad_input", "infeasible", "optimal"]
    assert (rows["cost"].iloc[2], rows["switch"].iloc[2]) == (pytest.approx(7800), "a plan exists from here")
    cell = analysis.sweep(village(), ("districts", "A", "site_cost"), [500, 5000], gap=0)
    assert cell["cost"].tolist() == pytest.approx([7300, 9050])
    assert analysis.sweep(village(), "districts.site_cost", [0.5], gap=0)["cost"].tolist() == pytest.approx([7300])


@pytest.mark.parametrize("name", ["tehran", "tehran-hospitals"])
def test_every_numeric_input_can_be_set(name):
    tehran = load(name)
    for target in (NumericInput(tehran, path) for path in numeric_fields(catalogue_of(tehran))):
        table = target.path.partition(".")[0]
        is_blank = target.path in ("scenarios.first_period_service", "hospital_impacts.patients")
        needs_its_twin = target.path in ("products.plasma.rotation_days", "products.plasma.unrotated_cost")
        if getattr(tehran, table) and not (is_blank or needs_its_twin):
            value = (
                1.001
                if target.is_factor and target.spec.kind != "integer"
                else 0.5
                if target.spec.maximum == 1
                else 0.9
            )
            value = 0.9 if target.is_factor and not target.path.endswith(("lat", "lon")) else value
            assert change(tehran, target.changes(value)).fingerprint() != tehran.fingerprint(), target


def test_cancel_returns_the_rows_so_far():
    cancel = threading.Event()
    watch = Watch(on_step=lambda done, _: done == 2 and cancel.set(), cancel=cancel)
    assert analysis.sweep(village(), "prestock.cost", [1, 2, 3, 4], watch=watch)["value"].tolist() == [1, 2]


def test_the_tornado_moves_each_input_both_ways():
    cost = analysis.tornado(village(), 0.25, gap=0).set_index(["input", "factor"])["cost"]
    assert cost["", 1.0] == pytest.approx(7800)
    assert cost["Facility cost"].tolist() == pytest.approx([7550, 8050])


def test_the_budget_curve_runs_from_nothing_to_the_optimum():
    rows = analysis.budget_curve(village(), points=4, gap=0)
    assert rows["cost"].iloc[[0, -1]].tolist() == pytest.approx([9600, 7800])
    assert rows["cost"].is_monotonic_decreasing
    assert (rows["spent"] <= rows["budget"] + 1e-3).all()


def test_reversing_a_site_costs_the_difference_of_the_two_optima():
    (row,) = analysis.site_alternatives(solve(village(), gap=0), gap=0).itertuples()
    assert (row.extra_least, row.extra_most) == pytest.approx((9050 - 7800,) * 2)
    assert (row.is_open, row.near_tie, row.switch) == (True, False, "drops A")


def test_the_tail_cost_is_the_mean_of_the_worst_outcomes():
    costs, probability = np.array([10.0, 100.0, 40.0]), np.array([0.8, 0.05, 0.15])
    assert Risk(0.5, 0.9).tail_cost(costs, probability) == pytest.approx(70)
    assert Risk(0.5, 0.9).blend(costs, probability) == pytest.approx((19 + 70) / 2)


@pytest.mark.parametrize("seed", [10, 11, 14, 15, 22])
def test_risk_aversion_agrees_with_the_extensive_form(seed):
    options = {"gap": 1e-6, "risk_weight": 0.6, "risk_level": 0.7}
    decomposed, whole = (solve(random_case(seed), method=method, **options) for method in ("l-shaped", "extensive"))
    assert (decomposed.status, decomposed.objective) == ("optimal", pytest.approx(whole.objective, rel=3e-6))


def test_risk_aversion_buys_a_lower_tail_with_a_higher_mean():
    case = change(village(), {("scenarios", "severe", "probability"): 0.025})
    neutral, averse = analysis.risk_curve(case, [0, 0.9], level=0.96, gap=0)["plan"]
    assert neutral.objective == pytest.approx(solve(case, gap=0).objective)
    assert averse.tail_cost == pytest.approx(12_900)
    assert averse.tail_cost < neutral.tail_cost
    assert averse.expected_cost > neutral.expected_cost


@pytest.mark.parametrize(
    ("changes", "resource"),
    [
        ({("centres", "K", "blood_storage"): 0, ("districts", "A", "donation_capacity"): 30}, "donors"),
        ({("districts", "A", "donation_capacity"): 900}, "fleet"),
        ({("districts", "A", "donation_capacity"): 900, "mobile.max_per_district": 0}, "sites"),
        ({("centres", "K", "processing_capacity"): 20}, "processing"),
        ({("centres", "K", "blood_storage"): 40, ("districts", "A", "donation_capacity"): 0}, "storage"),
    ],
)
def test_each_bottleneck_is_recognised(changes, resource):
    plan = solve(change(village(), {"mobile.max_per_district": 2} | changes), gap=0)
    assert in_words(plan, analysis.bottlenecks(plan))["severe"][0] == resource


def test_a_comparison_tells_what_changed():
    before, after = (
        solve(village(), gap=0),
        solve(change(village(), {("districts", "A", "site_cost"): 5000}), gap=0),
    )
    changes = analysis.compare(before, after)
    assert (changes.opened, changes.closed, changes.within_gap) == ([], ["A"], False)
    assert changes.inputs.to_numpy().tolist() == [["Facility cost", "A", 1000, 5000]]
    assert changes.scenarios["outside_change"].tolist() == pytest.approx([0, 30], abs=1e-6)
    assert "drops A" in changes.summary
    assert "rises by 1,250 USD" in changes.summary


def test_costs_in_different_currencies_are_not_subtracted():
    changes = analysis.compare(solve(village()), solve(change(village(), {"currency": "IRR", "prestock.cost": 9})))
    assert "different currencies" in changes.summary
    assert changes.scenarios["cost_change"].isna().all()


def test_a_difference_within_the_gap_is_said_to_be(tehran, tehran_plan):
    changes = analysis.compare(tehran_plan, solve(change(tehran, {"prestock.cost": 150.1})))
    assert changes.within_gap
    assert "within the solver's gap" in changes.summary


def test_what_ifs_combine_and_lose_their_published_standing(tehran):
    case = analysis.what_if(
        tehran,
        donors=0.5,
        fleet=2,
        centre_lost="C6",
        likelier_fault="Rey fault",
        blood_bank_practice=True,
        budget=5e5,
    )
    assert (case.districts[0].donation_capacity, case.centres[1].mobile_units) == (988, 20)
    assert {(row.centre, row.stock_surviving) for row in case.centre_impacts} == {("C6", 0)}
    assert (case.scenarios[0].probability + case.scenarios[1].probability, case.notices) == (
        pytest.approx(0.125),
        (),
    )
    assert (case.products.blood.separation_yield, case.prestock.separable_share, case.policy.budget) == (1, 0, 5e5)
    assert source_of(case, "scenarios.probability").status == "edited"
    tight = analysis.what_if(tehran, outside="tight")
    outside = solve(tight, gap=0.01).table("shortage").query("product == 'blood'")["outside"]
    assert outside.max() == pytest.approx(tight.products.blood.outside_limit)
    assert analysis.what_if(tight, outside="unlimited").fingerprint() == tehran.fingerprint()


def test_a_bottleneck_tells_what_its_gain_is_traded_for():
    plan = solve(village(), gap=0)
    rows = analysis.bottlenecks(plan).assign(waiting_saved=-204.0)
    assert in_words(plan, rows)["severe"][1].endswith("In exchange, the units waiting would rise by 204.")
