"""Risk aversion: a blend of expected cost and CVaR, as another two-stage problem (Rockafellar and Uryasev).

CVaR(Q) = min over v of v + E[(Q - v)+] / (1 - level). So v joins the first stage, and its excess each scenario.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from bloodmodel.lshaped.two_stage import Array, Recourse, Scenarios, Stage, TwoStageProblem


@dataclass(frozen=True)
class Risk:
    weight: float = 0.0
    level: float = 0.9

    @classmethod
    def off_by(cls, factor: float) -> "Risk":
        """The worst expected cost, if each probability may be wrong by this factor either way."""
        return cls(1 - 1 / factor, factor / (factor + 1)) if factor > 1 else cls()

    def tail_cost(self, costs: Array, probability: Array) -> float:
        """CVaR: the mean cost over the worst (1 - level) of the probability."""
        worst_first = np.argsort(-costs)
        reached = np.cumsum(probability[worst_first]).clip(max=1 - self.level)
        return float(np.diff(reached, prepend=0) @ costs[worst_first] / (1 - self.level))

    def blend(self, costs: Array, probability: Array) -> float:
        return (1 - self.weight) * float(probability @ costs) + self.weight * self.tail_cost(costs, probability)


def risk_averse(problem: TwoStageProblem, risk: Risk) -> TwoStageProblem:
    """The new variables come last in each stage. Second-stage costs must not be negative."""
    if not risk.weight:
        return problem
    first = problem.first
    # v and the excess are counted in this much money, which keeps the new row's coefficients near 1.
    unit = float(np.median(cost[cost > 0])) if (cost := problem.scenarios[0].cost).any() else 1.0
    wider = sparse.hstack([first.matrix, sparse.csr_array((len(first.row_lower), 1))], format="csr")
    first = replace(first, matrix=wider, **_with_variable(first, first.cost, risk.weight * unit))
    return TwoStageProblem(first, _WithExcess(problem.scenarios, risk, unit), problem.probability)


def _with_variable(stage: Stage, costs: Array, its_cost: float) -> dict[str, Any]:
    return {
        "cost": np.append(costs, its_cost),
        "lower": np.append(stage.lower, 0.0),
        "upper": np.append(stage.upper, np.inf),
        "integer": np.append(stage.integer, False),
    }


@dataclass(frozen=True)
class _WithExcess:
    scenarios: Scenarios
    risk: Risk
    unit: float

    def __len__(self) -> int:
        return len(self.scenarios)

    def __getitem__(self, scenario: int) -> Recourse:
        """excess + v - cost.y >= 0"""
        old, risk, one = self.scenarios[scenario], self.risk, sparse.csr_array([[1.0]])
        first_width = old.linking.shape[1]
        networks = tuple(
            replace(
                n,
                flow_column=n.flow_column + 1,
                count_column=n.count_column + (n.count_column >= first_width),
                load_column=n.load_column + 1,
            )
            for n in old.networks
        )
        spent = sparse.csr_array(-old.cost[None] / self.unit)
        return Recourse(
            **_with_variable(old, (1 - risk.weight) * old.cost, risk.weight * self.unit / (1 - risk.level)),
            matrix=sparse.block_array([[old.matrix, None], [spent, one]], format="csr"),
            linking=sparse.block_diag([old.linking, one], format="csr"),
            row_lower=np.append(old.row_lower, 0.0),
            row_upper=np.append(old.row_upper, np.inf),
            seldom_used=None if old.seldom_used is None else np.append(old.seldom_used, False),
            implied=None if old.implied is None else np.append(old.implied, False),
            priority=None if old.priority is None else np.append(old.priority, 0.0),
            networks=networks,
            passages=old.passages,
        )
