"""Collection: from donors, through facilities and mobile units, to the centres.

The tight formulation splits `draw` by who draws it, which lets each part be tied to its own facility or
unit. Whole-number plans are the same in both; the tight one has a far closer linear relaxation.
"""

from itertools import product

import numpy as np

from bloodmodel.model.inputs import Inputs
from bloodmodel.model.parts import Model, Rows, add_rows, amounts, varying

AT_SITE, AT_MOBILE = 0, 1


def add_collection(m: Model, inputs: Inputs) -> None:
    terms = inputs.case.collection
    within_reach = inputs.district_km <= terms.coverage_km
    m.reach = [np.flatnonzero(row).tolist() for row in within_reach]  # symmetric
    m.kinds = (AT_SITE, AT_MOBILE) if m.tight else (AT_SITE,)
    m.draw = amounts((i, j, t, kind) for i in m.districts for j, t, kind in product(m.reach[i], m.shifts, m.kinds))
    m.ship = amounts(product(m.districts, m.centres, m.shifts))
    m.received = amounts(product(m.centres, m.shifts))

    m.donors = varying(m, "donors_param", inputs.donors)
    m.site_limit = varying(m, "site_limit_param", inputs.site_rate[:, :, None] * inputs.days)
    m.unit_limit = varying(m, "unit_limit_param", inputs.mobile_rate[:, :, None] * inputs.days)

    donor_cost = (terms.donor_cost_per_km * inputs.district_km).tolist()
    ship_cost = (terms.transport_cost_per_km * inputs.centre_km).tolist()
    m.costs["collection"] = terms.cost_per_unit * sum(m.draw.values()) + m.travel_factor * sum(
        donor_cost[i][j] * drawn for (i, j, _, _), drawn in m.draw.items()
    )
    m.costs["transport"] = m.travel_factor * sum(ship_cost[j][k] * sent for (j, k, _), sent in m.ship.items())

    add_rows(m, inputs, donor_supply, dispatch, intake, processing)
    if m.tight:
        add_rows(m, inputs, site_capacity, mobile_capacity, site_reach, mobile_reach)
    else:
        add_rows(m, inputs, joint_capacity)


def donor_supply(m: Model, inputs: Inputs) -> Rows:
    """sum_jt draw[i,j,t] <= donation_capacity[i] x donors_available[i]"""
    for i in m.districts:
        yield i, sum(m.draw[i, *rest] for rest in product(m.reach[i], m.shifts, m.kinds)) <= m.donors[i]


def joint_capacity(m: Model, inputs: Inputs) -> Rows:
    """sum_i draw[i,j,t] <= days[t] x (site rate[j] x site[j] + mobile rate[j] x units[j,t])"""
    for j, t in m.units:
        capacity = m.site_limit[j, t] * m.site[j] + m.unit_limit[j, t] * m.units[j, t]
        yield (j, t), sum(m.draw[i, j, t, AT_SITE] for i in m.reach[j]) - capacity <= 0


def site_capacity(m: Model, inputs: Inputs) -> Rows:
    """sum_i draw[i,j,t,site] <= days[t] x site_capacity[j] x site_available[j] x site[j]"""
    for j, t in m.units:
        yield (j, t), sum(m.draw[i, j, t, AT_SITE] for i in m.reach[j]) - m.site_limit[j, t] * m.site[j] <= 0


def mobile_capacity(m: Model, inputs: Inputs) -> Rows:
    """sum_i draw[i,j,t,mobile] <= days[t] x mobile capacity x mobile_available[j] x units[j,t]"""
    for j, t in m.units:
        drawn = sum(m.draw[i, j, t, AT_MOBILE] for i in m.reach[j])
        yield (j, t), drawn - m.unit_limit[j, t] * m.units[j, t] <= 0


def site_reach(m: Model, inputs: Inputs) -> Rows:
    """sum_t draw[i,j,t,site] <= donors[i] x site[j]"""
    for i in m.districts:
        for j in m.reach[i]:
            yield (i, j), sum(m.draw[i, j, t, AT_SITE] for t in m.shifts) - m.donors[i] * m.site[j] <= 0


def mobile_reach(m: Model, inputs: Inputs) -> Rows:
    """draw[i,j,t,mobile] <= donors[i] x units[j,t]

    Left out where the donors always outnumber what one unit can draw: `mobile_capacity` then implies it.
    """
    most_drawn = inputs.mobile_rate.max(axis=0)[:, None] * inputs.days
    for i, fewest_donors in enumerate(inputs.donors.min(axis=0)):
        for j, t in product(m.reach[i], m.shifts):
            if fewest_donors < most_drawn[j, t]:
                yield (i, j, t), m.draw[i, j, t, AT_MOBILE] - m.donors[i] * m.units[j, t] <= 0


def dispatch(m: Model, inputs: Inputs) -> Rows:
    """sum_k ship[j,k,t] = sum_i draw[i,j,t]"""
    for j, t in m.units:
        drawn = sum(m.draw[i, j, t, kind] for i, kind in product(m.reach[j], m.kinds))
        yield (j, t), sum(m.ship[j, k, t] for k in m.centres) - drawn == 0


def intake(m: Model, inputs: Inputs) -> Rows:
    """received[k,t] = sum_j ship[j,k,t]"""
    for k, t in m.received:
        yield (k, t), sum(m.ship[j, k, t] for j in m.districts) - m.received[k, t] == 0


def processing(m: Model, inputs: Inputs) -> Rows:
    """received[k,t] <= days[t] x processing_capacity[k] x processing_available[k] x is_open[k]"""
    limit = varying(m, "intake_param", inputs.intake_rate[:, :, None] * inputs.days)
    for k, t in m.received:
        yield (k, t), m.received[k, t] - limit[k, t] * m.is_open[k] <= 0
