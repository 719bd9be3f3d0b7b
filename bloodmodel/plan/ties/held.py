"""One scenario as an LP, in which ties are looked for."""

from collections.abc import Sequence

from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped.two_stage import Array, Stage
from bloodmodel.model.matrices import CompiledModel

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
