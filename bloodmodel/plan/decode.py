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
    entries |= _collection(model, y)
    variables = {name: decision for name, decision in declaration.decisions.items() if name in model.columns}
    for name, decision in variables.items():
        if name in entries:
            continue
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


def _collection(model: CompiledModel, y: Array) -> dict[str, Entries]:
    """The model's `draw` has no period: each donors' district gets the same share of every period's blood."""
    draw, ship, inputs = model.columns["draw"], model.columns["ship"], model.inputs
    shipped = y[:, ship.at].reshape(len(y), *inputs.centre_km.shape, inputs.collecting, -1)
    shipped = np.where(abs(shipped) > NOISE, shipped, 0.0)
    scenario, column = np.nonzero(abs(y[:, draw.at]) > NOISE)
    donor, district, kind = draw.index[column].T
    by_period = shipped.sum(axis=2)[scenario, district, :, kind]
    by_period[:, 0] += ~by_period.any(axis=1)  # what is drawn and never shipped stays for the audit to see
    drawn = y[:, draw.at][scenario, column, None] * by_period / by_period.sum(axis=1, keepdims=True)
    at, period = np.nonzero(drawn)
    index = np.column_stack([scenario[at], donor[at], district[at], period, kind[at]])
    order, sent = np.lexsort(index.T[::-1]), shipped.sum(axis=-1)
    return {
        "draw": Entries(index[order].astype(np.int32), drawn[at, period][order]),
        "ship": Entries(np.argwhere(sent).astype(np.int32), sent[sent != 0]),
    }
