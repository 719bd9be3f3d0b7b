"""Why a case has no plan: which scenario, which limit, and the numbers that conflict.

Without its budget, first-period targets and outside limits, a case always has a plan: do nothing. So the
search is among those, by asking how near any plan can come to a few of them at a time.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped.clock import Clock, Stopped
from bloodmodel.model.inputs import BLOOD
from bloodmodel.model.matrices import CompiledModel
from bloodmodel.model.two_stage import Array, Stage

_MISSED = 1e-6  # units
_MOST_NAMED = 8
_SERVICE, _OUTSIDE = "first_period_service", "outside_limit"


@dataclass(frozen=True)
class Conflict:
    scenario: str | None  # its id
    limit: str  # the field that sets it
    asked: float | None
    attainable: float | None
    message: str


class InfeasibleError(Exception):
    """No plan keeps all of the case's limits. `conflicts` says which, and by how much."""

    def __init__(self, conflicts: Sequence[Conflict]) -> None:
        self.conflicts = tuple(conflicts)
        super().__init__(self.conflicts)

    def __str__(self) -> str:
        return "\n".join(conflict.message for conflict in self.conflicts)


@dataclass(frozen=True)
class _Limit:
    scenario: int
    family: str
    rows: tuple[int, ...]
    product: int = BLOOD


def explain(model: CompiledModel, clock: Clock) -> list[Conflict]:
    conflicts: list[Conflict] = []
    with suppress(Stopped):
        _Explainer(model, clock).find(conflicts)
    message = (
        "No plan keeps the budget, the first-period targets and the outside limits together, and the search for "
        "the one at fault ended without an answer. Relax them one at a time, or allow more time."
    )
    return conflicts or [Conflict(None, "several", None, None, message)]


def _units(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:,.2f}".rstrip("0").rstrip(".")


class _Explainer:
    def __init__(self, model: CompiledModel, clock: Clock) -> None:
        self.model, self.clock, self.case = model, clock, model.inputs.case
        self.first = model.problem.first
        self.is_given = bool((self.first.lower == self.first.upper).all())

    def find(self, conflicts: list[Conflict]) -> None:
        budget, unavoidable = self.case.policy.budget, float(self.first.cost @ self.first.lower)
        if budget is not None and unavoidable > budget:
            what = "This plan costs" if self.is_given else "The required facilities cost"
            message = (
                f"{what} {_units(unavoidable)} {self.case.currency} before the earthquake, but the budget is "
                f"{_units(budget)}. Raise the budget, or require less."
            )
            conflicts.append(Conflict(None, "policy.budget", budget, unavoidable, message))
            return
        limits = self._limits()
        demand = self.model.inputs.demand.sum(axis=(1, 2))
        for limit in sorted(limits, key=lambda limit: -demand[limit.scenario]):
            if len(conflicts) < _MOST_NAMED and (missed := self._least_missed([limit])) is not None:
                conflicts.append(self._alone(limit, missed))
        if not conflicts and self._least_missed(limits) is not None:
            for limit in list(limits):  # drop each limit without which the rest still conflict
                rest = [other for other in limits if other != limit]
                if self._least_missed(rest) is not None:
                    limits = rest
            conflicts += self._together(limits)

    def _limits(self) -> list[_Limit]:
        service, outside = self.model.rows[_SERVICE], self.model.rows[_OUTSIDE]
        limits = []
        for s, target in enumerate(self.model.inputs.service):
            if target:
                limits.append(_Limit(s, _SERVICE, tuple(np.r_[service.at])))
            limits += [
                _Limit(s, _OUTSIDE, (row,), product)
                for row, product in zip(np.r_[outside.at], outside.index.ravel().tolist(), strict=True)
            ]
        return limits

    def _least_missed(self, limits: Sequence[_Limit], first: Stage | None = None) -> Array | None:
        """By how much each row of these limits is missed when their total is least; None if all can be kept."""
        if not limits:
            return None
        first = first or self.first
        soft = np.r_[self.model.rows[_SERVICE].at, self.model.rows[_OUTSIDE].at]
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
        return found.point[-count:] if found.point is not None and found.bound > _MISSED else None

    def _budget_remedy(self, limits: Sequence[_Limit]) -> str:
        if self.case.policy.budget is None or self.is_given:
            return ""
        upper = self.first.row_upper.copy()
        upper[self.model.rows["budget"].at] = math.inf
        if self._least_missed(limits, replace(self.first, row_upper=upper)) is not None:
            return ""
        return f" A larger budget than {_units(self.case.policy.budget)} {self.case.currency} would do too."

    def _describe(self, limit: _Limit, missed: Array) -> tuple[Conflict, str]:
        """The conflict, whose message says what is asked; and what a plan attains."""
        scenario, recourse = self.case.scenarios[limit.scenario], self.model.problem.scenarios[limit.scenario]
        if limit.family == _OUTSIDE:
            product, allowed = PRODUCTS[limit.product], float(recourse.row_upper[limit.rows[0]])
            asks = f"{scenario.name}: at most {_units(allowed)} units of {product} may come from outside"
            needed = allowed + float(missed[0])
            conflict = Conflict(scenario.id, f"products.{product}.outside_limit", allowed, needed, asks)
            return conflict, f"needs {_units(needed)}"
        targets, share = recourse.row_lower[list(limit.rows)], scenario.first_period_service or 1.0
        asked, given = float(targets.sum()), float((targets - missed).sum())
        asks = (
            f"{scenario.name}: the first-period target of {share * 100:.4g}% asks for {_units(asked)} of "
            f"{_units(asked / share)} units of blood"
        )
        centres = "; ".join(
            f"{centre.name} {_units(target - short)} of {_units(target)}"
            for centre, target, short in zip(self.case.centres, targets, missed, strict=True)
            if short > _MISSED
        )
        conflict = Conflict(scenario.id, f"scenarios.{_SERVICE}", asked, given, asks)
        return conflict, f"gives {_units(given)} ({centres})" if centres else "gives that"

    def _alone(self, limit: _Limit, missed: Array) -> Conflict:
        conflict, attained = self._describe(limit, missed)
        remedy = "Raise the limit" if limit.family == _OUTSIDE else "Lower the target"
        who = "this plan" if self.is_given else "even the best plan"
        message = f"{conflict.message}, but {who} {attained}. {remedy}, or add stock, capacity or donors."
        return replace(conflict, message=message + self._budget_remedy([limit]))

    def _together(self, limits: list[_Limit]) -> list[Conflict]:
        missed = self._least_missed(limits)
        if missed is None:
            return []
        opening = f"Each of these {len(limits)} limits can be kept, but not all at once. Relax one of them."
        conflicts = [Conflict(None, "several", None, None, opening + self._budget_remedy(limits))]
        parts = np.split(missed, np.cumsum([len(limit.rows) for limit in limits])[:-1])
        for limit, part in zip(limits, parts, strict=True):
            conflict, attained = self._describe(limit, part)
            conflicts.append(replace(conflict, message=f"{conflict.message}; the nearest plan {attained}."))
        return conflicts
