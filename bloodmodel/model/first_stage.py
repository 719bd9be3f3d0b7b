"""Before the earthquake: permanent facilities and pre-stocked blood."""

import pyomo.environ as pyo

from bloodmodel.model.inputs import Inputs
from bloodmodel.model.parts import Model, Rows, add_rows

_SITE_BOUNDS = {"candidate": (0, 1), "required": (1, 1), "existing": (1, 1), "excluded": (0, 0)}


def add_first_stage(m: Model, inputs: Inputs) -> None:
    case = inputs.case
    m.site = pyo.Var(m.districts, within=pyo.Binary, bounds=lambda _, j: _SITE_BOUNDS[case.districts[j].site])
    m.prestock = pyo.Var(m.centres, m.groups, bounds=lambda _, k, g: (0, case.centres[k].blood_storage))
    m.costs["facilities"] = sum(
        district.site_cost * m.site[j] for j, district in enumerate(case.districts) if district.site != "existing"
    )
    m.costs["prestock"] = sum(
        float(case.prestock.cost * inputs.storage_factor[k]) * stock for (k, _), stock in m.prestock.items()
    )
    add_rows(m, inputs, prestock_storage, budget)


def prestock_storage(m: Model, inputs: Inputs) -> Rows:
    """sum_g prestock[k,g] <= blood_storage[k]"""
    for k, centre in enumerate(inputs.case.centres):
        yield k, sum(m.prestock[k, g] for g in m.groups) <= centre.blood_storage


def budget(m: Model, inputs: Inputs) -> Rows:
    """cost of facilities + cost of pre-stock <= budget"""
    if inputs.case.policy.budget is not None:
        yield 0, (None, m.costs["facilities"] + m.costs["prestock"], inputs.case.policy.budget)
