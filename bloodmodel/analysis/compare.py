"""What differs between two plans, and between their inputs."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from bloodmodel import wording
from bloodmodel.analysis.differences import differences
from bloodmodel.case.draft import Draft
from bloodmodel.plan.plan import GIVEN, Plan

_FIGURES = ("cost", "waiting", "outside")


@dataclass(frozen=True, eq=False)
class Comparison:
    summary: str
    opened: list[str]
    closed: list[str]
    cost_change: float  # of the expected cost; 0 if the currencies differ
    stock_change: float
    within_gap: bool  # the change of cost is no larger than the solver's gaps could explain
    inputs: pd.DataFrame  # input, where, before, after
    scenarios: pd.DataFrame  # cost, waiting and outside, each _before, _after and _change


def compare(before: Plan, after: Plan) -> Comparison:
    opened = [id_ for id_ in after.open_sites if id_ not in before.open_sites]
    closed = [id_ for id_ in before.open_sites if id_ not in after.open_sites]
    comparable = before.case.currency == after.case.currency
    cost_change = after.expected_cost - before.expected_cost if comparable else 0.0
    stock_change = wording.total_prestock(after) - wording.total_prestock(before)
    # With a risk weight, the gap is of the blend and says nothing of the expected cost.
    has_gaps = comparable and not (before.risk.weight or after.risk.weight)
    within_gap = has_gaps and abs(cost_change) <= max(p.objective - p.bound for p in (before, after)) + 1e-6

    sites = [
        f"{verb} {wording.district_names(plan.case, ids)}"
        for verb, plan, ids in (("opens", after, opened), ("closes", before, closed))
        if ids
    ]
    stock = _more_or_fewer(stock_change)
    summary = f"The second plan {'; '.join(sites) or 'keeps the same facilities'}, and stocks {stock}. "
    if not comparable:
        summary += "Their costs are in different currencies."
    elif round(cost_change) == 0:
        summary += "The expected cost is the same."
    else:
        size = f" ({abs(cost_change) / before.expected_cost:.1%})" if before.expected_cost else ""
        direction = "rises" if cost_change > 0 else "falls"
        summary += f"Expected cost {direction} by {wording.money(abs(cost_change), after.case)}{size}"
        summary += ", which is within the solver's gap and so may be no real difference." if within_gap else "."
    waiting, outside = (expected(after, name) - expected(before, name) for name in ("waiting", "outside"))
    summary += f" On average {_more_or_fewer(waiting)} wait, and {_more_or_fewer(outside)} come from outside."

    inputs = [one[:4] for one in differences(Draft.of(before.case), Draft.of(after.case))] + _choice_differences(
        before, after
    )
    changed = pd.DataFrame(inputs, columns=["input", "where", "before", "after"], dtype=object)
    return Comparison(
        summary, opened, closed, cost_change, stock_change, within_gap, changed, _by_scenario(before, after)
    )


def expected(plan: Plan, figure: str) -> float:
    scenarios = plan.table("scenarios")
    return float(scenarios["probability"] @ scenarios[figure])


def _more_or_fewer(change: float) -> str:
    if round(change) == 0:
        return "as many units"
    return f"{wording.whole(abs(change))} {'more' if change > 0 else 'fewer'} units"


def _choice_differences(before: Plan, after: Plan) -> list[tuple[str, str, Any, Any]]:
    def choices(plan: Plan) -> dict[str, Any]:
        return {
            "Sites and stock chosen by": "you" if plan.method == GIVEN else "the solver",
            "Risk weight": plan.risk.weight,
            "Risk level": plan.risk.level if plan.risk.weight else None,
        }

    old, new = choices(before), choices(after)
    return [(name, "", old[name], new[name]) for name in old if old[name] != new[name]]


def _by_scenario(before: Plan, after: Plan) -> pd.DataFrame:
    """Scenarios that only one of the plans has are left out."""
    old, new = before.table("scenarios"), after.table("scenarios")
    both = new[["scenario", "name", "probability", *_FIGURES]].merge(
        old[["scenario", *_FIGURES]], on="scenario", suffixes=("_after", "_before")
    )
    for figure in _FIGURES:
        both[f"{figure}_change"] = both[f"{figure}_after"] - both[f"{figure}_before"]
    if before.case.currency != after.case.currency:
        both["cost_change"] = float("nan")
    parts = [f"{figure}_{part}" for figure in _FIGURES for part in ("before", "after", "change")]
    return both[["scenario", "name", "probability", *parts]]
