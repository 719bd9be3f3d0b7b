"""The value of planning for uncertainty (VSS), and of knowing the earthquake beforehand (EVPI)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from bloodmodel import wording
from bloodmodel.analysis.completeness import Completeness
from bloodmodel.analysis.outcomes import outcomes
from bloodmodel.case.schema import Case
from bloodmodel.language import say, together
from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.progress import Result
from bloodmodel.lshaped.two_stage import Array, Recourse, TwoStageProblem
from bloodmodel.model.matrices import compile_case
from bloodmodel.plan.options import DEFAULT_GAP, Options
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError, Watch, blaming_extremes, run_method, solve_watched

_PROVEN = ("optimal", "infeasible")


class Interval(NamedTuple):
    """The true figure lies from `low` to `high`; `value` is the one that the plans found give."""

    value: float
    low: float
    high: float

    def times(self, factor: float) -> "Interval":
        return Interval(*(part * factor for part in self))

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
    statuses: tuple[str, ...]  # of the solves behind it
    # Of the figure that matters most, on average: with the mean-value plan, and with a perfect forecast.
    aim_for_the_mean: float | None = None
    aim_foreseen: float | None = None

    @property
    def status(self) -> str:
        """It is "optimal" only if every solve is proven, and else says why the first that is not stopped short."""
        return next((status for status in self.statuses if status not in _PROVEN), "optimal")

    @property
    def completeness(self) -> Completeness:
        solves = len(self.statuses)
        return Completeness(solves, solves, sum(status not in _PROVEN for status in self.statuses))

    @property
    def vss_summary(self) -> str:
        if not self.completeness.is_settled:
            return self.completeness.caveat
        if self.vss is None:
            return say(
                "The plan made for one average earthquake is infeasible: it cannot keep the limits in every "
                "scenario. Planning for uncertainty is what makes a plan possible at all."
            )
        saves = say(
            "Planning for all the scenarios, rather than for one average earthquake, saves {amount}.",
            amount=self.amount(self.vss),
        )
        return together(saves, self._in_units(self.aim_for_the_mean, say("planning for the average")))

    @property
    def evpi_summary(self) -> str:
        if not self.completeness.is_settled:  # the interval holds, however early the solves ended
            return say(
                "So far, a perfect forecast is only known to be worth {amount}.", amount=self.amount(self.evpi)
            )
        saves = say(
            "Knowing beforehand which earthquake will strike would save {amount}. No forecast can be worth more "
            "than that.",
            amount=self.amount(self.evpi),
        )
        return together(saves, self._in_units(self.aim_foreseen, say("a perfect forecast")))

    def amount(self, interval: Interval) -> str:
        return wording.story(self.plan).amount(interval.low, interval.high)

    def _in_units(self, other: float | None, how: str) -> str:
        if other is None or (aim := wording.story(self.plan).aim).is_money:
            return ""
        return say(
            "{figure}, on average: {own} with this plan, and {other} with {how}.",
            figure=aim.label,
            own=wording.whole(self.plan.expected(aim.column)),
            other=wording.whole(other),
            how=how,
        )


def information_value(
    case: Case, *, gap: float = DEFAULT_GAP, time_limit: float | None = None, watch: Watch | None = None
) -> InformationValue:
    """Each figure is an interval (value, low, high), as wide as the gaps of the solves behind it.

    `time_limit` is for each of those solves.
    """
    watch, options = watch or Watch(), Options(gap, time_limit)
    plan = solve_watched(case, options, watch=replace(watch, on_plan=None))
    model = compile_case(case)
    results: list[Any] = []
    statuses = [plan.status]

    def solve(problem: TwoStageProblem) -> Result:
        watch.on_step(len(results) + 1, len(case.scenarios) + 3)
        result = run_method(problem, options, Clock(time_limit, watch.cancel))
        if watch.cancel.is_set() or (result.solution is None and result.outcome != "infeasible"):
            raise NoPlanError(watch.cancel.is_set())
        results.append(result.solution)
        statuses.append(result.outcome)
        return result

    optimum = Interval(plan.objective, plan.bound, plan.objective)
    with blaming_extremes(case):
        found = worth(model.problem, optimum.times(1 / model.money), solve)
    money = model.money
    value = Worth(found.wait_and_see.times(money), found.evpi.times(money), found.vss and found.vss.times(money))

    def aim(x: Array, responses: Sequence[Array]) -> float:
        scenarios = outcomes(model, x, responses)
        return float(scenarios["probability"] @ scenarios[wording.story(plan).aim.column])

    # The solves come in this order: each possible scenario alone, their mean, and the mean's plan in them all.
    foreseen = [results[max(at - 1, 0)] for at in (model.problem.probability > 0).cumsum()]
    for_the_mean = aim(results[-1].x, results[-1].responses) if value.vss else None
    if_foreseen = aim(foreseen[0].x, [one.responses[0] for one in foreseen])
    return InformationValue(plan, *value, tuple(statuses), for_the_mean, if_foreseen)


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
    def mean(get: Callable[..., Any]) -> Any:
        weighted = (p * get(problem.scenarios[s]) for s, p in enumerate(problem.probability) if p)
        return sum(weighted, next(weighted))

    like = problem.scenarios[0]
    networks = tuple(
        replace(
            network,
            supply=mean(lambda s, at=at: s.networks[at].supply),
            capacity=mean(lambda s, at=at: s.networks[at].capacity),
        )
        for at, network in enumerate(like.networks)
    )
    means = {name: mean(attrgetter(name)) for name in ("cost", "matrix", "linking", "row_lower", "row_upper")}
    return replace(like, networks=networks, **means)
