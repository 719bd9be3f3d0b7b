"""Any unit of money, "no limit", and huge penalties: a right answer, or a refusal that names the figure."""

import numpy as np
import pytest

from bloodmodel import CaseError, InfeasibleError, SolverError, analysis, change, solve
from bloodmodel.analysis.inputs import numeric_fields
from bloodmodel.analysis.what_if import required_spending
from bloodmodel.case.catalogue import catalogue_of
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.model.build import prepare
from bloodmodel.model.matrices import compile_model
from bloodmodel.plan import solving
from tests.helpers import check_case, in_other_money, random_case, village
from tests.hospital_cases import clinic, random_hospital_case
from tests.model.solving import by_highs

NO_LIMIT = 999_999_999
NO_TARGETS = {f"products.{product}.outside_limit": None for product in PRODUCTS}


def everywhere(case, figures):
    """By a setting's path or "table.column"."""
    for path, value in figures.items():
        table, _, column = path.partition(".")
        is_setting = path in catalogue_of(case).settings
        case = change(
            case,
            {path: value} if is_setting else {table: [dict(row) | {column: value} for row in case.rows(table)]},
        )
    return case


def seeded(model, seed):
    """With no targets, so that it has a plan."""
    case = (random_case if model == "paper" else random_hospital_case)(seed)
    return everywhere(case, NO_TARGETS | {"scenarios.first_period_service": None, "policy.budget": None})


@pytest.mark.parametrize("gap", [0, 0.001])
def test_money_in_millions_has_a_true_gap(gap):
    plan = solve(check_case("money-in-millions"), gap=gap)
    assert plan.bound - 1e-9 <= 0.2747775145 <= plan.objective + 1e-9
    assert (plan.status, plan.gap) == ("optimal", pytest.approx(1 - plan.bound / plan.objective))
    assert plan.gap <= gap + 1e-7


@pytest.mark.parametrize(
    ("model", "seed"), [("paper", 11), ("paper", 14), ("paper", 22), *(("hospitals", n) for n in (1, 2))]
)
def test_the_plan_and_its_gap_are_the_same_in_any_money(model, seed):
    case = seeded(model, seed)
    case = change(case, {"policy.budget": 0.7 * solve(case, gap=0.05).spent_before + 0.3 * required_spending(case)})
    dollars = solve(case)
    for rate in (1e-9, 42_105.3):
        other = solve(in_other_money(case, rate))
        assert (other.status, other.commitment) == ("optimal", dollars.commitment)
        assert (other.objective / rate, other.gap) == pytest.approx((dollars.objective, dollars.gap), rel=1e-9)


def test_a_budget_that_is_too_small_is_told_in_billions():
    case = change(village(), {("districts", "A", "site"): "required", "policy.budget": 900})
    with pytest.raises(InfeasibleError, match=r"cost 0\.000001 USD .* budget is 0\.0000009\."):
        solve(in_other_money(case, 1e-9))


def test_the_audit_sees_a_wrong_cost_in_billions():
    plan = solve(in_other_money(village(), 1e-9))
    with pytest.raises(SolverError, match="expected cost adds up"):
        solving.passed_audit(plan.case, plan.decisions, 1.001 * plan.objective)


def test_no_limit_on_a_small_city():
    plan = solve(check_case("no-limit"), gap=0)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(8640.166, abs=1e-3))
    assert not analysis.bottlenecks(plan)["cost_saved"].isna().any()
    assert set(analysis.tornado(plan.case, gap=0.05)["status"]) == {"optimal"}


def test_no_limit_on_tehrans_sites_and_donors(tehran):
    plan = solve(everywhere(tehran, {"districts.site_capacity": NO_LIMIT, "districts.donation_capacity": NO_LIMIT}))
    assert plan.status == "optimal"
    assert plan.bound <= 5_713_788 and plan.objective == pytest.approx(5_713_787, rel=0.001)


@pytest.mark.parametrize(
    ("model", "seed"), [(model, seed) for model in ("paper", "hospitals") for seed in range(1, 6)]
)
def test_no_limit_is_as_good_as_an_ample_one(model, seed):
    """The ample case goes to HiGHS as it stands, with none of its capacities cut down."""
    case = seeded(model, seed)
    paths = ["districts.site_capacity", "districts.donation_capacity", "mobile.capacity"]
    paths += ["centres.processing_capacity", *(f"centres.{product}_storage" for product in PRODUCTS)]
    paths = [path for path in paths if np.random.default_rng([seed, len(path)]).random() < 0.8]
    ample = by_highs(compile_model(prepare(everywhere(case, dict.fromkeys(paths, 3e4)))), gap=1e-4)
    plan = solve(everywhere(case, dict.fromkeys(paths, NO_LIMIT)))
    assert plan.status == "optimal"
    assert plan.bound <= ample.cost * (1 + 1e-7) and plan.objective >= ample.bound * (1 - 1e-7)


