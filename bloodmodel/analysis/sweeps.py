"""Solving a series of variants of one case. Each gives the very plan that a solve of its own would.

Each function gives a row a variant: status, cost, bound, spent, sites, stock, waiting, outside, the model's own
figures, plan and note. A variant with no plan keeps its row, and the note says why.
`time_limit` is for each solve. After a Cancel, the rows so far are returned.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from bloodmodel import wording
from bloodmodel.analysis.compare import site_changes
from bloodmodel.analysis.inputs import Address, NumericInput
from bloodmodel.analysis.parallel import side_by_side
from bloodmodel.analysis.variants import Variant, messages, solve_all
from bloodmodel.analysis.what_if import required_spending
from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.case.change import change
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.case.sources import NOT_STATED, source_of
from bloodmodel.language import clauses, say, stored
from bloodmodel.model.risk import Risk
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.least_budget import has_limits, least_budget
from bloodmodel.plan.options import DEFAULT_GAP, OptionError, Options
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError, Watch, solve_watched

_SAME_BUDGET = 1e-5
_STOCK_SWITCH = 0.15  # a smaller change of stock is a drift, not a switch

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


def sweep(
    case: Case,
    address: Address,
    values: Iterable[float],
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    watch: Watch | None = None,
) -> pd.DataFrame:
    """Solve for each value of one input. `switch` says how the plan differs from the row before, beyond a tie.

    `address` is a setting's path, a cell's address, or "table.column", whose values are factors on it.
    """
    target = NumericInput(case, address)
    watch, options = watch or Watch(), Options(gap, time_limit)
    variants = [
        Variant({"value": value}, partial(change, case, target.changes(value)), options) for value in values
    ]
    frame = solve_all(case, ["value"], variants, watch, lambda rows: rows.assign(switch=""))

    def switch(pair: tuple[Any, Any], inner: Watch) -> str:
        before, after = pair
        if before.plan and after.plan:
            return real_switch(before.plan, after.plan, options, inner)
        if (before.plan or after.plan) and "infeasible" in (before.status, after.status):
            return say("a plan exists from here") if after.plan else say("no plan from here")
        return ""

    with side_by_side(switch, list(pairwise(frame.itertuples())), watch.cancel) as switches:
        return frame.assign(switch=messages(["", *(one.result() for one in switches)][: len(frame)]))


def switch_between(before: Plan, after: Plan, with_sites: bool = True) -> str:
    """How the advice differs, if by much."""
    parts, old, new = (
        site_changes(before, after) * with_sites,
        wording.story(before).stock,
        wording.story(after).stock,
    )
    if abs(new - old) > _STOCK_SWITCH * max(old, new, 10):
        parts.append(say("stock goes from {old} to {new} units", old=wording.whole(old), new=wording.whole(new)))
    return clauses(parts)


def real_switch(before: Plan, after: Plan, options: Options, watch: Watch | None = None) -> str:
    """`switch_between`, less what is only a tie: where the earlier choice does as well on the later inputs."""
    inner, case = Watch(cancel=(watch or Watch()).cancel), after.case

    def does_as_well(held: Callable[[], Plan]) -> bool:
        try:
            return held().bound <= (1 + options.gap) * after.objective
        except (InfeasibleError, OptionError, CaseError):
            return False
        except NoPlanError:
            return True  # nothing is proven

    def with_earlier_sites() -> Plan:
        places = [("districts", row.id, row.site, before.open_sites) for row in case.districts]
        places += [("centres", row.id, row.rule, before.open_centres) for row in case.centres]
        pins = {
            (table, id_, "site"): "required" if id_ in opened else "excluded"
            for table, id_, rule, opened in places
            if rule == "candidate"
        }
        return solve_watched(change(case, pins), options, watch=inner)

    if not switch_between(before, after) or does_as_well(
        lambda: solve_watched(case, options, before.commitment, inner)
    ):
        return ""
    return switch_between(before, after, bool(site_changes(before, after)) and not does_as_well(with_earlier_sites))


def tornado(
    case: Case,
    spread: float = 0.25,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    watch: Watch | None = None,
) -> pd.DataFrame:
    """Solve with each main input lower, then higher, by `spread`. The first row is the case as it stands."""
    if not 0 < spread < 1:
        raise OptionError(say("The spread is {spread}. Give a share between 0 and 1.", spread=spread))
    variants = [Variant({"input": "", "factor": 1.0, "source": ""}, lambda: case, Options(gap, time_limit))]
    for label, source, factor, changes in main_variants(case, spread):
        own = {"input": label, "factor": factor, "source": source}
        variants.append(Variant(own, partial(change, case, changes), Options(gap, time_limit)))
    # Only figures are told of these plans, so each solve may start from what an earlier one has learnt.
    return solve_all(case, ["input", "factor", "source"], variants, watch, warm=True)


def main_variants(case: Case, spread: float) -> Iterator[tuple[str, str, float, dict[Any, Any]]]:
    """Each main input lower, then higher: its name, its status, the factor, and the changes to make."""
    for label, paths in _MAIN_INPUTS[case.model].items():
        targets, source = [NumericInput(case, path) for path in paths], source_of(case, paths[0])
        for factor in (1 - spread, 1 + spread) if any(target.current() is not None for target in targets) else ():
            changes: dict[Any, Any] = {}
            for target in targets:
                changes |= target.times(factor)
            yield label, source.status if source else NOT_STATED, factor, changes


def budget_curve(
    case: Case,
    points: int = 8,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    watch: Watch | None = None,
) -> pd.DataFrame:
    """Solve for budgets from the least that has a plan up to what the best plan spends; more would go unspent.

    The case's own budget is one of them, if it lies between.
    """
    watch = watch or Watch()
    options, unlimited = Options(gap, time_limit), change(case, {"policy.budget": None})
    least = required_spending(case)
    most = max(solve_watched(unlimited, options, watch=replace(watch, on_plan=None)).spent_before, least)
    if has_limits(case) and (needed := least_budget(unlimited, options, watch)) is not None:
        least = min(needed, most)
    budgets = np.linspace(least, most, max(points, 2)) if least < most * (1 - _SAME_BUDGET) else np.array([most])
    if len(budgets) > 2 and least < (now := case.policy.budget or 0) < most * (1 - _SAME_BUDGET):
        budgets[1 + abs(budgets[1:-1] - now).argmin()] = now
    variants = [
        Variant({"budget": budget}, partial(change, case, {"policy.budget": budget}), options)
        for budget in budgets.tolist()
    ]
    return solve_all(case, ["budget"], variants, watch)


def risk_curve(
    case: Case,
    weights: Iterable[float] = (0, 0.1, 0.25, 0.5, 0.9),
    level: float = 0.9,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    watch: Watch | None = None,
) -> pd.DataFrame:
    """Solve for each weight on CVaR. `tail_cost` is the mean cost of the outcomes beyond `level`."""
    variants = [
        Variant({"weight": w}, lambda: case, Options(gap, time_limit, risk=Risk(w, level))) for w in weights
    ]

    def with_tails(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(tail_cost=[plan.tail_cost if plan else np.nan for plan in frame["plan"]])

    return solve_all(case, ["weight"], variants, watch, with_tails)


def site_alternatives(
    plan: Plan,
    districts: Iterable[str] | None = None,
    *,
    skipped: Collection[str] = (),
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    watch: Watch | None = None,
) -> pd.DataFrame:
    """For each district, and by default each backup centre too, the best plan with that choice reversed.

    Reversing it costs between `extra_least` and `extra_most`; `near_tie` says that this may be nothing.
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
    return solve_all(case, ["district", "is_open", "centre", "name"], variants, watch, partial(_against, plan))


def _against(plan: Plan, frame: pd.DataFrame) -> pd.DataFrame:
    others = frame["plan"].tolist()
    least = np.array([other.bound - plan.objective if other else np.nan for other in others], float)
    most = np.array([other.objective - plan.bound if other else np.nan for other in others], float)
    is_proven = (frame["status"] == "optimal").to_numpy() & (plan.status == "optimal")
    instead = [switch_between(plan, other) if other else "" for other in others]
    return frame.assign(
        extra_least=least,
        extra_most=most,
        near_tie=is_proven & (least <= 0) & (most >= 0),
        switch=messages(instead),
    )
