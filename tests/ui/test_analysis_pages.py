"""What the pages say of analyses that are unsettled, or whose settings or currency have changed."""

from dataclasses import replace

import pytest

from bloodmodel import analysis, change, solve
from bloodmodel.case.exchange import Exchange
from bloodmodel.plan.solving import NoPlanError, Watch
from tests.helpers import village
from tests.hospital_cases import clinic
from tests.workspace.test_workspace import finished


def headline(app):
    return app.test.subheader[0].value.replace("\\", "").replace("\u2060", "")


def test_a_starved_analysis_is_not_settled_and_goes_on_with_more_time(app):
    app.workshop.setup.solver["time_limit"] = 1e-9
    app.go("analysis", analysis_tab="Risk")
    app.press("Weigh the risk")
    assert headline(app) == "Not settled: 5 of the 5 steps ended before they were proven."
    app.press("Go on, with up to 15 s a solve")
    assert headline(app).startswith("Guarding against the worst")


def test_present_tells_nothing_from_a_cancelled_curve_and_offers_to_go_on(app):
    workshop, watch = app.workshop, Watch()
    app.go("present")
    ended = finished(workshop).outcomes
    while "budget" not in ended:
        app.again()
        finished(workshop)
    watch.on_partial = lambda _: watch.cancel.set()
    one_point = analysis.budget_curve(workshop.case, watch=watch)
    for result, error, opening in (
        (one_point, None, "Unfinished: it stopped after 1 of 8"),
        (None, NoPlanError(cancelled=True), "Cancelled before there was anything"),
    ):
        ended["budget"] = replace(ended["budget"], result=result, error=error, cancelled=True)
        app.test.session_state["views"]["step"] = 4
        app.again()
        assert headline(app) == "What more money would buy is not known yet."
        assert opening in app.text.replace("\u2060", "")
        assert "budget" not in workshop.results()  # so the briefing leaves it out
        app.press("Go on")
        assert headline(app).startswith("Spending 2,400 USD in place of 0 USD")


@pytest.mark.long
def test_present_works_out_today_for_a_plan_that_lacks_it(open_app):
    app = open_app(change(clinic(), {("districts", "A", "site"): "required"}))
    app.workshop.plan = replace(app.workshop.plan, today=None)
    app.go("present")
    app.press("Next")
    assert headline(app) == "Today, 60% of urgent red cells would be missed in Big."
    app.press("Next")
    app.press("Next")
    assert headline(app) == "With this plan, urgent red cells missed are 5."


@pytest.mark.long
def test_an_answer_is_marked_once_its_settings_change(app):
    app.go("analysis", analysis_tab="Sweep an input")
    next(field for field in app.test.text_input if field.label == "Points").set_value("2")
    app.again()
    app.press("Sweep")
    assert "earlier settings" not in app.text
    app.test.selectbox("sweep_input").set_value("mobile.capacity")
    app.again()
    assert "earlier settings" in app.text
    app.go("analysis", analysis_tab="Data to collect")
    app.press("Vary the")
    assert "earlier settings" not in app.text
    app.test.segmented_control("spread").set_value(0.5)
    app.again()
    assert "earlier settings" in app.text


@pytest.mark.long
def test_each_answer_outlives_a_change_of_currency_with_its_sums_converted(open_app):
    case = change(village(), {("districts", "A", "site_cost"): 2150})
    app, tabs = open_app(case), {}
    for tab, button in (
        ("Budget", "Draw the"),
        ("How firm", "Try every"),
        ("Bottlenecks", "Find the"),
        ("Sweep an input", "Sweep"),
        ("Data to collect", "Vary the"),
        ("Risk", "Weigh the"),
        ("Value of planning", "Work it"),
        ("Stress test", "Stress-test"),
    ):
        app.go("analysis", analysis_tab=tab)
        if tab == "Stress test":
            app.test.text_input("stress-count").set_value("20")
            app.again()
        app.press(button)
        tabs[tab] = headline(app)
    app.workshop.show_costs_in(Exchange("USD", "rials", 1000))
    converted = {}
    for tab in tabs:
        app.go("analysis", analysis_tab=tab)
        converted[tab] = " ".join([headline(app), *(one.value for one in app.test.main.markdown)])
        assert "have changed since" not in app.text, tab
        assert "earlier settings" not in app.text, tab
        assert "USD" not in converted[tab], tab
    assert "Spending 3,550 USD in place of 0 USD" in tabs["Budget"]
    assert "Spending 3.55M rials in place of 0 rials" in converted["Budget"]
    assert "Dropping it adds" in converted["How firm"]
    assert "100k rials" in converted["How firm"]
    assert "from 42,000 to 98,000" in converted["Sweep an input"]
    results = app.workshop.results()
    assert results["information"].result.plan.objective == pytest.approx(8950e3)
    stress = results["stress"].result
    mean = stress.summary.query("figure == 'cost' and statistic == 'mean'")["value"].item()
    assert mean == pytest.approx(stress.tested.expected_cost)
    app.workshop.step(back=True)
    app.go("analysis", analysis_tab="Budget")
    assert headline(app) == tabs["Budget"]


@pytest.mark.long
def test_runs_side_by_side_tell_lost_beds_first_and_conclude_nothing_from_an_unproven_one(open_app):
    app = open_app(clinic())
    fewer_beds = solve(change(clinic(), {("hospitals", "H", "capacity"): 60}))
    app.workshop.keep(fewer_beds, "Fewer beds")
    app.go("compare", compare_tab="Side by side")
    assert headline(app).startswith("Patients with no bed over these runs: from 50 to 190. Urgent red cells missed")
    app.workshop.keep(replace(fewer_beds, status="cancelled", bound=0.0), "Cut short")
    app.again()
    assert headline(app).endswith("are not proven, and may look worse than they are: 3. Cut short.")


@pytest.mark.long
def test_bottlenecks_open_on_the_measure_that_ranks_them(app):
    app.go("analysis", analysis_tab="Bottlenecks")
    assert app.press("Find the").segmented_control("bought").value == "cost_saved"
