"""Solving a series of variants of one case. Each gives the very plan that a solve of its own would.

Each function gives a row a variant, as `variants` describes. `time_limit` is for each solve.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bloodmodel import wording
from bloodmodel.analysis.completeness import Completeness, completeness_of, with_completeness
from bloodmodel.analysis.inputs import Address, NumericInput
from bloodmodel.analysis.parallel import side_by_side
from bloodmodel.analysis.switches import Switch, real_switch, switch_between
from bloodmodel.analysis.variants import Variant, messages, solve_all
from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.case.change import change
from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.case.sources import NOT_STATED, source_of
from bloodmodel.language import say, stored
from bloodmodel.model.risk import Risk
from bloodmodel.plan.options import DEFAULT_GAP, OptionError, Options
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import Watch

_SHARED_INPUTS = {
    stored("Deaths"): ["impacts.deaths"],
    stored("Share of the injured transfused"): ["demand.transfused_share"],
}
_MAIN_INPUTS = {
    PAPER.model: _SHARED_INPUTS
    | {
        stored("Outside supply costs"): [f"products.{product}.outside_cost" for product in PRODUCTS],
        stored("Delay costs"): [f"products.{product}.delay_cost" for product in PRODUCTS],
        stored("Donation capacity"): ["districts.donation_capacity"],
        stored("Facility capacity"): ["districts.site_capacity"],
        stored("Facility cost"): ["districts.site_cost"],
        stored("Pre-stock cost"): ["prestock.cost"],
        stored("Mobile unit capacity"): ["mobile.capacity"],
        stored("Collection cost"): ["collection.cost_per_unit"],
        stored("Processing capacity"): ["centres.processing_capacity"],
        stored("Donor radius"): ["collection.coverage_km"],
    },
    HOSPITALS.model: _SHARED_INPUTS
    | {
        stored("Donation capacity"): ["districts.donation_capacity"],
        stored("Hospital capacity"): ["hospitals.capacity"],
        stored("Everyday stock"): ["shelves.on_hand"],
        stored("Stock surviving"): ["centre_impacts.stock_surviving", "hospital_impacts.stock_surviving"],
        stored("Hours cut off"): ["hospital_impacts.cut_off_hours"],
        stored("Testing time"): ["collection.release_hours"],
        stored("Suppliers' hours"): ["suppliers.arrival_hours"],
        stored("Suppliers' loads"): ["suppliers.units"],
        stored("Red-cell reserve cost"): ["prestock.cost"],
        stored("Rotation time"): ["products.blood.rotation_days"],
    },
}


class MainVariant(NamedTuple):
    label: str
    source: str  # the input's status, such as "published"
    factor: float
    changes: dict[Any, Any]


@dataclass(frozen=True)
class Swept:
    """What a sweep was of. Two are equal if they are of the same input and values, in any language."""

    label: str = field(compare=False)
    unit: str = field(compare=False)
    now: float | None = field(compare=False)
    shown: list[float]  # its values, as the planner entered them
    address: Address = ""


def sweep(
    case: Case,
    address: Address,
    values: Iterable[float],
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    watch: Watch | None = None,
    earlier: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Solve for each value of one input. `switch` says how the plan differs from the row before, beyond a tie.

    `address` is a setting's path, a cell's address, or "table.column", whose values are factors on it.
    """
    target = NumericInput(case, address)
    watch = watch or Watch()
    options = Options(gap, time_limit)
    variants = [
        Variant({"value": value}, partial(change, case, target.changes(value)), options) for value in values
    ]
    # Once all points are in, each pair of neighbours is one more step: the check for a tie.
    with_checks = max(2 * len(variants) - 1, 0)

    def with_switches(rows: pd.DataFrame, switches: list[Switch]) -> pd.DataFrame:
        unproven = completeness_of(rows).unproven + sum(not switch.is_settled for switch in switches)
        by_row = [Switch(), *switches, *[Switch()] * len(rows)][: len(rows)]
        rows = rows.assign(
            switch=messages([switch.how for switch in by_row]),
            settled=rows["settled"] & np.array([switch.is_settled for switch in by_row], bool),
        )
        planned = with_checks if len(rows) == len(variants) else len(variants)
        return with_completeness(rows, Completeness(len(rows) + len(switches), planned, unproven))

    show = watch.on_partial
    points_watch = replace(watch, on_partial=show and (lambda rows: show(with_switches(rows, []))))
    points = solve_all(case, ["value"], variants, points_watch, earlier=earlier)
    switches: list[Switch] = []
    with side_by_side(partial(_switch, options), list(pairwise(points.itertuples())), watch.cancel) as checks:
        for check in checks:
            watch.on_step(len(points) + len(switches), with_checks)
            switch = check.result()
            if watch.cancel.is_set():
                break
            switches.append(switch)
    return with_switches(points, switches)


