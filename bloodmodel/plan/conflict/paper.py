"""In the paper's model, first-period targets and outside limits can conflict."""

import numpy as np

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.language import clauses, say, say_in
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
            asks = say(
                "{name}: at most {units} units of {product} may come from outside",
                name=scenario.label,
                units=units(allowed),
                product=say_in("choice", product),
            )
            needed = allowed + float(missed[0])
            conflict = Conflict(scenario.id, f"products.{product}.outside_limit", allowed, needed, asks)
            return conflict, say("needs {units}", units=units(needed))
        targets = recourse.row_lower[list(limit.rows)]
        centres = clauses(
            say("{name} {given} of {target}", name=centre.label, given=units(target - short), target=units(target))
            for centre, target, short in zip(self.case.centres, targets, missed, strict=True)
            if short > MISSED
        )
        attained = say("gives {units} ({centres})", units=units(float((targets - missed).sum())), centres=centres)
        return self.target(limit, missed, say_in("choice", "blood")), attained if centres else say("gives that")

    def remedy(self, limit: Limit) -> str:
        if limit.family == _OUTSIDE:
            return say("Raise the limit, or add stock, capacity or donors.")
        return say("Lower the target, or add stock, capacity or donors.")
