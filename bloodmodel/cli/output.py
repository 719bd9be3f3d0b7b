"""Results on standard output, for programs and for people."""

import json
from typing import Any

from bloodmodel import wording
from bloodmodel.plan.plan import Plan


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def plan_json(plan: Plan) -> dict[str, Any]:
    names = ("status", "objective", "bound", "gap", "open_sites", "prestock", "seconds", "expected_cost")
    return {name: getattr(plan, name) for name in names} | {"notices": list(plan.case.notices)}


def print_table(rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        print(
            f"  {first:<{widths[0]}}", *(cell.rjust(w) for cell, w in zip(rest, widths[1:], strict=True)), sep="  "
        )


def print_plan(plan: Plan, *sentences: str) -> None:
    case = plan.case
    early, local = wording.shares_met(plan)
    print(case.name + (f". {case.description}" if case.description else ""), end="\n\n")
    print(wording.recommendation(plan))
    print(f"Expected cost: {wording.whole(plan.expected_cost)} {case.currency}.", end=" ")
    print(wording.assurance(plan))
    print(f"Demand met {wording.first_period(case)}: {wording.percent(early)}.", end=" ")
    print(f"From within the city: {wording.percent(local)}.", end="\n\n")
    if sentences:
        print(*sentences, sep="\n", end="\n\n")
    stock = [[centre.name, *map(wording.whole, plan.prestock[centre.id].values())] for centre in case.centres]
    print_table([["Pre-stock", *(row.group for row in case.blood_groups)], *stock])
    print()
    scenarios = [
        [row.name, f"{row.probability:.1%}", *map(wording.whole, (row.cost, row.demand, row.waiting, row.outside))]
        for row in plan.table("scenarios").itertuples()
    ]
    shown = scenarios[:20]
    print_table([["Scenario", "Chance", "Cost", "Units needed", "Waiting", "From outside"], *shown])
    if len(scenarios) > len(shown):
        print(f"  and {len(scenarios) - len(shown):,} more")
    print(
        f"\nLower bound {wording.whole(plan.bound)}; {plan.seconds:.2f} s; {len(plan.checks)} audit checks passed."
    )
