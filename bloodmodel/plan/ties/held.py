"""One scenario as an LP, in which ties are looked for."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped.two_stage import Array, Stage
from bloodmodel.model.matrices import CompiledModel
from bloodmodel.model.parts import Span

Settled = tuple[Array, Sequence[Array], dict[str, Array]]  # x, the responses, and decisions that are no variables


def with_units_held(model: CompiledModel, scenario: int, x: Array, y: Array) -> Stage:
    recourse, units = model.problem.scenarios[scenario], model.columns["units"].at
    lower, upper, shift = recourse.lower.copy(), recourse.upper.copy(), recourse.linking @ x
    lower[units] = upper[units] = y[units].round()
    cost = recourse.cost / lp.cost_unit(recourse.cost)
    return Stage(
        cost,
        lower,
        upper,
        recourse.integer,
        recourse.matrix,
        recourse.row_lower - shift,
        recourse.row_upper - shift,
    )


def summing(variable: Span, row: NDArray[np.intp], shape: tuple[int, int]) -> sparse.csr_array:
    """The matrix that adds each of a variable's entries into its `row`, unless that is negative."""
    columns = np.r_[variable.at][row >= 0]
    return sparse.csr_array((np.ones(len(columns)), (row[row >= 0], columns)), shape)
