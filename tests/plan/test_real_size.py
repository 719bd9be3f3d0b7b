"""Cities with many hospitals, and solves that are cut short: shortage is shared evenly, and today never delays."""

import threading
from functools import cache

import numpy as np
import pytest
from scipy.optimize import linprog

from bloodmodel import SolverError, analysis, change, load, solve
from bloodmodel.lshaped import clock, subproblem
from bloodmodel.model.build import prepare
from bloodmodel.model.inputs import estimated_km
from bloodmodel.model.matrices import compile_model
from bloodmodel.plan import today
from bloodmodel.plan.options import Options
from bloodmodel.plan.solving import Watch, solve_watched
from bloodmodel.plan.ties import hospitals
from bloodmodel.plan.ties.sharing import water_filled
from tests.benchmark.cases import TEHRAN_150_HOSPITALS, more_hospitals
from tests.hospital_cases import clinic, random_hospital_case
from tests.model.solving import by_highs


@cache
def city():
    """Tehran with 30 hospitals, in a large earthquake that closes roads and in a small one."""
    tehran = load("tehran-hospitals")
    kept = {}
    for table, column in [
        ("scenarios", "id"),
        *((name, "scenario") for name in tehran.tables if "impacts" in name),
    ]:
        kept[table] = [
            dict(row) for row in tehran.rows(table) if getattr(row, column) in ("rey-night", "mosha-night")
        ]
    kept["scenarios"] = [row | {"probability": 0.5} for row in kept["scenarios"]]
    return more_hospitals(change(tehran, kept), 30)


@pytest.fixture(autouse=True)
def today_is_unknown(monkeypatch):
    monkeypatch.setattr(today, "_last", {})


def unevenness(plan):
    """The most by which a hospital that could be sent more is worse off than one that is sent what it lacks.

    It is a share of need. The arrays' axes are [scenario, hospital, product, group, period].
    """
    inputs, dense = prepare(plan.case), plan.decisions.dense
    reach = inputs.reach[:, :, None]
    rushed = dense("urgent_deliver")
    missed = dense("missed") / inputs.urgent.clip(1e-9)
    could_be_rushed = (dense("missed") > 1e-4) & (rushed < reach * inputs.urgent - 1e-4)
    urgent = np.where(could_be_rushed, missed, 0).max(axis=1) - np.where(rushed > 1e-4, missed, 1).min(axis=1)

    backlog = dense("waiting")
    backlog[..., -1] = dense("unmet")
    waiting = backlog.sum(axis=3, keepdims=True) / inputs.other.cumsum(axis=3).clip(1e-9)[:, :, :, None]
    could_be_sent = (backlog > 1e-4) & (reach[:, :, :, None] > 0)
    is_sent = dense("deliver") > 1e-4
    other = np.where(could_be_sent, waiting, 0).max(axis=1) - np.where(is_sent, waiting, 1).min(axis=1)
    assert could_be_rushed.any()
    assert could_be_sent.any()
    return max(urgent.max(), other.max())


@pytest.mark.parametrize("seed", range(8))
def test_water_filling_leaves_the_worst_off_as_well_off_as_an_lp_can(seed):
    random = np.random.default_rng(seed)
    need = random.uniform(1, 50, 7)
    short = need * random.uniform(0, 1, 7)
    most = short * random.choice([0.6, 1, 1], 7)
    units = most.sum() * random.choice([0, 0.3, 0.7, 1])
    given = water_filled(np.array([[units]]), short[None], most[None], need[None])[0]
    # The LP's variables are what each is given, and then the worst share.
    best = linprog(
        np.r_[np.zeros(7), 1],
        A_ub=np.c_[-np.eye(7), -need],
        b_ub=-short,
        A_eq=[np.r_[np.ones(7), 0]],
        b_eq=[units],
        bounds=[*((0, limit) for limit in most), (0, None)],
    )
    assert given.sum() == pytest.approx(units)
    assert ((given >= 0) & (given <= most)).all()
    assert ((short - given) / need).max() == pytest.approx(best.fun, abs=1e-7)


