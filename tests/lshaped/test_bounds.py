"""A wrong bound is an error, and never a proof."""

from dataclasses import replace

import pytest

from bloodmodel import SolverError, solve
from bloodmodel.lshaped import polish
from bloodmodel.lshaped.search import BoundError, checked_bound
from bloodmodel.lshaped.subproblem import Cut, Subproblem
from bloodmodel.plan import solving
from tests.helpers import village
from tests.hospital_cases import clinic


@pytest.fixture
def cuts_raised_by_a_fifth(monkeypatch):
    true_cut = Subproblem._tangent

    def raised(self, x, cost):
        cut = true_cut(self, x, cost)
        return Cut(1.2 * cut.constant, 1.2 * cut.slope)

    monkeypatch.setattr(Subproblem, "_tangent", raised)


@pytest.mark.parametrize("model", ["paper", "hospitals"])
def test_cuts_that_are_too_high_are_an_error(model, tehran, cuts_raised_by_a_fifth):
    with pytest.raises(SolverError, match="lower bound is above the cost of a plan"):
        solve(tehran if model == "paper" else clinic())


def test_a_bound_above_the_audited_plan_is_an_error(monkeypatch):
    true_method = solving.run_method

    def overclaiming(problem, options, clock, listener, memory):
        result = true_method(problem, options, clock, listener, memory)
        listener(replace(result.history[-1], bound=1.01 * result.solution.objective), result.solution)
        return result

    monkeypatch.setattr(solving, "run_method", overclaiming)
    with pytest.raises(BoundError):
        solve(village())


def test_polishing_does_not_pass_over_a_wrong_bound(tehran, monkeypatch):
    monkeypatch.setattr(polish, "_tolerance", lambda search, x: -1.0)
    monkeypatch.setattr(polish, "_improve", lambda search, start: search.report(1.01 * start.objective))
    with pytest.raises(BoundError):
        solve(tehran, gap=0.05)


def test_only_a_rounding_error_is_taken_off_a_bound():
    assert checked_bound(99.0, 100.0, 1.0) == 99.0
    assert checked_bound(100.000_01, 100.0, 1.0) == 100.0
    assert checked_bound(1e-9, 0.0, 1.0) == 0.0
    with pytest.raises(BoundError):
        checked_bound(100.01, 100.0, 1.0)
