"""The whole model: one Pyomo model that stands for every scenario."""

from collections.abc import Callable

import pyomo.environ as pyo

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.model.collection import add_collection
from bloodmodel.model.first_stage import add_first_stage
from bloodmodel.model.inputs import Inputs
from bloodmodel.model.mobile_units import add_mobile_units
from bloodmodel.model.parts import Model, varying
from bloodmodel.model.patients import add_patients
from bloodmodel.model.stock import add_stock

FIRST_STAGE = ("site", "prestock", "prestock_storage", "budget")  # its variables and constraints


def build(inputs: Inputs, tight: bool = True, checkpoint: Callable[[], None] = lambda: None) -> Model:
    """`checkpoint` is called between steps, and may raise to give up."""
    case = inputs.case
    m: Model = pyo.ConcreteModel()
    m.tight = tight
    m.by_scenario = {}  # id of a Param's entry -> its value in each scenario
    m.costs = {}
    m.districts = range(len(case.districts))
    m.centres = range(len(case.centres))
    m.products = range(len(PRODUCTS))
    m.groups = range(len(case.blood_groups))
    m.periods = range(len(inputs.days))
    m.travel_factor = varying(m, "travel_factor_param", inputs.travel_factor)
    for add in (add_first_stage, add_mobile_units, add_collection, add_stock, add_patients):
        checkpoint()
        add(m, inputs)
    return m
