"""Compiling the Pyomo model to sparse matrices, once for all scenarios."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from bloodmodel.case.schema import Case
from bloodmodel.lshaped.two_stage import Stage, TwoStageProblem
from bloodmodel.model.build import build, prepare
from bloodmodel.model.ceilings import with_useful_flows, with_useful_stock
from bloodmodel.model.extremes import check_need, check_prices
from bloodmodel.model.hints import solving_hints, supply_networks
from bloodmodel.model.inputs import Inputs
from bloodmodel.model.linear import CONSTANT, Reader, Terms
from bloodmodel.model.money import in_model_money
from bloodmodel.model.parts import Model, Span
from bloodmodel.model.shared_structure import SharedStructure, Varying, VaryingMatrix, pick

_ONE_AT_A_TIME = threading.Lock()  # Pyomo has state that all threads share


@dataclass(frozen=True)
class CompiledModel:
    inputs: Inputs
    problem: TwoStageProblem
    columns: dict[str, Span]
    rows: dict[str, Span]
    first_stage: frozenset[str]  # the names among those that belong to it
    money: float = 1.0  # what one of the problem's, and of `inputs.case`'s, is worth in the planner's currency


def compile_case(
    case: Case, checkpoint: Callable[[], None] = lambda: None, stock_is_given: bool = False
) -> CompiledModel:
    """At a scale that suits the solver. Raises CaseError for figures that no scale suits."""
    check_prices(case)
    scaled, money = in_model_money(case)
    check_need(case, inputs := prepare(scaled))
    inputs = with_useful_flows(inputs if stock_is_given else with_useful_stock(inputs))
    return replace(compile_model(inputs, checkpoint=checkpoint), money=money)


def compile_model(
    inputs: Inputs, tight: bool = True, checkpoint: Callable[[], None] = lambda: None, pooled: bool = False
) -> CompiledModel:
    with _ONE_AT_A_TIME, PauseGC():
        return to_matrices(build(inputs, tight, checkpoint, pooled), inputs, checkpoint)


def to_matrices(m: Model, inputs: Inputs, checkpoint: Callable[[], None] = lambda: None) -> CompiledModel:
    def by_stage(kind: Any) -> tuple[list[Any], list[Any]]:
        found = list(m.component_objects(kind, active=True))
        return [c for c in found if c.local_name in m.first_stage], [
            c for c in found if c.local_name not in m.first_stage
        ]

    (x, y), (first_rows, second_rows) = by_stage(pyo.Var), by_stage(pyo.Constraint)
    reader = Reader([entry for var in x + y for entry in var.values()], m.by_scenario)
    width, own_width = (sum(map(len, stage)) for stage in (x, y))
    costs: Terms = dict.fromkeys(range(width + own_width), 0.0)
    for expression in m.costs.values():
        checkpoint()
        reader.add(costs, expression)
    cost = list(costs.values())

    before, after = _Rows(reader, first_rows, checkpoint), _Rows(reader, second_rows, checkpoint)
    first = {
        "cost": Varying.of(cost[:width]),
        "matrix": before.matrix(0, width),
        **_ranges(x, reader),
        **before.limits,
    }
    columns, rows = _spans(x) | _spans(y), _spans(second_rows)
    second = {
        "cost": Varying.of(cost[width : width + own_width]),
        "matrix": after.matrix(width, own_width),
        "linking": after.matrix(0, width),
        **_ranges(y, reader),
        **after.limits,
        **solving_hints(inputs, columns, rows, own_width),
    }
    networks = supply_networks(inputs, columns, width) if m.tight else ()
    scenarios = SharedStructure(len(inputs.probability), second, networks)
    problem = TwoStageProblem(Stage(**pick(first, 0)), scenarios, inputs.probability)
    return CompiledModel(inputs, problem, columns, _spans(first_rows) | rows, frozenset(m.first_stage))


class _Rows:
    def __init__(self, reader: Reader, families: list[Any], checkpoint: Callable[[], None]) -> None:
        sizes, lowers, uppers = [], [], []
        columns: list[int] = []
        values: list[Any] = []
        for constraint in chain.from_iterable(family.values() for family in families):
            checkpoint()
            lower, body, upper = constraint.to_bounded_expression()
            terms: Terms = {}
            reader.add(terms, body)
            constant = terms.pop(CONSTANT, 0.0)
            lowers.append(-np.inf if lower is None else reader.value(lower) - constant)
            uppers.append(np.inf if upper is None else reader.value(upper) - constant)
            sizes.append(len(terms))
            # In order, or SciPy would sort them in place, and all scenarios share them.
            columns += (in_order := sorted(terms))
            values += map(terms.get, in_order)
        self.limits = {"row_lower": Varying.of(lowers), "row_upper": Varying.of(uppers)}
        self._pointers, self._columns = np.cumsum([0, *sizes]), np.array(columns, np.int32)
        self._values = Varying.of(values)

    def matrix(self, start: int, width: int) -> VaryingMatrix:
        kept = (start <= self._columns) & (self._columns < start + width) & self._values.is_ever_nonzero()
        pointers = np.r_[0, kept.cumsum()][self._pointers].astype(np.int32)
        return VaryingMatrix(pointers, self._columns[kept] - start, self._values.only(kept), width)


def _ranges(variables: list[Any], reader: Reader) -> dict[str, Any]:
    """Every variable has a lower bound. Only upper ones may differ by scenario."""
    lower: list[float] = []
    upper: list[Any] = []
    integer: list[bool] = []
    for var in filter(len, variables):
        if next(iter(var.values())).domain is pyo.NonNegativeReals:  # `amounts`, which are many
            lower += [0.0] * len(var)
            upper += [np.inf] * len(var)
            integer += [False] * len(var)
        else:
            lower += [entry.lb for entry in var.values()]
            upper += [entry.ub if entry.is_integer() else reader.value(entry.upper) for entry in var.values()]
            integer += [entry.is_integer() for entry in var.values()]
    return {"lower": np.array(lower, float), "upper": Varying.of(upper), "integer": np.array(integer, bool)}


def _spans(components: list[Any]) -> dict[str, Span]:
    spans, start = {}, 0
    for component in components:
        index = np.array(list(component), dtype=np.intp).reshape(len(component), -1 if len(component) else 0)
        spans[component.local_name] = Span(slice(start, start + len(component)), index)
        start += len(component)
    return spans
