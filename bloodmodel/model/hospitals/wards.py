"""At the hospitals: urgent need is met at once or missed, and other need may wait."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.model.hospitals.inputs import HospitalInputs
from bloodmodel.model.inputs import BLOOD
from bloodmodel.model.parts import Model, Rows, add_rows, amounts, varying


def add_wards(m: Model, inputs: HospitalInputs) -> None:
    by_group = list(product(m.hospitals, m.products, m.groups, m.periods))
    m.urgent_shelf = amounts((h, p, g, t) for h, p, g, t in by_group if inputs.safe[p, g])
    m.urgent_deliver = amounts(product(m.hospitals, m.products, m.periods))
    m.missed = amounts(product(m.hospitals, m.products, m.periods))
    m.shelf = amounts(by_group)
    m.deliver = amounts(by_group)
    m.waiting = amounts(product(m.hospitals, m.products, m.groups, m.periods[:-1]))
    m.unmet = amounts(product(m.hospitals, m.products, m.groups))

    terms = [inputs.case.products[name] for name in PRODUCTS]
    m.costs["missed"] = sum(terms[p].urgent_cost * units for (_, p, _), units in m.missed.items())
    m.costs["delay"] = sum(terms[p].delay_cost * units for (_, p, _, _), units in m.waiting.items())
    m.costs["unmet"] = sum(terms[p].unmet_cost * units for (_, p, _), units in m.unmet.items())
    add_rows(m, inputs, urgent_need, other_need, shelf_stock, urgent_road, other_road)
    add_rows(m, inputs, urgent_pool, other_pool, city_target)


def urgent_need(m: Model, inputs: HospitalInputs) -> Rows:
    """sum_{g in safe[p]} urgent_shelf[h,p,g,t] + urgent_deliver[h,p,t] + missed[h,p,t] = urgent[h,p,t]"""
    urgent = varying(m, "urgent_param", inputs.urgent)
    for h, p, t in m.missed:
        own = sum(m.urgent_shelf[h, p, g, t] for g in m.groups if inputs.safe[p, g])
        yield (h, p, t), own + m.urgent_deliver[h, p, t] + m.missed[h, p, t] == urgent[h, p, t]


def other_need(m: Model, inputs: HospitalInputs) -> Rows:
    """shelf[h,p,r,t] + deliver[h,p,r,t] + waiting[h,p,r,t] = share[r] x other[h,p,t] + waiting[h,p,r,t-1]

    In the last period unmet[h,p,r] takes the place of waiting[h,p,r,t].
    """
    other = varying(m, "other_param", inputs.other_by_group)
    for at in m.shelf:
        h, p, r, t = at
        left = m.unmet[h, p, r] if t == m.periods[-1] else m.waiting[at]
        backlog = m.waiting[h, p, r, t - 1] if t else 0
        yield at, m.shelf[at] + m.deliver[at] + left - backlog == other[at]


def shelf_stock(m: Model, inputs: HospitalInputs) -> Rows:
    """sum_t (urgent_shelf + shelf)[h,p,g,t] <= surviving[h] x (share[g] x on_hand + mix[p,g] x shelf_reserve)"""
    surviving = surviving_shelves(m, inputs)
    for h, p, g in m.unmet:
        uses = (m.shelf, m.urgent_shelf) if inputs.safe[p, g] else (m.shelf,)
        taken = sum(use[h, p, g, t] for use, t in product(uses, m.periods))
        yield (h, p, g), surviving((h, p, g), taken)


def surviving_shelves(m: Model, inputs: HospitalInputs) -> Callable[[tuple[int, int, int], Any], Any]:
    """Gives the row that keeps what is taken of a hospital's product and group within what it has."""
    surviving = inputs.shelf_surviving[:, :, None, None]
    everyday = varying(
        m, "everyday_param", surviving * inputs.at_hospitals.on_hand[:, :, None] * inputs.group_share
    )
    kept = varying(m, "kept_param", surviving * inputs.mix)
    return lambda at, taken: taken - kept[at] * m.shelf_reserve[at[:2]] <= everyday[at]


def urgent_road(m: Model, inputs: HospitalInputs) -> Rows:
    """urgent_deliver[h,p,t] <= reach[h,t] x urgent[h,p,t]"""
    most = varying(m, "urgent_road_param", inputs.urgent_when_open)
    for (h, p, t), delivered in m.urgent_deliver.items():
        if (inputs.reach[:, h, t] < 1).any():
            yield (h, p, t), delivered <= most[h, p, t]


def other_road(m: Model, inputs: HospitalInputs) -> Rows:
    """deliver[h,p,r,t] = 0 where reach[h,t] is 0"""
    # Where the road is open, twice all need so far is no limit.
    most = varying(m, "other_road_param", (inputs.reach > 0)[:, :, None] * 2 * inputs.other.cumsum(axis=3))
    for h, p, t in m.urgent_deliver:
        if (inputs.reach[:, h, t] == 0).any():
            yield (h, p, t), sum(m.deliver[h, p, r, t] for r in m.groups) <= most[h, p, t]


def urgent_pool(m: Model, inputs: HospitalInputs) -> Rows:
    """sum_kg rush[k,p,g,t] = sum_h urgent_deliver[h,p,t]"""
    for p, t in product(m.products, m.periods):
        rushed = sum(m.rush[k, p, g, t] for k, g in product(m.senders, m.groups) if inputs.safe[p, g])
        yield (p, t), rushed - sum(m.urgent_deliver[h, p, t] for h in m.hospitals) == 0


def other_pool(m: Model, inputs: HospitalInputs) -> Rows:
    """sum_kg issue[k,p,g,r,t] = sum_h deliver[h,p,r,t]"""
    for p, r, t in product(m.products, m.groups, m.periods):
        issued = sum(m.issue[k, p, g, r, t] for k, g in product(m.centres, m.givers[p, r]))
        yield (p, r, t), issued - sum(m.deliver[h, p, r, t] for h in m.hospitals) == 0


def city_target(m: Model, inputs: HospitalInputs) -> Rows:
    """red cells given in the first period >= first_period_service x the city's need of them then"""
    if inputs.service.any():
        need = np.sum((inputs.urgent + inputs.other)[:, :, BLOOD, 0], axis=1)
        ways = (m.urgent_shelf, m.urgent_deliver, m.shelf, m.deliver)
        given = sum(units for way in ways for at, units in way.items() if at[1] == BLOOD and at[-1] == 0)
        yield 0, given >= varying(m, "target_param", inputs.service * need)
