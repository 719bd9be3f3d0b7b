"""Compiling the Pyomo model to sparse matrices, once for all scenarios."""

import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr import NegationExpression, ProductExpression, SumExpression
from pyomo.repn import generate_standard_repn

from bloodmodel.case.schema import Case
from bloodmodel.lshaped.two_stage import Stage, TwoStageProblem
from bloodmodel.model.build import build, prepare
from bloodmodel.model.ceilings import with_useful_flows, with_useful_stock
from bloodmodel.model.extremes import check_need, check_prices
from bloodmodel.model.hints import branching_hints, supply_networks
from bloodmodel.model.inputs import Inputs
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
    inputs: Inputs, tight: bool = True, checkpoint: Callable[[], None] = lambda: None
) -> CompiledModel:
    with _ONE_AT_A_TIME, PauseGC():
        return to_matrices(build(inputs, tight, checkpoint), inputs, checkpoint)


def to_matrices(m: Model, inputs: Inputs, checkpoint: Callable[[], None] = lambda: None) -> CompiledModel:
    variables = list(m.component_objects(pyo.Var))
    first = [var for var in variables if var.local_name in m.first_stage]
    second = [var for var in variables if var.local_name not in m.first_stage]
    x, y = ([entry for var in stage for entry in var.values()] for stage in (first, second))
    column_of = {id(entry): at for at, entry in enumerate(x + y)}

    def linear(expression: Any) -> tuple[list[int], Sequence[Any], Any]:
        checkpoint()
        form = generate_standard_repn(expression, compute_values=False, quadratic=False)
        return [column_of[id(var)] for var in form.linear_vars], form.linear_coefs, form.constant

    def across_scenarios(entries: Iterable[Any]) -> Varying:
        return Varying.of([_evaluate(entry, m.by_scenario) for entry in entries])

    families: dict[bool, list[Any]] = {True: [], False: []}
    rows: dict[bool, list[Any]] = {True: [], False: []}
    for family in m.component_objects(pyo.Constraint, active=True):
        parsed = [_row(row, linear) for row in family.values()]
        is_first = family.local_name in m.first_stage
        families[is_first].append(family)
        rows[is_first] += parsed

    def matrix(stage_rows: list[Any], start: int, width: int) -> VaryingMatrix:
        pointers, columns, values = [0], [], []
        for _, _, row_columns, row_values in stage_rows:
            for column, value in zip(row_columns, row_values, strict=True):
                if start <= column < start + width:
                    columns.append(column - start)
                    values.append(value)
            pointers.append(len(columns))
        checkpoint()
        return VaryingMatrix(
            np.array(pointers, np.int32), np.array(columns, np.int32), across_scenarios(values), width
        )

    cost: list[Any] = [0.0] * len(column_of)
    for expression in m.costs.values():
        for column, value in zip(*linear(expression)[:2], strict=True):
            cost[column] = cost[column] + value

    def stage(entries: list[Any], start: int, is_first: bool) -> dict[str, Any]:
        bounds = np.array([entry.bounds for entry in entries], dtype=float)
        return {
            "cost": across_scenarios(cost[start : start + len(entries)]),
            "lower": np.nan_to_num(bounds[:, 0], nan=-np.inf),
            "upper": np.nan_to_num(bounds[:, 1], nan=np.inf),
            "integer": np.array([entry.is_integer() for entry in entries]),
            "matrix": matrix(rows[is_first], start, len(entries)),
            "row_lower": across_scenarios(row[0] for row in rows[is_first]),
            "row_upper": across_scenarios(row[1] for row in rows[is_first]),
        }

    columns = _spans(first) | _spans(second)
    fixed = pick(stage(x, 0, True), 0)
    scenarios = SharedStructure(
        len(inputs.probability),
        stage(y, len(x), False)
        | {"linking": matrix(rows[False], 0, len(x))}
        | branching_hints(inputs, columns, len(y)),
        supply_networks(inputs, columns, len(x)) if m.tight else (),
    )
    problem = TwoStageProblem(Stage(**fixed), scenarios, inputs.probability)
    return CompiledModel(inputs, problem, columns, _spans(families[True]) | _spans(families[False]))


def _row(constraint: Any, linear: Any) -> tuple[Any, Any, list[int], Sequence[Any]]:
    lower, body, upper = constraint.to_bounded_expression()
    columns, values, constant = linear(body)
    return (
        -np.inf if lower is None else lower - constant,
        np.inf if upper is None else upper - constant,
        columns,
        values,
    )


def _evaluate(expression: Any, by_scenario: dict[int, Any]) -> Any:
    """A coefficient as a number, or as an array over the scenarios."""
    if isinstance(expression, float | int):
        return expression
    if not expression.is_expression_type():
        return by_scenario[id(expression)] if expression.is_parameter_type() else expression.value
    arguments = [_evaluate(argument, by_scenario) for argument in expression.args]
    if isinstance(expression, ProductExpression):
        return arguments[0] * arguments[1]
    if isinstance(expression, NegationExpression):
        return -arguments[0]
    if isinstance(expression, SumExpression):
        return sum(arguments)
    raise TypeError(f"Coefficients may only add and multiply parameters: {expression}")


def _spans(components: list[Any]) -> dict[str, Span]:
    spans, start = {}, 0
    for component in components:
        index = np.array(list(component), dtype=np.intp).reshape(len(component), -1 if len(component) else 0)
        spans[component.local_name] = Span(slice(start, start + len(component)), index)
        start += len(component)
    return spans
