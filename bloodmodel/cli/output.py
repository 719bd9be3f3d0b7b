"""Results on standard output, for programs and for people."""

import json
from typing import Any

from bloodmodel import wording
from bloodmodel.case.catalogue import HOSPITALS
from bloodmodel.plan.plan import Plan

_OWN_KEYS = {HOSPITALS.model: ("open_centres", "yearly_cost", "reserve")}
_MOST_ROWS = 20


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def plan_json(plan: Plan) -> dict[str, Any]:
    names = ("status", "objective", "bound", "gap", "open_sites", "prestock", "seconds", "expected_cost")
    own = _OWN_KEYS.get(plan.case.model, ())
    return {name: getattr(plan, name) for name in (*names, *own)} | {"notices": list(plan.case.notices)}


def print_table(rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        print(
            f"  {first:<{widths[0]}}", *(cell.rjust(w) for cell, w in zip(rest, widths[1:], strict=True)), sep="  "
        )


def print_plan(plan: Plan, *sentences: str) -> None:
    from bloodmodel.figures import listings, panels  # pandas and plotly are slow to import

    case, told = plan.case, wording.story(plan)
    print(case.name + (f". {case.description}" if case.description else ""), end="\n\n")
    print(*filter(None, [told.recommendation(), told.finding(), told.caution(), wording.assurance(plan)]), sep="\n")
    if sentences:
        print("", *sentences, sep="\n")
    for panel in (panels.panels(plan).stock_in_brief(), panels.panels(plan).by_scenario()):
        print(f"\n{panel.title}")
        rows = listings.as_text(panel.draw(plan))
        print_table(rows[: _MOST_ROWS + 1] if len(rows) > 1 else [[panel.if_empty]])
        if len(rows) > _MOST_ROWS + 1:
            print(f"  and {len(rows) - _MOST_ROWS - 1:,} more")
    print(
        f"\n{told.price.label}: {wording.full_sum(told.cost)} {case.currency}. "
        f"Objective {wording.full_sum(plan.objective)}; lower bound {wording.full_sum(plan.bound)}; "
        f"{plan.seconds:.2f} s; {len(plan.checks)} audit checks passed."
    )
