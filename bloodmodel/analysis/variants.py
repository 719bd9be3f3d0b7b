"""Solving variants of one case into a table with a row for each.

A row has the variant's status, cost, bound, spent, sites, stock, waiting, outside, the model's own figures, plan
and note. A variant with no plan keeps its row, and the note says why. `settled` is whether the row is proven.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bloodmodel import wording
from bloodmodel.analysis.completeness import Completeness, with_completeness
from bloodmodel.analysis.parallel import side_by_side
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.decisions import DECLARATIONS
from bloodmodel.plan.options import Options
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError, Watch, solve_watched


class Variant(NamedTuple):
    own: dict[str, Any]  # its own columns
    make_case: Callable[[], Case]
    options: Options
    plan: Plan | None = None  # if it needs no solve


def messages(texts: Sequence[str]) -> pd.Series:
    """A column that can still be said in another language. pandas' own type for text keeps only the English."""
    return pd.Series(texts, dtype=object)


def counted(rows: pd.DataFrame, planned: int) -> pd.DataFrame:
    """The rows with their completeness, where each is one of the `planned` steps."""
    return with_completeness(rows, Completeness(len(rows), planned, int((~rows["settled"]).sum())))


def solve_all(
    case: Case,
    own_columns: Sequence[str],
    variants: Sequence[Variant],
    watch: Watch | None,
    finish: Callable[[pd.DataFrame], pd.DataFrame] = lambda frame: frame,
    warm: bool = False,
    earlier: pd.DataFrame | None = None,
    wants_today: bool = True,
) -> pd.DataFrame:
    """After a Cancel, the rows so far are returned.

    `finish` adds an analysis's further columns, to the partial results too. `earlier` is the result of an earlier
    try at the same analysis, whose proven plans are not solved again. Only plans that may be shown in full
    need today's figures.
    """
    watch = watch or Watch()
    means = _means(case)
    columns = [
        *own_columns,
        "status",
        "cost",
        "bound",
        "spent",
        "sites",
        "stock",
        *means,
        "plan",
        "note",
        "settled",
    ]
    types = dict.fromkeys(("cost", "bound", "spent", "stock", *means), float) | {"settled": bool}
    rows: list[dict[str, Any]] = []

    def so_far() -> pd.DataFrame:
        frame = pd.DataFrame(rows, columns=columns).astype(types)
        return counted(finish(frame.assign(note=messages([row["note"] for row in rows]))), len(variants))

    if earlier is not None:
        variants = [_with_earlier_plan(variant, earlier) for variant in variants]

    def row_of(variant: Variant, inner: Watch) -> dict[str, Any]:
        return _row(variant, replace(inner, wants_today=wants_today))

    with side_by_side(row_of, variants, watch.cancel, warm) as solves:
        for variant, solve in zip(variants, solves, strict=True):
            watch.on_step(len(rows), len(variants))
            row = solve.result()
            if watch.cancel.is_set():
                break
            rows.append({"plan": None, "sites": None} | variant.own | row)
            if watch.on_partial:
                watch.on_partial(so_far())
    return so_far()


def _means(case: Case) -> list[str]:
    figures = dict.fromkeys(["waiting", "outside", *(one.column for one in DECLARATIONS[case.model].figures)])
    return [column for column in figures if column != "cost"]


def _with_earlier_plan(variant: Variant, earlier: pd.DataFrame) -> Variant:
    if variant.plan is None:
        for row in earlier.to_dict("records"):
            if row["status"] == "optimal" and all(row[name] == value for name, value in variant.own.items()):
                return variant._replace(plan=row["plan"])
    return variant


def _row(variant: Variant, watch: Watch) -> dict[str, Any]:
    try:
        return figures_of(variant.plan or solve_watched(variant.make_case(), variant.options, watch=watch))
    except InfeasibleError as error:
        return {"status": "infeasible", "note": str(error), "settled": True}
    except CaseError as error:
        return {"status": "bad_input", "note": str(error.problems[0]), "settled": True}
    except NoPlanError as error:
        return {"status": "time_limit", "note": str(error), "settled": False}


def figures_of(plan: Plan) -> dict[str, Any]:
    """The row of a variant that has a plan, without its own columns."""
    return {
        "status": plan.status,
        "cost": plan.expected_cost,
        "bound": np.nan if plan.risk.weight else plan.bound,
        "spent": plan.spent_before,
        "sites": plan.open_sites,
        "stock": wording.story(plan).stock,
        "plan": plan,
        "note": "",
        "settled": wording.is_proven(plan),
    } | {column: plan.expected(column) for column in _means(plan.case)}
