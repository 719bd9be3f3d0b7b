"""The equations leave ties among responses. They are broken by rule, so that chance is never told as a finding."""

import numpy as np

from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.highs import NOISE
from bloodmodel.lshaped.progress import Solution
from bloodmodel.lshaped.two_stage import Array
from bloodmodel.model.matrices import CompiledModel
from bloodmodel.plan.ties import hospitals, paper

_RULES = {PAPER.model: paper.settle, HOSPITALS.model: hospitals.settle}


def settle_ties(
    model: CompiledModel, solution: Solution, status: str, clock: Clock
) -> tuple[Solution, dict[str, Array]]:
    """The solution at no more cost, and the decisions that are worked out from it. Its objective is the mean.

    Once the solve's `clock` has run out, only the rules that take little time are applied.
    """
    problem = model.problem
    # Risk aversion adds a variable at the end of each stage, which is no decision.
    x, responses = (
        solution.x[: len(problem.first.cost)],
        np.array(solution.responses)[:, : len(problem.scenarios[0].cost)],
    )
    x, settled, derived = _RULES[model.inputs.case.model](model, x, list(responses), status, clock)
    x, *settled = (np.where(abs(values) > NOISE, values, 0.0) for values in (x, *settled))
    costs = [problem.scenarios[s].cost @ y for s, y in enumerate(settled)]
    return Solution(float(problem.first.cost @ x + problem.probability @ costs), x, tuple(settled)), derived
