"""The wards once more, with the same optimum in a much smaller LP. It is the form that the solver searches.

No cost depends on which centre issues a unit, on which hospital's patient goes without, or on which safe group
serves urgent need in which period. So these are summed here, and `shared_out` takes them apart again. Only the use
of its own shelf is left for each hospital.
"""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.model.hospitals.inputs import HospitalInputs
from bloodmodel.model.hospitals.wards import surviving_shelves
from bloodmodel.model.inputs import BLOOD, Array
from bloodmodel.model.parts import Model, Rows, add_rows, amounts, amounts_up_to, total, varying
from bloodmodel.model.stock import issued


def add_pooled_wards(m: Model, inputs: HospitalInputs) -> None:
    m.urgent_taken = amounts(at for at in product(m.hospitals, m.products, m.groups) if inputs.safe[at[1:]])
    # A hospital's shelf serves the urgent need that arises while its road is open, or while it is closed.
    m.own_when_open = amounts_up_to(m, "when_open_param", inputs.urgent_when_open)
    m.own_when_closed = amounts_up_to(m, "when_closed_param", inputs.urgent - inputs.urgent_when_open)
    m.missed = amounts(product(m.products, m.periods))
    # A unit on the shelf that serves a patient who has waited could have served them at once, at no more cost.
    m.shelf = amounts_up_to(m, "shelf_param", inputs.other_by_group)
    m.unserved = amounts(product(m.products, m.groups, m.periods))  # waiting, or in the last period unmet

    terms = [inputs.case.products[name] for name in PRODUCTS]
    m.costs["missed"] = sum(terms[p].urgent_cost * units for (p, _), units in m.missed.items())
    m.costs["unserved"] = sum(
        (terms[p].unmet_cost if t == m.periods[-1] else terms[p].delay_cost) * units
        for (p, _, t), units in m.unserved.items()
    )
    add_rows(m, inputs, leaving, urgent_need, urgent_road, urgent_groups)
    add_rows(m, inputs, shelf_stock, city_need, cut_off, city_target)


def _total_of(variable: Any, keys: Iterable[tuple[int, ...]]) -> Any:
    """The sum of those of the entries that exist."""
    return total(variable[key] for key in keys if key in variable)


def leaving(m: Model, inputs: HospitalInputs) -> Rows:
    """sum_k leave[k,p,g,t] = sum_r issue[p,g,r,t] + rush[p,g,t]"""
    for p, g, t in m.unserved:
        used = issued(m, 0, p, g, t) + (m.rush[0, p, g, t] if inputs.safe[p, g] else 0)
        yield (p, g, t), sum(m.leave[k, p, g, t] for k in m.centres) - used == 0


def _met_when_open(m: Model, inputs: HospitalInputs, p: int, t: int) -> Any:
    rushed = sum(m.rush[0, p, g, t] for g in m.groups if inputs.safe[p, g])
    return _total_of(m.own_when_open, product(m.hospitals, [p], [t])) + rushed


def urgent_need(m: Model, inputs: HospitalInputs) -> Rows:
    """sum_h (own_when_open + own_when_closed)[h,p,t] + sum_g rush[p,g,t] + missed[p,t] = sum_h urgent[h,p,t]"""
    urgent = varying(m, "urgent_param", inputs.urgent.sum(axis=1))
    for p, t in m.missed:
        when_closed = _total_of(m.own_when_closed, product(m.hospitals, [p], [t]))
        yield (p, t), _met_when_open(m, inputs, p, t) + when_closed + m.missed[p, t] == urgent[p, t]


def urgent_road(m: Model, inputs: HospitalInputs) -> Rows:
    """sum_h own_when_open[h,p,t] + sum_g rush[p,g,t] <= sum_h reach[h,t] x urgent[h,p,t]"""
    most = varying(m, "urgent_road_param", inputs.urgent_when_open.sum(axis=1))
    for p, t in m.missed:
        if (inputs.reach[:, :, t] < 1).any():
            yield (p, t), _met_when_open(m, inputs, p, t) <= most[p, t]


def urgent_groups(m: Model, inputs: HospitalInputs) -> Rows:
    """sum_t (own_when_open + own_when_closed)[h,p,t] = sum_{g in safe[p]} urgent_taken[h,p,g]"""
    for h, p in product(m.hospitals, m.products):
        periods = list(product([h], [p], m.periods))
        given = _total_of(m.own_when_open, periods) + _total_of(m.own_when_closed, periods)
        taken = _total_of(m.urgent_taken, product([h], [p], m.groups))
        yield (h, p), given - taken == 0