@pytest.mark.parametrize(
    "penalty", [1e7, *(pytest.param(penalty, marks=pytest.mark.long) for penalty in (1e8, 1e10))]
)
def test_a_huge_penalty_leaves_no_group_unstocked_in_tehran(tehran, penalty):
    plan = solve(change(tehran, {"products.blood.outside_cost": penalty}))
    assert plan.status == "optimal"
    assert all(sum(units[row.group] for units in plan.prestock.values()) > 1 for row in tehran.blood_groups)
    assert plan.objective == pytest.approx(6704.0855514 * penalty, rel=0.001)
    if penalty == 1e7:
        assert plan.bound <= 67_040_855_514 and plan.objective <= 67_040_855_514 + 0.25 * plan.spent_before


@pytest.mark.parametrize(
    ("model", "seed"), [(model, seed) for model in ("paper", "hospitals") for seed in range(1, 7)]
)
def test_unavoidable_shortage_does_not_hide_a_foolish_stock(model, seed):
    case, penalty = seeded(model, seed), "outside_cost" if model == "paper" else "unmet_cost"
    case = change(case, {f"products.blood.{penalty}": 10.0 ** (6 + seed % 3)})
    plan = solve(change(case, {"products.blood.units_per_patient": 30}))
    places = [("districts", row.id, row.site, plan.open_sites) for row in case.districts]
    places += [("centres", row.id, row.rule, plan.open_centres) for row in case.centres]
    pins = {
        (table, id_, "site"): "required" if id_ in opened else "excluded"
        for table, id_, rule, opened in places
        if rule == "candidate"
    }
    best = by_highs(compile_model(prepare(change(plan.case, pins))), gap=1e-10)
    assert (plan.status, plan.objective > 100 * plan.spent_before) == ("optimal", True)
    assert plan.objective - best.cost <= 0.01 * plan.spent_before + 1e-9 * best.cost


@pytest.mark.parametrize("model", ["paper", "hospitals"])
def test_a_huge_penalty_that_can_be_avoided_is_as_good_as_a_large_one(model):
    case = everywhere(
        village() if model == "paper" else clinic(),
        {"centres.blood_storage": 5000, "districts.donation_capacity": 5000},
    )
    path = f"products.blood.{'outside_cost' if model == 'paper' else 'unmet_cost'}"
    large, huge = (solve(change(case, {path: penalty}), gap=1e-6) for penalty in (1e5, 1e10))
    assert (huge.status, huge.objective) == ("optimal", pytest.approx(large.objective, rel=2e-6))


@pytest.mark.parametrize("make", [village, clinic])
@pytest.mark.parametrize("fifth", [0, *(pytest.param(n, marks=pytest.mark.long) for n in range(1, 5))])
def test_the_largest_figure_of_each_field_solves_or_is_refused_by_name(make, fifth):
    case, solved = make(), 0
    fields = [one for one in numeric_fields(catalogue_of(case)).items() if one[1].kind != "numbers"]
    for path, spec in fields[fifth::5]:
        for figure in {spec.maximum or 1e9, min(spec.maximum or 1e9, 1e10)}:
            try:
                assert solve(everywhere(case, {path: figure})).status == "optimal", path
                solved += 1
            except CaseError as error:
                assert path.rpartition(".")[2] in str(error), path
                assert figure != 1e10 or "Give both" in str(error)
            except InfeasibleError:
                assert path == "scenarios.first_period_service"
    assert solved >= len(fields) // 10


def test_a_price_beyond_all_proportion_is_refused_with_its_place_and_a_remedy():
    with pytest.raises(
        CaseError, match=r"districts\.csv, row 2 \(A\), site_cost: 1e\+15 is over .* Give less than"
    ):
        solve(change(village(), {("districts", "A", "site_cost"): 1e15}))


def test_a_failure_of_highs_names_the_extreme_figure_if_there_is_one(monkeypatch):
    def fail(*_):
        raise SolverError("HiGHS ended with Unknown.")

    monkeypatch.setattr(solving, "run_method", fail)
    with pytest.raises(CaseError, match=r"collection\.usable_share: 1e-12 is too far in size"):
        solve(change(village(), {"collection.usable_share": 1e-12}))
    with pytest.raises(SolverError):
        solve(village())
