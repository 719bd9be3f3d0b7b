"""What the centres have to give: stock that survives, donations once tested, and loads from outside."""

from itertools import product
from typing import Any

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.model.hospitals.inputs import HospitalInputs
from bloodmodel.model.inputs import BLOOD
from bloodmodel.model.parts import Model, Rows, add_rows, amounts, varying
from bloodmodel.model.stock import declare_stock, outside_limit, stock_balance, storage


def add_supply(m: Model, inputs: HospitalInputs) -> None:
    """gain[k,p,g,t] = made[k,p,g,t] + sum_v load_mix[v,g] x bring[v,k,t] - rush[k,p,g,t]

    Red cells gain fresh[k,g,t] - (1 - yield) x separate[k,g,t] in place of `made`. Every product opens with
    surviving[k] x (share[g] x on_hand[k,p] + reserve[k,p,g]).
    """
    case = inputs.case
    declare_stock(m, inputs)
    standing = [k for k, centre in enumerate(case.centres) if centre.is_standing]
    can_come = inputs.offered.any(axis=0).cumsum(axis=1) > 0
    m.made = amounts((k, p, g, t) for k, p, g, t in m.stock if p != BLOOD and inputs.released[:, t].any())
    m.rush = amounts((k, p, g, t) for k, p, g, t in m.stock if inputs.safe[p, g] and k in m.senders)
    if m.pooled:
        m.leave = amounts(m.stock.keys())
    m.bring = amounts((v, k, t) for v, k, t in product(range(len(can_come)), standing, m.periods) if can_come[v, t])

    red_cells_lost = 1 - case.products.blood.separation_yield
    for at in m.stock:
        k, p, g, t = at
        if p == BLOOD:
            gain = _fresh(m, inputs, k, g, t) - red_cells_lost * m.separate[k, g, t]
        else:
            gain = m.made[at] if inputs.released[:, t].any() else 0
        if not t:
            everyday = float(inputs.group_share[g] * inputs.at_centres.on_hand[k, p])
            gain = gain + m.surviving[k] * everyday + m.surviving[k] * m.reserve[k, p, g]
        m.gain[at] = gain - m.rush[at] if inputs.safe[p, g] and not m.pooled else gain
    m.from_outside = [[] for _ in m.products]
    for (v, k, t), units in m.bring.items():
        m.from_outside[p := PRODUCTS.index(case.suppliers[v].product)].append(units)
        for g in inputs.load_mix[v].nonzero()[0].tolist():
            m.gain[k, p, g, t] = m.gain[k, p, g, t] + float(inputs.load_mix[v, g]) * units

    m.costs["outside"] = varying(m, "outside_factor_param", inputs.outside_factor) * sum(
        case.products[name].outside_cost * sum(units) for name, units in zip(PRODUCTS, m.from_outside, strict=True)
    )
    add_rows(m, inputs, tested_first, separation_yield, stock_balance, storage, supplier_limit, outside_limit)


def _fresh(m: Model, inputs: HospitalInputs, k: int, g: int, t: int) -> Any:
    usable = inputs.case.collection.usable_share * inputs.group_share[g]
    return sum(float(usable * share) * m.received[k, u] for u in m.shifts if (share := inputs.released[u, t]))


def tested_first(m: Model, inputs: HospitalInputs) -> Rows:
    """separate[k,g,t] <= fresh[k,g,t] = usable_share x share[g] x sum_u released[u,t] x received[k,u]"""
    for (k, g, t), separated in m.separate.items():
        yield (k, g, t), separated - _fresh(m, inputs, k, g, t) <= 0


def separation_yield(m: Model, inputs: HospitalInputs) -> Rows:
    """made[k,p,g,t] <= yield[p] x separate[k,g,t], for plasma and platelets"""
    for (k, p, g, t), made in m.made.items():
        yield (k, p, g, t), made - inputs.case.products[PRODUCTS[p]].separation_yield * m.separate[k, g, t] <= 0


def supplier_limit(m: Model, inputs: HospitalInputs) -> Rows:
    """sum_{k,u<=t} bring[v,k,u] <= offered[v,t]"""
    offered = varying(m, "offered_param", inputs.offered) if len(m.bring) else {}
    for v, t in dict.fromkeys((v, t) for v, _, t in m.bring):
        so_far = (m.bring[v, k, u] for k, u in product(m.centres, range(t + 1)) if (v, k, u) in m.bring)
        yield (v, t), sum(so_far) <= offered[v, t]
