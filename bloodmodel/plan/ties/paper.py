"""Of the paper's equally cheap responses, the one that gives patients the most blood, soonest."""

import math
from collections.abc import Sequence

import numpy as np

from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.executor import in_threads
from bloodmodel.lshaped.face import Optimum
from bloodmodel.lshaped.two_stage import Array
from bloodmodel.model.inputs import BLOOD
from bloodmodel.model.matrices import CompiledModel
from bloodmodel.plan.ties.held import Settled, with_units_held

_OTHER_PRODUCTS = 0.01  # of the weight of blood


def settle(model: CompiledModel, x: Array, responses: Sequence[Array], status: str, clock: Clock) -> Settled:
    """A solve that was cut short returns at once, with its ties as they fell."""
    if status != "optimal":
        return x, responses, {}
    shortage = np.zeros(len(responses[0]))
    for span in (model.columns["waiting"], model.columns["outside"]):
        if len(span.index):
            shortage[span.at] = np.where(span.index[:, 1] == BLOOD, 1, _OTHER_PRODUCTS)

    def response(s: int) -> Array:
        if shortage @ responses[s] < 1e-6 or clock.expired():
            return responses[s]
        best = Optimum(with_units_held(model, s, x, responses[s]))
        if math.isinf(best.solve()):  # the plan sits on the very edge of a limit
            return responses[s]
        return best.then_minimise(shortage)

    return x, in_threads(response, range(len(responses))), {}
