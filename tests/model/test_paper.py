"""The equations: known optima, a case solved on paper, and that each family of constraints does its job."""

from itertools import chain

import numpy as np
import pyomo.environ as pyo
import pytest

from bloodmodel import InfeasibleError, change, solve
from bloodmodel.model.build import build, prepare
from bloodmodel.model.matrices import compile_model
from tests.helpers import ROOT, check_case, random_case, village
from tests.model.solving import by_highs, failed_checks, without


@pytest.mark.parametrize(
    ("name", "gap", "at_least", "at_most"),
    [
        ("town", 0, 274_777.5145, 274_777.5146),
        ("town-budget", 0, 363_893.0008, 363_893.0009),
        ("tehran", 0, 7_113_629, 7_113_698),
        ("tehran-service", 0.001, 7_161_650, 7_162_366),
        ("tehran-200", 0.005, 7_718_041, 7_745_312),
    ],
)
def test_known_optima(name, gap, at_least, at_most):
    plan = solve(check_case(f"{name}"), gap=gap)
    assert plan.status == "optimal"
    assert plan.gap <= max(gap, 1e-8)
    assert plan.objective >= at_least * (1 - 1e-8)
    assert plan.bound <= at_most * (1 + 1e-8)
    if name == "tehran-service":
        assert plan.history[-1].counts.feasibility_cuts > 0


@pytest.mark.parametrize("method", ["l-shaped", "extensive"])
def test_the_village_as_worked_out_on_paper(method):
    """A facility (1,000) draws 30 then 60 units; the mobile unit 40 (300) then 80 (200); a unit costs 10.

    With the facility and the full stock of 20 (1,400):
      mild, 50 needed: the stock and 30 drawn, 300.
      severe, 200 needed: 20 + 70 on day one, so 110 wait (5,500); the last 80 donors give, so 30 come from
      outside (3,000); 150 drawn (1,500); the mobile unit for both periods (500). In all 10,500.
    That is 2,400 + (300 + 10,500) / 2 = 7,800. The facility alone gives 8,150, stock alone 9,050, nothing 9,600.
    """
    plan = solve(village(), gap=0, method=method)
    assert (plan.objective, plan.bound) == pytest.approx((7800, 7800))
    assert (plan.open_sites, plan.prestock["K"]["O"]) == (["A"], pytest.approx(20))
    scenarios = plan.table("scenarios")
    expected = np.array([[2700, 0, 0], [12_900, 110, 30]])
    assert scenarios[["cost", "waiting", "outside"]].to_numpy() == pytest.approx(expected)
    assert plan.table("itineraries")[["scenario", "action"]].to_numpy().tolist() == [
        ["severe", "launch"],
        ["severe", "stay"],
    ]


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ({("centres", "K", "blood_storage"): 0}, 8150),
        ({("districts", "A", "site"): "excluded"}, 9050),
        ({"policy.budget": 0}, 9600),
        ({("districts", "A", "site"): "existing"}, 6800),
        ({"mobile.max_per_district": 0}, 2400 + (300 + 900 + 150 * 50 + 90 * 100) / 2),
    ],
)
def test_the_village_under_other_rules(changes, cost):
    assert solve(change(village(), changes), gap=0).objective == pytest.approx(cost)


BROKEN_WITHOUT = {
    "prestock_storage": "Pre-stock fits in storage",
    "budget": "The budget is kept",
    "arrivals": "Each mobile unit was sent or moved there",
    "departures": "Only units at work move on",
    "fleet": "The fleet is large enough",
    "donor_supply": "No district gives more than its donors can",
    "site_capacity": "Facilities keep to their capacity",
    "mobile_capacity": "Mobile units keep to their capacity",
    "joint_capacity": "Facilities keep to their capacity",
    "dispatch": "All blood drawn is delivered",
    "intake": "Stock balances from period to period",
    "processing": "Centres can process what arrives",
    "separable": "Only separable blood is separated",
    "stock_balance": "Stock balances from period to period",
    "storage": "Stock fits in storage",
    "demand_balance": "All demand is met, waits or comes from outside",
    "outside_limit": "Outside supply keeps to its limit",
    "first_period_service": "First-period targets are met",
}
BINDING_IN_THE_VILLAGE = {
    "budget": {"policy.budget": 1500},
    "outside_limit": {"products.blood.outside_limit": 40, "prestock.cost": 200},
    "prestock_storage": {
        "blood_groups": [{"group": group, "share": 1} for group in "OA"],
        "compatibility": [{"product": "blood", "donor": group, "recipient": group} for group in "OA"],
    },
}
TIGHTENING = ("site_reach", "mobile_reach", "head_count")


