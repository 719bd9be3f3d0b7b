"""What holds back the response to each scenario, found by giving it a little more of one thing at a time.

The sites stay as planned. Mobile units count as divisible here, which makes the small differences exact for
the relaxation instead of drowning them in the gaps of whole-number solves; so they are estimates.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from bloodmodel import wording
from bloodmodel.analysis.completeness import Completeness, with_completeness
from bloodmodel.analysis.inputs import NumericInput
from bloodmodel.analysis.outcomes import outcomes
from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.case.change import change
from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.language import joined, known, lowered, say, stored, together
from bloodmodel.lshaped.executor import in_threads
from bloodmodel.lshaped.search import PROVEN_GAP
from bloodmodel.lshaped.subproblem import Subproblem
from bloodmodel.lshaped.two_stage import Array
from bloodmodel.model.matrices import compile_case
from bloodmodel.plan.commitment import Commitment
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError, Watch

_MORE, _LESS = 1.1, 0.9
_WORTH_NAMING = 0.0025  # of what a figure is in that scenario
_ONLY_SOONER = 0.01  # of its cost: what an extra must save if it does no more than shorten a wait


class _Extra(NamedTuple):
    added: str
    changes: dict[Any, Any]
    held: Commitment | None = None  # in place of the plan's


def bottlenecks(plan: Plan, *, watch: Watch | None = None) -> pd.DataFrame:
    """By scenario and resource: what is `added`, the cost and the shortage that this saves, and whether it is the
    scenario's `bottleneck`, the one that saves most, unless that is trivial."""
    watch = watch or Watch()
    extras = _shared_extras(plan) | _OWN_EXTRAS[plan.case.model](plan)
    figures = list(dict.fromkeys(["cost", "waiting", "outside", *(figure.column for figure in plan.figures)]))
    base = _relaxed_outcomes(plan.case, plan.commitment, watch)[figures]
    scenarios = plan.table("scenarios").set_index("scenario")
    sums = ["cost", plan.figures[0].column]
    noise = base.assign(**{name: PROVEN_GAP * base["cost"] if name in sums else 1e-3 for name in figures})
    frames = []
    for done, (resource, extra) in enumerate(extras.items()):
        watch.on_step(done, len(extras))
        relieved = _relaxed_outcomes(change(plan.case, extra.changes), extra.held or plan.commitment, watch)
        saved = base - relieved[figures]
        saved = saved.where(saved.abs() > noise, 0.0)
        own = scenarios[["name"]].assign(resource=resource, added=extra.added)
        frames.append(own.join(saved.add_suffix("_saved")))
    table = pd.concat(frames).loc[scenarios.index].rename_axis("scenario").reset_index()
    cost = table["scenario"].map(scenarios["cost"])
    most = table[table["cost_saved"] > _WORTH_NAMING * cost].groupby("scenario")["cost_saved"].idxmax()
    is_large = table["cost_saved"] > _ONLY_SOONER * cost
    most = [at for at in most if is_large[at] or _gains(plan, table.loc[at].to_dict())]
    # Each step is a linear programme that is solved to its end, and a Cancel raises.
    return with_completeness(
        table.assign(bottleneck=table.index.isin(most)), Completeness(len(extras), len(extras))
    )


def _gains(plan: Plan, row: dict[str, Any]) -> list[str]:
    """Those that are worth naming, for one row of `bottlenecks`."""
    (money, *shortages), before = plan.figures, wording.story(plan).scenario(row["scenario"])
    saved = row[f"{money.column}_saved"]
    is_large = saved > _WORTH_NAMING * max(before[money.column], plan.spent_before)
    savings: list[str] = [say("save about {amount}", amount=wording.money(saved, plan.case))] * bool(is_large)
    return savings + [
        say("cut the {figure} by {units}", figure=lowered(figure.label), units=wording.whole(units))
        for figure in shortages
        if (units := row[f"{figure.column}_saved"]) >= max(0.5, _WORTH_NAMING * before[figure.column])
    ]


def _losses(plan: Plan, row: dict[str, Any]) -> list[str]:
    """The best response may accept more of one shortage for less of the other."""
    before = wording.story(plan).scenario(row["scenario"])
    return [
        say(
            "In exchange, the {figure} would rise by {units}.",
            figure=lowered(figure.label),
            units=wording.whole(units),
        )
        for figure in plan.figures[1:]
        if (units := -row[f"{figure.column}_saved"]) >= max(0.5, _WORTH_NAMING * before[figure.column])
    ]


