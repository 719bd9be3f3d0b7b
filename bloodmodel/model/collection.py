"""Collection: from donors, through facilities and mobile units, to the centres.

Neither the cost nor the limit of a donation depends on its period, so only `ship` has one: any way of sharing a
district's donors among its periods will do, and `plan/decode.py` shares them evenly.

The tight formulation splits `draw` and `ship` by who draws, which lets each part be tied to its own facility or
unit. Whole-number plans are the same in both; the tight one has a far closer linear relaxation.
"""

from itertools import product
from typing import Any

import numpy as np

from bloodmodel.model.inputs import Inputs
from bloodmodel.model.mobile_units import counts_visits
from bloodmodel.model.parts import Model, Rows, add_rows, amounts, total, varying, weighted

AT_SITE, AT_MOBILE = 0, 1


def add_collection(m: Model, inputs: Inputs) -> None:
    terms = inputs.case.collection
    within_reach = inputs.district_km <= terms.coverage_km
    m.reach = [np.flatnonzero(row).tolist() for row in within_reach]  # symmetric
    m.kinds = (AT_SITE, AT_MOBILE) if m.tight else (AT_SITE,)
    m.draw = amounts((i, j, kind) for i in m.districts for j, kind in product(m.reach[i], m.kinds))
    m.ship = amounts(product(m.districts, m.centres, m.shifts, m.kinds))
    m.received = amounts(product(m.centres, m.shifts))

    m.donors = varying(m, "donors_param", inputs.donors)
    m.site_limit = varying(m, "site_limit_param", inputs.site_rate[:, :, None] * inputs.days)
    m.unit_limit = varying(m, "unit_limit_param", inputs.mobile_rate[:, :, None] * inputs.days)

    donor_cost = (terms.donor_cost_per_km * inputs.district_km).tolist()
    ship_cost = (terms.transport_cost_per_km * inputs.centre_km).tolist()
    m.costs["collection"] = terms.cost_per_unit * total(m.draw.values()) + m.travel_factor * weighted(
        (donor_cost[i][j] for i, j, _ in m.draw), m.draw.values()
    )
    m.costs["transport"] = m.travel_factor * weighted((ship_cost[j][k] for j, k, _, _ in m.ship), m.ship.values())

    add_rows(m, inputs, donor_supply, dispatch, intake, processing)
    if m.tight:
        add_rows(m, inputs, site_capacity, mobile_capacity, site_reach, mobile_reach)
    else:
        add_rows(m, inputs, joint_capacity)


def donor_supply(m: Model, inputs: Inputs) -> Rows:
    """sum_j draw[i,j] <= donation_capacity[i] x donors_available[i]"""
    for i in m.districts:
        yield i, total(m.draw[i, j, kind] for j, kind in product(m.reach[i], m.kinds)) <= m.donors[i]


def _shipped(m: Model, j: int, t: int, kind: int) -> Any:
    return sum(m.ship[j, k, t, kind] for k in m.centres)


def joint_capacity(m: Model, inputs: Inputs) -> Rows:
    """sum_k ship[j,k,t] <= days[t] x (site rate[j] x site[j] + mobile rate[j] x units[j,t])"""
    for j, t in m.units:
        capacity = m.site_limit[j, t] * m.site[j] + m.unit_limit[j, t] * m.units[j, t]
        yield (j, t), _shipped(m, j, t, AT_SITE) - capacity <= 0


def site_capacity(m: Model, inputs: Inputs) -> Rows:
    """sum_k ship[j,k,t,site] <= days[t] x site_capacity[j] x site_available[j] x site[j]"""
    for j, t in m.units:
        yield (j, t), _shipped(m, j, t, AT_SITE) - m.site_limit[j, t] * m.site[j] <= 0


def mobile_capacity(m: Model, inputs: Inputs) -> Rows:
    """sum_k ship[j,k,t,mobile] <= days[t] x mobile capacity x mobile_available[j] x units[j,t]"""
    for j, t in m.units:
        yield (j, t), _shipped(m, j, t, AT_MOBILE) - m.unit_limit[j, t] * m.units[j, t] <= 0


def site_reach(m: Model, inputs: Inputs) -> Rows:
    """draw[i,j,site] <= donors[i] x site[j]"""
    for i in m.districts:
        for j in m.reach[i]:
            yield (i, j), m.draw[i, j, AT_SITE] - m.donors[i] * m.site[j] <= 0


def mobile_reach(m: Model, inputs: Inputs) -> Rows:
    """draw[i,j,mobile] <= donors[i] x visits[j], or x sum_t units[j,t] where visits are not counted

    Left out where the donors always outnumber what one unit can draw: `mobile_capacity` then implies it.
    """
    days = inputs.days[: inputs.collecting]
    if counts_visits(inputs):
        present, most_days = m.visits, days.sum()
    else:
        present, most_days = [sum(m.units[j, t] for t in m.shifts) for j in m.districts], days.max()
    most_drawn = inputs.mobile_rate.max(axis=0) * most_days
    for i, fewest_donors in enumerate(inputs.donors.min(axis=0)):
        for j in m.reach[i]:
            if fewest_donors < most_drawn[j]:
                yield (i, j), m.draw[i, j, AT_MOBILE] - m.donors[i] * present[j] <= 0


def dispatch(m: Model, inputs: Inputs) -> Rows:
    """sum_kt ship[j,k,t] = sum_i draw[i,j]"""
    for j, kind in product(m.districts, m.kinds):
        shipped = sum(m.ship[j, k, t, kind] for k, t in product(m.centres, m.shifts))
        yield (j, kind), shipped - total(m.draw[i, j, kind] for i in m.reach[j]) == 0


def intake(m: Model, inputs: Inputs) -> Rows:
    """received[k,t] = sum_j ship[j,k,t]"""
    for k, t in m.received:
        shipped = sum(m.ship[j, k, t, kind] for j, kind in product(m.districts, m.kinds))
        yield (k, t), shipped - m.received[k, t] == 0


def processing(m: Model, inputs: Inputs) -> Rows:
    """received[k,t] <= days[t] x processing_capacity[k] x processing_available[k] x is_open[k]"""
    limit = varying(m, "intake_param", inputs.intake_rate[:, :, None] * inputs.days)
    for k, t in m.received:
        yield (k, t), m.received[k, t] - limit[k, t] * m.is_open[k] <= 0
