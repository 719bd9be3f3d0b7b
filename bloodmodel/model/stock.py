"""Stock at the centres, in both models: the balance from period to period, and storage."""

from itertools import product
from typing import Any

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.model.inputs import Inputs
from bloodmodel.model.parts import Model, Rows, amounts, varying


def declare_stock(m: Model, inputs: Inputs) -> None:
    """The caller fills `m.gain` with all that comes to or leaves a centre's stock, other than by `issue`."""
    case = inputs.case
    m.separate = amounts(product(m.centres, m.groups, m.periods))
    m.stock = amounts(product(m.centres, m.products, m.groups, m.periods))
    m.senders = range(1) if m.pooled else m.centres  # pooled, the centres issue as one
    m.issue = amounts((k, *pair, t) for k, pair, t in product(m.senders, inputs.compatible, m.periods))
    m.surviving = varying(m, "surviving_param", inputs.stock_surviving)
    m.gain = {}
    m.givers = {key: [] for key in product(m.products, m.groups)}  # by product and recipient's group
    m.recipients = {key: [] for key in m.givers}  # by product and unit's group
    for p, g, r in inputs.compatible:
        m.givers[p, r].append(g)
        m.recipients[p, g].append(r)

    m.costs["separation"] = case.separation.cost_per_unit * sum(m.separate.values())
    m.costs["holding"] = sum(
        float(case.products[PRODUCTS[p]].holding_cost * inputs.days[t] * inputs.storage_factor[k]) * held
        for (k, p, _, t), held in m.stock.items()
    )
    m.costs["substitution"] = case.demand.substitution_cost * sum(
        units for (_, _, g, r, _), units in m.issue.items() if g != r
    )


def stock_balance(m: Model, inputs: Inputs) -> Rows:
    """stock[k,p,g,t] = stock[k,p,g,t-1] + gain[k,p,g,t] - sum_r issue[k,p,g,r,t]"""
    for k, p, g, t in m.stock:
        inflow = m.gain[k, p, g, t] + (m.stock[k, p, g, t - 1] if t else 0)
        out = m.leave[k, p, g, t] if m.pooled else issued(m, k, p, g, t)
        yield (k, p, g, t), m.stock[k, p, g, t] + out - inflow == 0


def issued(m: Model, k: int, p: int, g: int, t: int) -> Any:
    return sum(m.issue[k, p, g, r, t] for r in m.recipients[p, g])


def storage(m: Model, inputs: Inputs) -> Rows:
    """sum_g stock[k,p,g,t] <= storage[k,p]"""
    for k, p, t in product(m.centres, m.products, m.periods):
        yield (k, p, t), sum(m.stock[k, p, g, t] for g in m.groups) <= inputs.case.centres[k].storage(PRODUCTS[p])


def outside_limit(m: Model, inputs: Inputs) -> Rows:
    """all of product p that comes from outside <= outside_limit[p]"""
    for p, name in enumerate(PRODUCTS):
        if (limit := inputs.case.products[name].outside_limit) is not None and m.from_outside[p]:
            yield p, sum(m.from_outside[p]) <= limit
