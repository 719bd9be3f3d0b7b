"""Whether the advice really differs between two plans, or only by a tie."""

from collections.abc import Callable
from typing import NamedTuple

from bloodmodel import wording
from bloodmodel.analysis.compare import site_changes
from bloodmodel.case.change import change
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.language import clauses, say
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.options import OptionError, Options
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError, Watch, solve_watched

_STOCK_SWITCH = 0.15  # a smaller change of stock is a drift, not a switch


class Switch(NamedTuple):
    """There are three answers: the advice changes, and `how`; it does not; or that is not settled."""

    how: str = ""
    is_settled: bool = True


NOT_SETTLED = Switch(is_settled=False)


def _stock_changes(before: Plan, after: Plan) -> list[str]:
    old = wording.story(before).stock
    new = wording.story(after).stock
    if abs(new - old) <= _STOCK_SWITCH * max(old, new, 10):
        return []
    return [say("stock goes from {old} to {new} units", old=wording.whole(old), new=wording.whole(new))]


def switch_between(before: Plan, after: Plan) -> str:
    """How the advice differs, if by much."""
    return clauses([*site_changes(before, after), *_stock_changes(before, after)])


def real_switch(before: Plan, after: Plan, options: Options, watch: Watch) -> Switch:
    """`switch_between`, less what is only a tie: where the earlier choice does as well on the later inputs."""
    if not (wording.is_proven(before) and wording.is_proven(after)):
        return NOT_SETTLED
    if not switch_between(before, after):
        return Switch()
    inner = Watch(cancel=watch.cancel, wants_today=False)
    is_a_tie = _does_as_well(lambda: solve_watched(after.case, options, before.commitment, inner), after, options)
    if is_a_tie is None:
        return NOT_SETTLED
    if is_a_tie:
        return Switch()
    if site_changes(before, after):
        sites_tie = _does_as_well(
            lambda: solve_watched(_with_sites_of(before, after.case), options, watch=inner), after, options
        )
        if sites_tie is None:
            return NOT_SETTLED
        if sites_tie:
            return Switch(clauses(_stock_changes(before, after)))
    return Switch(switch_between(before, after))


def _does_as_well(solve_rival: Callable[[], Plan], best: Plan, options: Options) -> bool | None:
    """None if the rival's solve ended before it had shown either."""
    try:
        rival = solve_rival()
    except (InfeasibleError, OptionError, CaseError):
        return False
    except NoPlanError:
        return None
    within_the_gap = (1 + options.gap) * best.objective
    if rival.bound > within_the_gap:
        return False
    return True if wording.is_proven(rival) or rival.objective <= within_the_gap else None


def _with_sites_of(plan: Plan, case: Case) -> Case:
    """The case with each choice of a site or a centre held as the plan made it."""
    places = [("districts", row.id, row.site, plan.open_sites) for row in case.districts]
    places += [("centres", row.id, row.rule, plan.open_centres) for row in case.centres]
    pins = {
        (table, id_, "site"): "required" if id_ in opened else "excluded"
        for table, id_, rule, opened in places
        if rule == "candidate"
    }
    return change(case, pins)
