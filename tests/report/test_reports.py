"""Findings, the briefing and the results workbook."""

import io

import numpy as np
import openpyxl
import pytest
from scipy.optimize import linprog

from bloodmodel import change, solve
from bloodmodel.analysis.firmness import firmness
from bloodmodel.figures import maps
from bloodmodel.figures.layout import Layout
from bloodmodel.figures.panels import panels
from bloodmodel.model.risk import Risk
from bloodmodel.report import findings
from bloodmodel.report.briefing import Baseline, briefing
from bloodmodel.report.results import workbook
from tests.helpers import village
from tests.hospital_cases import two_earthquakes

BOTH = pytest.mark.parametrize("case", [village(), two_earthquakes()], ids=["paper", "hospitals"])


@pytest.mark.parametrize("factor", [1.25, 2, 10])
def test_off_by_a_factor_is_the_worst_case_over_such_probabilities(factor):
    random, risk = np.random.default_rng(1), Risk.off_by(factor)
    costs, chances = random.uniform(0, 100, 7), random.dirichlet(np.ones(7))
    worst = linprog(-costs, A_eq=[np.ones(7)], b_eq=[1], bounds=np.c_[chances / factor, chances * factor])
    blend = (1 - risk.weight) * chances @ costs + risk.weight * risk.tail_cost(costs, chances)
    assert blend == pytest.approx(-worst.fun)


def test_firmness_names_the_nearest_change_that_alters_the_advice():
    plan = solve(village(), gap=0)
    without = solve(change(village(), {("districts", "A", "site"): "excluded"}), gap=0)
    break_even = 1000 + without.objective - plan.objective
    case = change(village(), {("districts", "A", "site_cost"): break_even / 1.05})
    firm = firmness(solve(case, gap=0), gap=0)
    assert firm.spread == 0.1
    assert any("acility" in label and factor > 1 and "drops A" in how for label, factor, how in firm.turns)
    assert findings.firmness(firm, case).answer.startswith("The choice of A is firm.")

    tied = change(village(), {("districts", "A", "site_cost"): break_even - 1})
    assert "A is only a near-tie" in findings.firmness(firmness(solve(tied, gap=0)), tied).answer


def test_the_shortage_bars_add_up_to_the_need(tehran_plan, hospital_plan):
    for plan, need in ((tehran_plan, "demand"), (hospital_plan, "urgent")):
        panel = panels(plan).beside_the_map()[0]
        totals = sum(np.array(bar.x) for bar in panel.draw(plan, *panel.arguments).select_traces({"type": "bar"}))
        assert totals == pytest.approx(plan.table("shortage").query("product == 'blood'")[need].to_numpy(), abs=1)


@pytest.mark.parametrize("size", [(340, 240), (600, 380), (1100, 700)])
def test_no_marker_hides_another(hospital_plan, size):
    layout = Layout(maps.plan_scene(hospital_plan, "deaths", "rey-night", 2), *size)
    spots = np.array([np.add(layout.xy(marker.point), shift) for marker, shift, *_ in layout.markers])
    apart = abs(spots[:, None] - spots).max(axis=2)[np.triu_indices(len(spots), 1)]
    assert apart.min() >= layout.marker_size - 2.5


@BOTH
def test_the_briefing_goes_from_the_decision_to_the_response_cards(case):
    before, after = solve(case), solve(change(case, {"prestock.cost": 900}))
    page = briefing(after, "2. Dear", Baseline("run 1", before), {"Budget": findings.Finding("Money helps.")})
    body = page[page.rindex("<h1>") :]
    marks = ("proven gap", "Compared with", "Money helps.", "on whose word", "Response card")
    assert [body.index(mark) for mark in marks] == sorted(body.index(mark) for mark in marks)
    assert body.count("Response card") == len(case.scenarios)


@BOTH
def test_the_workbook_serves_people_and_keeps_the_tables_for_programs(case):
    plan = solve(case)
    book = openpyxl.load_workbook(io.BytesIO(workbook(plan)))
    assert book.sheetnames[:2] == ["summary", "What to open"]
    for name in plan.table_names:
        columns = list(plan.table(name).columns)
        assert [cell.value for cell in book[name][1]][: len(columns)] == columns
    first = {top.value: cell for top, cell in zip(*book["scenarios"][1:2], strict=True)}
    assert (first["probability"].number_format, first["cost"].number_format) == ("0.0%", "#,##0")
    chance = book["Each earthquake (red cells)"]["B2"]
    assert (chance.value, chance.number_format) == (0.5, "0.0%")