def in_words(plan: Plan, table: pd.DataFrame) -> dict[str, tuple[str, str]]:
    """By scenario: the bottleneck, and a sentence on it."""
    shortages = plan.figures[1:]
    words: dict[str, tuple[str, str]] = {
        row["scenario"]: (
            "none",
            say("All need is met.")
            if sum(row[figure.column] for figure in shortages) < 0.5
            else say(
                "No single extra helps much: two limits bind together, or more would cost more than it saves."
            ),
        )
        for row in plan.table("scenarios").to_dict("records")
    }
    for row in table[table["bottleneck"]].to_dict("records"):
        gains = joined(_gains(plan, row)) or say("shorten the wait")
        words[row["scenario"]] = (
            row["resource"],
            together(say("{extra} would {gains}.", extra=known(row["added"]), gains=gains), *_losses(plan, row)),
        )
    return words


def _scaled(case: Case, factor: float, *paths: str) -> dict[Any, Any]:
    """Columns of one table add up."""
    for path in paths:
        case = change(case, changes := NumericInput(case, path).times(factor))
    return changes


def _shared_extras(plan: Plan) -> dict[str, _Extra]:
    case = plan.case
    centres = [centre for centre in case.centres if centre.id in plan.open_centres]
    fleet = {centre.id: math.ceil(centre.mobile_units * (_MORE - 1) - 1e-9) for centre in centres}
    most = NumericInput(case, "centres.mobile_units").spec.maximum or math.inf
    fleet[centres[0].id] += not any(fleet.values())
    added = sum(fleet.values())
    return {
        stored("donors"): _Extra(stored("10% more donors"), _scaled(case, _MORE, "districts.donation_capacity")),
        stored("sites"): _Extra(
            stored("10% more capacity at the facilities"), _scaled(case, _MORE, "districts.site_capacity")
        ),
        stored("fleet"): _Extra(
            stored("1 more mobile unit") if added == 1 else stored("{count:,} more mobile units", count=added),
            {("centres", c.id, "mobile_units"): min(c.mobile_units + fleet[c.id], most) for c in centres},
        ),
        stored("processing"): _Extra(
            stored("10% more processing capacity"), _scaled(case, _MORE, "centres.processing_capacity")
        ),
    }


def _more_storage(plan: Plan) -> dict[str, _Extra]:
    stock = plan.prestock
    for centre in plan.case.centres:
        if sum(stock[centre.id].values()) >= 0.99 * centre.blood_storage:
            stock[centre.id] = {group: units * _MORE for group, units in stock[centre.id].items()}
    storage = _scaled(plan.case, _MORE, *(f"centres.{product}_storage" for product in PRODUCTS))
    held = replace(plan.commitment, prestock=stock)
    return {stored("storage"): _Extra(stored("10% more storage, stocked where it is full now,"), storage, held)}


def _sooner_and_safer(plan: Plan) -> dict[str, _Extra]:
    case = plan.case
    survives = _scaled(case, _MORE, "centre_impacts.stock_surviving") | _scaled(
        case, _MORE, "hospital_impacts.stock_surviving"
    )
    return {
        # Not "stock": a larger budget cannot buy this, as it is mostly everyday stock that survives or is lost.
        stored("loss of stock"): _Extra(stored("10% more of the stock surviving the earthquake"), survives),
        stored("suppliers"): _Extra(
            stored("10% more from suppliers"), _scaled(case, _MORE, "suppliers.units", "suppliers.units_a_day")
        ),
        stored("lead times"): _Extra(
            stored("Suppliers 10% sooner"), _scaled(case, _LESS, "suppliers.arrival_hours")
        ),
        stored("testing"): _Extra(stored("Testing 10% faster"), _scaled(case, _LESS, "collection.release_hours")),
        stored("roads"): _Extra(
            stored("Roads open 10% sooner"), _scaled(case, _LESS, "hospital_impacts.cut_off_hours")
        ),
    }


_OWN_EXTRAS: dict[str, Callable[[Plan], dict[str, _Extra]]] = {
    PAPER.model: _more_storage,
    HOSPITALS.model: _sooner_and_safer,
}


def _relaxed_outcomes(case: Case, given: Commitment, watch: Watch) -> pd.DataFrame:
    model = compile_case(case, stock_is_given=True)
    x = given.vector(model)

    def response(s: int) -> Array:
        if watch.cancel.is_set():
            raise NoPlanError(cancelled=True)
        scenario = Subproblem(model.problem.first, model.problem.scenarios[s])
        scenario.cut(x)
        return scenario.lp.point[len(x) :]

    return outcomes(model, x, in_threads(response, range(len(case.scenarios))))
