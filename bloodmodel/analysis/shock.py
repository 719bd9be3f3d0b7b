"""A change of inputs against a baseline: what happens to the plan that we had, and what replanning would do."""

from dataclasses import dataclass, replace
from functools import cached_property

from bloodmodel import wording
from bloodmodel.analysis.compare import Comparison, compare_as, site_changes
from bloodmodel.case.schema import Case
from bloodmodel.language import clauses, joined, say, together
from bloodmodel.plan.options import DEFAULT_GAP, OptionError, Options
from bloodmodel.plan.plan import GIVEN, Plan
from bloodmodel.plan.solving import Watch, solve_watched


def hold(baseline: Plan, case: Case, options: Options, watch: Watch | None = None) -> Plan:
    """The baseline's sites and stock on other inputs. Raises OptionError or InfeasibleError if they do not fit."""
    required = [row for row in case.districts if row.site == "required" and row.id not in baseline.open_sites]
    if required or any(row.rule == "required" and row.id not in baseline.open_centres for row in case.centres):
        raise OptionError(say("It lacks a site that is now required."))
    return solve_watched(case, options, baseline.commitment, replace(watch or Watch(), wants_today=False))


@dataclass(frozen=True, eq=False)
class Shock:
    baseline: Plan
    plan: Plan
    held: Plan | None  # the baseline's sites and stock on the plan's inputs; None where they break a limit

    @cached_property
    def _comparison(self) -> Comparison:
        return compare_as(say("This plan"), self.baseline, self.plan)

    @property
    def has_same_inputs(self) -> bool:
        return (self.baseline.case.fingerprint(), self.baseline.risk) == (
            self.plan.case.fingerprint(),
            self.plan.risk,
        )

    @property
    def is_settled(self) -> bool:
        return all(wording.is_proven(plan) for plan in (self.baseline, self.plan, self.held) if plan)

    @property
    def is_a_tie(self) -> bool:
        """Whether replanning is not proven to beat the plan that we had by more than the usual gap."""
        if self.held is None or self.plan.method == GIVEN or not self.is_settled:
            return False
        return self.held.bound <= (1 + DEFAULT_GAP) * self.plan.objective

    @property
    def is_only_noise(self) -> bool:
        """Two solves of the same inputs differ only by a tie, or within their gaps."""
        return self.has_same_inputs and self._comparison.within_gap

    @property
    def summary(self) -> str:
        """Without a proven `held`, it is the plain comparison, which says if one of its own two is unproven."""
        if self.has_same_inputs or self.plan.method == GIVEN or not self.is_settled:
            return self._comparison.summary
        left_out = wording.story(self.plan).left_out_against(self.baseline)
        return together(left_out, self._effects())

    def _effects(self) -> str:
        told, before = wording.story(self.plan), wording.story(self.baseline)
        steps = site_changes(self.baseline, self.plan) or [say("keeps the sites")]
        if stock := told.stock_changes(self.baseline):
            steps.append(say("stocks {stock}", stock=joined(stock)))
        same = say("no main figure changes")
        if self.held is None:
            return say(
                "The plan that we had no longer fits. Replanning {steps}: on average, {effect}.",
                steps=clauses(steps),
                effect=_from_to(before, told) or same,
            )
        held = wording.story(self.held)
        had = say("With the plan that we had, on average, {effect}.", effect=_from_to(before, held) or same)
        if self.is_a_tie:
            return together(
                had, say("It is still about as good as any: where this plan differs, that is only a near-tie.")
            )
        effect = _from_to(held, told) or say("the gain is in other figures")
        return together(had, say("Replanning {steps}: {effect}.", steps=clauses(steps), effect=effect))


def _from_to(before: wording.Story, after: wording.Story) -> str:
    old, new = before.outcome(), after.outcome()
    if before.case.periods.hours[0] != after.case.periods.hours[0]:
        old.pop("early", None)  # the first period is no longer the same
    return joined(
        after.from_to(name, old[name], new[name]) for name in new if old.get(name, new[name]) != new[name]
    )
