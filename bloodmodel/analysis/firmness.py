"""How firm a plan's advice is: its near-ties, and the nearest change to a main input that would alter it."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from bloodmodel.analysis.parallel import side_by_side
from bloodmodel.analysis.sweeps import main_variants, real_switch, site_alternatives
from bloodmodel.case.change import change
from bloodmodel.case.problems import CaseError
from bloodmodel.language import say
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.options import DEFAULT_GAP, Options
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError, Watch, solve_watched

SPREADS = (0.1, 0.25, 0.5)


@dataclass(frozen=True, eq=False)
class Firmness:
    plan: Plan
    sites: pd.DataFrame  # as `site_alternatives` gives, for the choices that the solver had
    spread: float  # the least of SPREADS that alters the advice, or else the largest tried; 0 before any is
    turns: list[tuple[str, float, str]]  # each input that does so, its factor, and how


def firmness(
    plan: Plan, *, gap: float = DEFAULT_GAP, time_limit: float | None = None, watch: Watch | None = None
) -> Firmness:
    watch, options = watch or Watch(), Options(gap, time_limit, risk=plan.risk)
    steps = len(list(main_variants(plan.case, SPREADS[0])))

    def with_small_losses_as_ties(sites: pd.DataFrame) -> pd.DataFrame:
        """A loss that is proven, but smaller than the gap, is no ground to call a site firm."""
        return sites.assign(near_tie=sites["near_tie"] | sites["extra_most"].between(0, gap * plan.objective))

    def show(so_far: Firmness) -> None:
        if watch.on_partial:
            watch.on_partial(so_far)

    first = replace(
        watch,
        on_step=lambda done, total: watch.on_step(done, total + steps),
        on_partial=watch.on_partial and (lambda rows: show(Firmness(plan, with_small_losses_as_ties(rows), 0, []))),
    )
    settled = [row.id for row in plan.case.districts if row.site != "candidate"]
    sites = site_alternatives(plan, skipped=settled, gap=gap, time_limit=time_limit, watch=first)
    firm, done = Firmness(plan, with_small_losses_as_ties(sites), 0, []), len(sites)
    for spread in SPREADS:
        variants, total = list(main_variants(plan.case, spread)), done + steps
        with side_by_side(partial(_turn, plan, options), [one[3] for one in variants], watch.cancel, True) as turns:
            for (label, _, factor, _), turn in zip(variants, turns, strict=True):
                watch.on_step(done := done + 1, total)
                how = turn.result()
                if watch.cancel.is_set():
                    raise NoPlanError(cancelled=True)
                if how:
                    show(firm := replace(firm, spread=spread, turns=[*firm.turns, (label, factor, how)]))
        if firm.turns:
            break
        show(firm := replace(firm, spread=spread))
    return firm


def _turn(plan: Plan, options: Options, changes: dict[Any, Any], watch: Watch) -> str:
    """How these changes alter the advice, if they do."""
    try:
        return real_switch(plan, solve_watched(change(plan.case, changes), options, watch=watch), options, watch)
    except InfeasibleError:
        return say("cannot keep all the limits")
    except CaseError:  # such as more everyday stock than there is room for
        return ""
