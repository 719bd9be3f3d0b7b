"""An analysis, and each sentence on it, is the same in rials, dollars or billions but for its sums."""

import re

import pytest

from bloodmodel import InfeasibleError, analysis, change, solve, wording
from bloodmodel.analysis.bottlenecks import in_words
from bloodmodel.analysis.shock import Shock, hold
from bloodmodel.plan.options import Options
from tests.helpers import check_case, in_other_money, village
from tests.hospital_cases import clinic

_SUM = re.compile(r"([\d,.]+)([kMBT]?) USD")
_SIZES = {"": 1, "k": 1e3, "M": 1e6, "B": 1e9, "T": 1e12}


def all_that_is_said(case):
    plan, shocked = solve(case), analysis.what_if(case, donors=0.3, demand="central")
    other, dearer = solve(shocked), solve(change(case, {"prestock.cost": 1.2 * case.prestock.cost}))
    told, value = wording.story(plan), analysis.information_value(case, gap=0)
    said = [told.recommendation(), told.finding(), wording.assurance(plan), *told.outcome().values()]
    said += [analysis.compare(plan, one).summary for one in (plan, other, dearer)]
    said += [Shock(plan, other, hold(plan, shocked, Options())).summary, value.vss_summary, value.evpi_summary]
    said += [" ".join(words) for words in in_words(plan, analysis.bottlenecks(plan)).values()]
    curve = analysis.budget_curve(case, 3)
    said += [f"{wording.money(row.budget, case)} buys {row.sites} {row.stock:.1f}" for row in curve.itertuples()]
    return "\n".join(said)


def sums(text):
    return [float(number.replace(",", "")) * _SIZES[size] for number, size in _SUM.findall(text)]


@pytest.mark.parametrize("make", [village, clinic])
def test_every_sentence_is_the_same_but_for_its_sums(make):
    dollars = all_that_is_said(make())
    assert len(sums(dollars)) > 5
    for rate in (1e-9, 42_000):
        other = all_that_is_said(in_other_money(make(), rate))
        assert _SUM.sub("", other) == _SUM.sub("", dollars)
        assert [value / rate for value in sums(other)] == pytest.approx(sums(dollars), rel=0.006)


def test_small_sums_keep_their_figures():
    values = (0, 0.2747775, -0.0000275, 9.5, 70, 99.96, 1250, 7_114_623)
    assert " ".join(map(wording.short_sum, values)) == "0 0.275 -0.0000275 9.5 70 100 1,250 7.11M"
    assert " ".join(map(wording.full_sum, values)) == "0 0.27478 -0.0000275 9.5 70 99.96 1,250 7,114,623"


def test_the_budget_curve_starts_from_the_least_budget_that_has_a_plan():
    town = check_case("town")
    (only,) = analysis.budget_curve(town).itertuples()  # its best plan spends no more than its targets need
    assert only.status == "optimal"
    with pytest.raises(InfeasibleError):
        solve(change(town, {"policy.budget": 0.998 * only.budget}))
    # 75 units on day one: the mobile unit's 40, the facility's 30 (1,000) and a stock of 5 (350).
    rows = analysis.budget_curve(change(village(), {("scenarios", "severe", "first_period_service"): 0.375}), 3)
    assert rows["status"].tolist() == ["optimal"] * 3
    assert rows["budget"].tolist() == pytest.approx([1350, 1875, 2400], rel=1e-5)


def test_the_least_budget_in_the_hospital_model():
    case = change(clinic(), {("scenarios", clinic().scenarios[0].id, "first_period_service"): 0.7})
    least = analysis.budget_curve(case, 2, gap=0).iloc[0]
    assert (least["status"], least["budget"] > 0) == ("optimal", True)
    with pytest.raises(InfeasibleError):
        solve(change(case, {"policy.budget": 0.999 * least["budget"]}))


@pytest.mark.long
def test_trivial_savings_are_no_bottleneck_and_lost_stock_is_not_called_stock(hospital_plan):
    words = in_words(hospital_plan, analysis.bottlenecks(hospital_plan))
    assert words["mosha-night"] == ("none", "All need is met.")
    assert words["rey-night"][0] == "loss of stock"
