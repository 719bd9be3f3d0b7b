"""The engine: outside optima, and its promises on seeded random cases."""

import math
import random
import threading
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from bloodmodel import InfeasibleError, NoPlanError, change, solve
from bloodmodel.case.catalogue import PAPER
from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped import master, rounding, solver, subproblem, tree, trials
from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.executor import LocalExecutor
from bloodmodel.lshaped.extensive import extensive_form
from bloodmodel.lshaped.memory import Memory
from bloodmodel.lshaped.solver import solve_l_shaped
from bloodmodel.lshaped.subproblem import Subproblem
from bloodmodel.lshaped.two_stage import Recourse, Stage, TwoStageProblem
from bloodmodel.model import hints
from bloodmodel.model.build import prepare
from bloodmodel.model.matrices import compile_case, compile_model
from bloodmodel.plan.options import Options
from bloodmodel.plan.solving import Watch, solve_watched
from tests.helpers import check_case, random_case, shared, village
from tests.lshaped import outside_problems
from tests.lshaped.outside_problems import INF, stage


def exactly(whole_stage):
    return lp.solve_mip(lp.load(whole_stage, whole=True, mip_abs_gap=0.0, **lp.PROVING), Clock())


def problem_of(case, tight=True):
    return compile_model(prepare(case), tight).problem


@cache
def optimum(seed):
    """By HiGHS on the plain formulation, which shares no cut with the engine."""
    return exactly(extensive_form(problem_of(random_case(seed), tight=False))).cost


@pytest.mark.parametrize("single_cut", [False, True])
def test_farmer(single_cut):
    result = solve_l_shaped(outside_problems.farmer(), 0, single_cut=single_cut)
    assert (result.solution.objective, result.bound) == pytest.approx((-108_390, -108_390))
    assert result.solution.x == pytest.approx([170, 80, 250])


@pytest.mark.parametrize(("name", "known"), [("sslp_15_45_5", -262.4), ("sslp_15_45_10", -260.5)])
def test_server_location_has_whole_recourse(name, known):
    result = solve_l_shaped(outside_problems.sslp(shared(f"reference/benchmarks/{name}")), 0)
    assert (result.solution.objective, result.bound) == pytest.approx((known, known))


def test_facility_location_needs_feasibility_cuts():
    result = solve_l_shaped(outside_problems.facility_location(shared("reference/benchmarks/cap41.txt")), 0)
    assert (result.solution.objective, result.bound) == pytest.approx((1_040_444.375,) * 2, rel=1e-8)
    assert result.history[-1].counts.feasibility_cuts > 0


def assert_brackets(history, best):
    slack = 1e-7 * abs(best)
    assert all(step.bound <= best + slack and step.objective >= best - slack for step in history)
    assert [step.bound for step in history[:-1]] == sorted(step.bound for step in history[:-1]) or history[
        -1
    ].gap < 1e-8


@pytest.mark.parametrize("seed", range(10, 40))
def test_it_agrees_with_the_extensive_form_and_brackets_the_optimum_throughout(seed):
    if math.isinf(optimum(seed)):
        with pytest.raises(InfeasibleError):
            solve(random_case(seed))
        return
    plan = solve(random_case(seed), gap=0, cuts="single" if seed % 4 == 0 else "multi")
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(optimum(seed), rel=1e-7))
    assert_brackets(plan.history, optimum(seed))


def as_if_large(monkeypatch):
    monkeypatch.setattr(subproblem, "_MANY_COLUMNS", 0)
    monkeypatch.setattr(subproblem, "_MANY_IMPLIED", 0)
    monkeypatch.setattr(hints, "_NEAREST", 1)
    monkeypatch.setattr(tree, "_NODES_BEFORE_LIFTING", 0)


@pytest.mark.parametrize("seed", range(10, 18))
@pytest.mark.parametrize("many", ["districts", "integers", "scenarios"])
def test_the_ways_of_large_cases_give_the_same_optimum(seed, many, monkeypatch):
    monkeypatch.setattr("bloodmodel.lshaped.executor._MOST_IN_HIGHS", 0)
    monkeypatch.setattr("bloodmodel.lshaped.executor._ALWAYS_IN_HIGHS", 0)
    if many == "scenarios":
        for module in (master, trials):
            monkeypatch.setattr(module, "MOST_GROUPS", 2)
    else:
        as_if_large(monkeypatch)
    if many == "integers":
        for module in (rounding, subproblem, tree):
            monkeypatch.setattr(module, "MANY_INTEGERS", 0)
    result = solve_l_shaped(problem_of(random_case(seed)), 1e-4)
    assert result.history[-1].objective == pytest.approx(optimum(seed), rel=1e-4)
    if result.solution:
        assert_brackets(result.history, optimum(seed))


