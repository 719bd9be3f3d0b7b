"""A thin, checked layer over highspy."""

from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from bloodmodel.lshaped.problem import Array, Recourse, Stage

Highs = Any
Status = highspy.HighsModelStatus


class SolverError(RuntimeError):
    """HiGHS failed, or its answer cannot be trusted."""


def checked(status: Any, doing: str) -> None:
    # HiGHS reports most failures by status alone.
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS could not {doing}. Look for inputs of extreme size.")


def set_options(highs: Highs, **options: Any) -> None:
    for name, value in options.items():
        checked(highs.setOptionValue(name, value), f"set {name}")


def new_highs(**options: Any) -> Highs:
    highs = highspy.Highs()
    set_options(highs, output_flag=False, **options)
    return highs


def pass_stage(highs: Highs, stage: Stage, whole: bool) -> None:
    """Replace the model. With `whole` false, it is the linear relaxation."""
    matrix = stage.matrix
    status = highs.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        stage.cost,
        stage.lower,
        stage.upper,
        stage.row_lower,
        stage.row_upper,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        (stage.integer & whole).astype(np.int32),
    )
    checked(status, "take the model")


def joined(first: Stage, scenarios: Sequence[Recourse], weights: Sequence[float] | Array) -> Stage:
    """One problem over the first stage and these scenarios, their columns in that order."""
    stages = [first, *scenarios]
    width = first.matrix.shape[1]
    links = [sparse.csr_array((s.linking.data, s.linking.indices, s.linking.indptr), (s.linking.shape[0], width)) for s in scenarios]
    left = sparse.vstack([first.matrix, *links])
    right = sparse.block_diag([sparse.csr_array((first.matrix.shape[0], 0)), *(s.matrix for s in scenarios)])
    return Stage(
        cost=np.concatenate([first.cost, *(w * s.cost for w, s in zip(weights, scenarios, strict=True))]),
        matrix=sparse.hstack([left, right], format="csr"),
        **{
            name: np.concatenate([getattr(stage, name) for stage in stages])
            for name in ("lower", "upper", "integer", "row_lower", "row_upper")
        },
    )
