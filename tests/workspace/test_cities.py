"""Leaving a city, a model or some edits, and coming back."""

from dataclasses import replace

import pytest

from bloodmodel import change, export, load, solve
from bloodmodel.analysis import evaluate
from bloodmodel.case.exchange import Exchange
from bloodmodel.workspace import links
from bloodmodel.workspace.jobs import Outcome
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.state import State
from tests.helpers import village
from tests.workspace.test_workspace import finished

COST = "prestock.cost"
TOMANS = Exchange("USD", "tomans", 90_000)


def town(name="Town"):
    return change(village(), {"name": name, ("districts", "A", "lat"): 30})


def enter(workshop, value):
    with workshop.editing() as setup:
        setup.draft.settings[COST] = value


def earlier_costs(workshop):
    return [edits.setup.draft.settings[COST] for edits in workshop.earlier_edits()]


@pytest.fixture
def workshop(open_workshop):
    return finished(open_workshop(village()))


def test_a_city_keeps_its_edits_form_currency_and_analyses(workshop, open_workshop):
    home = workshop.setup.city
    enter(workshop, 20)
    workshop.save_form("own_plan", {"sites": ["A"]})
    workshop.outcomes["budget"] = outcome = Outcome(workshop.inputs)
    workshop.open_case(town())
    assert (workshop.form("own_plan"), "budget" in workshop.outcomes) == ({}, False)
    finished(workshop).show_costs_in(TOMANS)
    workshop.switch_city(home)
    assert workshop.outcomes["budget"] is outcome

    elsewhere = State(village(), None)
    elsewhere.take_in(workshop.download())
    for again in (open_workshop(village()), elsewhere):
        assert (again.case.prestock.cost, again.case.currency) == (20, "USD")
        assert (again.form("own_plan"), again.earlier_edits()) == ({"sites": ["A"]}, [])
        again.restore(2)
        assert (again.case.name, again.current_plan.case.currency) == ("Town", "tomans")
        again.restore(1)
        assert (again.current_plan.case.currency, earlier_costs(again)) == ("USD", [20])


@pytest.mark.parametrize(
    "action",
    [
        lambda workshop, _: workshop.restore(1),
        lambda workshop, _: workshop.open_case(village()),
        lambda workshop, _: workshop.accept_case_on_disk(and_open=True),
        lambda workshop, earlier: workshop.take_in(earlier),
        lambda workshop, _: (workshop.switch_model("hospitals"), finished(workshop).convert_to("paper")),
        lambda workshop, earlier: (workshop.open_case(town()), finished(workshop).take_in(earlier)),
    ],
    ids=["restore", "open", "new files", "workspace", "convert", "workspace, from another city"],
)
def test_edits_that_an_action_replaces_can_be_brought_back_after_a_restart(workshop, open_workshop, action):
    earlier = workshop.download()
    enter(workshop, "about 20")
    action(workshop, earlier)
    assert finished(workshop).problems == ()
    again = open_workshop(village())
    (edits,) = again.earlier_edits()
    assert edits.is_news
    again.bring_back(edits)
    assert (again.setup.draft.settings[COST], again.earlier_edits()) == ("about 20", [])


def test_a_plan_is_not_kept_as_a_run_of_the_city_that_another_tab_has_opened(workshop):
    plan = workshop.current_plan
    workshop.open_case(town())
    assert (finished(workshop).keep(plan, "Astray"), len(workshop.runs.all)) == (None, 2)
    assert "Another tab" in workshop.mishap


def test_a_new_map_is_kept_though_a_run_has_the_same_figures(workshop, tehran):
    with workshop.editing() as setup:
        setup.draft.faults = tehran.faults
    workshop.restore(1)
    assert [edits.setup.draft.faults for edits in workshop.earlier_edits()] == [tehran.faults]


