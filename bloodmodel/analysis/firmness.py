"""How firm a plan's advice is: its near-ties, and the nearest change to a main input that would alter it."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from bloodmodel.analysis.completeness import Completeness, completeness_of
from bloodmodel.analysis.parallel import side_by_side
from bloodmodel.analysis.sweeps import MainVariant, main_variants, site_alternatives
from bloodmodel.analysis.switches import NOT_SETTLED, Switch, real_switch
from bloodmodel.case.change import change
from bloodmodel.case.problems import CaseError
from bloodmodel.language import say
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.options import DEFAULT_GAP, Options
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError, Watch, solve_watched

SPREADS = (0.1, 0.25, 0.5)


class Trial(NamedTuple):
    """One main input moved by one factor, and what that does to the advice."""

    label: str
    factor: float
    switch: Switch


@dataclass(frozen=True, eq=False)
class Firmness:
    plan: Plan
    sites: pd.DataFrame  # as `site_alternatives` gives, for the choices that the solver had
    trials_planned: int  # it grows with each spread that leaves the advice as it is
    trials: tuple[Trial, ...] = ()
    spread: float = 0  # the last of SPREADS that was tried

    @property
    def turns(self) -> list[Trial]:
        """The trials that are proven to alter the advice."""
        return [trial for trial in self.trials if trial.switch.how]

    @property
    def unsettled(self) -> list[Trial]:
        return [trial for trial in self.trials if not trial.switch.is_settled]

    @property
    def completeness(self) -> Completeness:
        sites = completeness_of(self.sites)
        return Completeness(
            sites.done + len(self.trials), sites.planned + self.trials_planned, sites.unproven + len(self.unsettled)
        )


def firmness(
    plan: Plan,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    watch: Watch | None = None,
    earlier: Firmness | None = None,
) -> Firmness:
    """The spread widens until the advice changes, or a trial is not settled. A Cancel returns the work so far.

    What an `earlier` try for the same plan has settled is not solved again.
    """
    watch = watch or Watch()
    options = Options(gap, time_limit, risk=plan.risk)
    trials_a_spread = len(list(main_variants(plan.case, SPREADS[0])))
    settled = (
        {(one.label, one.factor): one.switch for one in earlier.trials if one.switch.is_settled} if earlier else {}
    )

    def of_sites(sites: pd.DataFrame) -> Firmness:
        # A loss that is proven, but smaller than the gap, is no ground to call a site firm.
        is_small = sites["extra_most"].between(0, gap * plan.objective)
        return Firmness(plan, sites.assign(near_tie=sites["near_tie"] | is_small), trials_a_spread)

    def show(so_far: Firmness) -> None:
        if watch.on_partial:
            watch.on_partial(so_far)

    def switch_of(variant: MainVariant, inner: Watch) -> Switch:
        known = settled.get((variant.label, variant.factor))
        return _switch(plan, options, variant.changes, inner) if known is None else known

    sites = site_alternatives(
        plan,
        skipped=[row.id for row in plan.case.districts if row.site != "candidate"],
        gap=gap,
        time_limit=time_limit,
        watch=replace(
            watch,
            on_step=lambda done, total: watch.on_step(done, total + trials_a_spread),
            on_partial=watch.on_partial and (lambda rows: show(of_sites(rows))),
        ),
        earlier=earlier.sites if earlier else None,
    )
    firm = of_sites(sites)
    for spread in SPREADS:
        variants = list(main_variants(plan.case, spread))
        with side_by_side(switch_of, variants, watch.cancel, warm=True) as switches:
            for variant, switch in zip(variants, switches, strict=True):
                watch.on_step(firm.completeness.done, firm.completeness.planned)
                trial = Trial(variant.label, variant.factor, switch.result())
                if watch.cancel.is_set():
                    return firm
                firm = replace(firm, spread=spread, trials=(*firm.trials, trial))
                needs_wider = spread != SPREADS[-1] and not (firm.turns or firm.unsettled)
                if variant is variants[-1] and needs_wider:
                    firm = replace(firm, trials_planned=firm.trials_planned + trials_a_spread)
                show(firm)
        if firm.completeness.is_finished:
            break
    return firm


def _switch(plan: Plan, options: Options, changes: dict[Any, Any], watch: Watch) -> Switch:
    """How these changes alter the advice, if they do."""
    watch = replace(watch, wants_today=False)
    try:
        return real_switch(plan, solve_watched(change(plan.case, changes), options, watch=watch), options, watch)
    except InfeasibleError:
        return Switch(say("cannot keep all the limits"))
    except NoPlanError:
        return NOT_SETTLED
    except CaseError:  # such as more everyday stock than there is room for
        return Switch()
