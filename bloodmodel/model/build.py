"""Each model as one Pyomo model that stands for every scenario."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pyomo.environ as pyo

from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.model.collection import add_collection
from bloodmodel.model.first_stage import add_budget, add_facilities
from bloodmodel.model.hospitals import inputs as hospital_inputs
from bloodmodel.model.hospitals.pooled import add_pooled_wards
from bloodmodel.model.hospitals.reserve import add_centres_and_reserve
from bloodmodel.model.hospitals.supply import add_supply
from bloodmodel.model.hospitals.wards import add_wards
from bloodmodel.model.inputs import Inputs
from bloodmodel.model.mobile_units import add_mobile_units
from bloodmodel.model.paper import inputs as paper_inputs
from bloodmodel.model.paper.patients import add_patients
from bloodmodel.model.paper.prestock import add_prestock, add_stock
from bloodmodel.model.parts import Model, varying


class _Formulation(NamedTuple):
    prepare: Callable[[Case], Inputs]
    before: Callable[[Model, Any], None]  # what it decides before the earthquake, beside facilities
    stock: Callable[[Model, Any], None]  # what it adds to mobile units and collection
    patients: Callable[[Model, Any], None]


_FORMULATIONS = {
    PAPER.model: _Formulation(paper_inputs.prepare, add_prestock, add_stock, add_patients),
    HOSPITALS.model: _Formulation(hospital_inputs.prepare, add_centres_and_reserve, add_supply, add_wards),
}


def prepare(case: Case) -> Inputs:
    return _FORMULATIONS[case.model].prepare(case)


def build(
    inputs: Inputs, tight: bool = True, checkpoint: Callable[[], None] = lambda: None, pooled: bool = False
) -> Model:
    """`checkpoint` is called between steps, and may raise to give up. Only hospitals can be `pooled`."""
    case, own = inputs.case, _FORMULATIONS[inputs.case.model]
    m: Model = pyo.ConcreteModel()
    m.tight, m.pooled = tight, pooled
    m.by_scenario = {}  # id of a Param's entry -> its value in each scenario
    m.costs = {}
    m.districts = range(len(case.districts))
    m.centres = range(len(case.centres))
    m.products = range(len(PRODUCTS))
    m.groups = range(len(case.blood_groups))
    m.periods = range(len(inputs.days))
    m.shifts = range(inputs.collecting)  # the periods in which blood is drawn
    m.travel_factor = varying(m, "travel_factor_param", inputs.travel_factor)
    patients: Callable[[Model, Any], None] = add_pooled_wards if pooled else own.patients
    for add in (add_facilities, own.before, add_budget, add_mobile_units, add_collection, own.stock, patients):
        checkpoint()
        add(m, inputs)
    return m
