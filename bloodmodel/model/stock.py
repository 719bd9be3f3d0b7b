"""Stock at the centres, in both models: the balance from period to period, and storage."""

from itertools import product

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.model.inputs import Inputs
from bloodmodel.model.parts import Model, Rows, amounts, varying


def declare_stock(m: Model, inputs: Inputs) -> None:
    """The caller fills `m.gain` with all that comes to or leaves a centre's stock, other than by `issue`."""
    case = inputs.case
    m.separate = amounts(product(m.centres, m.groups, m.periods))
    m.stock = amounts(product(m.centres, m.products, m.groups, m.periods))
    m.issue = amounts((k, *pair, t) for k, pair, t in product(m.centres, inputs.compatible, m.periods))
    m.surviving = varying(m, "surviving_param", inputs.stock_surviving)
    m.gain = {}
    m.givers = {key: [] for key in product(m.products, m.groups)}  # by product and recipient's group
    for p, g, r in inputs.compatible:
        m.givers[p, r].append(g)

    m.costs["separation"] = case.separation.cost_per_unit * sum(m.separate.values())
    m.costs["holding"] = sum(
        float(case.products[PRODUCTS[p]].holding_cost * inputs.days[t] * inputs.storage_factor[k]) * held
        for (k, p, _, t), held in m.stock.items()
    )
    m.costs["substitution"] = case.demand.substitution_cost * sum(
        issued for (_, _, g, r, _), issued in m.issue.items() if g != r
    )


def stock_balance(m: Model, inputs: Inputs) -> Rows:
    """stock[k,p,g,t] = stock[k,p,g,t-1] + gain[k,p,g,t] - sum_r issue[k,p,g,r,t]"""
    recipients: dict[tuple[int, int], list[int]] = {key: [] for key in product(m.products, m.groups)}
    for p, g, r in inputs.compatible:
        recipients[p, g].append(r)
    for k, p, g, t in m.stock:
        inflow = m.gain[k, p, g, t] + (m.stock[k, p, g, t - 1] if t else 0)
        issued = sum(m.issue[k, p, g, r, t] for r in recipients[p, g])
        yield (k, p, g, t), m.stock[k, p, g, t] + issued - inflow == 0


def storage(m: Model, inputs: Inputs) -> Rows:
    """sum_g stock[k,p,g,t] <= storage[k,p]"""
    for k, p, t in product(m.centres, m.products, m.periods):
        yield (k, p, t), sum(m.stock[k, p, g, t] for g in m.groups) <= inputs.case.centres[k].storage(PRODUCTS[p])


def outside_limit(m: Model, inputs: Inputs) -> Rows:
    """all of product p that comes from outside <= outside_limit[p]"""
    for p, name in enumerate(PRODUCTS):
        if (limit := inputs.case.products[name].outside_limit) is not None and m.from_outside[p]:
            yield p, sum(m.from_outside[p]) <= limit
