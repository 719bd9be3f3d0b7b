"""The extensive form straight from HiGHS, with or without one family of constraints."""

from dataclasses import replace

import numpy as np

from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.extensive import extensive_form
from bloodmodel.model.build import build, prepare
from bloodmodel.model.matrices import to_matrices
from bloodmodel.plan.audit import audit
from bloodmodel.plan.decode import decode


def by_highs(model, whole=True, gap=0.01):
    stage = extensive_form(model.problem)
    if not whole:
        stage = replace(stage, integer=np.zeros_like(stage.integer))
    return lp.solve_mip(lp.load(stage, whole=True, mip_rel_gap=gap), Clock())


def without(family, case, tight=True):
    inputs = prepare(case)
    pyomo_model = build(inputs, tight)
    if family:
        pyomo_model.component(family).deactivate()
    return to_matrices(pyomo_model, inputs)


def failed_checks(case, model):
    found = by_highs(model)
    if found.point is None:
        return set()
    x, y = np.split(found.point, [len(model.problem.first.cost)])
    decisions, _ = decode(
        model, x, np.split(y, len(case.scenarios)), {"send": np.zeros((1,) * 5)} if case.rows("hospitals") else {}
    )
    return {check.name for check in audit(case, decisions, found.cost) if not check.passed} - {
        "Each delivery has its centre and its hospital"
    }
