"""What holds back the response to each scenario, found by giving it a little more of one thing at a time.

The sites stay as planned. Mobile units count as divisible here, which makes the small differences exact for
the relaxation instead of drowning them in the gaps of whole-number solves; so they are estimates.
"""

import math
from typing import Any

import numpy as np
import pandas as pd

from bloodmodel import wording
from bloodmodel.analysis.inputs import NumericInput
from bloodmodel.case.change import change
from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.lshaped.subproblem import Subproblem
from bloodmodel.model.inputs import prepare
from bloodmodel.model.matrices import compile_model
from bloodmodel.model.two_stage import Array
from bloodmodel.plan.commitment import Commitment
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError, Watch

_MORE = 1.1
_WORTH_NAMING = 1e-3  # of the scenario's cost


def bottlenecks(plan: Plan, *, watch: Watch | None = None) -> pd.DataFrame:
    """By scenario and resource: what is `added`, the cost, waiting and outside supply that this saves, and
    whether it is the scenario's `bottleneck`, the one that saves most."""
    watch = watch or Watch()
    extras = _extras(plan)
    held = Commitment(tuple(plan.open_sites), plan.prestock)
    base = _relaxed_outcomes(plan.case, held, watch)
    scenarios = plan.table("scenarios").set_index("scenario")
    frames = []
    for done, (resource, (added, changes)) in enumerate(extras.items()):
        watch.on_step(done, len(extras))
        given = _with_more_stock(plan) if resource == "storage" else held
        saved = base - _relaxed_outcomes(change(plan.case, changes), given, watch)
        frame = pd.DataFrame(
            saved, plan.decisions.labels["scenario"], ["cost_saved", "waiting_saved", "outside_saved"]
        )
        frames.append(scenarios[["name", "cost"]].assign(resource=resource, added=added).join(frame.round(3) + 0.0))
    table = pd.concat(frames).loc[scenarios.index].rename_axis("scenario").reset_index()
    most = table.index.isin(table.groupby("scenario")["cost_saved"].idxmax())
    return table.assign(bottleneck=most & (table["cost_saved"] > _WORTH_NAMING * table["cost"])).drop(
        columns="cost"
    )


def in_words(plan: Plan, table: pd.DataFrame) -> dict[str, tuple[str, str]]:
    """By scenario: the bottleneck, and a sentence on it."""
    words = {
        row.scenario: (
            "none",
            "All demand is met at once."
            if row.waiting + row.outside < 0.5
            else (
                "No single extra helps much: two limits bind together, or collecting more costs more than it saves."
            ),
        )
        for row in plan.table("scenarios").itertuples()
    }
    for row in table[table["bottleneck"]].itertuples():
        gains = [f"save about {wording.money(row.cost_saved, plan.case)}"]
        gains += [
            f"cut {what} by {wording.counted(round(units), 'unit')}"
            for what, units in (("waiting", row.waiting_saved), ("outside supply", row.outside_saved))
            if units >= 0.5
        ]
        words[row.scenario] = (row.resource, f"{row.added} would {wording.joined(gains)}.")
    return words


def _extras(plan: Plan) -> dict[str, tuple[str, dict[Any, Any]]]:
    case = plan.case

    def more(column: str) -> dict[Any, Any]:
        return NumericInput(column).changes(case, _MORE)

    fleet = {centre.id: math.ceil(centre.mobile_units * (_MORE - 1) - 1e-9) for centre in case.centres}
    fleet[case.centres[0].id] += not any(fleet.values())
    storage = {
        ("centres", centre.id, f"{product}_storage"): getattr(centre, f"{product}_storage") * _MORE
        for centre in case.centres
        for product in PRODUCTS
    }
    return {
        "donors": ("10% more donors", more("districts.donation_capacity")),
        "sites": ("10% more capacity at the facilities", more("districts.site_capacity")),
        "fleet": (
            wording.counted(sum(fleet.values()), "more mobile unit"),
            {("centres", c.id, "mobile_units"): c.mobile_units + fleet[c.id] for c in case.centres},
        ),
        "processing": ("10% more processing capacity", more("centres.processing_capacity")),
        "storage": ("10% more storage, stocked where it is full now,", storage),
    }


def _with_more_stock(plan: Plan) -> Commitment:
    stock = plan.prestock
    for centre in plan.case.centres:
        if sum(stock[centre.id].values()) >= 0.99 * centre.blood_storage:
            stock[centre.id] = {group: units * _MORE for group, units in stock[centre.id].items()}
    return Commitment(tuple(plan.open_sites), stock)


def _relaxed_outcomes(case: Case, given: Commitment, watch: Watch) -> Array:
    """[scenario, (cost, units waiting after the first period, units from outside)]"""
    model = compile_model(prepare(case))
    first, x = model.problem.first, given.vector(model.inputs)
    waiting, outside = model.columns["waiting"], model.columns["outside"]
    is_first_period = waiting.index.reshape(-1, 4)[:, 3] == 0
    outcomes = []
    for s in range(len(case.scenarios)):
        if watch.cancel.is_set():
            raise NoPlanError(watch.cancel.is_set())
        scenario = Subproblem(first, model.problem.scenarios[s])
        cut = scenario.cut(x)
        y = scenario.lp.point[len(x) :]
        outcomes.append((first.cost @ x + cut.at(x), y[waiting.at][is_first_period].sum(), y[outside.at].sum()))
    return np.array(outcomes)
