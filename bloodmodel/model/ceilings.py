"""Capacities cut down to what can be of use. No optimum changes, and 999999999 for "no limit" does no harm."""

from dataclasses import replace

import numpy as np

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.model.hospitals.inputs import HospitalInputs
from bloodmodel.model.inputs import BLOOD, Array, Inputs

_MARGIN = 2.0


def with_useful_flows(inputs: Inputs) -> Inputs:
    """A ceiling is the same in all scenarios, so that their mean keeps its meaning."""
    released = inputs.released if isinstance(inputs, HospitalInputs) else np.ones(1)
    of_any_group = inputs.case.collection.usable_share * _least(inputs.group_share) * _least(released)
    useful = _most_used(inputs) / of_any_group if of_any_group else 0.0
    days, intake = inputs.days[: inputs.collecting], inputs.intake_rate.sum(axis=1).max()
    drawn = _MARGIN * min(useful, inputs.donors.sum(axis=1).max(), intake * days.sum()) + 1
    rate = min(drawn / days.min(), _MARGIN * intake + 1)
    return replace(
        inputs,
        donors=inputs.donors.clip(max=drawn),
        site_rate=inputs.site_rate.clip(max=rate),
        mobile_rate=inputs.mobile_rate.clip(max=rate),
        intake_rate=inputs.intake_rate.clip(max=rate),
    )


def with_useful_stock(inputs: Inputs) -> Inputs:
    """Not for a plan that someone has chosen, which may keep more than is of use."""
    if not isinstance(inputs, HospitalInputs):
        return replace(inputs, useful_stock=_MARGIN * _most_used(inputs) / _least(inputs.stock_surviving) + 1)
    # A hospital keeps its reserve in a fixed mix, and a centre may want another group for each scenario.
    most = _MARGIN * inputs.need.max(axis=0) / _least(inputs.group_share) + 1
    centres, hospitals = inputs.at_centres, inputs.at_hospitals
    return replace(
        inputs,
        at_centres=replace(centres, room=centres.room.clip(max=most / _least(inputs.stock_surviving))),
        at_hospitals=replace(hospitals, room=hospitals.room.clip(max=most / _least(inputs.shelf_surviving))),
    )


def _most_used(inputs: Inputs) -> float:
    """Units of blood that one scenario can give to patients, or separate for them."""
    yields = np.array([inputs.case.products[product].separation_yield for product in PRODUCTS])
    yields[BLOOD] = 1
    return float((inputs.need[:, yields > 0] / yields[yields > 0]).sum(axis=1).max())


def _least(shares: Array) -> float:
    return float(shares[shares > 0].min(initial=1))
