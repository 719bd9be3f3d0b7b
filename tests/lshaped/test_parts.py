"""The engine's shortcuts, each against the long way round."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped import shrink
from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.face import Optimum
from bloodmodel.lshaped.subproblem import Subproblem
from bloodmodel.lshaped.two_stage import Stage
from bloodmodel.model.matrices import compile_case
from bloodmodel.plan.ties.held import with_units_held
from tests.hospital_cases import random_hospital_case
from tests.lshaped.outside_problems import INF, stage


def least(cost, within):
    return lp.solve_lp(lp.load(replace(within, cost=cost), whole=False), Clock())


@pytest.mark.parametrize("seed", range(6))
def test_a_set_in_fewer_variables_reaches_as_far_in_every_direction(seed, monkeypatch):
    monkeypatch.setattr(shrink, "_WORTH_A_PASS", 1)
    model = compile_case(random_hospital_case(seed))
    whole = with_units_held(model, 0, model.problem.first.lower, model.problem.scenarios[0].lower)
    whole = replace(whole, upper=whole.upper.clip(max=1e4))
    best = Optimum(whole)
    assert math.isfinite(best.solve())
    smaller, moves = shrink.around(whole, best.point)
    assert len(smaller.cost) < (whole.lower < whole.upper).sum()
    for aim in np.random.default_rng(seed).normal(size=(3, len(whole.cost))):
        assert aim @ best.point + least(aim @ moves, smaller) == pytest.approx(least(aim, whole))


@pytest.mark.parametrize(("aim", "chosen"), [([1, 0, -9], [0, 5, 0]), ([0, 1, -9], [4, 1, 0])])
def test_a_second_aim_chooses_only_among_the_best(aim, chosen):
    """Five units are needed. The first two kinds cost the same, and the third more."""
    best = Optimum(stage(Stage, [1, 1, 2], [4, 9, 9], False, [1, 1, 1], 5, INF))
    best.solve()
    assert best.then_minimise(np.array(aim, float)) == pytest.approx(chosen)


def test_a_basis_that_has_been_to_another_process_still_saves_pivots(tehran):
    problem = compile_case(tehran).problem
    x = problem.first.upper / 4
    leader, cold, warm = (Subproblem(problem.first, problem.scenarios[s]) for s in (4, 5, 5))
    _, start = leader.first_cut(x, None)
    cut, _ = warm.first_cut(x, pickle.loads(pickle.dumps(start)))
    assert cut.at(x) == pytest.approx(cold.cut(x).at(x))
    pivots = [one.lp.highs.getInfo().simplex_iteration_count for one in (warm, cold)]
    assert pivots[0] < pivots[1]
