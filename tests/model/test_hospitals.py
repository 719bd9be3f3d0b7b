"""The hospital model: known optima, a case solved on paper, and that each family of constraints does its job."""

import math
from dataclasses import replace
from itertools import chain

import numpy as np
import pyomo.environ as pyo
import pytest

from bloodmodel import InfeasibleError, analysis, change, solve
from bloodmodel.lshaped.extensive import extensive_form
from bloodmodel.lshaped.progress import Solution
from bloodmodel.lshaped.subproblem import Subproblem
from bloodmodel.model.build import build, prepare
from bloodmodel.model.matrices import compile_model
from bloodmodel.model.searchable import Searchable
from tests.helpers import ROOT, check_case
from tests.hospital_cases import clinic, random_hospital_case
from tests.model import test_paper
from tests.model.solving import by_highs, failed_checks, without


@pytest.mark.parametrize(
    ("name", "at_least", "at_most", "opened"),
    [
        ("town-hospitals", 640_856.2084, 640_856.2086, ["K1", "K2", "K3"]),
        ("town-hospitals-budget", 599_179.6271, 599_179.6272, ["K1", "K2"]),
    ],
)
def test_the_towns_to_gap_0(name, at_least, at_most, opened):
    plan = solve(check_case(name), gap=0)
    assert (plan.status, plan.open_sites, plan.open_centres) == ("optimal", ["D1", "D3"], opened)
    assert at_least * (1 - 1e-9) <= plan.objective <= at_most * (1 + 1e-8)
    assert plan.bound <= at_most * (1 + 1e-9)


def test_tehran(hospital_plan):
    plan = hospital_plan
    assert (plan.status, plan.open_centres, len(plan.open_sites)) == ("optimal", ["C2", "C6"], 10)
    assert plan.objective >= 11_824_665
    assert plan.bound <= 11_829_485
    rey = plan.table("scenarios").set_index("scenario").loc["rey-night"]
    assert rey[["patients", "beyond_capacity", "urgent"]].tolist() == pytest.approx(
        [16_071, 39_257, 13_693], abs=0.5
    )
    assert rey[["missed_today", "missed"]].tolist() == pytest.approx([9760, 4170], abs=40)
    north = plan.table("hospitals").set_index(["scenario", "hospital"]).loc["rey-day", "HN"]
    assert north["patients"] == pytest.approx(1976.7254, abs=1e-4)


def test_tehran_as_it_is_today(hospital_plan):
    today = analysis.evaluate(hospital_plan.case)
    assert (today.objective >= 18_302_852, today.bound <= 18_309_446, today.yearly_cost) == (True, True, 0)
    assert today.expected("missed") == pytest.approx(hospital_plan.expected("missed_today"))


@pytest.mark.parametrize("method", ["l-shaped", "extensive"])
def test_the_clinic_as_worked_out_on_paper(method):
    """200 of 250 patients find a bed. They need 50 urgent units, at once and of group O, and 75 more of each group.

    The road is closed for half of the first period, so the centre can deliver 25 urgent units. The hospital has
    10 of O, and fills its room for 10 more (700), though 5 of them expire (1,000): 5 are missed (5,000).
    The centre keeps what it can rotate, 20 of each group (2,800). The facility (1,000) draws 40 units (400),
    tested by the second period, and the supplier comes halfway through that, with half of its 60 (1,200).
    Others get 10 + (60 - 25) + 40 + 30 = 115, so 35 are never given (3,500). That is 5,500 + 10,100.

    Today, 10 + 10 urgent units are there and 30 missed; others get 10 + 10 + 30.
    """
    plan = solve(clinic(), gap=0, method=method)
    assert (plan.objective, plan.bound, plan.yearly_cost) == pytest.approx((15_600, 15_600, 5500))
    assert (plan.prestock["K"], plan.reserve["H"]["blood"]) == (
        pytest.approx({"O": 20, "A": 20}),
        pytest.approx(10),
    )
    figures = ["beyond_capacity", "missed", "unmet", "missed_today", "unmet_today", "spending"]
    assert plan.table("scenarios")[figures].iloc[0].tolist() == pytest.approx([50, 5, 35, 30, 100, 1600])
    origins = plan.table("supply").filter(like="from_").sum()
    assert origins.tolist() == pytest.approx([30, 60, 30, 40])


@pytest.mark.parametrize(
    ("changes", "extra"),
    [
        ({"policy.budget": 0}, 41_200 - 15_600),
        ({"collection.release_hours": 24}, 40 * 90 - 1000),  # nothing is usable in time: no facility
        ({("scenarios", "big", "outside_delay_hours"): 3}, 15 * 60),
        ({"products.blood.outside_limit": 20}, 10 * 60),
        ({("hospital_impacts", "big", "H", "stock_surviving"): 0}, 20 * 1000 + 10 * 100 - 1700),
    ],
)
def test_the_clinic_under_other_rules(changes, extra):
    assert solve(change(clinic(), changes), gap=0).objective == pytest.approx(15_600 + extra)


