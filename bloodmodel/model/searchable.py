"""The form of a model that the solver searches, and the way back from its solutions to the model's own."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.lshaped.progress import Solution
from bloodmodel.lshaped.two_stage import Array, TwoStageProblem
from bloodmodel.model.hospitals.inputs import HospitalInputs
from bloodmodel.model.hospitals.pooled import shared_out
from bloodmodel.model.matrices import CompiledModel, compile_model

_MOST_MOVES_TO_A_SHELF = 20  # columns. With more, pooling would not repay a second compilation


@dataclass(frozen=True)
class Searchable:
    model: CompiledModel
    pooled: CompiledModel | None = None  # with the same first stage

    @property
    def problem(self) -> TwoStageProblem:
        return (self.pooled or self.model).problem

    def in_full(self, solution: Solution) -> Solution:
        if self.pooled is None:
            return solution
        responses = (_in_full(self.model, self.pooled, s, y) for s, y in enumerate(solution.responses))
        return replace(solution, responses=tuple(responses))


def smallest_form(model: CompiledModel, checkpoint: Callable[[], None] = lambda: None) -> Searchable:
    if isinstance(model.inputs, HospitalInputs):
        moves, shelves = (len(model.columns[name].index) for name in ("move", "shelf"))
        if moves < _MOST_MOVES_TO_A_SHELF * shelves:
            return Searchable(model, compile_model(model.inputs, checkpoint=checkpoint, pooled=True))
    return Searchable(model)


def _in_full(model: CompiledModel, pooled: CompiledModel, scenario: int, y: Array) -> Array:
    inputs = model.inputs
    assert isinstance(inputs, HospitalInputs)
    case = inputs.case
    k, h, p, g, t = map(len, (case.centres, case.hospitals, PRODUCTS, case.blood_groups, case.periods.hours))
    shapes = {
        "leave": (k, p, g, t),
        "issue": (1, p, g, g, t),
        "rush": (1, p, g, t),
        "urgent_taken": (h, p, g),
        "own_when_open": (h, p, t),
        "own_when_closed": (h, p, t),
        "shelf": (h, p, g, t),
    }
    dense = {name: pooled.columns[name].dense(y, shape) for name, shape in shapes.items()}
    own = shared_out(inputs, scenario, dense)
    return np.concatenate(
        [
            span.entries(own[name]) if name in own else y[pooled.columns[name].at]
            for name, span in model.columns.items()
            if name not in model.first_stage
        ]
    )
