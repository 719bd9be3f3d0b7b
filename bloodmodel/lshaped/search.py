"""What all parts of one solve share: the scenarios' executor, the best plan, and the record of progress."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import cast

import numpy as np

from bloodmodel.lshaped.clock import Clock, Stopped
from bloodmodel.lshaped.executor import Executor
from bloodmodel.lshaped.highs import Searched, SolverError
from bloodmodel.lshaped.progress import Counts, Listener, Outcome, Progress, Result, Solution
from bloodmodel.lshaped.subproblem import Cut
from bloodmodel.lshaped.two_stage import Array, Scenarios, TwoStageProblem

# A gap of 0 is worked down to the first figure, and counts as proven below the second: HiGHS's tolerance.
LEAST_GAP, PROVEN_GAP = 1e-9, 1e-7
_ROUNDING_ERROR = 1e-6  # of the objective: HiGHS's tolerances can put a true bound this far above a plan
TIGHTENING_ROUNDS = 12
# Parts of the slack.
_WORTH_TIGHTENING = 0.1
_LEFT_TO_RESPONSES = 0.4


class BoundError(SolverError):
    """A lower bound is above the cost of a known plan. One of the two is wrong, so nothing is proven."""


def checked_bound(bound: float, objective: float, size: float) -> float:
    """The bound, or the objective if a rounding error puts the bound above it. More than that is a BoundError.

    `size` is a typical cost of the problem, by which the error is judged where the objective is near 0.
    """
    if bound > objective + _ROUNDING_ERROR * max(abs(objective), size):
        raise BoundError(
            "The solver's lower bound is above the cost of a plan that it found, so neither can be trusted. "
            "Solve with the extensive form, and report this as a fault."
        )
    return min(bound, objective)


def likest_leaders(scenarios: Scenarios) -> list[int]:
    """By scenario, the middle one of those whose rows ask about as much."""
    asked = [scenarios[s].row_lower.clip(0).sum() for s in range(len(scenarios))]
    leader_of = [0] * len(asked)
    for alike in np.array_split(np.argsort(asked, kind="stable"), math.isqrt(len(asked))):
        for s in alike:
            leader_of[s] = int(alike[len(alike) // 2])
    return leader_of


class Search:
    def __init__(
        self, problem: TwoStageProblem, gap: float, executor: Executor, clock: Clock, listener: Listener
    ) -> None:
        self.problem, self.executor, self.clock, self.listener = problem, executor, clock, listener
        self.gap = max(gap, LEAST_GAP)
        self.everyone = range(len(problem.scenarios))
        self.best: Solution | None = None
        self.bound = -math.inf
        self.size = 1.0  # the rough size of the optimum, until there is a plan
        self.finer_slack: float | None = None  # while a plan whose gap is proven is polished
        self.floors = np.zeros(len(self.everyone))  # by scenario, a cost that it never goes below
        self.rounds: list[dict[int, Cut]] = []  # every cut that holds for all first stages
        self.phase = "relaxation"
        self.counts = Counts()
        self._history: list[Progress] = []

    def run(self, method: Callable[[], None]) -> Result:
        """`method` returns once its bound has met the cutoff, or it has shown that there is no plan."""
        outcome: Outcome | None = None
        try:
            self.executor.open(self.problem, self.clock)
            method()
        except Stopped:
            outcome = "cancelled" if self.clock.cancel.is_set() else "time_limit"
        finally:
            self.executor.close()
        self.report()
        if self._history[-1].gap <= max(self.gap, PROVEN_GAP):
            outcome = "optimal"
        elif outcome is None and self.best is None and self.bound < math.inf:
            raise SolverError("No plan was found, nor a proof that none exists. Look for inputs of extreme size.")
        return Result(
            outcome or ("precision_limit" if self.best else "infeasible"), self.best, tuple(self._history)
        )

    @property
    def objective(self) -> float:
        return self.best.objective if self.best else math.inf

    @property
    def slack(self) -> float:
        """The gap asked for, in money."""
        return self.finer_slack or self.gap * (abs(self.best.objective if self.best else 0) or self.size)

    @property
    def cutoff(self) -> float:
        """What has a bound above this needs no more work."""
        return self.objective - self.slack * (1 - 1e-6)

    def tolerance(self, scenario: int, part: float) -> float:
        """Weighted by probability, the scenarios' tolerances sum to at most this part of the slack."""
        return float(part * self.slack / max(len(self.everyone) * self.problem.probability[scenario], 0.2))

    def find_floors(self) -> None:
        self.floors = np.array(list(self.executor.call("floor", dict.fromkeys(self.everyone, ())).values()))

    def cuts_at(self, x: Array, tighten: bool = False, scenarios: Iterable[int] | None = None) -> dict[int, Cut]:
        chosen = self.everyone if scenarios is None else scenarios
        rounds = TIGHTENING_ROUNDS if tighten else 0
        cuts = self.executor.call("cut", {s: (x, rounds, self.tolerance(s, _WORTH_TIGHTENING)) for s in chosen})
        self.rounds.append(cuts)
        return cuts

    def first_cuts(self, x: Array) -> dict[int, Cut]:
        """A few scenarios are solved from nothing. Each of the others begins where the likest of those ended."""
        leader_of = likest_leaders(self.problem.scenarios)
        led = self.executor.call("first_cut", {s: (x, None) for s in self.everyone if leader_of[s] == s})
        rest = {s: (x, led[leader_of[s]][1]) for s in self.everyone if s not in led}
        found = led | self.executor.call("first_cut", rest)
        self.rounds.append({s: found[s][0] for s in self.everyone})
        return self.rounds[-1]

    def respond(
        self,
        x: Array,
        most_solves: int | None,
        scenarios: Iterable[int] | None = None,
        hints: Mapping[int, Array] | None = None,
    ) -> dict[int, Searched]:
        """Whole-number responses to x. A hint is a y whose integers are tried first."""
        chosen, hints = self.everyone if scenarios is None else scenarios, hints or {}
        calls = {s: (x, self.tolerance(s, _LEFT_TO_RESPONSES), most_solves, hints.get(s)) for s in chosen}
        return self.executor.call("respond", calls)

    def respond_like(self, x: Array, known: Mapping[int, Array]) -> dict[int, Searched]:
        """Responses at least as good as those that a master found for x."""
        responses = self.respond(x, 1, known, known)
        for s, y in known.items():
            if responses[s].point is None:  # x sits on the very edge of this scenario's limits
                responses[s] = Searched(-math.inf, float(self.problem.scenarios[s].cost @ y), y)
        return responses

    def relaxed_cost(self, x: Array, cuts: Mapping[int, Cut]) -> float:
        return self._expected(x, (math.inf if cuts[s].feasibility else cuts[s].at(x) for s in self.everyone))

    def offer(self, x: Array, responses: Mapping[int, Searched]) -> None:
        objective = self._expected(x, (responses[s].cost for s in self.everyone))
        if objective < self.objective:
            self.best = Solution(objective, x, tuple(cast(Array, responses[s].point) for s in self.everyone))
            self.report()

    def report(self, bound: float = -math.inf) -> None:
        self.bound = checked_bound(max(self.bound, bound), self.objective, self.size)
        figures = (len(self.rounds), self.objective, self.bound, replace(self.counts))
        self._history.append(Progress(self.clock.elapsed(), self.phase, *figures))
        self.listener(self._history[-1], self.best)

    def _expected(self, x: Array, costs: Iterable[float]) -> float:
        by_scenario = np.fromiter(costs, float)
        if np.isinf(by_scenario).any():  # a scenario of probability 0 needs a response too
            return math.inf
        return float(self.problem.first.cost @ x + self.problem.probability @ by_scenario)
