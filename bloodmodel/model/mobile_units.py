"""Mobile units: where they work in each period, and how they get there."""

from itertools import product

import pyomo.environ as pyo

from bloodmodel.model.inputs import Inputs
from bloodmodel.model.parts import Model, Rows, add_rows, amounts, total, weighted


def add_mobile_units(m: Model, inputs: Inputs) -> None:
    mobile = inputs.case.mobile
    m.units = pyo.Var(m.districts, m.shifts, within=pyo.Integers, bounds=(0, mobile.max_per_district))
    # With whole `units` these form a network flow, whose corner solutions are whole too.
    m.launch = amounts(product(m.centres, m.districts, m.shifts))
    m.move = amounts(product(m.districts, m.districts, m.shifts[1:]))

    to_centre, between, days = inputs.centre_km.tolist(), inputs.district_km.tolist(), inputs.days.tolist()
    trips = [*m.launch.values(), *m.move.values()]
    km = [to_centre[j][k] for k, j, _ in m.launch] + [between[origin][j] for origin, j, _ in m.move]
    setups = [mobile.setup_cost] * len(m.launch) + [mobile.setup_cost * (origin != j) for origin, j, _ in m.move]
    m.costs["mobile_units"] = (
        sum(mobile.cost_per_day * days[t] * units for (_, t), units in m.units.items())
        + weighted(setups, trips)
        + m.travel_factor * mobile.cost_per_km * weighted(km, trips)
    )
    add_rows(m, inputs, arrivals, departures, fleet)
    if m.tight:
        size = sum(centre.mobile_units for centre in inputs.case.centres)
        m.working = pyo.Var(m.shifts, within=pyo.Integers, bounds=(0, size))
        add_rows(m, inputs, head_count)
        if counts_visits(inputs):
            m.visits = pyo.Var(
                m.districts, within=pyo.Integers, bounds=(0, mobile.max_per_district * len(m.shifts))
            )
            add_rows(m, inputs, visit_count)


def counts_visits(inputs: Inputs) -> bool:
    """Worth its cost where periods are many, so that units move often."""
    return len(inputs.days) > 2


def arrivals(m: Model, inputs: Inputs) -> Rows:
    """units[j,t] = sum_k launch[k,j,t] + sum_l move[l,j,t]"""
    for j, t in m.units:
        moved = total(m.move[origin, j, t] for origin in m.districts) if t else 0
        yield (j, t), moved + sum(m.launch[k, j, t] for k in m.centres) - m.units[j, t] == 0


def departures(m: Model, inputs: Inputs) -> Rows:
    """sum_j move[l,j,t] <= units[l,t-1]"""
    for origin, t in product(m.districts, m.shifts[1:]):
        yield (origin, t), total(m.move[origin, j, t] for j in m.districts) - m.units[origin, t - 1] <= 0


def fleet(m: Model, inputs: Inputs) -> Rows:
    """sum_jt launch[k,j,t] <= mobile_units[k] x is_open[k]"""
    for k, centre in enumerate(inputs.case.centres):
        yield k, sum(m.launch[k, j, t] for j, t in m.units) - centre.mobile_units * m.is_open[k] <= 0


def visit_count(m: Model, inputs: Inputs) -> Rows:
    """visits[j] = sum_kt launch[k,j,t] + sum_{l!=j,t} move[l,j,t]

    It limits nothing. Rounding it makes a district pay for whole set-ups, which the relaxation would not.
    """
    for j in m.districts:
        launched = sum(m.launch[k, j, t] for k, t in product(m.centres, m.shifts))
        moved = total(m.move[origin, j, t] for origin, t in product(m.districts, m.shifts[1:]) if origin != j)
        yield j, moved + launched - m.visits[j] == 0


def head_count(m: Model, inputs: Inputs) -> Rows:
    """working[t] = sum_j units[j,t]

    It limits nothing. Branching on the total settles in one step a fraction of a unit that would
    otherwise slip from one district to the next.
    """
    for t in m.shifts:
        yield t, sum(m.units[j, t] for j in m.districts) - m.working[t] == 0
