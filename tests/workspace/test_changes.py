"""Undo, the baseline, and what a change does to the plan that we had."""

import pytest

from bloodmodel import change, solve
from bloodmodel.analysis.shock import Shock, hold
from bloodmodel.plan.options import OptionError, Options
from tests.helpers import random_case, village
from tests.workspace.test_workspace import finished


def set_cost(workshop, cost):
    with workshop.editing() as setup:
        setup.draft.settings["prestock.cost"] = cost


def test_undo_and_redo_cover_each_kind_of_change_and_bring_the_plan_back(open_workshop):
    workshop = finished(open_workshop(village()))
    states = [workshop.setup.copy()]

    def switch_on():
        with workshop.editing() as setup:
            setup.what_ifs["turnout"] = 0.5

    for step in (
        lambda: set_cost(workshop, "soon"),
        lambda: workshop.use(change(village(), {"mobile.capacity": 5})),
        switch_on,
        lambda: workshop.open_case(change(village(), {"prestock.cost": 9})),
        lambda: workshop.restore(1),
    ):
        step()
        states.append(finished(workshop).setup.copy())
    for state in reversed(states[:-1]):
        workshop.step(back=True)
        assert workshop.setup == state
    assert workshop.current_plan.objective == pytest.approx(7800)
    for state in states[1:]:
        workshop.step(back=False)
        assert workshop.setup == state


def test_it_solves_after_each_change_and_ends_on_the_last(open_workshop):
    workshop = finished(open_workshop(village()))
    workshop.solve_by_itself(True)
    for cost in (60, 50, 20):
        set_cost(workshop, cost)
    assert finished(workshop).current_plan.objective == pytest.approx(6800)


def test_each_tab_learns_only_what_the_others_changed(open_workshop):
    tab = ["one"]
    workshop = finished(open_workshop(village(), author=lambda: tab[0]))
    seen = workshop.revision
    set_cost(workshop, 20)
    assert workshop.history.by_others("one", seen) == []
    assert "Pre-stock cost" in workshop.history.by_others("two", seen)[0]


def test_the_baseline_stays_pinned_and_belongs_to_its_city(open_workshop):
    workshop = finished(open_workshop(village()))
    for cost in (20, 30):
        set_cost(workshop, cost)
        workshop.solve()
        assert finished(workshop).baseline()[0] == 1
    workshop.pin(2)
    assert open_workshop(village()).baseline()[0] == 2
    workshop.open_case(random_case(1))
    assert finished(workshop).baseline() is None


def shocked(changes):
    before, case = solve(village(), gap=0), change(village(), changes)
    return Shock(before, solve(case, gap=0), hold(before, case, Options(0)))


def test_a_shock_tells_the_plan_that_we_had_from_replanning():
    shock = shocked({"prestock.cost": 500})
    assert shock.held.objective == pytest.approx(7800 + 20 * (500 - 70))
    assert not shock.is_a_tie
    assert "from 7,800 USD to 16" in shock.summary
    assert "Replanning keeps the sites; stocks 20 fewer units" in shock.summary


def test_replanning_that_gains_nothing_is_no_finding():
    shock = shocked({"prestock.cost": 71})
    assert shock.is_a_tie
    assert "Replanning" not in shock.summary


def test_the_plan_that_we_had_is_not_given_a_site_that_it_lacked():
    case = change(village(), {("districts", "A", "site_cost"): 1e6})
    with pytest.raises(OptionError, match="now required"):
        hold(solve(case), change(case, {("districts", "A", "site"): "required"}), Options())
