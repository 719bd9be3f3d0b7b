"""What differs between two plans, and between their inputs."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from bloodmodel import wording
from bloodmodel.analysis.differences import differences
from bloodmodel.case.draft import Draft
from bloodmodel.language import clauses, joined, say, say_in, together
from bloodmodel.lshaped.search import PROVEN_GAP
from bloodmodel.plan.options import OptionError
from bloodmodel.plan.plan import GIVEN, Plan

_ALWAYS = ("cost", "waiting", "outside")


@dataclass(frozen=True, eq=False)
class Comparison:
    summary: str
    opened: list[str]
    closed: list[str]
    cost_change: float  # of the expected cost; 0 if the currencies differ
    stock_change: float
    within_gap: bool  # the change of cost is no larger than the solver's gaps could explain
    inputs: pd.DataFrame  # input, where, before, after
    scenarios: pd.DataFrame  # cost, waiting, outside and the model's own figures, each _before, _after and _change
    may_be_a_tie: bool = False
    is_settled: bool = True  # both plans are proven; if not, a difference may be only work left undone
    parts: tuple[str, ...] = ()  # of the summary: what must be told first, and then the rest


def can_compare(one: Plan, other: Plan) -> bool:
    return one.case.model == other.case.model and one.case.is_same_city(other.case)


def compare(before: Plan, after: Plan) -> Comparison:
    """Raises ValueError for plans of different models, whose figures mean different things."""
    return compare_as(say("The second plan"), before, after)


def compare_as(subject: str, before: Plan, after: Plan) -> Comparison:
    """`subject` is what the summary calls the later plan."""
    if before.case.model != after.case.model:
        raise OptionError(say("These plans are of different models, so their figures cannot be compared."))
    comparable, told = before.case.currency == after.case.currency, wording.story(after)
    cost_change = after.expected_cost - before.expected_cost if comparable else 0.0
    stock_change = told.stock - wording.story(before).stock
    # With a risk weight, the gap is of the blend and says nothing of the expected cost.
    has_gaps = comparable and not (before.risk.weight or after.risk.weight)
    gaps = max(plan.objective - plan.bound + PROVEN_GAP * plan.objective for plan in (before, after))
    within_gap = has_gaps and abs(cost_change) <= gaps
    sites = site_changes(before, after)
    are_alike = bool(sites) or before.case.fingerprint() == after.case.fingerprint()
    inputs = [one[:4] for one in differences(Draft.of(before.case), Draft.of(after.case))]
    changed = pd.DataFrame(
        inputs + _choice_differences(before, after), columns=["input", "where", "before", "after"], dtype=object
    )
    opened, closed = _only_in(after.open_sites, before.open_sites), _only_in(before.open_sites, after.open_sites)
    is_settled = wording.is_proven(before) and wording.is_proven(after)
    if not can_compare(before, after):
        parts: list[str] = [
            say("These plans are for different cities, so their figures say nothing of each other.")
        ]
    elif is_settled:
        parts = [told.left_out_against(before), _summary(subject, before, after, sites, within_gap, are_alike)]
    else:
        parts = [told.left_out_against(before), _not_settled(before, after)]
    return Comparison(
        together(*parts),
        opened,
        closed,
        cost_change,
        stock_change,
        within_gap,
        changed,
        _by_scenario(before, after),
        is_settled and within_gap and are_alike,
        is_settled,
        tuple(filter(None, parts)),
    )


def _not_settled(*plans: Plan) -> str:
    """What is said in place of a comparison of plans that are not all proven."""
    widest = max(plan.gap for plan in plans if not wording.is_proven(plan))
    return say(
        "Not settled: a solve behind this comparison ended early, at a gap of {gap}, so the differences may be "
        "only that. Run it again, with more time.",
        gap=wording.gap_percent(widest),
    )


def _summary(subject: str, before: Plan, after: Plan, sites: list[str], within_gap: bool, are_alike: bool) -> str:
    told = wording.story(after)
    if within_gap and (are_alike or told.aim.is_money):
        return say(
            "The two plans are equally good, to within the solver's gap. Any difference in their sites, stock or "
            "shortage may be only a tie."
        )
    if within_gap:  # a new price may move the yearly cost, though the objective hardly moves
        return say(
            "{plan} keeps the same facilities. Money and shortage together differ by less than the "
            "solver's gap, so neither plan is proven the better.",
            plan=subject,
        )
    places = clauses(sites) or say("keeps the same facilities")
    stock = joined(told.stock_changes(before)) or say("about as much")
    return together(
        say("{plan} {changes}, and stocks {stock}.", plan=subject, changes=places, stock=stock),
        told.against(before),
    )


def _only_in(these: list[str], those: list[str]) -> list[str]:
    return [id_ for id_ in these if id_ not in those]


def site_changes(before: Plan, after: Plan) -> list[str]:
    """Such as "opens District 4" and "drops Districts 11 and 14"."""
    parts: list[str] = []
    for one, other in ((after, before), (before, after)):
        # A centre that the other case does not have is a change of the inputs, not of the plan.
        centres = set(_only_in(one.open_centres, other.open_centres)) & {centre.id for centre in other.case.centres}
        names = [wording.district_names(one.case, _only_in(one.open_sites, other.open_sites))]
        names += [centre.label for centre in one.case.centres if centre.id in centres]
        if places := together(*names, between=say_in("list", ", and ")):
            parts.append(
                say("opens {places}", places=places) if one is after else say("drops {places}", places=places)
            )
    return parts


def _choice_differences(before: Plan, after: Plan) -> list[tuple[str, str, Any, Any]]:
    def choices(plan: Plan) -> dict[str, Any]:
        return {
            say("Sites and stock chosen by"): say("you") if plan.method == GIVEN else say("the solver"),
            say("Risk weight"): plan.risk.weight,
            say("Risk level"): plan.risk.level if plan.risk.weight else None,
        }

    old, new = choices(before), choices(after)
    return [(name, "", old[name], new[name]) for name in old if old[name] != new[name]]


def _by_scenario(before: Plan, after: Plan) -> pd.DataFrame:
    """Scenarios that only one of the plans has are left out."""
    old, new = before.table("scenarios"), after.table("scenarios")
    figures = list(dict.fromkeys([*_ALWAYS, *(figure.column for figure in after.figures)]))
    if left_out := wording.story(after).left_out:
        figures.append(left_out.column)
    both = new[["scenario", "name", "probability", *figures]].merge(
        old[["scenario", *figures]], on="scenario", suffixes=("_after", "_before")
    )
    for figure in figures:
        both[f"{figure}_change"] = both[f"{figure}_after"] - both[f"{figure}_before"]
    if before.case.currency != after.case.currency:
        both["cost_change"] = both[f"{after.figures[0].column}_change"] = float("nan")
    parts = [f"{figure}_{part}" for figure in figures for part in ("before", "after", "change")]
    return both[["scenario", "name", "probability", *parts]]
