"""Patients: demand is met, waits, or in the last period comes from outside the city."""

from itertools import product

import numpy as np

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.model.inputs import BLOOD
from bloodmodel.model.paper.inputs import PaperInputs
from bloodmodel.model.parts import Model, Rows, add_rows, amounts, varying
from bloodmodel.model.stock import outside_limit


def add_patients(m: Model, inputs: PaperInputs) -> None:
    case = inputs.case
    m.waiting = amounts(product(m.centres, m.products, m.groups, m.periods[:-1]))
    m.outside = amounts(product(m.centres, m.products, m.groups))
    m.from_outside = [[m.outside[k, p, r] for k, r in product(m.centres, m.groups)] for p in m.products]
    arising = np.array(case.periods.demand_share)
    m.demand = varying(m, "demand_param", np.einsum("skp,r,t->skprt", inputs.demand, inputs.group_share, arising))
    m.target = varying(m, "target_param", inputs.service[:, None] * inputs.demand[:, :, BLOOD] * arising[0])
    outside_factor = varying(m, "outside_factor_param", inputs.outside_factor)

    terms = [case.products[name] for name in PRODUCTS]
    m.costs["delay"] = sum(terms[p].delay_cost * units for (_, p, _, _), units in m.waiting.items())
    m.costs["outside"] = outside_factor * sum(
        terms[p].outside_cost * units for (_, p, _), units in m.outside.items()
    )
    add_rows(m, inputs, demand_balance, outside_limit, first_period_service)


def demand_balance(m: Model, inputs: PaperInputs) -> Rows:
    """sum_g issue[k,p,g,r,t] + waiting[k,p,r,t] = demand[k,p,r,t] + waiting[k,p,r,t-1]

    In the last period outside[k,p,r] takes the place of waiting[k,p,r,t].
    """
    for k, p, r, t in m.stock:
        unmet = m.outside[k, p, r] if t == m.periods[-1] else m.waiting[k, p, r, t]
        backlog = m.waiting[k, p, r, t - 1] if t else 0
        issued = sum(m.issue[k, p, g, r, t] for g in m.givers[p, r])
        yield (k, p, r, t), issued + unmet - backlog == m.demand[k, p, r, t]


def first_period_service(m: Model, inputs: PaperInputs) -> Rows:
    """sum_gr issue[k,blood,g,r,0] >= first_period_service x sum_r demand[k,blood,r,0]"""
    if inputs.service.any():
        for k in m.centres:
            issued = sum(m.issue[k, p, g, r, 0] for p, g, r in inputs.compatible if p == BLOOD)
            # The zero term keeps it a row even where no group may receive blood.
            yield k, issued + 0 * m.received[k, 0] >= m.target[k]
