"""The choices of binaries that have been tried, each with its best point so far. Recourse is fractional here."""

import math
from dataclasses import dataclass, field

import numpy as np

from bloodmodel.lshaped.master import MOST_GROUPS, Master, Proposal
from bloodmodel.lshaped.nearby import Nearby
from bloodmodel.lshaped.search import Search
from bloodmodel.lshaped.subproblem import Cut
from bloodmodel.lshaped.two_stage import Array

# Parts of the slack.
CLOSE = 0.6  # to the best relaxed cost: a choice is its rival, and a plan is good enough for now
# A choice's relaxed cost is known well enough when its best point is this near its bound. Rounds of cuts are
# cheap beside whole-number responses, and they leave the stock near its best.
_PINNED = 0.15
_NEARER = 0.15  # what a neighbour must promise to save
_USELESS = 0.02
_MOST_TIGHTENINGS = 4
_MOST_NEARBY = 8  # rounds of cuts


@dataclass
class Trial:
    x: Array
    cost: float = math.inf
    cuts: dict[int, Cut] = field(default_factory=dict)
    step: float = 0.3  # how far from x towards the master's proposal to cut next
    last_proposed: Array | None = None
    is_tight: bool = False
    tightenings: int = 0
    stalled: bool = False


class Trials:
    def __init__(self, search: Search, master: Master, start: Array) -> None:
        """`start` is a good point, near which the continuous variables are tried first."""
        self.search, self.master, self.best = search, master, Trial(start)
        self.improved_at = math.inf  # the first round to find a better point since this was last reset
        # With few, whole-number responses cost many rounds of cuts, so the best choice is looked for first.
        self.has_few_scenarios = len(search.everyone) <= MOST_GROUPS
        self._by_choice: dict[bytes, Trial] = {}
        self._nearby = Nearby(master)
        self._searched_cost = math.inf  # the best, when the choices near it were last looked through

    def visit(self, proposal: Proposal) -> Trial | None:
        """One round of cuts for a whole choice of binaries. Returns it once they have pinned its cost."""
        trial = self._of(proposal)
        if trial.cost - proposal.bound > _PINNED * self.search.slack and not trial.stalled:
            self._cut_towards(proposal, trial)
        elif not trial.is_tight and trial.tightenings < _MOST_TIGHTENINGS:
            trial.stalled &= self._tighten(trial, proposal) <= _USELESS * self.search.slack
        else:
            return trial
        return None

    def tight_best(self) -> Trial:
        """A choice that was costed under fewer cuts may only seem to be the best."""
        for _ in range(_MOST_TIGHTENINGS):
            if self.best.is_tight or math.isinf(self.best.cost):
                break
            self._tighten(self.best)
        return self.best

    def search_nearby(self) -> bool:
        """Among near-ties, a tree is slow to come upon the best. False if there is nothing new to search around."""
        margin = _NEARER * self.search.slack
        if self.best.cost >= self._searched_cost - margin:
            return False
        self.tight_best()
        for _ in range(_MOST_NEARBY):
            proposal = self._nearby.best(self.best.x, self.best.cost - margin)
            if proposal is None or (trial := self._of(proposal)).stalled:
                break
            self._cut_towards(proposal, trial)
        self._searched_cost = self.best.cost
        return True

    def _of(self, proposal: Proposal) -> Trial:
        choice = proposal.x[self.master.binaries].astype(bool).tobytes()
        return self._by_choice.setdefault(choice, Trial(self.best.x))

    def _tighten(self, trial: Trial, against: Proposal | None = None) -> float:
        """Returns what the master gained."""
        trial.cuts, trial.is_tight = self.search.cuts_at(trial.x, tighten=True), True
        trial.cost, trial.tightenings = self.search.relaxed_cost(trial.x, trial.cuts), trial.tightenings + 1
        self.best = min(self._by_choice.values(), key=lambda one: one.cost)
        return self.master.add_cuts(trial.cuts, against)

    def _cut_towards(self, proposal: Proposal, trial: Trial) -> None:
        search, first = self.search, self.search.problem.first
        point = np.where(first.integer, proposal.x, trial.x + trial.step * (proposal.x - trial.x))
        if trial.step == 1 or not first.allows(point):
            point, trial.step = proposal.x, 1.0
        # Untightened, every new choice would look better than those that are known.
        is_compared = self.has_few_scenarios and not trial.cuts and len(self._by_choice) > 1
        if is_compared and not self.best.tightenings:
            self.tight_best()
        cuts = search.cuts_at(point)
        rival = min(search.cutoff, self.best.cost + CLOSE * search.slack)
        if is_tight := is_compared and search.relaxed_cost(point, cuts) < rival:
            cuts, trial.tightenings = search.cuts_at(point, tighten=True), 1
        stuck = self.master.add_cuts(cuts, proposal) <= _USELESS * search.slack
        stuck |= trial.last_proposed is not None and np.array_equal(proposal.x, trial.last_proposed)
        trial.last_proposed, trial.stalled = proposal.x, stuck and trial.step == 1
        trial.step = 1.0 if stuck else 0.5
        if (cost := search.relaxed_cost(point, cuts)) <= trial.cost:
            if cost < self.best.cost:
                self.best, self.improved_at = trial, min(self.improved_at, len(search.rounds))
            trial.x, trial.cost, trial.cuts, trial.is_tight = point, cost, cuts, is_tight