def test_patients_go_to_near_hospitals_and_on_from_full_ones():
    def patients(near_capacity, **stated):
        near = dict(clinic().hospitals[0]) | {"capacity": near_capacity}
        changes = {
            "hospitals": [near, near | {"id": "far", "capacity": 1000}],
            "road_distances": [{"district": "A", "kind": "hospital", "destination": "far", "km": 15}],
            "hospital_impacts": [{"scenario": "big", "hospital": "H", **stated}],
        }
        return prepare(change(clinic(), changes)).patients[0].tolist()

    assert patients(250) == pytest.approx([200, 50])  # at three catchments' distance, a sixteenth of the pull
    assert patients(100) == pytest.approx([100, 150])
    assert patients(250, available=0) == pytest.approx([0, 250])
    assert patients(250, patients=999) == pytest.approx([999, 50])


BROKEN_WITHOUT = {
    "reserve_room": "The reserve fits, at open centres and at hospitals",
    "rotation": "The expected cost adds up",
    "shelf_rotation": "The expected cost adds up",
    "budget": "The budget is kept",
    "fleet": "The fleet is large enough",
    "processing": "Centres can process what arrives",
    "tested_first": "Only blood that has just been tested is separated",
    "separation_yield": "Separation gives no more than its yield",
    "stock_balance": "Stock balances from period to period",
    "storage": "Stock fits in storage",
    "supplier_limit": "Suppliers send no more, and no sooner, than they can",
    "outside_limit": "Outside supply keeps to its limit",
    "urgent_need": "Urgent need is met or missed",
    "other_need": "Other need is met, waits or is never met",
    "shelf_stock": "Hospitals give no more than their shelves hold",
    "urgent_road": "Urgent deliveries wait for the road",
    "other_road": "Nothing reaches a hospital that is cut off",
    "urgent_pool": "Urgent deliveries come from the centres",
    "other_pool": "Other deliveries come from the centres",
    "city_target": "First-period targets are met",
}


@pytest.mark.parametrize("family", BROKEN_WITHOUT)
def test_without_a_family_the_audit_finds_a_broken_plan(family):
    for case in chain([clinic()], map(random_hospital_case, range(120))):
        if BROKEN_WITHOUT[family] in failed_checks(case, without(family, case)):
            assert not failed_checks(case, without(None, case))
            return
    pytest.fail(f"no case needs {family}")


def test_counting_visits_tightens_the_bound(hospital_plan):
    def bound(networks):
        model = compile_model(prepare(hospital_plan.case))
        x, north_night = hospital_plan.commitment.vector(model), model.problem.scenarios[5]
        return (
            Subproblem(model.problem.first, replace(north_night, networks=north_night.networks[:networks]))
            .cut(x, 2)
            .at(x)
        )

    assert bound(2) > bound(1) + 1000


def test_every_family_is_tested_and_documented():
    families = {family.local_name for family in build(prepare(clinic())).component_objects(pyo.Constraint)}
    assert families - {*test_paper.BROKEN_WITHOUT, *test_paper.TIGHTENING} <= {*BROKEN_WITHOUT, "visit_count"}
    pooled = build(prepare(clinic()), pooled=True)
    families |= {family.local_name for family in pooled.component_objects(pyo.Constraint)}
    text = "".join((ROOT / "docs" / name).read_text("utf-8") for name in ("model.md", "hospitals.md"))
    assert [family for family in families if f"`{family}`" not in text] == []


@pytest.mark.parametrize("seed", range(24))
def test_random_cases_match_the_plain_extensive_form(seed):
    case = random_hospital_case(seed)
    optimum = by_highs(compile_model(prepare(case), tight=False), gap=0).cost
    if math.isinf(optimum):
        with pytest.raises(InfeasibleError):
            solve(case)
        return
    plan = solve(case, gap=0)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(optimum, rel=1e-6))
    assert np.max([step.bound for step in plan.history]) <= optimum * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(24, 64))
def test_a_pooled_response_shared_out_is_a_best_one_of_the_model_as_written(seed):
    inputs = prepare(random_hospital_case(seed))
    model, pooled = compile_model(inputs), compile_model(inputs, pooled=True)
    best, found = (by_highs(one, whole=False) for one in (model, pooled))
    assert found.cost == pytest.approx(best.cost, rel=1e-7)
    if found.point is not None:
        x, y = np.split(found.point, [len(model.problem.first.cost)])
        solution = Solution(found.cost, x, tuple(np.split(y, len(inputs.probability))))
        point = np.concatenate([x, *Searchable(model, pooled).in_full(solution).responses])
        whole = extensive_form(model.problem)
        assert replace(whole, integer=np.zeros_like(whole.integer)).allows(point, 1e-6)
        assert whole.cost @ point == pytest.approx(best.cost, rel=1e-7)


def test_an_impossible_target_is_told_with_what_stands_in_the_way():
    with pytest.raises(InfeasibleError) as raised:
        solve(change(clinic(), {("scenarios", "big", "first_period_service"): 1}))
    (conflict,) = raised.value.conflicts
    assert (conflict.scenario, conflict.asked, conflict.attainable) == ("big", 100, pytest.approx(95))
    told = (
        "100 units of red cells",
        "not usable until hour 12",
        "No supplier's",
        "time to: Hospital",
        "are cut off",
    )
    assert [text for text in told if text not in conflict.message] == []


def test_a_required_centre_beyond_the_budget_is_named():
    changes = {("centres", "K", "site"): "required", ("centres", "K", "site_cost"): 900, "policy.budget": 500}
    with pytest.raises(InfeasibleError, match="required sites cost 900 USD"):
        solve(change(clinic(), changes))
