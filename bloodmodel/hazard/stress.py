"""Testing a plan on earthquakes that it was not built for."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bloodmodel.analysis.evaluate import evaluate
from bloodmodel.case.change import change
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.hazard.sampling import Sampling, sampled_case
from bloodmodel.plan.options import DEFAULT_GAP
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import Watch

FIGURES = ("cost", "waiting", "outside")
_RESAMPLES = 1000


@dataclass(frozen=True, eq=False)
class StressTest:
    tested: Plan  # the same sites and stock, with the sample as its scenarios
    summary: pd.DataFrame  # figure, statistic, value, and the 95% confidence interval: low, high


def stress_test(
    plan: Plan,
    sampling: Sampling,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    watch: Watch | None = None,
) -> StressTest:
    """Outside limits are lifted, so that each earthquake has a cost and shows what it would need from outside."""
    unlimited = change(plan.case, {f"products.{product}.outside_limit": None for product in PRODUCTS})
    sample = sampled_case(unlimited, sampling)
    tested = evaluate(sample, plan.open_sites, plan.prestock, gap=gap, time_limit=time_limit, watch=watch)
    return StressTest(tested, summarise(tested.table("scenarios")))


def summarise(scenarios: pd.DataFrame) -> pd.DataFrame:
    """Bootstrap percentile intervals."""
    resamples = np.random.default_rng(0).integers(len(scenarios), size=(_RESAMPLES, len(scenarios)))
    statistics = {
        "mean": lambda values: values.mean(axis=-1),
        "median": lambda values: np.median(values, axis=-1),
        "worst 1 in 20": lambda values: np.quantile(values, 0.95, axis=-1),
    }
    rows = [
        (figure, name, statistic(values), *np.quantile(statistic(values[resamples]), [0.025, 0.975]))
        for figure in FIGURES
        for values in [scenarios[figure].to_numpy()]
        for name, statistic in statistics.items()
    ]
    return pd.DataFrame(rows, columns=["figure", "statistic", "value", "low", "high"])
