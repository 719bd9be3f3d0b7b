"""What more money would buy: the best plan for each of a range of budgets."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from bloodmodel import wording
from bloodmodel.analysis.variants import Variant, figures_of, messages, solve_all
from bloodmodel.analysis.what_if import required_spending
from bloodmodel.case.change import change
from bloodmodel.case.schema import Case
from bloodmodel.lshaped.progress import relative_gap
from bloodmodel.model.risk import Risk
from bloodmodel.plan.least_budget import has_limits, least_budget
from bloodmodel.plan.options import DEFAULT_GAP, Options
from bloodmodel.plan.plan import GIVEN, Plan
from bloodmodel.plan.solving import Watch, solve_watched

_SAME_BUDGET = 1e-5
_ROUNDING = 1e-9


def budget_curve(
    case: Case,
    points: int = 8,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    watch: Watch | None = None,
    earlier: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Solve for budgets from the least that has a plan up to what the best plan spends; more would go unspent.

    The case's own budget is one of them, if it lies between. The rows are as in `variants`. No row's plan is worse
    than a cheaper row's.
    """
    watch = watch or Watch()
    options = Options(gap, time_limit)
    unlimited = change(case, {"policy.budget": None})
    best = solve_watched(unlimited, options, watch=replace(watch, on_plan=None))
    least = required_spending(case)
    most = max(best.spent_before, least)
    if has_limits(case) and (needed := least_budget(unlimited, options, watch)) is not None:
        least = min(needed, most)
    variants = [
        Variant({"budget": budget}, partial(change, case, {"policy.budget": budget}), options)
        for budget in _budgets(least, most, points, case.policy.budget or 0)
    ]
    # The last point is the plan with no budget. It is then settled only if the curve is proven to end there.
    variants[-1] = variants[-1]._replace(plan=replace(best, case=variants[-1].make_case()))

    def finish(rows: pd.DataFrame) -> pd.DataFrame:
        rows.attrs["gap"] = gap
        return never_worse(rows)

    return solve_all(case, ["budget"], variants, watch, finish, earlier=earlier)


def _budgets(least: float, most: float, points: int, now: float) -> list[float]:
    if least >= most * (1 - _SAME_BUDGET):
        return [most]
    budgets = np.linspace(least, most, max(points, 2))
    if len(budgets) > 2 and least < now < most * (1 - _SAME_BUDGET):
        budgets[1 + abs(budgets[1:-1] - now).argmin()] = now
    return [float(budget) for budget in budgets]


def never_worse(rows: pd.DataFrame, shown: Plan | None = None) -> pd.DataFrame:
    """The curve, where each budget has the best of the plans at hand that it can pay for.

    A solve that stops at its gap or its time limit may return a worse plan than a smaller budget's, or than the
    plan that is `shown` for the same inputs. A row keeps its own solve's status.
    """
    at_hand = [shown] if shown else []
    records = rows.to_dict("records")
    for row in records:
        own = row["plan"]
        affordable = [plan for plan in at_hand if plan.spent_before <= row["budget"] * (1 + _ROUNDING)]
        if not affordable or row["status"] in ("infeasible", "bad_input"):
            at_hand += [own] if own else []
            continue
        bound = max(own.bound if own else 0.0, _bound_from(shown, row["budget"]))
        chosen = _preferred([own, *affordable] if own else affordable, bound, rows.attrs["gap"], row["settled"])
        if chosen is not own:
            row |= figures_of(_under_budget(chosen, row["budget"], row["status"], bound))
        at_hand.append(row["plan"])
    improved = pd.DataFrame(records, columns=rows.columns).astype(rows.dtypes.to_dict())
    improved["note"] = messages([row["note"] for row in records])
    improved.attrs = rows.attrs
    return improved


def _bound_from(plan: Plan | None, budget: float) -> float:
    """A lower bound that was proven for one budget holds for every smaller one."""
    if plan is None or plan.method == GIVEN or plan.risk.weight:
        return 0.0
    its_budget = plan.case.policy.budget
    return plan.bound if its_budget is None or its_budget >= budget * (1 - _ROUNDING) else 0.0


def _preferred(plans: list[Plan], bound: float, gap: float, is_proven: bool) -> Plan:
    """Of those that are as good as any, to within the gap, the best in the figure that the curve shows."""
    least = min(plan.expected_cost for plan in plans)
    reference = bound if is_proven else least
    tied = [p for p in plans if p.expected_cost == least or relative_gap(p.expected_cost, reference) <= gap]
    aim = wording.story(plans[0]).aim.column
    return min(tied, key=lambda plan: plan.expected(aim))


def _under_budget(plan: Plan, budget: float, status: str, bound: float) -> Plan:
    """The same audited decisions, as the plan for a budget that they keep."""
    return replace(
        plan,
        case=change(plan.case, {"policy.budget": budget}),
        status=status,
        objective=plan.expected_cost,
        bound=min(bound, plan.expected_cost),
        method=Options().method,
        risk=Risk(),
    )
