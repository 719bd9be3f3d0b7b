"""Which limits conflict.

Without its budget and the limits that a model names here, a case always has a plan: do nothing. So the search is
among those, by asking how near any plan can come to a few of them at a time.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from bloodmodel.language import known, number, say, together
from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.two_stage import Array, Stage
from bloodmodel.model.inputs import BLOOD
from bloodmodel.model.matrices import CompiledModel

MISSED = 1e-6  # units
_MOST_NAMED = 8


@dataclass(frozen=True)
class Conflict:
    scenario: str | None  # its id
    limit: str  # the field that sets it
    asked: float | None
    attainable: float | None
    message: str


@dataclass(frozen=True)
class Limit:
    scenario: int
    family: str
    rows: tuple[int, ...]
    product: int = BLOOD


def units(value: float) -> str:
    return number(f"{value:,.0f}" if abs(value) >= 1000 else f"{value:,.2f}".rstrip("0").rstrip("."))


def _sum(value: float) -> str:
    """Of money: in full, so that two that conflict do not look the same."""
    return number(
        np.format_float_positional(value, 7, fractional=False, trim="-") if value < 1000 else f"{value:,.0f}"
    )


class Explainer(ABC):
    families: tuple[str, ...]  # the constraints that can leave a case with no plan

    def __init__(self, model: CompiledModel, clock: Clock) -> None:
        self.model, self.clock, self.case = model, clock, model.inputs.case
        self.first = model.problem.first
        budget = self.case.policy.budget
        self.budget = None if budget is None else float(f"{budget * model.money:.11g}")
        self.is_given = bool((self.first.lower == self.first.upper).all())

    def find(self, conflicts: list[Conflict]) -> None:
        budget, unavoidable = self.budget, float(self.first.cost @ self.first.lower) * self.model.money
        if budget is not None and unavoidable > budget * (1 + 1e-10):
            sums = {"cost": _sum(unavoidable), "currency": known(self.case.currency), "budget": _sum(budget)}
            message = (
                say(
                    "This plan costs {cost} {currency} before the earthquake, but the budget is {budget}. Raise "
                    "the budget, or require less.",
                    **sums,
                )
                if self.is_given
                else say(
                    "The required sites cost {cost} {currency} before the earthquake, but the budget is {budget}. "
                    "Raise the budget, or require less.",
                    **sums,
                )
            )
            conflicts.append(Conflict(None, "policy.budget", budget, unavoidable, message))
            return
        limits = self.limits()
        for limit in limits:
            if len(conflicts) < _MOST_NAMED and (missed := self._least_missed([limit])) is not None:
                conflicts.append(self._alone(limit, missed))
        if not conflicts and self._least_missed(limits) is not None:
            limits = sorted(limits, key=lambda limit: limit.scenario)
            for limit in list(limits):  # drop each limit without which the rest still conflict
                rest = [other for other in limits if other != limit]
                if self._least_missed(rest) is not None:
                    limits = rest
            conflicts += self._together(limits)

    @abstractmethod
    def limits(self) -> list[Limit]:
        """Those of the largest earthquakes first."""

    @abstractmethod
    def describe(self, limit: Limit, missed: Array) -> tuple[Conflict, str]:
        """The conflict, whose message says what is asked; and what a plan attains."""

    @abstractmethod
    def remedy(self, limit: Limit) -> str: ...

    def _least_missed(self, limits: Sequence[Limit], first: Stage | None = None) -> Array | None:
        """By how much each row of these limits is missed when their total is least; None if all can be kept."""
        if not limits:
            return None
        first = first or self.first
        soft = np.concatenate([np.r_[self.model.rows[family].at] for family in self.families])
        scenarios, rows, offset = [], [], len(first.row_lower)
        for s in sorted({limit.scenario for limit in limits}):
            recourse = self.model.problem.scenarios[s]
            kept = [row for limit in limits if limit.scenario == s for row in limit.rows]
            lower, upper, lifted = recourse.row_lower.copy(), recourse.row_upper.copy(), np.setdiff1d(soft, kept)
            lower[lifted], upper[lifted] = -np.inf, np.inf
            scenarios.append(replace(recourse, row_lower=lower, row_upper=upper))
            rows += [offset + row for row in kept]
            offset += len(lower)
        whole = lp.joined(first, scenarios, np.zeros(len(scenarios)))
        count, direction = len(rows), np.where(np.isinf(whole.row_upper[rows]), 1.0, -1.0)
        misses = sparse.csr_array((direction, (rows, range(count))), (offset, count))
        elastic = replace(
            whole,
            cost=np.r_[np.zeros(len(whole.cost)), np.ones(count)],
            lower=np.r_[whole.lower, np.zeros(count)],
            upper=np.r_[whole.upper, np.full(count, np.inf)],
            integer=np.r_[whole.integer, np.zeros(count, bool)],
            matrix=sparse.hstack([whole.matrix, misses], format="csr"),
        )
        found = lp.solve_mip(lp.load(elastic, whole=True, mip_rel_gap=1e-4), self.clock)
        self.clock.check()
        return found.point[-count:] if found.point is not None and found.bound > MISSED else None

    def _budget_remedy(self, limits: Sequence[Limit]) -> str:
        if self.budget is None or self.is_given:
            return ""
        upper = self.first.row_upper.copy()
        upper[self.model.rows["budget"].at] = math.inf
        if self._least_missed(limits, replace(self.first, row_upper=upper)) is not None:
            return ""
        return say(
            "A larger budget than {budget} {currency} would do too.",
            budget=_sum(self.budget),
            currency=known(self.case.currency),
        )

    def target(self, limit: Limit, missed: Array, product: str) -> Conflict:
        """For a first-period target."""
        scenario, recourse = self.case.scenarios[limit.scenario], self.model.problem.scenarios[limit.scenario]
        asked, share = float(recourse.row_lower[list(limit.rows)].sum()), scenario.first_period_service or 1.0
        asks = say(
            "{name}: the first-period target of {percent:.4g}% asks for {asked} of {need} units of {product}",
            name=scenario.label,
            percent=share * 100,
            asked=units(asked),
            need=units(asked / share),
            product=product,
        )
        return Conflict(scenario.id, "scenarios.first_period_service", asked, asked - float(missed.sum()), asks)

    def _alone(self, limit: Limit, missed: Array) -> Conflict:
        conflict, attained = self.describe(limit, missed)
        told = (
            say("{asked}, but this plan {attains}.", asked=conflict.message, attains=attained)
            if self.is_given
            else say("{asked}, but even the best plan {attains}.", asked=conflict.message, attains=attained)
        )
        return replace(conflict, message=together(told, self.remedy(limit), self._budget_remedy([limit])))

    def _together(self, limits: list[Limit]) -> list[Conflict]:
        missed = self._least_missed(limits)
        if missed is None:
            return []
        opening = say(
            "Each of these {count} limits can be kept, but not all at once. Relax one of them.", count=len(limits)
        )
        conflicts = [Conflict(None, "several", None, None, together(opening, self._budget_remedy(limits)))]
        parts = np.split(missed, np.cumsum([len(limit.rows) for limit in limits])[:-1])
        for limit, part in zip(limits, parts, strict=True):
            conflict, attained = self.describe(limit, part)
            message = say("{asked}; the nearest plan {attains}.", asked=conflict.message, attains=attained)
            conflicts.append(replace(conflict, message=message))
        return conflicts
