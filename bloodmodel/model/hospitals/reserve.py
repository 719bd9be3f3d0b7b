"""Before the earthquake: backup centres, and the reserve above everyday stock."""

from itertools import product

import numpy as np
import pyomo.environ as pyo

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.model.first_stage import opening
from bloodmodel.model.hospitals.inputs import HospitalInputs, Shelves
from bloodmodel.model.inputs import Array
from bloodmodel.model.parts import Model, Rows, Span, add_rows, amounts


def add_centres_and_reserve(m: Model, inputs: HospitalInputs) -> None:
    case, at_centres, at_hospitals = inputs.case, inputs.at_centres, inputs.at_hospitals
    m.hospitals = range(len(case.hospitals))
    m.is_open = opening([centre.rule for centre in case.centres])
    m.reserve = pyo.Var(m.centres, m.products, m.groups, bounds=lambda _, k, p, g: (0, at_centres.room[k, p]))
    m.shelf_reserve = pyo.Var(m.hospitals, m.products, bounds=lambda _, h, p: (0, at_hospitals.room[h, p]))
    m.expiring = amounts(_can_expire(at_centres, np.ones_like(inputs.mix), inputs.group_share))
    m.shelf_expiring = amounts(_can_expire(at_hospitals, inputs.mix, inputs.group_share))

    replacing = [case.products[name].unrotated_cost for name in PRODUCTS]
    m.costs["centres"] = sum(
        (centre.site_cost or 0) * m.is_open[k] for k, centre in enumerate(case.centres) if centre.rule != "existing"
    )
    m.costs["reserve"] = sum(float(at_centres.price[k, p]) * units for (k, p, _), units in m.reserve.items()) + sum(
        float(at_hospitals.price[h, p]) * units for (h, p), units in m.shelf_reserve.items()
    )
    m.costs["expiry"] = sum(
        replacing[p] * units for (_, p, _), units in (*m.expiring.items(), *m.shelf_expiring.items())
    )
    add_rows(m, inputs, reserve_room, rotation, shelf_rotation)


def _can_expire(shelves: Shelves, most_of_room: Array, share: Array) -> list[tuple[int, ...]]:
    """The place, product and group, where there is room for more than everyday use keeps fresh."""
    rotates = np.isfinite(shelves.rotated)[:, :, None]
    fresh = np.nan_to_num(shelves.rotated, posinf=0)[:, :, None] * share
    return list(map(tuple, np.argwhere(rotates & (shelves.room[:, :, None] * most_of_room > fresh)).tolist()))


def with_least_expiry(x: Array, inputs: HospitalInputs, columns: dict[str, Span]) -> Array:
    """The first stage, with no more units counted as expiring than its reserve makes so."""
    x = x.copy()
    at_centres = x[columns["reserve"].at].reshape(-1, *inputs.mix.shape)
    at_hospitals = x[columns["shelf_reserve"].at].reshape(-1, len(PRODUCTS), 1) * inputs.mix
    for name, kept, shelves in (
        ("expiring", at_centres, inputs.at_centres),
        ("shelf_expiring", at_hospitals, inputs.at_hospitals),
    ):
        place, p, g = columns[name].index.reshape(-1, 3).T
        x[columns[name].at] = (kept[place, p, g] - inputs.group_share[g] * shelves.rotated[place, p]).clip(0)
    return x


def reserve_room(m: Model, inputs: HospitalInputs) -> Rows:
    """sum_g reserve[k,p,g] <= is_open[k] x min(storage[k,p] - on_hand[k,p], reserve_limit[k,p])"""
    for k, p in product(m.centres, m.products):
        kept = sum(m.reserve[k, p, g] for g in m.groups)
        yield (k, p), kept - float(inputs.at_centres.room[k, p]) * m.is_open[k] <= 0


def rotation(m: Model, inputs: HospitalInputs) -> Rows:
    """reserve[k,p,g] - expiring[k,p,g] <= share[g] x max(0, daily_use x rotation_days - on_hand)"""
    for (k, p, g), expiring in m.expiring.items():
        fresh = float(inputs.group_share[g] * inputs.at_centres.rotated[k, p])
        yield (k, p, g), m.reserve[k, p, g] - expiring <= fresh


def shelf_rotation(m: Model, inputs: HospitalInputs) -> Rows:
    """mix[p,g] x shelf_reserve[h,p] - shelf_expiring[h,p,g] <= the same, at a hospital"""
    for (h, p, g), expiring in m.shelf_expiring.items():
        fresh = float(inputs.group_share[g] * inputs.at_hospitals.rotated[h, p])
        yield (h, p, g), float(inputs.mix[p, g]) * m.shelf_reserve[h, p] - expiring <= fresh
