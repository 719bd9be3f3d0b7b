"""From the solver's vectors to decisions and costs."""

from collections.abc import Mapping, Sequence

import numpy as np

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.lshaped.highs import NOISE
from bloodmodel.model.matrices import CompiledModel
from bloodmodel.plan.decisions import DECLARATIONS, Array, Decisions, Entries

_ID_AXES = {
    "scenario": "scenarios",
    "district": "districts",
    "centre": "centres",
    "hospital": "hospitals",
    "load": "suppliers",
}


def decode(
    model: CompiledModel, x: Array, responses: Sequence[Array], derived: Mapping[str, Array] = {}
) -> tuple[Decisions, Array]:
    """The decisions, and their costs by [scenario, component]; each scenario bears the first stage's.

    The costs are in the planner's currency. `derived` holds, as dense arrays, the decisions that are no
    variables of the model.
    """
    case, problem = model.inputs.case, model.problem
    declaration = DECLARATIONS[case.model]
    y = np.array(responses)
    entries = {
        name: Entries(np.argwhere(dense > NOISE).astype(np.int32), dense[dense > NOISE])
        for name, dense in derived.items()
    }
    variables = {name: decision for name, decision in declaration.decisions.items() if name in model.columns}
    for name, decision in variables.items():
        span = model.columns[name]
        values = x[None, span.at] if decision.is_before else y[:, span.at]
        if decision.is_whole:  # only noise is rounded away, so that the audit still sees a true fraction
            values = np.where(abs(values - values.round()) < 1e-5, values.round(), values)
        scenario, column = np.nonzero(abs(values) > NOISE)
        index = span.index.reshape(-1, len(decision.axes) - (not decision.is_before))[column]
        index = index if decision.is_before else np.column_stack([scenario, index])
        entries[name] = Entries(index.astype(np.int32), values[scenario, column])

    spent_before = problem.first.cost * x
    y *= np.array([problem.scenarios[s].cost for s in range(len(y))])
    costs = np.zeros((len(y), len(components := declaration.components)))
    for name, decision in variables.items():
        if decision.component:
            spent = spent_before if decision.is_before else y
            costs[:, components.index(decision.component)] += spent[..., model.columns[name].at].sum(axis=-1)

    labels: dict[str, tuple[str | int, ...]] = {
        **{
            axis: tuple(row.id for row in case.rows(name)) for axis, name in _ID_AXES.items() if name in case.tables
        },
        "group": tuple(row.group for row in case.blood_groups),
        "product": PRODUCTS,
        "period": tuple(range(1, len(case.periods.hours) + 1)),
        "drawn_by": ("facility", "mobile"),
    }
    return Decisions(declaration, labels, entries), costs * model.money
