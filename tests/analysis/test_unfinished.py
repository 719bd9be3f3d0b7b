"""No analysis concludes from work that was cancelled or ran out of time, and each can go on from there."""

import json
import pickle
from dataclasses import replace

import pytest

from bloodmodel import NoPlanError, analysis, change, export, solve, wording
from bloodmodel.analysis import information, variants
from bloodmodel.analysis.budget import never_worse
from bloodmodel.analysis.completeness import completeness_of
from bloodmodel.analysis.firmness import firmness
from bloodmodel.analysis.sweeps import Swept
from bloodmodel.analysis.switches import real_switch
from bloodmodel.cli import main
from bloodmodel.hazard.sampling import Sampling
from bloodmodel.hazard.stress import stress_test
from bloodmodel.plan import solving
from bloodmodel.plan.options import Options
from bloodmodel.plan.solving import Watch
from bloodmodel.report.findings import FINDINGS
from bloodmodel.workspace import documents
from bloodmodel.workspace.answers import Answers
from tests.helpers import village
from tests.hospital_cases import two_earthquakes

COSTS = [10, 70, 500]
# By name: the analysis of a plan, and what the page notes for its finding.
ANALYSES = {
    "budget": (lambda plan, **how: analysis.budget_curve(plan.case, 4, **how), None),
    "firmness": (firmness, None),
    "sweep": (
        lambda plan, **how: analysis.sweep(plan.case, "prestock.cost", COSTS, **how),
        Swept("x", "", 70, COSTS),
    ),
    "tornado": (lambda plan, **how: analysis.tornado(plan.case, **how), None),
    "risk": (lambda plan, **how: analysis.risk_curve(plan.case, [0, 0.5, 0.9], **how), 0.9),
    "information": (lambda plan, **how: analysis.information_value(plan.case, **how), None),
    "stress": (lambda plan, **how: stress_test(plan, Sampling(20, mean_deaths=200), **how), None),
    "bottlenecks": (analysis.bottlenecks, None),
}
SERIES = ["budget", "firmness", "sweep", "tornado", "risk"]  # those that have points before they end
CONCLUSIONS = (
    "worth its cost",
    "near-tie",
    "No main input",
    "Collect first",
    "changes nothing",
    "saves",
    "1 of 20",
)


@pytest.fixture(scope="module", params=[village, pytest.param(two_earthquakes, marks=pytest.mark.long)])
def plan(request):
    return solve(request.param())


def near_a_turn():
    """A facility that costs 10% more is not worth opening, so How firm needs only its first spread."""
    return change(village(), {("districts", "A", "site_cost"): 2150})


def run(name, plan, **how):
    """Pickled, as a worker's answer is."""
    return pickle.loads(pickle.dumps(ANALYSES[name][0](plan, **how)))


def finding(name, result, plan):
    return FINDINGS[name][1](result, plan.case, ANALYSES[name][1])


def cancelling_after_one_point():
    watch = Watch()
    watch.on_partial = lambda _: watch.cancel.set()
    return watch


def starve(monkeypatch, outcome="time_limit"):
    """Each solve ends with a rough plan and no bound to speak of, as on a busy machine. No clock decides it."""
    run_method = solving.run_method

    def ending_early(problem, options, clock, listener=lambda *_: None, *rest):
        def without_bound(progress, best):
            listener(replace(progress, bound=0.0), best)

        result = run_method(problem, replace(options, gap=0.5), clock, without_bound, *rest)
        if result.solution is None:
            return result
        return replace(result, outcome=outcome, history=(replace(result.history[-1], bound=0.0),))

    for module in (solving, information):
        monkeypatch.setattr(module, "run_method", ending_early)


def assert_concludes_nothing(name, result, plan, opening):
    told = finding(name, result, plan)
    assert told.answer.startswith(opening)
    assert [words for words in CONCLUSIONS if words in " ".join([told.answer, *told.points])] == []
    answers = Answers()
    answers.add(b"key", "done", result, 1)
    assert answers.get(b"key") is None


def test_every_analysis_is_tested_here():
    assert set(ANALYSES) == set(FINDINGS)


@pytest.mark.parametrize("name", SERIES)
def test_cancelled_after_one_point_it_concludes_nothing(plan, name):
    result = run(name, plan, watch=cancelling_after_one_point())
    assert completeness_of(result).done == 1
    assert_concludes_nothing(name, result, plan, "Unfinished: it stopped after 1 of")


@pytest.mark.parametrize("name", ["information", "bottlenecks"])
def test_cancelled_after_one_step_it_has_no_result(plan, name):
    watch = Watch()
    watch.on_step = lambda done, _: done and watch.cancel.set()
    with pytest.raises(NoPlanError):
        run(name, plan, watch=watch)


def test_a_stress_test_that_is_cancelled_with_rough_responses_concludes_nothing(plan, monkeypatch):
    starve(monkeypatch, "cancelled")
    result = run("stress", plan)
    assert result.tested.status == "cancelled"
    assert_concludes_nothing("stress", result, plan, "Not settled")


@pytest.mark.parametrize("name", [*SERIES, "information", "stress"])
def test_with_unproven_plans_it_concludes_nothing(plan, name, monkeypatch):
    starve(monkeypatch)
    result = run(name, plan)
    assert completeness_of(result).is_finished
    assert_concludes_nothing(name, result, plan, "Not settled")


