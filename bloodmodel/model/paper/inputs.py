"""Demand by centre."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bloodmodel.case.paper import PaperCase
from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.model.inputs import Array, Inputs, positions, shared_inputs


@dataclass(frozen=True)
class PaperInputs(Inputs):
    case: PaperCase
    serving_centre: NDArray[np.intp]  # [i]
    demand: Array  # [s, k, p], over all groups and periods

    @property
    def need(self) -> Array:
        return np.asarray(self.demand.sum(axis=1))


def prepare(given: Case) -> PaperInputs:
    shared = shared_inputs(given)
    case = shared.case
    assert isinstance(case, PaperCase)
    scenario, centre = positions(case.scenarios), positions(case.centres)
    # Rounding lets equal distances tie; argmin then takes the lower id.
    nearest = shared.centre_km.round(9).argmin(axis=1)
    serving = np.array([centre[d.centre] if d.centre else nearest[i] for i, d in enumerate(case.districts)])

    patients = shared.deaths @ np.eye(len(centre))[serving] * case.demand.injured_per_death
    need = np.array([case.products[product].units_per_patient for product in PRODUCTS])
    demand = patients[:, :, None] * case.demand.transfused_share * need
    for row in case.centre_demand:
        demand[scenario[row.scenario], centre[row.centre], PRODUCTS.index(row.product)] = row.units
    return PaperInputs(**vars(shared), serving_centre=serving, demand=demand)
