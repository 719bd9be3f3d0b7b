"""Road distances, in the model and in its audit."""

import numpy as np
import pytest

from bloodmodel import CaseError, change, solve
from bloodmodel.model.build import prepare
from tests.helpers import random_case, village


def roads(*rows):
    return {"road_distances": [dict(zip(("district", "kind", "destination", "km"), r, strict=True)) for r in rows]}


def test_given_pairs_replace_the_estimate_both_ways_and_others_keep_it(tehran):
    given = roads(
        (1, "district", 10, 3), (11, "district", 12, 4), (12, "district", 11, 6), (1, "centre", "C6", 0.5)
    )
    case = change(tehran, given)
    before, after = prepare(tehran), prepare(case)  # sorted as text: 1, 10, 11, 12
    assert after.district_km[0, 1] == after.district_km[1, 0] == 3
    assert after.district_km[2, 3] == after.district_km[3, 2] == 5
    assert (after.district_km != before.district_km).sum() == 4
    assert np.argwhere(after.centre_km != before.centre_km).tolist() == [[0, 1]]
    assert (before.serving_centre[0], after.serving_centre[0]) == (0, 1)
    assert "differ by direction" in case.adjustments[-1]


def test_a_road_is_paid_for_by_the_km():
    free = change(village(), {"collection.transport_cost_per_km": 1})
    paid = change(free, roads(("A", "centre", "K", 5)))
    dearer = change(free, {"collection.cost_per_unit": 15})
    assert solve(paid, gap=0).objective == pytest.approx(solve(dearer, gap=0).objective)
    assert solve(paid, gap=0).objective > solve(free, gap=0).objective


def test_the_audit_agrees_with_the_model():
    case = random_case(1)
    scenarios = case.table("scenarios").drop(columns="first_period_service")
    case = change(case, {"collection.coverage_km": 4, "scenarios": scenarios, "products.blood.outside_limit": None})
    random = np.random.default_rng(0)
    ends = [("district", d.id) for d in case.districts] + [("centre", c.id) for c in case.centres]
    given = [(d.id, *end, random.uniform(1, 6)) for d in case.districts for end in ends if end[1] != d.id]
    # A plan that fails its audit is not returned.
    assert solve(change(case, roads(*given[1:]))).objective != pytest.approx(solve(case).objective)


@pytest.mark.parametrize(
    ("row", "told"),
    [
        (("A", "district", "K", 1), "not in districts.csv"),
        (("A", "centre", "A", 1), "not in centres.csv"),
        (("A", "district", "A", 1), "0 km from itself"),
        (("A", "centre", "K", -1), "too small"),
    ],
)
def test_bad_roads_are_refused(row, told):
    with pytest.raises(CaseError, match=told):
        change(village(), roads(row))
