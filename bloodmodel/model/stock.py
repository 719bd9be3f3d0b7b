"""Stock at the centres: separation, the balance from period to period, and storage."""

from itertools import product
from typing import Any

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.model.inputs import BLOOD, Inputs
from bloodmodel.model.parts import Model, Rows, add_rows, amounts, varying


def add_stock(m: Model, inputs: Inputs) -> None:
    case = inputs.case
    m.separate = amounts(product(m.centres, m.groups, m.periods))
    m.stock = amounts(product(m.centres, m.products, m.groups, m.periods))
    m.issue = amounts((k, *pair, t) for k, pair, t in product(m.centres, inputs.compatible, m.periods))
    m.surviving = varying(m, "surviving_param", inputs.stock_surviving)

    m.costs["separation"] = case.separation.cost_per_unit * sum(m.separate.values())
    m.costs["holding"] = sum(
        float(case.products[PRODUCTS[p]].holding_cost * inputs.days[t] * inputs.storage_factor[k]) * held
        for (k, p, _, t), held in m.stock.items()
    )
    add_rows(m, inputs, separable, stock_balance, storage)


def _fresh(m: Model, inputs: Inputs, k: int, g: int, t: int) -> Any:
    return float(inputs.case.collection.usable_share * inputs.group_share[g]) * m.received[k, t]


def separable(m: Model, inputs: Inputs) -> Rows:
    """sum_{u<=t} separate[k,g,u] <= separable_share x surviving[k] x prestock[k,g] + sum_{u<=t} fresh[k,g,u]"""
    for k, g, t in m.separate:
        beyond_fresh = sum(m.separate[k, g, u] - _fresh(m, inputs, k, g, u) for u in range(t + 1))
        share = inputs.case.prestock.separable_share * m.surviving[k]
        yield (k, g, t), beyond_fresh - share * m.prestock[k, g] <= 0


def stock_balance(m: Model, inputs: Inputs) -> Rows:
    """stock[k,p,g,t] = stock[k,p,g,t-1] + yield[p] x separate[k,g,t] - sum_r issue[k,p,g,r,t]

    Blood also gains fresh[k,g,t], loses separate[k,g,t], and opens with the pre-stock that survives.
    """
    recipients: dict[tuple[int, int], list[int]] = {key: [] for key in product(m.products, m.groups)}
    for p, g, r in inputs.compatible:
        recipients[p, g].append(r)
    for k, p, g, t in m.stock:
        gained = inputs.case.products[PRODUCTS[p]].separation_yield - (p == BLOOD)
        inflow = gained * m.separate[k, g, t] + (m.stock[k, p, g, t - 1] if t else 0)
        if p == BLOOD:
            inflow += _fresh(m, inputs, k, g, t) + (0 if t else m.surviving[k] * m.prestock[k, g])
        issued = sum(m.issue[k, p, g, r, t] for r in recipients[p, g])
        yield (k, p, g, t), m.stock[k, p, g, t] + issued - inflow == 0


def storage(m: Model, inputs: Inputs) -> Rows:
    """sum_g stock[k,p,g,t] <= storage[k,p]"""
    for k, p, t in product(m.centres, m.products, m.periods):
        room = getattr(inputs.case.centres[k], f"{PRODUCTS[p]}_storage")
        yield (k, p, t), sum(m.stock[k, p, g, t] for g in m.groups) <= room
