from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bloodmodel import solve
from bloodmodel.case.sources import source_of
from bloodmodel.hazard.earthquake import Earthquake, add_earthquake, impacts, scaled_to
from bloodmodel.hazard.sampling import Sampling, sampled_case
from bloodmodel.hazard.stress import stress_test, summarise
from bloodmodel.language import speaking, spoken
from tests.helpers import village


def by_district(case, quake):
    return pd.DataFrame(impacts(case, quake)).set_index("district")


def test_shaking_is_strongest_near_the_source(tehran):
    south, north = (by_district(tehran, Earthquake(fault, 7)) for fault in ("Rey fault", "North Tehran fault"))
    assert south.loc["20", "intensity"] > south.loc["1", "intensity"]
    assert north.loc["1", "donors_available"] < north.loc["20", "donors_available"]
    beneath = by_district(tehran, Earthquake((35.743, 51.21), 7, depth_km=10))
    assert beneath.loc["22", "intensity"] == beneath["intensity"].max() == 8.0


def test_day_and_a_stated_total(tehran):
    night = Earthquake("Rey fault", 7)
    deaths = [
        by_district(tehran, q)["deaths"].sum()
        for q in (night, replace(night, at_night=False), replace(night, total_deaths=12_345))
    ]
    assert deaths[1:] == [pytest.approx(deaths[0] / 4, abs=1), 12_345]
    assert scaled_to(100, np.array([9.0, 1.0]), np.array([20.0, 500.0])) == pytest.approx([20, 80])
    for bad, message in (
        ({"total_deaths": 1e8}, "population"),
        ({"source": "Nowhere"}, "Rey fault"),
        ({"magnitude": 11}, "5.0"),
    ):
        with pytest.raises(ValueError, match=message):
            impacts(tehran, replace(night, **bad))


def test_an_added_earthquake_takes_its_share_of_the_probability(tehran):
    case = add_earthquake(tehran, Earthquake("Rey fault", 6.5), "Small Rey", 0.2)
    assert (case.scenarios[-1].probability, case.notices) == (0.2, ())
    assert case.scenarios[2].probability == pytest.approx(0.8 * 0.1875)
    assert (source_of(case, "impacts.deaths").status, source_of(case, "scenarios.probability").status) == (
        "derived",
        "edited",
    )


def test_a_name_that_is_taken_gets_a_number(tehran):
    case = tehran
    with speaking("fa"):
        in_persian = spoken(tehran.scenarios[0].label)
    for name in ("Rey fault (day)", "rey fault (day)", in_persian):
        case = add_earthquake(case, Earthquake("Rey fault"), name, 0.1)
    names = [row.name for row in case.scenarios[-3:]]
    assert names == ["Rey fault (day) (2)", "rey fault (day) (3)", f"{in_persian} (2)"]


def test_samples_are_seeded_and_have_the_stated_mean(tehran):
    sampling = Sampling(500, mean_deaths=40_000)
    samples = [sampled_case(tehran, replace(sampling, seed=seed)) for seed in range(8)]
    means = [sum(row.deaths for row in sample.impacts) / sampling.count for sample in samples]
    assert np.mean(means) == pytest.approx(40_000, rel=0.12)  # three standard errors: the tail is heavy
    at_night = ["night" in row.name for sample in samples for row in sample.scenarios]
    assert np.mean(at_night) == pytest.approx(1 / 3, abs=0.03)
    few = replace(sampling, count=5)
    assert sampled_case(tehran, few) == sampled_case(tehran, few) != sampled_case(tehran, replace(few, seed=2))


def test_a_plan_made_for_a_sample_does_best_on_it():
    plan, sampling = solve(village()), Sampling(80, mean_deaths=10)
    test = stress_test(plan, sampling)
    assert (test.tested.open_sites, test.tested.prestock) == (plan.open_sites, plan.prestock)
    mean = test.summary.set_index(["figure", "statistic"]).loc["cost", "mean"]
    assert mean["low"] < mean["value"] == pytest.approx(test.tested.objective)
    assert solve(sampled_case(village(), sampling)).objective < test.tested.bound


def test_the_confidence_interval_of_a_mean_has_the_usual_width():
    values = np.random.default_rng(1).normal(100, 20, 400)
    mean = summarise(pd.DataFrame({"cost": values}), ["cost"]).iloc[0]
    assert mean["high"] - mean["low"] == pytest.approx(2 * 1.96 * 20 / 400**0.5, rel=0.15)