def _switch(options: Options, neighbours: tuple[Any, Any], watch: Watch) -> Switch:
    before, after = neighbours
    if before.plan and after.plan:
        return real_switch(before.plan, after.plan, options, watch)
    if (before.plan or after.plan) and "infeasible" in (before.status, after.status):
        return Switch(say("a plan exists from here") if after.plan else say("no plan from here"))
    return Switch(is_settled=before.settled and after.settled)


def tornado(
    case: Case,
    spread: float = 0.25,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    watch: Watch | None = None,
    earlier: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Solve with each main input lower, then higher, by `spread`. The first row is the case as it stands."""
    if not 0 < spread < 1:
        raise OptionError(say("The spread is {spread}. Give a share between 0 and 1.", spread=spread))
    variants = [Variant({"input": "", "factor": 1.0, "source": ""}, lambda: case, Options(gap, time_limit))]
    for label, source, factor, changes in main_variants(case, spread):
        own = {"input": label, "factor": factor, "source": source}
        variants.append(Variant(own, partial(change, case, changes), Options(gap, time_limit)))
    # Only figures are told of these plans, so each solve may start from what an earlier one has learnt.
    return solve_all(
        case, ["input", "factor", "source"], variants, watch, warm=True, earlier=earlier, wants_today=False
    )


def main_variants(case: Case, spread: float) -> Iterator[MainVariant]:
    """Each main input lower, then higher."""
    for label, paths in _MAIN_INPUTS[case.model].items():
        targets, source = [NumericInput(case, path) for path in paths], source_of(case, paths[0])
        for factor in (1 - spread, 1 + spread) if any(target.current() is not None for target in targets) else ():
            changes: dict[Any, Any] = {}
            for target in targets:
                changes |= target.times(factor)
            yield MainVariant(label, source.status if source else NOT_STATED, factor, changes)


def risk_curve(
    case: Case,
    weights: Iterable[float] = (0, 0.1, 0.25, 0.5, 0.9),
    level: float = 0.9,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    watch: Watch | None = None,
    earlier: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Solve for each weight on CVaR. `tail_cost` is the mean cost of the outcomes beyond `level`."""
    variants = [
        Variant({"weight": w}, lambda: case, Options(gap, time_limit, risk=Risk(w, level))) for w in weights
    ]

    def with_tails(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(tail_cost=[plan.tail_cost if plan else np.nan for plan in frame["plan"]])

    return solve_all(case, ["weight"], variants, watch, with_tails, earlier=earlier)


def site_alternatives(
    plan: Plan,
    districts: Iterable[str] | None = None,
    *,
    skipped: Collection[str] = (),
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    watch: Watch | None = None,
    earlier: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """For each district, and by default each backup centre too, the best plan with that choice reversed.

    Reversing it costs between `extra_least` and `extra_most`; `near_tie` says that this may be nothing.
    A row is `settled` if its solve is proven, or if these two already decide it.
    """
    case, options = plan.case, Options(gap, time_limit, risk=plan.risk)
    places = [("districts", row.id, row.name, row.id in plan.open_sites) for row in case.districts]
    if districts is None:
        backups = [centre for centre in case.centres if centre.rule != "existing"]
        places += [("centres", row.id, row.name, row.id in plan.open_centres) for row in backups]
        places = [place for place in places if place[1] not in skipped or place[0] == "centres"]
    else:
        known = {place[1]: place for place in places}
        places = [known.get(id_, ("districts", id_, id_, False)) for id_ in districts]
    variants = [
        Variant(
            {"district" if table == "districts" else "centre": id_, "is_open": is_open, "name": name},
            partial(change, case, {(table, id_, "site"): "excluded" if is_open else "required"}),
            options,
        )
        for table, id_, name, is_open in places
    ]
    columns = ["district", "is_open", "centre", "name"]
    return solve_all(
        case, columns, variants, watch, partial(_against, plan, gap), earlier=earlier, wants_today=False
    )


def _against(plan: Plan, gap: float, frame: pd.DataFrame) -> pd.DataFrame:
    others = frame["plan"].tolist()
    least = np.array([other.bound - plan.objective if other else np.nan for other in others], float)
    most = np.array([other.objective - plan.bound if other else np.nan for other in others], float)
    has_plan = frame["plan"].notna().to_numpy()
    is_proven = frame["settled"].to_numpy() & (~has_plan | wording.is_proven(plan))
    # The bounds of a solve that ended early may still show that the loss is beyond the gap, or within it.
    is_small = (most >= 0) & (most <= gap * plan.objective)
    is_decided = is_proven | is_small | (least > gap * plan.objective)
    instead = [switch_between(plan, other) if other and wording.is_proven(other) else "" for other in others]
    return frame.assign(
        extra_least=least,
        extra_most=most,
        near_tie=is_decided & (least <= 0) & (most >= 0),
        switch=messages(instead),
        settled=is_decided,
    )
