"""Costs in rials or tomans."""

import pytest

from bloodmodel import export, load, solve, write_report
from bloodmodel.case.currency import case_in
from bloodmodel.case.exchange import Exchange
from tests.helpers import village
from tests.hospital_cases import clinic
from tests.workspace.test_workspace import finished

TOMANS = Exchange("USD", "tomans", 90_000)
STATED = "90,000 tomans to 1 USD"


@pytest.mark.parametrize("make", [village, clinic])
def test_all_money_and_nothing_else_is_converted_and_the_rate_travels_with_it(make, tmp_path):
    case = make()
    export(case_in(case, TOMANS), tmp_path / "case.xlsx")
    before, after = solve(case, gap=0), solve(load(tmp_path / "case.xlsx"), gap=0)
    assert (after.objective, after.open_sites) == (pytest.approx(90_000 * before.objective), before.open_sites)
    assert case_in(after.case, Exchange("USD", "USD", 1)).districts == case.districts
    write_report(after, tmp_path / "b.html")
    assert STATED in (tmp_path / "b.html").read_text("utf-8")
    assert STATED in " ".join(after.case.notices)


def test_a_workshop_keeps_its_plan_and_runs_in_the_new_money(open_workshop):
    workshop = open_workshop(village())
    workshop.solve()
    finished(workshop)
    workshop.show_costs_in(TOMANS)
    assert not workshop.is_out_of_date
    assert workshop.current_plan.objective == pytest.approx(7800 * 90_000)
    assert open_workshop(village()).current_plan.case.currency == "tomans"
    workshop.step(True)
    assert (workshop.current_plan.objective, workshop.exchange.is_converted) == (pytest.approx(7800), False)
