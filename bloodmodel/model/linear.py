"""Reading Pyomo's linear expressions, with each coefficient as a number or an array over the scenarios.

Pyomo's own reader takes several times as long, which shows in a city with half a million possible moves.
"""

from typing import Any

from pyomo.core.base.var import VarData
from pyomo.core.expr import MonomialTermExpression, NegationExpression, ProductExpression, SumExpression

Terms = dict[int, Any]  # column -> coefficient
CONSTANT = -1  # in place of a column


class Reader:
    def __init__(self, variables: list[Any], by_scenario: dict[int, Any]) -> None:
        self._column_of = {id(variable): at for at, variable in enumerate(variables)}
        self._by_scenario = by_scenario

    def add(self, terms: Terms, expression: Any, factor: Any = 1.0) -> None:
        """terms += factor x expression"""
        column_of, known = self._column_of, terms.get
        for part in expression.args if isinstance(expression, SumExpression) else (expression,):
            if (kind := type(part)) is VarData:
                column = column_of[id(part)]
                terms[column] = known(column, 0.0) + factor
            elif kind is MonomialTermExpression:
                weight, variable = part.args
                column, weight = column_of[id(variable)], weight if type(weight) is float else self.value(weight)
                terms[column] = known(column, 0.0) + factor * weight
            elif not _has_variables(part):
                terms[CONSTANT] = known(CONSTANT, 0.0) + factor * self.value(part)
            elif isinstance(part, SumExpression):
                self.add(terms, part, factor)
            elif isinstance(part, NegationExpression):
                self.add(terms, part.args[0], -factor)
            elif isinstance(part, ProductExpression):
                weight, rest = sorted(part.args, key=_has_variables)
                self.add(terms, rest, factor * self.value(weight))
            else:
                raise TypeError(f"This is not linear: {part}")

    def value(self, expression: Any) -> Any:
        if isinstance(expression, float | int):
            return expression
        if expression.is_parameter_type():
            return self._by_scenario[id(expression)]
        if isinstance(expression, ProductExpression):
            return self.value(expression.args[0]) * self.value(expression.args[1])
        if isinstance(expression, NegationExpression):
            return -self.value(expression.args[0])
        if isinstance(expression, SumExpression):
            return sum(map(self.value, expression.args))
        raise TypeError(f"Coefficients may only add and multiply parameters: {expression}")


def _has_variables(expression: Any) -> bool:
    return not isinstance(expression, float | int) and expression.is_potentially_variable()
