"""Solving variants of one case into a table with a row for each."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bloodmodel import wording
from bloodmodel.analysis.parallel import side_by_side
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.decisions import DECLARATIONS
from bloodmodel.plan.options import Options
from bloodmodel.plan.solving import NoPlanError, Watch, solve_watched


class Variant(NamedTuple):
    own: dict[str, Any]  # its own columns
    make_case: Callable[[], Case]
    options: Options


def messages(texts: Sequence[str]) -> pd.Series:
    """A column that can still be said in another language. pandas' own type for text keeps only the English."""
    return pd.Series(texts, dtype=object)


def solve_all(
    case: Case,
    own_columns: Sequence[str],
    variants: Sequence[Variant],
    watch: Watch | None,
    finish: Callable[[pd.DataFrame], pd.DataFrame] = lambda frame: frame,
    warm: bool = False,
) -> pd.DataFrame:
    """`finish` adds an analysis's further columns, to the partial results too."""
    watch = watch or Watch()
    figures = dict.fromkeys(["waiting", "outside", *(one.column for one in DECLARATIONS[case.model].figures)])
    means = [column for column in figures if column != "cost"]
    columns = [*own_columns, "status", "cost", "bound", "spent", "sites", "stock", *means, "plan", "note"]
    rows: list[dict[str, Any]] = []

    def so_far() -> pd.DataFrame:
        numbers = dict.fromkeys(("cost", "bound", "spent", "stock", *means), float)
        frame = pd.DataFrame(rows, columns=columns).astype(numbers)
        return finish(frame.assign(note=messages([row["note"] for row in rows])))

    with side_by_side(lambda one, inner: _row(one, means, inner), variants, watch.cancel, warm) as solves:
        for variant, solve in zip(variants, solves, strict=True):
            watch.on_step(len(rows), len(variants))
            row = solve.result()
            if watch.cancel.is_set():
                break
            rows.append({"plan": None, "sites": None} | variant.own | row)
            if watch.on_partial:
                watch.on_partial(so_far())
    return so_far()


def _row(variant: Variant, means: Sequence[str], watch: Watch) -> dict[str, Any]:
    try:
        plan = solve_watched(variant.make_case(), variant.options, watch=watch)
    except InfeasibleError as error:
        return {"status": "infeasible", "note": str(error)}
    except CaseError as error:
        return {"status": "bad_input", "note": str(error.problems[0])}
    except NoPlanError as error:
        return {"status": "time_limit", "note": str(error)}
    return {
        "status": plan.status,
        "cost": plan.expected_cost,
        "bound": np.nan if plan.risk.weight else plan.bound,
        "spent": plan.spent_before,
        "sites": plan.open_sites,
        "stock": wording.story(plan).stock,
        "plan": plan,
        "note": "",
    } | {column: plan.expected(column) for column in means}
