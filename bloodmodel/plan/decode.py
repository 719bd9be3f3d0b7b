"""From the solver's vectors to decisions and costs."""

from collections.abc import Sequence

import numpy as np

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.model.matrices import CompiledModel
from bloodmodel.plan.decisions import AXES, COMPONENTS, Array, Decisions, Entries

_WHOLE = ("site", "units", "launch", "move")
_NOISE = 2e-7  # just above the tolerance of HiGHS


def decode(model: CompiledModel, x: Array, responses: Sequence[Array]) -> tuple[Decisions, Array]:
    """The decisions, and their costs by [scenario, component]; each scenario bears the first stage's."""
    case, problem = model.inputs.case, model.problem
    # Risk aversion adds a variable at the end of each stage, which is no decision.
    x, y = x[: len(problem.first.cost)], np.array(responses)[:, : len(problem.scenarios[0].cost)]
    entries = {}
    for name, axes in AXES.items():
        span, by_scenario = model.columns[name], axes[0] == "scenario"
        values = y[:, span.at] if by_scenario else x[None, span.at]
        if name in _WHOLE:  # only noise is rounded away, so that the audit still sees a true fraction
            values = np.where(abs(values - values.round()) < 1e-5, values.round(), values)
        scenario, column = np.nonzero(abs(values) > _NOISE)
        index = span.index.reshape(-1, len(axes) - by_scenario)[column]
        index = np.column_stack([scenario, index]) if by_scenario else index
        entries[name] = Entries(index.astype(np.int32), values[scenario, column])

    spent_before = problem.first.cost * x
    y *= np.array([problem.scenarios[s].cost for s in range(len(y))])
    costs = np.zeros((len(y), len(COMPONENTS)))
    for at, names in enumerate(COMPONENTS.values()):
        for name in names:
            spent = y if AXES[name][0] == "scenario" else spent_before
            costs[:, at] += spent[..., model.columns[name].at].sum(axis=-1)

    labels: dict[str, tuple[str | int, ...]] = {
        "scenario": tuple(row.id for row in case.scenarios),
        "district": tuple(row.id for row in case.districts),
        "centre": tuple(row.id for row in case.centres),
        "group": tuple(row.group for row in case.blood_groups),
        "product": PRODUCTS,
        "period": tuple(range(1, len(case.periods.hours) + 1)),
        "drawn_by": ("facility", "mobile"),
    }
    return Decisions(labels, entries), costs