def random_first_stage(first, generator):
    x = np.where(
        first.integer,
        generator.integers(2, size=len(first.cost)),
        generator.random(len(first.cost)) * first.upper / 3,
    )
    return x.clip(first.lower, first.upper)


def true_cost(problem, scenario, x):
    held = replace(problem.holding(x).first, cost=0 * x, row_upper=problem.first.row_upper + np.inf)
    return exactly(lp.joined(held, [problem.scenarios[scenario]], [1.0])).cost


@pytest.mark.parametrize("seed", range(20, 32))
def test_every_cut_is_valid(seed, monkeypatch):
    if seed % 2:
        as_if_large(monkeypatch)
    problem, memory, generator = problem_of(random_case(seed)), Memory(), np.random.default_rng(seed)
    solve_l_shaped(problem, 1e-3, memory=memory)
    points = [random_first_stage(problem.first, generator) for _ in range(4)] + (
        [memory.last.x] if memory.last else []
    )
    for x in points:
        for s in range(len(problem.scenarios)):
            cost = true_cost(problem, s, x)
            fresh = Subproblem(problem.first, problem.scenarios[s])
            # A cut from whole-number solves holds for the same binaries, whatever the stock.
            elsewhere = np.where(problem.first.integer, x, points[0])
            whole = fresh.whole_cut(elsewhere, fresh.cut(elsewhere, 3).slope, 1.0)
            for cut in [whole, *(cuts[s] for cuts in memory.rounds if s in cuts)]:
                limit = 1e-5 if cut.feasibility else cost + 1e-6 * (1 + abs(cost))
                assert math.isinf(cost) or cut.at(x) <= limit


def test_a_cut_says_no_more_of_a_closed_site_than_it_can_bring(tehran):
    problem = problem_of(tehran)
    x, recourse = problem.first.lower, problem.scenarios[5]
    plain, valued = (Subproblem(problem.first, one).cut(x) for one in (replace(recourse, passages=None), recourse))
    assert valued.at(x) == pytest.approx(plain.at(x))
    assert (valued.slope >= plain.slope - 1e-3).all() and (valued.slope > plain.slope + 1000).any()


def test_a_huge_case_first_offers_to_do_nothing(monkeypatch):
    monkeypatch.setattr(solver, "_HUGE", 0)
    seen = []
    plan = solve_watched(village(), Options(0), watch=Watch(on_plan=seen.append))
    # All 125 units, on average, wait (50) and then come from outside (100).
    assert (seen[0].objective, seen[0].spent_before) == pytest.approx((125 * 150, 0))
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(7800))


def test_a_city_of_many_small_districts_gets_a_plan():
    cancel = threading.Event()
    watch = Watch(on_plan=lambda _: cancel.set(), cancel=cancel)
    plan = solve_watched(check_case("many-small-districts.zip"), Options(), watch=watch)
    assert 0 < plan.bound < 401_402 and plan.gap < 0.25  # a plan of that cost is known


@pytest.mark.parametrize("seed", [11, 14, 23])
def test_the_order_of_rows_changes_nothing(seed):
    case = random_case(seed)
    shuffled = {
        name: random.Random(seed).sample(rows := [*map(dict, getattr(case, name))], len(rows))
        for name in PAPER.tables
    }
    one, other = solve(case), solve(change(case, shuffled))
    assert (one.objective, sorted(one.open_sites), one.prestock) == (
        other.objective,
        sorted(other.open_sites),
        other.prestock,
    )


@pytest.mark.parametrize("in_highs", [8, 2])  # the other scenarios take turns in a thread's HiGHS
def test_the_same_input_gives_the_same_plan_on_any_number_of_threads(tehran, in_highs, monkeypatch):
    monkeypatch.setattr("bloodmodel.lshaped.executor._MOST_IN_HIGHS", 0)
    monkeypatch.setattr("bloodmodel.lshaped.executor._ALWAYS_IN_HIGHS", in_highs)
    one, other = (solve_l_shaped(problem_of(tehran), 1e-3, executor=LocalExecutor(n)).solution for n in (1, 3))
    assert one.objective == other.objective
    assert np.array_equal(one.x, other.x)
    assert np.array_equal(one.responses, other.responses)


