"""Testing a plan on earthquakes that it was not built for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bloodmodel.analysis.completeness import Completeness, completeness_of
from bloodmodel.case.change import change
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.hazard.sampling import Sampling, sampled_case
from bloodmodel.language import stored
from bloodmodel.plan.options import DEFAULT_GAP, Options
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import Watch, solve_watched

_RESAMPLES = 1000


@dataclass(frozen=True, eq=False)
class StressTest:
    tested: Plan  # the same sites and stock, with the sample as its scenarios
    summary: pd.DataFrame  # figure, statistic, value, and the 95% confidence interval: low, high

    @property
    def completeness(self) -> Completeness:
        """A response that is not proven may be short of more than the best one."""
        return completeness_of(self.tested)


def stress_test(
    plan: Plan,
    sampling: Sampling,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    watch: Watch | None = None,
) -> StressTest:
    """Where outside supply is a shortage, its limits are lifted, so that each earthquake shows its need."""
    figures = [figure.column for figure in plan.figures]
    lifted = [f"products.{product}.outside_limit" for product in PRODUCTS if "outside" in figures]
    sample = sampled_case(change(plan.case, dict.fromkeys([*lifted, "policy.budget"])), sampling)
    tested = solve_watched(
        sample, Options(gap, time_limit), plan.commitment, watch and Watch(watch.on_progress, cancel=watch.cancel)
    )
    scenarios = tested.table("scenarios")
    if tested.today is not None:
        figures += list(scenarios.filter(like="_today"))
    return StressTest(tested, summarise(scenarios, figures))


def summarise(scenarios: pd.DataFrame, figures: Sequence[str]) -> pd.DataFrame:
    """Bootstrap percentile intervals."""
    resamples = np.random.default_rng(0).integers(len(scenarios), size=(_RESAMPLES, len(scenarios)))
    statistics = {
        stored("mean"): lambda values: values.mean(axis=-1),
        stored("median"): lambda values: np.median(values, axis=-1),
        stored("worst 1 in 20"): lambda values: np.quantile(values, 0.95, axis=-1, method="higher"),
    }
    rows = [
        (figure, name, statistic(values), *np.quantile(statistic(values[resamples]), [0.025, 0.975]))
        for figure in figures
        for values in [scenarios[figure].to_numpy()]
        for name, statistic in statistics.items()
    ]
    return pd.DataFrame(rows, columns=["figure", "statistic", "value", "low", "high"])
