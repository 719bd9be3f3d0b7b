"""The value of planning for uncertainty (VSS), and of knowing the earthquake beforehand (EVPI)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from bloodmodel import wording
from bloodmodel.case.schema import Case
from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.progress import Result
from bloodmodel.model.inputs import prepare
from bloodmodel.model.matrices import compile_model
from bloodmodel.model.two_stage import Recourse, TwoStageProblem
from bloodmodel.plan.options import DEFAULT_GAP, Options
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError, Watch, run_method, solve_watched


class Interval(NamedTuple):
    """The true figure lies from `low` to `high`; `value` is the one that the plans found give."""

    value: float
    low: float
    high: float

    def above(self, other: "Interval") -> "Interval":
        """The difference of two optima, the first of which cannot be the lower."""
        parts = (self.value - other.value, self.low - other.high, self.high - other.low)
        return Interval(*(max(part, 0.0) for part in parts))


class Worth(NamedTuple):
    wait_and_see: Interval
    evpi: Interval
    vss: Interval | None  # None where the mean-value plan breaks a limit in some scenario, or there is none


@dataclass(frozen=True)
class InformationValue:
    plan: Plan
    wait_and_see: Interval
    evpi: Interval
    vss: Interval | None  # None where the mean-value plan is infeasible

    @property
    def vss_summary(self) -> str:
        if self.vss is None:
            return (
                "The plan made for one average earthquake is infeasible: it cannot keep the limits in every "
                "scenario. Planning for uncertainty is what makes a plan possible at all."
            )
        return (
            "Planning for all the scenarios, rather than for one average earthquake, saves "
            f"{self._amount(self.vss)}."
        )

    @property
    def evpi_summary(self) -> str:
        return (
            f"Knowing beforehand which earthquake will strike would save {self._amount(self.evpi)}. "
            "No forecast can be worth more than that."
        )

    def _amount(self, interval: Interval) -> str:
        low, high = wording.short(interval.low), wording.money(interval.high, self.plan.case)
        return high if high.startswith(f"{low} ") else f"between {low} and {high}"


def information_value(
    case: Case, *, gap: float = DEFAULT_GAP, time_limit: float | None = None, watch: Watch | None = None
) -> InformationValue:
    """Each figure is an interval (value, low, high), as wide as the gaps of the solves behind it.

    `time_limit` is for each of those solves.
    """
    watch, options = watch or Watch(), Options(gap, time_limit)
    plan = solve_watched(case, options, watch=replace(watch, on_plan=None))
    solves = count(1)

    def solve(problem: TwoStageProblem) -> Result:
        watch.on_step(next(solves), len(case.scenarios) + 3)
        result = run_method(problem, options, Clock(time_limit, watch.cancel))
        if watch.cancel.is_set() or (result.solution is None and result.outcome != "infeasible"):
            raise NoPlanError(watch.cancel.is_set())
        return result

    optimum = Interval(plan.objective, plan.bound, plan.objective)
    return InformationValue(plan, *worth(compile_model(prepare(case)).problem, optimum, solve))


def worth(
    problem: TwoStageProblem, optimum: Interval, solve: Callable[[TwoStageProblem], Result], floor: float = 0.0
) -> Worth:
    """`floor` is a cost that no plan goes below, for solves that end before they have a bound."""

    def alone(recourse: Recourse) -> Result:
        return solve(TwoStageProblem(problem.first, [recourse], np.ones(1)))

    def interval(result: Result) -> Interval:
        assert result.solution
        return Interval(result.solution.objective, max(result.bound, floor), result.solution.objective)

    possible = np.flatnonzero(problem.probability).tolist()
    foreseen = [interval(alone(problem.scenarios[s])) for s in possible]
    wait_and_see = Interval(*(problem.probability[possible] @ np.array(foreseen)).tolist())
    average = alone(_mean_scenario(problem)).solution
    tested = solve(problem.holding(average.x)) if average else None
    vss = interval(tested).above(optimum) if tested and tested.solution else None
    return Worth(wait_and_see, optimum.above(wait_and_see), vss)


def _mean_scenario(problem: TwoStageProblem) -> Recourse:
    def mean(get: Callable[[Any], Any]) -> Any:
        weighted = (p * get(problem.scenarios[s]) for s, p in enumerate(problem.probability) if p)
        return sum(weighted, next(weighted))

    like = problem.scenarios[0]
    network = like.network and replace(
        like.network, supply=mean(lambda s: s.network.supply), capacity=mean(lambda s: s.network.capacity)
    )
    means = {name: mean(attrgetter(name)) for name in ("cost", "matrix", "linking", "row_lower", "row_upper")}
    return replace(like, network=network, **means)
