"""Pre-stocked blood, and what the centres make of it and of fresh blood."""

from typing import Any

import pyomo.environ as pyo

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.model.inputs import BLOOD
from bloodmodel.model.paper.inputs import PaperInputs
from bloodmodel.model.parts import Model, Rows, add_rows
from bloodmodel.model.stock import declare_stock, stock_balance, storage


def add_prestock(m: Model, inputs: PaperInputs) -> None:
    case = inputs.case
    m.is_open = [1] * len(case.centres)
    most = [min(centre.blood_storage, inputs.useful_stock) for centre in case.centres]
    m.prestock = pyo.Var(m.centres, m.groups, bounds=lambda _, k, g: (0, most[k]))
    m.costs["prestock"] = sum(
        float(case.prestock.cost * inputs.storage_factor[k]) * stock for (k, _), stock in m.prestock.items()
    )
    add_rows(m, inputs, prestock_storage)


def prestock_storage(m: Model, inputs: PaperInputs) -> Rows:
    """sum_g prestock[k,g] <= blood_storage[k]"""
    for k, centre in enumerate(inputs.case.centres):
        yield k, sum(m.prestock[k, g] for g in m.groups) <= centre.blood_storage


def add_stock(m: Model, inputs: PaperInputs) -> None:
    """gain[k,p,g,t] = yield[p] x separate[k,g,t]

    Blood also gains fresh[k,g,t], loses separate[k,g,t], and opens with the pre-stock that survives.
    """
    declare_stock(m, inputs)
    for k, p, g, t in m.stock:
        gain = (inputs.case.products[PRODUCTS[p]].separation_yield - (p == BLOOD)) * m.separate[k, g, t]
        if p == BLOOD:
            gain += _fresh(m, inputs, k, g, t) + (0 if t else m.surviving[k] * m.prestock[k, g])
        m.gain[k, p, g, t] = gain
    add_rows(m, inputs, separable, stock_balance, storage)


def _fresh(m: Model, inputs: PaperInputs, k: int, g: int, t: int) -> Any:
    return float(inputs.case.collection.usable_share * inputs.group_share[g]) * m.received[k, t]


def separable(m: Model, inputs: PaperInputs) -> Rows:
    """sum_{u<=t} separate[k,g,u] <= separable_share x surviving[k] x prestock[k,g] + sum_{u<=t} fresh[k,g,u]"""
    for k, g, t in m.separate:
        beyond_fresh = sum(m.separate[k, g, u] - _fresh(m, inputs, k, g, u) for u in range(t + 1))
        share = inputs.case.prestock.separable_share * m.surviving[k]
        yield (k, g, t), beyond_fresh - share * m.prestock[k, g] <= 0
