"""How firm a plan's advice is: its near-ties, and the nearest change to a main input that would alter it."""

from dataclasses import dataclass, replace

import pandas as pd

from bloodmodel.analysis.sweeps import main_variants, real_switch, site_alternatives
from bloodmodel.case.change import change
from bloodmodel.case.problems import CaseError
from bloodmodel.lshaped.memory import Memory
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.options import DEFAULT_GAP, Options
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError, Watch, solve_watched

SPREADS = (0.1, 0.25, 0.5)


@dataclass(frozen=True, eq=False)
class Firmness:
    plan: Plan
    sites: pd.DataFrame  # as `site_alternatives` gives, for the choices that the solver had
    spread: float  # the least of SPREADS that alters the advice, or else the largest
    turns: list[tuple[str, float, str]]  # each input that does so, its factor, and how


def firmness(
    plan: Plan, *, gap: float = DEFAULT_GAP, time_limit: float | None = None, watch: Watch | None = None
) -> Firmness:
    watch, options = watch or Watch(), Options(gap, time_limit, risk=plan.risk)
    steps = len(list(main_variants(plan.case, SPREADS[0])))
    first = replace(watch, on_step=lambda done, total: watch.on_step(done, total + steps))
    settled = [row.id for row in plan.case.districts if row.site != "candidate"]
    sites = site_alternatives(plan, skipped=settled, gap=gap, time_limit=time_limit, watch=first)
    if len(sites):  # a loss that is proven, but smaller than the gap, is no ground to call a site firm
        sites["near_tie"] |= sites["extra_most"].between(0, gap * plan.objective)
    inner, done = Watch(cancel=watch.cancel, memory=Memory()), len(sites)
    for spread in SPREADS:
        turns, total = [], done + steps
        for label, _, factor, changes in main_variants(plan.case, spread):
            watch.on_step(done := done + 1, total)
            try:
                how = real_switch(
                    plan, solve_watched(change(plan.case, changes), options, watch=inner), options, watch
                )
            except InfeasibleError:
                how = "cannot keep all the limits"
            except CaseError:  # such as more everyday stock than there is room for
                continue
            if watch.cancel.is_set():
                raise NoPlanError(cancelled=True)
            turns += [(label, factor, how)] * bool(how)
        if turns:
            break
    return Firmness(plan, sites, spread, turns)