def test_a_conversion_stays_the_same_city_though_a_district_was_moved(workshop):
    with workshop.editing() as setup:
        setup.draft.tables["districts"][0]["lat"] = 0.01
    edited = workshop.setup.copy()
    workshop.switch_model("hospitals")
    finished(workshop).switch_model("paper")
    assert (workshop.setup.is_same(edited), len(workshop.city_names())) == (True, 1)


def test_a_solve_that_ends_after_its_city_was_left_is_shown_only_there(workshop):
    home = workshop.setup.city
    enter(workshop, 21)  # no plan is current, so that any would be welcome
    with workshop.lock:
        workshop.open_case(change(town(), {COST: 22}))
        away = workshop.setup.city
        workshop.switch_city(home)
        assert not workshop.is_solve_of_open_city(workshop.worker.job)
    assert (finished(workshop).shown_run, workshop.is_out_of_date) == (1, True)
    workshop.switch_city(away)
    assert (workshop.shown_run, workshop.current_plan.case.name, workshop.worker.job) == (2, "Town", None)


def test_namesakes_are_told_apart_and_a_removed_city_leaves_nothing(workshop, open_workshop):
    home = workshop.setup.city
    workshop.open_case(town(village().name))
    away = finished(workshop).setup.city
    links.share(workshop, 2)
    code = links.code_of(workshop, 2)
    enter(workshop, 20)
    workshop.restore(2)
    workshop.save_form("own_plan", {"sites": []})
    workshop.remove_city(away)  # it is open
    workshop.switch_city(home)
    assert workshop.city_names() == {home: village().name, away: f"{village().name} (2)"}

    workshop.remove_city(away)
    again = open_workshop(village())
    assert (list(again.city_names()), [run.id for run in again.runs.all]) == ([home], [1])
    assert [key for key in again.store.under("") if away in key] == []
    assert links.receive(again, code) is None


def test_a_city_that_an_older_format_left_comes_back_as_its_last_run():
    state = State(village(), None)
    for cost in (20, 30):  # all that formats 1 and 2 kept of it
        case = change(town(), {COST: cost})
        state.runs.add("Left", Setup.of(case), solve(case))
    assert sorted(state.city_names().values()) == sorted([village().name, "Town"])
    assert state.go_back_to(Setup.of(town()).city)
    assert (state.case.prestock.cost, state.shown_run, state.is_out_of_date) == (30, 2, False)


def test_a_run_of_an_uploaded_workbook_is_named_after_the_file(workshop, open_workshop, tmp_path):
    export(change(village(), {COST: 20}), tmp_path / "mine.xlsx")
    workshop.open_case(load(tmp_path / "mine.xlsx"), "mine.xlsx")
    assert finished(workshop).runs.name(2) == f"2. {village().name} from mine.xlsx"
    assert open_workshop(village()).setup.origin == "mine.xlsx"


@pytest.mark.parametrize("exchange", [Exchange("USD", "USD", 1), TOMANS])
def test_resetting_the_inputs_shows_the_run_that_has_them_in_any_currency(workshop, exchange):
    workshop.show_costs_in(exchange)
    enter(workshop, 20)
    workshop.solve()
    assert finished(workshop).shown_run == 2
    workshop.use(workshop.setup.baseline)
    assert (workshop.shown_run, workshop.current_plan.objective) == (1, pytest.approx(7800 * exchange.rate))
    enter(workshop, 20)
    workshop.restore(1)
    assert workshop.earlier_edits() == []


def test_deleting_the_run_on_show_shows_the_best_other_one_but_no_plan_of_ones_own(workshop):
    plan = workshop.current_plan
    own = workshop.keep(evaluate(village(), open_sites=()), "My own")
    rough = workshop.keep(replace(plan, status="cancelled", bound=0.5 * plan.objective), "Rough")
    close = workshop.keep(replace(plan, status="time_limit", bound=0.9 * plan.objective), "Close")
    shown = []
    while workshop.shown_run:
        workshop.delete(workshop.shown_run)
        shown.append(workshop.shown_run)
    assert (shown, [run.id for run in workshop.runs.all]) == ([close, rough, None], [own])