def shelf_stock(m: Model, inputs: HospitalInputs) -> Rows:
    """urgent_taken[h,p,g] + sum_t shelf[h,p,g,t] <= what survives on the shelf"""
    surviving = surviving_shelves(m, inputs)
    for h, p, g in product(m.hospitals, m.products, m.groups):
        taken = _total_of(m.shelf, product([h], [p], [g], m.periods)) + _total_of(m.urgent_taken, [(h, p, g)])
        yield (h, p, g), surviving((h, p, g), taken)


def city_need(m: Model, inputs: HospitalInputs) -> Rows:
    """sum_h shelf[h,p,r,t] + sum_g issue[p,g,r,t] + unserved[p,r,t] = sum_h need[h,p,r,t] + unserved[p,r,t-1]"""
    need = varying(m, "need_param", inputs.other_by_group.sum(axis=1))
    for p, r, t in m.unserved:
        own = _total_of(m.shelf, product(m.hospitals, [p], [r], [t]))
        given = own + sum(m.issue[0, p, g, r, t] for g in m.givers[p, r])
        backlog = m.unserved[p, r, t - 1] if t else 0
        yield (p, r, t), given + m.unserved[p, r, t] - backlog == need[p, r, t]


def cut_off(m: Model, inputs: HospitalInputs) -> Rows:
    """unserved[p,r,t] >= sum over hospitals still cut off, and u <= t, of need[h,p,r,u] - shelf[h,p,r,u]

    A road that has opened stays open, so all other deliveries can then be given a hospital.
    """
    is_cut = inputs.reach == 0
    cut = varying(m, "cut_param", is_cut * 1.0)
    need = varying(m, "cut_need_param", np.einsum("sht,shprt->sprt", is_cut, inputs.other_by_group.cumsum(axis=4)))
    for p, r, t in m.unserved:
        if hospitals := np.flatnonzero(is_cut[:, :, t].any(axis=0)).tolist():
            so_far = product(hospitals, [p], [r], range(t + 1))
            own = sum(cut[at[0], t] * m.shelf[at] for at in so_far if at in m.shelf)
            yield (p, r, t), m.unserved[p, r, t] + own >= need[p, r, t]


def city_target(m: Model, inputs: HospitalInputs) -> Rows:
    """red cells not given in the first period <= (1 - first_period_service) x the city's need of them then"""
    if inputs.service.any():
        need = np.sum((inputs.urgent + inputs.other)[:, :, BLOOD, 0], axis=1)
        short = m.missed[BLOOD, 0] + sum(m.unserved[BLOOD, r, 0] for r in m.groups)
        yield 0, short <= varying(m, "target_param", (1 - inputs.service) * need)


def shared_out(inputs: HospitalInputs, scenario: int, pooled: Mapping[str, Array]) -> dict[str, Array]:
    """The wards' own variables from the pooled ones, all as dense arrays. Each sum is split in proportion."""
    of_centre = _shares(pooled["leave"], axis=0)
    urgent_own = pooled["own_when_open"] + pooled["own_when_closed"]
    of_period = _shares(urgent_own, axis=2)
    can_be_rushed = inputs.urgent_when_open[scenario] - pooled["own_when_open"]
    urgent_deliver = pooled["rush"].sum(axis=(0, 2)) * _shares(can_be_rushed, axis=0)
    arising = (inputs.other_by_group[scenario] - pooled["shelf"]).clip(0)
    delivered, is_open = pooled["issue"].sum(axis=(0, 2)), inputs.reach[scenario] > 0
    deliver, waiting, backlog = np.zeros_like(arising), np.zeros_like(arising), np.zeros(arising.shape[:-1])
    for t in range(arising.shape[-1]):
        backlog = backlog + arising[..., t]
        within_reach = backlog * is_open[:, t, None, None]
        deliver[..., t] = np.minimum(delivered[..., t] * _shares(within_reach, axis=0), within_reach)
        waiting[..., t] = backlog = backlog - deliver[..., t]
    return {
        "issue": pooled["issue"] * of_centre[:, :, :, None],
        "rush": pooled["rush"] * of_centre,
        "urgent_shelf": pooled["urgent_taken"][..., None] * of_period[:, :, None],
        "urgent_deliver": urgent_deliver,
        "missed": (inputs.urgent[scenario] - urgent_own - urgent_deliver).clip(0),
        "shelf": pooled["shelf"],
        "deliver": deliver,
        "waiting": waiting,
        "unmet": backlog,
    }


def _shares(units: Array, axis: int) -> Array:
    whole = units.clip(0).sum(axis=axis, keepdims=True)
    shares: Array = units.clip(0) / np.where(whole > 0, whole, 1)
    return shares