@pytest.mark.parametrize("factor", [1e-4, 1e6])
def test_the_size_of_the_currency_does_not_matter(factor):
    problem = problem_of(random_case(14))
    scenarios = [replace(s, cost=s.cost * factor) for s in problem.scenarios]
    scaled = TwoStageProblem(
        replace(problem.first, cost=problem.first.cost * factor), scenarios, problem.probability
    )
    assert solve_l_shaped(scaled, 0).solution.objective == pytest.approx(optimum(14) * factor, rel=1e-7)


def test_a_plan_that_works_only_with_fractional_units_is_not_taken():
    """y must equal x + 0.5 and be whole, so the cheapest x is 0.5 and not 0."""
    first = stage(Stage, [1], 3, False, [], 0, 0)
    recourse = stage(Recourse, [1], 5, True, [1], 0.5, 0.5, linking=[[-1]])
    result = solve_l_shaped(TwoStageProblem(first, [recourse], np.ones(1)), 0)
    assert (result.solution.objective, *result.solution.x) == pytest.approx((1.5, 0.5))
    never = stage(Recourse, [1], 5, True, [1], 0.5, 0.5, linking=[[0]])
    assert solve_l_shaped(TwoStageProblem(first, [never], np.ones(1)), 0).outcome == "infeasible"


def test_a_target_that_half_a_mobile_unit_in_each_district_would_meet_needs_a_facility():
    case = village()
    far = {"id": "B", "name": "B", "lat": 1}
    districts = [dict(case.districts[0]) | {"donation_capacity": 10} | own for own in ({}, far)]
    impacts = [dict(row) | {"district": id_, "deaths": 10} for row in case.impacts for id_ in "AB"]
    changes = {"districts": districts, "impacts": impacts, ("scenarios", "mild", "first_period_service"): 1}
    plan = solve(change(case, changes | {("centres", "K", "blood_storage"): 0}), gap=0)
    assert len(plan.open_sites) == 1


def test_an_unbounded_first_stage_variable_is_fine():
    first = stage(Stage, [1], INF, False, [], 0, 0)
    recourse = stage(Recourse, [3], INF, False, [1], 7, INF, linking=[[1]])
    assert solve_l_shaped(TwoStageProblem(first, [recourse], np.ones(1)), 0).solution.objective == pytest.approx(7)


@pytest.mark.parametrize(
    ("changes", "keeps_cuts"),
    [
        ({"prestock.cost": 20}, True),
        ({("scenarios", "S0", "probability"): 5}, True),
        ({("districts", "D0", "site"): "required"}, True),
        ({"mobile.capacity": 15}, False),
        ({"collection.coverage_km": 30}, False),
    ],
)
def test_a_re_solve_keeps_only_what_still_holds(changes, keeps_cuts):
    watch, edited = Watch(memory=Memory()), change(random_case(14), changes)
    solve_watched(random_case(14), Options(0), watch=watch)
    watch.memory.keep_valid_for(compile_case(edited).problem)
    assert bool(watch.memory.rounds) == keeps_cuts
    warm, best = solve_watched(edited, Options(0), watch=watch), exactly(extensive_form(problem_of(edited))).cost
    assert warm.objective == pytest.approx(best, rel=1e-7)
    assert_brackets(warm.history, best)


def test_cancel_keeps_the_best_plan_so_far_and_does_not_call_it_optimal(tehran):
    cancel, seen = threading.Event(), []
    plan = solve_watched(
        tehran, Options(0), watch=Watch(on_plan=lambda p: (seen.append(p), cancel.set()), cancel=cancel)
    )
    assert (plan.status, plan.objective) == ("cancelled", seen[0].objective)
    assert plan.bound < 7_113_698 < plan.objective


def test_the_time_limit_stops_a_solve(tehran, monkeypatch):
    with pytest.raises(NoPlanError):
        solve(tehran, time_limit=1e-9)
    now = [0.0]
    monkeypatch.setattr(Clock, "elapsed", lambda _: now[0])
    plan = solve_watched(tehran, Options(0, time_limit=5), watch=Watch(on_plan=lambda _: now.__setitem__(0, 6.0)))
    assert plan.status == "time_limit"
    assert plan.gap > 0.001