@pytest.mark.parametrize("family", BROKEN_WITHOUT)
def test_without_a_family_the_audit_finds_a_broken_plan(family):
    for case in chain([change(village(), BINDING_IN_THE_VILLAGE.get(family, {}))], map(random_case, range(80))):
        if BROKEN_WITHOUT[family] in failed_checks(case, without(family, case, family != "joint_capacity")):
            assert not failed_checks(case, without(None, case))
            return
    pytest.fail(f"no case needs {family}")


@pytest.mark.parametrize(
    ("family", "changes"), [("site_reach", {"mobile.max_per_district": 0}), ("mobile_reach", {"policy.budget": 0})]
)
def test_without_a_tightening_family_the_relaxation_is_weaker(family, changes):
    case = change(village(), {("districts", "A", "donation_capacity"): 20} | changes)
    assert by_highs(without(family, case), whole=False).cost < by_highs(without(None, case), whole=False).cost - 1


def test_the_head_count_is_the_units_at_work():
    model = compile_model(prepare(village()))
    severe = np.split(by_highs(model).point[2:], 2)[1]
    assert severe[model.columns["working"].at] == pytest.approx([1, 1])


def test_every_family_is_tested_and_documented():
    inputs = prepare(village())
    families = {
        c.local_name for tight in (True, False) for c in build(inputs, tight).component_objects(pyo.Constraint)
    }
    assert families == {*BROKEN_WITHOUT, *TIGHTENING}
    text = (ROOT / "docs" / "model.md").read_text("utf-8")
    assert [family for family in families if f"`{family}`" not in text] == []


def test_a_tie_between_centres_goes_to_the_lower_id():
    centre = dict(village().centres[0])
    case = change(village(), {"centres": [centre | {"id": "Z", "lon": 0.1}, centre | {"id": "B", "lon": -0.1}]})
    assert set(solve(case).table("districts")["centre"]) == {"B"}


def test_a_scenario_of_probability_zero_gets_a_sensible_response_and_its_limits_bind():
    unlikely = change(village(), {("scenarios", "severe", "probability"): 0})
    assert solve(unlikely, gap=0).objective == pytest.approx(1400)  # 10 in stock, 40 by the mobile unit
    assert solve(unlikely, gap=0).table("scenarios")["outside"].iloc[1] == pytest.approx(70)
    assert solve(change(unlikely, {("scenarios", "severe", "first_period_service"): 0.45})).open_sites == ["A"]


def conflicts(case):
    with pytest.raises(InfeasibleError) as raised:
        solve(case)
    return raised.value.conflicts


def test_an_impossible_target_is_told_with_its_numbers():
    (conflict,) = conflicts(check_case("tehran-impossible"))
    assert (conflict.scenario, conflict.limit) == ("rey-night", "scenarios.first_period_service")
    assert all(text in conflict.message for text in ("Rey fault (night)", "50%", "165,984", "19,500"))


def test_each_kind_of_conflict_is_named():
    (outside,) = conflicts(change(village(), {"products.blood.outside_limit": 10}))
    assert (outside.scenario, outside.asked, outside.attainable) == ("severe", 10, pytest.approx(30))
    (budget,) = conflicts(change(village(), {"policy.budget": 600, ("districts", "A", "site"): "required"}))
    assert (budget.limit, budget.asked, budget.attainable) == ("policy.budget", 600, 1000)
    (target,) = conflicts(change(village(), {"policy.budget": 0, ("scenarios", "mild", "first_period_service"): 1}))
    assert (target.asked, target.attainable) == pytest.approx((50, 40))
    assert "A larger budget" in target.message


def test_limits_that_conflict_only_together_are_listed_together():
    # The budget buys the facility or 15 units of stock. One scenario loses the facility, the other the stock.
    changes = {
        "policy.budget": 1050,
        ("impacts", "mild", "A", "site_available"): 0,
        ("scenarios", "mild", "first_period_service"): 1,
        ("scenarios", "severe", "first_period_service"): 0.35,
    }
    opening, *each = conflicts(change(village(), changes))
    assert "not all at once" in opening.message
    assert [conflict.scenario for conflict in each] == ["mild", "severe"]
