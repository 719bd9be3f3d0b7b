"""What every family of equations needs: scenario parameters, and a way to declare constraints."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from bloodmodel.model.inputs import Array, Inputs

Model = Any  # Pyomo's components are attributes made at run time
Rows = Iterator[tuple[Any, Any]]  # each row's index and its inequality
Given = TypeVar("Given", bound=Inputs)


@dataclass(frozen=True)
class Span:
    """Where one Pyomo component lies among the columns or rows of its stage."""

    at: slice
    index: NDArray[np.intp]  # [entry, axis]

    def dense(self, vectors: Array, shape: tuple[int, ...]) -> Array:
        """Its part of a vector as an array of this shape, or that of each of several. Missing entries are 0."""
        array = np.zeros((*vectors.shape[:-1], *shape))
        array[..., *self.index.reshape(-1, len(shape)).T] = vectors[..., self.at]
        return array

    def entries(self, array: Array) -> Array:
        """The reverse of `dense`. Axes before its own are kept."""
        if not len(self.index):
            return np.zeros(0)
        return array[..., *self.index.T]


def varying(m: Model, name: str, values: Array) -> Any:
    """Declare a parameter whose first axis is the scenario; returns an array over its other axes.

    An entry is a mutable Param where scenarios differ, and else the plain number, which compiles faster.
    """
    columns = values.reshape(len(values), -1)
    differs = np.flatnonzero((columns != columns[0]).any(axis=0)).tolist()
    param = pyo.Param(differs, initialize={at: float(columns[0, at]) for at in differs}, mutable=True)
    m.add_component(name, param)
    entries = columns[0].astype(object)
    for at in differs:
        entries[at] = param[at]
        m.by_scenario[id(param[at])] = columns[:, at]
    return entries.reshape(values.shape[1:]) if values.ndim > 1 else entries[0]


def amounts(index: Any) -> Any:
    return pyo.Var(list(index), within=pyo.NonNegativeReals)


def amounts_up_to(m: Model, name: str, most: Array) -> Any:
    """The first axis of `most` is the scenario, and the others index the variable.

    An entry whose limit is 0 in every scenario is left out.
    """
    limit = varying(m, name, most)
    index = [tuple(at) for at in np.argwhere(most.any(axis=0)).tolist()]
    return pyo.Var(index, bounds=lambda _, *at: (0, limit[at]))


def total(variables: Iterable[Any]) -> Any:
    """The same as their sum, and several times quicker to build."""
    return LinearExpression(list(variables))


def weighted(weights: Iterable[Any], variables: Iterable[Any]) -> Any:
    return LinearExpression([MonomialTermExpression(term) for term in zip(weights, variables, strict=True)])


def add_rows(m: Model, inputs: Given, *families: Callable[[Model, Given], Rows]) -> None:
    """Add each family as a constraint named after its function."""
    for family in families:
        rows = dict(family(m, inputs))
        m.add_component(family.__name__, pyo.Constraint(list(rows), rule=rows))