def test_a_large_city_is_settled_almost_as_a_small_one_is(monkeypatch):
    plan = analysis.evaluate(city())
    monkeypatch.setattr(hospitals, "FEW_HOSPITALS", 100)
    exact = analysis.evaluate(city())
    case = prepare(city()).case
    km = estimated_km(case.centres, case.hospitals, case.distance.detour)
    travel, least_travel = ((one.decisions.total("send", 1, 2) * km).sum() for one in (plan, exact))
    assert unevenness(plan) < 1e-4
    assert plan.objective == pytest.approx(exact.objective, rel=1e-5)
    assert travel == pytest.approx(least_travel, rel=0.03)


@pytest.mark.parametrize("seed", range(30, 42))
def test_the_ways_of_large_cities_give_the_same_optimum(seed, monkeypatch):
    case = random_hospital_case(seed)
    case = change(
        case, {"policy.budget": None, "scenarios": case.table("scenarios").assign(first_period_service=None)}
    )
    optimum = by_highs(compile_model(prepare(case), tight=False), gap=0).cost
    monkeypatch.setattr(hospitals, "FEW_HOSPITALS", 0)
    monkeypatch.setattr(subproblem, "_MANY_COLUMNS", 0)
    plan = solve(case, gap=0)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(optimum, rel=1e-6))


def test_in_a_zone_the_far_centre_supplies_those_for_whom_it_is_the_least_detour(monkeypatch):
    monkeypatch.setattr(hospitals, "FEW_HOSPITALS", 0)
    centre, hospital = dict(clinic().centres[0]), dict(clinic().hospitals[0])
    changes = {
        "centres": [centre, centre | {"id": "L", "lon": 0.2}],
        "hospitals": [hospital | {"id": "G", "lon": 0.08}, hospital],
        "hospital_impacts": [{"scenario": "big", "hospital": id_, "patients": 200} for id_ in "GH"],
        "shelves": [
            {"place": "K", "product": "blood", "on_hand": 40},
            {"place": "L", "product": "blood", "on_hand": 40},
        ],
        "suppliers": [],
    }
    sent = analysis.evaluate(change(clinic(), changes)).table("transfers").groupby(["centre", "hospital"])["units"]
    assert sent.sum().to_dict() == pytest.approx({("K", "H"): 40, ("L", "G"): 40})


def test_a_cancelled_plan_shares_evenly_and_does_not_wait_for_today():
    cancel, shown = threading.Event(), []

    def on_plan(plan):
        shown.append(plan)
        cancel.set()

    plan = solve_watched(city(), Options(0), watch=Watch(on_plan=on_plan, cancel=cancel))
    assert (plan.status, plan.today) == ("cancelled", None)
    # The app saves the last plan that it was shown, if the solver's process has to be ended.
    assert max(unevenness(plan), unevenness(shown[0])) < 1e-4


@pytest.mark.parametrize(("seconds", "has_today"), [(101, True), (111, False)])
def test_today_may_run_a_tenth_over_the_time_limit(seconds, has_today, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(clock.Clock, "elapsed", lambda _: now[0])
    watch = Watch(on_plan=lambda _: now.__setitem__(0, seconds))
    plan = solve_watched(city(), Options(0, time_limit=100), watch=watch)
    assert (plan.status, plan.today is not None) == ("time_limit", has_today)
    assert unevenness(plan) < 1e-4


def test_the_finished_plan_is_shown_before_today_is_worked_out():
    shown = []
    plan = solve_watched(clinic(), Options(), watch=Watch(on_plan=shown.append))
    assert (shown[-1].objective, shown[-1].today) == (plan.objective, None)
    assert plan.expected("unmet_today") == pytest.approx(100)


def test_a_failure_in_today_does_not_prevent_the_plan(monkeypatch):
    def failing(*_):
        raise SolverError("HiGHS gave up.")

    monkeypatch.setattr(today, "respond_to", failing)
    plan = solve(clinic())
    assert (plan.status, plan.today) == ("optimal", None)


def test_today_is_left_out_where_nobody_wants_it():
    assert solve_watched(clinic(), Options(), watch=Watch(wants_today=False)).today is None


@pytest.mark.long
def test_152_hospitals_reach_their_known_optimum_and_share_evenly():
    plan = solve(load(TEHRAN_150_HOSPITALS))
    assert plan.status == "optimal"
    assert plan.bound <= 11_661_109
    assert plan.objective >= 11_652_325
    assert unevenness(plan) < 1e-4
