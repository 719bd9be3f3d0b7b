"""In the paper's model, first-period targets and outside limits can conflict."""

import numpy as np

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.lshaped.two_stage import Array
from bloodmodel.model.paper.inputs import PaperInputs
from bloodmodel.plan.conflict.search import MISSED, Conflict, Explainer, Limit, units

_SERVICE, _OUTSIDE = "first_period_service", "outside_limit"


class PaperExplainer(Explainer):
    families = (_SERVICE, _OUTSIDE)

    def limits(self) -> list[Limit]:
        inputs, service, outside = self.model.inputs, self.model.rows[_SERVICE], self.model.rows[_OUTSIDE]
        assert isinstance(inputs, PaperInputs)
        limits = []
        for s in np.argsort(-inputs.demand.sum(axis=(1, 2)), kind="stable").tolist():
            if inputs.service[s]:
                limits.append(Limit(s, _SERVICE, tuple(np.r_[service.at])))
            limits += [
                Limit(s, _OUTSIDE, (row,), product)
                for row, product in zip(np.r_[outside.at], outside.index.ravel().tolist(), strict=True)
            ]
        return limits

    def describe(self, limit: Limit, missed: Array) -> tuple[Conflict, str]:
        scenario, recourse = self.case.scenarios[limit.scenario], self.model.problem.scenarios[limit.scenario]
        if limit.family == _OUTSIDE:
            product, allowed = PRODUCTS[limit.product], float(recourse.row_upper[limit.rows[0]])
            asks = f"{scenario.name}: at most {units(allowed)} units of {product} may come from outside"
            needed = allowed + float(missed[0])
            conflict = Conflict(scenario.id, f"products.{product}.outside_limit", allowed, needed, asks)
            return conflict, f"needs {units(needed)}"
        targets = recourse.row_lower[list(limit.rows)]
        centres = "; ".join(
            f"{centre.name} {units(target - short)} of {units(target)}"
            for centre, target, short in zip(self.case.centres, targets, missed, strict=True)
            if short > MISSED
        )
        attained = f"gives {units(float((targets - missed).sum()))} ({centres})" if centres else "gives that"
        return self.target(limit, missed, "blood"), attained

    def remedy(self, limit: Limit) -> str:
        relax = "Raise the limit" if limit.family == _OUTSIDE else "Lower the target"
        return f"{relax}, or add stock, capacity or donors."
