"""Before the earthquake, in both models: permanent facilities, and the budget."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from bloodmodel.model.inputs import Inputs
from bloodmodel.model.parts import Model, Rows, add_rows

_BOUNDS = {"candidate": (0, 1), "required": (1, 1), "existing": (1, 1), "excluded": (0, 0)}


def opening(rules: Sequence[str]) -> Any:
    """Whether each place is open, as far as its rule allows."""
    return pyo.Var(range(len(rules)), within=pyo.Binary, bounds=lambda _, at: _BOUNDS[rules[at]])


def add_facilities(m: Model, inputs: Inputs) -> None:
    districts = inputs.case.districts
    m.site = opening([district.site for district in districts])
    m.costs["facilities"] = sum(
        district.site_cost * m.site[j] for j, district in enumerate(districts) if district.site != "existing"
    )


def add_budget(m: Model, inputs: Inputs) -> None:
    """It ends the first stage."""
    add_rows(m, inputs, budget)
    m.first_stage = {component.local_name for component in m.component_objects()}


def budget(m: Model, inputs: Inputs) -> Rows:
    """all that is spent before the earthquake <= budget"""
    if (most := inputs.case.policy.budget) is not None:
        unit = max(most / 1000, 1)  # HiGHS's tolerance is absolute, and must outweigh rounding errors
        yield 0, (None, sum(m.costs.values()) * (1 / unit), most / unit)
