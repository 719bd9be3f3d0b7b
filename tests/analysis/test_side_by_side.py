"""Variants are solved two at a time, and shown as they come."""

import threading

import pandas as pd
import pytest

from bloodmodel import analysis, solve
from bloodmodel.analysis import parallel
from bloodmodel.analysis.firmness import firmness
from bloodmodel.plan.solving import Watch
from tests.helpers import random_case, village

ANALYSES = {
    "sweep": lambda case, **options: analysis.sweep(case, "prestock.cost", [10, 70, 500], **options),
    "tornado": analysis.tornado,
    "budget": lambda case, **options: analysis.budget_curve(case, 3, **options),
    "risk": lambda case, **options: analysis.risk_curve(case, [0, 0.5], **options),
    "sites": lambda case, **options: analysis.site_alternatives(solve(case), **options),
}


@pytest.mark.parametrize("name", ANALYSES)
def test_each_partial_result_is_the_start_of_the_final_one(name):
    seen = []
    final = ANALYSES[name](village(), watch=Watch(on_partial=seen.append))
    assert [len(rows) for rows in seen] == list(range(1, len(final) + 1))
    for rows in seen:
        assert list(rows) == list(final)
        assert rows["plan"].tolist() == final["plan"].tolist()[: len(rows)]


def test_firmness_shows_its_sites_and_then_its_turns():
    seen = []
    final = firmness(solve(village()), watch=Watch(on_partial=seen.append))
    assert (len(seen[0].sites), seen[0].spread, seen[0].turns) == (1, 0, [])
    assert final.turns and (seen[-1].spread, seen[-1].turns) == (final.spread, final.turns)


def test_warm_variants_give_the_same_figures_on_one_core_as_on_two(monkeypatch):
    results = []
    for cores in (1, 2):
        monkeypatch.setattr(parallel, "usual_threads", lambda cores=cores: cores)
        results.append(analysis.tornado(random_case(11), gap=0.02).drop(columns="plan"))
    pd.testing.assert_frame_equal(*results, check_exact=True)


def test_two_are_at_work_at_once_and_leaving_stops_both(monkeypatch):
    monkeypatch.setattr(parallel, "usual_threads", lambda: 2)
    all_here, cancel = threading.Barrier(3, timeout=120), threading.Event()

    def work(item, watch):
        all_here.wait()
        while not watch.cancel.is_set():
            watch.cancel.wait(0.01)
        return item

    with parallel.side_by_side(work, "ab", cancel) as futures:
        all_here.wait()
    assert ([future.result() for future in futures], cancel.is_set()) == (["a", "b"], False)