@pytest.mark.parametrize("name", [*SERIES, "information", "stress"])
def test_with_no_time_for_any_plan_it_concludes_nothing(plan, name):
    if name in ("budget", "information", "stress"):  # all else hangs on their first solve
        with pytest.raises(NoPlanError):
            run(name, plan, time_limit=1e-9)
    else:
        assert_concludes_nothing(name, run(name, plan, time_limit=1e-9), plan, "Not settled")


@pytest.mark.parametrize("name", ["firmness", "sweep"])
def test_only_the_last_of_its_partial_results_can_be_finished(name):
    seen = []
    final = run(name, solve(near_a_turn()), watch=Watch(on_partial=seen.append))
    assert not any(completeness_of(partial).is_finished for partial in seen[:-1])
    assert completeness_of(seen[-1]).is_finished == (name == "firmness")  # a sweep has yet to check for ties
    assert completeness_of(final).is_settled


def test_firmness_has_a_third_answer(monkeypatch):
    plan = solve(village())
    starve(monkeypatch)
    told = finding("firmness", firmness(plan), plan).answer
    assert "The choice of A is not settled." in told
    assert "It is not settled whether a change of 10% in deaths" in told


def test_a_rival_that_runs_out_of_time_is_no_tie(monkeypatch):
    before, after = solve(village()), solve(change(village(), {"prestock.cost": 500}))
    assert real_switch(before, after, Options(), Watch()) == ("stock goes from 20 to 0 units", True)
    assert real_switch(before, after, Options(time_limit=1e-9), Watch()) == ("", False)
    starve(monkeypatch)
    assert real_switch(before, after, Options(), Watch()) == ("", False)


@pytest.mark.parametrize("name", ["budget", "firmness", "sweep", "risk"])
def test_going_on_keeps_the_proven_points_and_gives_the_whole_answer(name, monkeypatch):
    plan = solve(near_a_turn())
    solves = []
    solve_watched = variants.solve_watched
    earlier = run(name, plan, watch=cancelling_after_one_point())
    monkeypatch.setattr(variants, "solve_watched", lambda *a, **k: solves.append(a) or solve_watched(*a, **k))
    whole = run(name, plan)
    from_the_start = len(solves)
    continued = run(name, plan, earlier=earlier)
    assert len(solves) == 2 * from_the_start - 1
    assert completeness_of(continued).is_settled
    assert finding(name, continued, plan).answer == finding(name, whole, plan).answer


def test_the_value_of_planning_has_the_status_of_its_weakest_solve(monkeypatch):
    assert analysis.information_value(village()).status == "optimal"
    starve(monkeypatch)
    value = analysis.information_value(village())
    assert value.status == "time_limit"
    assert value.vss_summary.startswith("Not settled")


def test_a_point_is_never_worse_than_a_cheaper_one(plan, monkeypatch):
    solve_watched = variants.solve_watched

    def doing_nothing_at_the_third(case, options, watch):
        if case.policy.budget != budgets[2]:
            return solve_watched(case, options, watch=watch)
        return replace(analysis.evaluate(case), status="time_limit", bound=0.0)

    budgets = run("budget", plan)["budget"].tolist()
    monkeypatch.setattr(variants, "solve_watched", doing_nothing_at_the_third)
    rows = run("budget", plan)
    assert rows["cost"][0] > rows["cost"][1] == rows["cost"][2] > rows["cost"][3]
    assert rows["settled"].tolist() == [True, True, False, True]
    assert (rows["plan"][2].case.policy.budget, rows["plan"][2].status) == (budgets[2], "time_limit")


def test_a_point_is_never_worse_than_the_plan_on_show(plan):
    budget = 0.6 * plan.spent_before
    shown = solve(change(plan.case, {"policy.budget": budget}))
    rows = analysis.budget_curve(shown.case, 4)
    nothing = variants.figures_of(replace(rows["plan"][0], status="time_limit", bound=0.0))
    rows = rows.assign(**{name: [value] * len(rows) for name, value in nothing.items()})
    improved = never_worse(rows, shown).set_index("budget")
    aim = wording.story(shown).aim.column
    assert improved.loc[budget:, aim].tolist() == pytest.approx([shown.expected(aim)] * 2)
    assert improved["cost"].iloc[0] > shown.objective  # that budget cannot pay for it
    assert not improved["settled"].any()


def test_a_curve_of_one_point_does_not_call_needed_spending_worthless():
    case = change(village(), {("districts", "A", "site"): "required", "prestock.cost": 500})
    told = FINDINGS["budget"][1](analysis.budget_curve(case), case).answer
    assert told.startswith("The case's limits and required sites take 1,000 USD.")


def test_a_plan_that_a_point_takes_over_passes_the_audit_of_a_saved_run(plan):
    rows = run("budget", plan)
    nothing = variants.figures_of(replace(rows["plan"][0], status="time_limit", bound=0.0))
    rows = rows.assign(**{name: [value] * len(rows) for name, value in nothing.items()})
    taken = never_worse(rows, plan)["plan"].iloc[-1]
    assert documents.read_plan(documents.plan_document(taken)).objective == pytest.approx(plan.objective)


def test_the_command_does_not_call_a_starved_analysis_optimal(tmp_path, monkeypatch, capsys):
    export(village(), tmp_path / "case")
    run_method = solving.run_method
    starve(monkeypatch)
    monkeypatch.setattr(solving, "run_method", run_method)  # the plan itself is proven
    assert main(["analyse", str(tmp_path / "case"), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["status"], answer["gap"] <= 0.001) == ("time_limit", True)
