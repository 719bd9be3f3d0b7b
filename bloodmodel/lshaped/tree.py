"""Branch and cut on the first stage's binaries: one tree, whose cuts are added as they are needed."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from bloodmodel.lshaped.candidate import better_responses, settle
from bloodmodel.lshaped.master import MOST_GROUPS, Master, Proposal
from bloodmodel.lshaped.rounding import MANY_INTEGERS
from bloodmodel.lshaped.search import Search
from bloodmodel.lshaped.subproblem import Cut
from bloodmodel.lshaped.two_stage import Array

# Parts of the slack.
# A choice's relaxed cost is known well enough when its best point is this near its bound. Rounds of cuts are
# cheap beside whole-number responses, and they leave the stock near its best.
_PINNED = 0.05
_LEAD = 0.4  # how far a candidate, or a plunge, may run ahead of the lowest bound
_CLOSE = 0.6  # to the best relaxed cost: a choice is its rival, and a plan is good enough for now
_USELESS = 0.02
_NODES_BEFORE_LIFTING = 30
_LIFT_STEP = 0.4
_ENOUGH = 0.5
_LIFTED = 0.15
_MOST_LIFTS = 40
_MOST_TIGHTENINGS = 4
_PATIENCE = 14  # rounds of cuts in which to find a better candidate. Whole-number responses take about as long


@dataclass(frozen=True)
class _Node:
    lower: Array
    upper: Array
    count: tuple[float, float] = (0, math.inf)  # bounds on the binaries' sum
    branched: tuple[int, int, float] | None = None  # the direction, the binary, and how far it was moved


@dataclass
class _Trial:
    """The best point so far for one choice of the binaries, with fractional recourse."""

    x: Array
    cost: float = math.inf
    cuts: dict[int, Cut] = field(default_factory=dict)
    step: float = 0.3  # how far from x towards the master's proposal to cut next
    last_proposed: Array | None = None
    is_tight: bool = False
    tightenings: int = 0
    stalled: bool = False


@dataclass(order=True)
class _Task:
    urgency: float
    order: int
    bound: float = field(compare=False)
    work: _Node | Iterator[float] = field(compare=False)


class Tree:
    def __init__(self, search: Search, master: Master, anchor: Array, is_exact: bool = True) -> None:
        """`anchor` is a good point, near which the continuous variables are tried first.

        Unless `is_exact`, a choice of binaries gets only a bounded search for whole-number responses.
        """
        self.is_exact = is_exact
        self.search, self.master = search, master
        self.anchor, self.anchor_cost = anchor, math.inf
        self.tasks: list[_Task] = []
        self.order = count()
        self.trials: dict[bytes, _Trial] = {}
        self.dismissed = math.inf  # the lowest bound among what needs no more work
        self.gains = np.zeros((2, len(master.binaries)))  # pseudo-costs, down and up
        self.branchings = np.zeros((2, len(master.binaries)))
        self.nodes_since_cut = 0
        self.lift_at = search.counts.nodes + _NODES_BEFORE_LIFTING
        self.root = anchor
        self.tried_cost = math.inf  # the anchor's, when it was last given whole-number responses
        self.trying: Iterator[tuple[int, float]] = iter(())  # the further steps of that
        self.due = math.inf  # the round of cuts after which the next one is taken
        # With few, whole-number responses cost many rounds of cuts, so the best choice is looked for first.
        self.has_few_scenarios = len(search.everyone) <= MOST_GROUPS
        self.wait = _PATIENCE * (10 if search.problem.scenarios[0].integer.sum() > MANY_INTEGERS else 0.5)
        # The dearer a round of cuts, the rarer.
        effort = len(search.everyone) * math.ceil(len(search.problem.scenarios[0].cost) / 4000)
        self.nodes_between_cuts = min(8 + effort, 60)

    def run(self, most_rounds: float = math.inf) -> None:
        search, first = self.search, self.search.problem.first
        last_round = len(search.rounds) + most_rounds
        self._push(search.bound, _Node(first.lower[first.integer], first.upper[first.integer]))
        reported = None
        while self.tasks and len(search.rounds) < last_round:
            if len(search.rounds) >= self.due:
                self._try_anchor()
            if search.counts.nodes >= self.lift_at and self.tasks[0].bound < search.cutoff:
                self._lift_root()
            task = heapq.heappop(self.tasks)
            if task.bound >= search.cutoff:
                self.dismissed = min(self.dismissed, task.bound)
            elif isinstance(task.work, _Node):
                search.phase = "branching"
                self._explore(task.work, task.bound)
            elif (bound := next(task.work, None)) is None:
                self.dismissed = min(self.dismissed, task.bound)
            else:
                self._push(max(bound, task.bound), task.work)
            if reported != (reported := (len(search.rounds), search.counts.nodes // 200)):
                search.report(self._bound())
        search.report(self._bound())

    def _lift_root(self) -> None:
        """A tree that grows is begun again, under cuts that round the responses between the choices too."""
        search, master, first = self.search, self.master, self.search.problem.first
        self.lift_at, point, bound = math.inf, self.root, search.bound
        whole = _Node(first.lower[first.integer], first.upper[first.integer])
        for _ in range(_MOST_LIFTS):
            if (proposal := master.solve(whole.lower, whole.upper)) is None:
                break
            bound = max(bound, proposal.bound)
            if bound >= min(search.cutoff, self.anchor_cost - _ENOUGH * search.slack):
                break
            point = point + _LIFT_STEP * (proposal.x - point)
            cuts = search.cuts_at(point, tighten=True)
            master.add_cuts(cuts, proposal)
            if search.relaxed_cost(point, cuts) - bound < _LIFTED * search.slack:
                break
        self.tasks = [task for task in self.tasks if not isinstance(task.work, _Node)]
        heapq.heapify(self.tasks)
        self.gains[:], self.branchings[:] = 0, 0
        self._push(bound, whole)

    def _bound(self) -> float:
        return min(self.dismissed, min((task.bound for task in self.tasks), default=math.inf))

    def _push(self, bound: float, work: _Node | Iterator[float], lead: float = 0.0) -> None:
        heapq.heappush(self.tasks, _Task(bound - lead, next(self.order), bound, work))

    def _explore(self, node: _Node, bound: float) -> None:
        """Work on a node, then plunge into one of its children for as long as that stays promising."""
        search, master = self.search, self.master
        while proposal := master.solve(node.lower, node.upper, node.count):
            search.counts.nodes += 1
            self.nodes_since_cut += 1
            if node.branched:
                direction, at, step = node.branched
                self.gains[direction, at] += max(proposal.bound - bound, 0) / step
                self.branchings[direction, at] += 1
                node = replace(node, branched=None)
            bound = max(bound, proposal.bound)
            # A plunge may stray further while the best plan is far off, as it may find a better one.
            hoped = search.objective
            if self.has_few_scenarios:
                hoped = min(hoped, self.anchor_cost + _LEAD * search.slack)
            lead = max(_LEAD * search.slack, 0.5 * (hoped - search.bound - search.slack))
            if bound >= search.cutoff or (self.tasks and bound - lead > self.tasks[0].urgency):
                self._push(bound, node)
                return
            binaries = proposal.x[master.binaries]
            if (binaries == binaries.round()).all():
                self.nodes_since_cut = 0
                if self._visit(replace(proposal, bound=bound)):
                    self._push(bound, node)
                    return
            elif self.nodes_since_cut > self.nodes_between_cuts:
                self.nodes_since_cut = 0
                master.add_cuts(search.cuts_at(proposal.x, tighten=math.isinf(self.lift_at)), proposal)
            else:
                node, other = self._branch(self._narrowed(node, proposal), binaries)
                self._push(bound, other)

    def _visit(self, proposal: Proposal) -> bool:
        """One round of cuts for a whole choice of binaries. True once they pin its cost: it is a candidate."""
        search, master = self.search, self.master
        trial = self.trials.setdefault(proposal.x[master.binaries].astype(bool).tobytes(), _Trial(self.anchor))
        if trial.cost - proposal.bound > _PINNED * search.slack and not trial.stalled:
            self._cut_towards(proposal, trial)
        elif not trial.is_tight and trial.tightenings < _MOST_TIGHTENINGS:
            trial.cuts, trial.is_tight = search.cuts_at(trial.x, tighten=True), True
            trial.cost, trial.tightenings = search.relaxed_cost(trial.x, trial.cuts), trial.tightenings + 1
            trial.stalled &= master.add_cuts(trial.cuts, proposal) <= _USELESS * search.slack
        else:
            self._take_out(proposal, trial)
            return True
        return False

    def _take_out(self, proposal: Proposal, trial: _Trial) -> None:
        search = self.search
        self.master.exclude(proposal.x)
        search.counts.candidates += 1
        if self.is_exact:
            work = settle(search, self.master, trial.x, trial.cuts)
        else:
            work = better_responses(search, trial.x, trial.cuts)
        is_promising = trial.cost - search.bound < 0.5 * (search.objective - search.bound)
        is_urgent = is_promising and not self.has_few_scenarios
        self._push(proposal.bound, work, math.inf if is_urgent else _LEAD * search.slack)
        trial.cuts = {}

    def _try_anchor(self) -> None:
        """A step towards a plan at the best point, for a tree that is slow to get there by itself."""
        search, self.due = self.search, math.inf
        if search.objective - self.anchor_cost <= _CLOSE * search.slack:
            return
        if self.anchor_cost < self.tried_cost - _CLOSE * search.slack / 2:
            cuts = search.cuts_at(self.anchor, tighten=True)
            self.master.add_cuts(cuts)
            self.tried_cost = self.anchor_cost = search.relaxed_cost(self.anchor, cuts)
            self.trying = enumerate(better_responses(search, self.anchor, cuts), 1)
        if step := next(self.trying, None):  # each takes longer than the last, and so waits longer
            self.due = len(search.rounds) + self.wait * step[0] ** 2

    def _cut_towards(self, proposal: Proposal, trial: _Trial) -> None:
        search, first = self.search, self.search.problem.first
        point = np.where(first.integer, proposal.x, trial.x + trial.step * (proposal.x - trial.x))
        if trial.step == 1 or not first.allows(point):
            point, trial.step = proposal.x, 1.0
        cuts = search.cuts_at(point)
        # Untightened, every new choice would look better than those that are known.
        rival = min(search.cutoff, self.anchor_cost + _CLOSE * search.slack)
        if self.has_few_scenarios and not trial.cuts and search.relaxed_cost(point, cuts) < rival:
            cuts = search.cuts_at(point, tighten=True)
        stuck = self.master.add_cuts(cuts, proposal) <= _USELESS * search.slack
        stuck |= trial.last_proposed is not None and np.array_equal(proposal.x, trial.last_proposed)
        trial.last_proposed, trial.stalled = proposal.x, stuck and trial.step == 1
        trial.step = 1.0 if stuck else 0.5
        if (cost := search.relaxed_cost(point, cuts)) <= trial.cost:
            trial.x, trial.cost, trial.cuts, trial.is_tight = point, cost, cuts, False
            if cost < self.anchor_cost:
                self.anchor, self.anchor_cost = point, cost
                self.due = min(self.due, len(search.rounds) + _PATIENCE)

    def _narrowed(self, node: _Node, proposal: Proposal) -> _Node:
        """With the binaries fixed whose reduced cost alone would pass the cutoff."""
        slopes, binaries = self.master.slopes(), proposal.x[self.master.binaries]
        flipped = proposal.bound + np.where(binaries == 0, slopes, np.where(binaries == 1, -slopes, 0))
        is_fixed = (node.lower < node.upper) & (flipped > self.search.cutoff)
        self.dismissed = flipped[is_fixed].min(initial=self.dismissed).item()
        lower, upper = (np.where(is_fixed, binaries, bound) for bound in (node.lower, node.upper))
        return replace(node, lower=lower, upper=upper)

    def _branch(self, node: _Node, binaries: Array) -> tuple[_Node, _Node]:
        """The two children, the one to plunge into first."""
        total = float(binaries.sum())
        if abs(total - round(total)) > 0.01:  # among near-ties, how many to choose matters more than which
            fewer = replace(node, count=(node.count[0], math.floor(total)))
            more = replace(node, count=(math.ceil(total), node.count[1]))
            return (more, fewer) if total % 1 > 0.5 else (fewer, more)
        average = self.gains.sum(axis=1, keepdims=True) / self.branchings.sum(axis=1, keepdims=True).clip(1)
        rate = np.where(self.branchings > 0, self.gains / self.branchings.clip(1), average)
        steps = np.array([binaries, 1 - binaries])
        score = (np.maximum(rate, 1e-6 * self.search.slack) * steps).prod(axis=0)
        at = int(np.where(steps.min(axis=0) > 0, score, -1).argmax())
        capped, raised = node.upper.copy(), node.lower.copy()
        capped[at], raised[at] = 0, 1
        down = _Node(node.lower, capped, node.count, (0, at, steps[0, at]))
        up = _Node(raised, node.upper, node.count, (1, at, steps[1, at]))
        return (up, down) if binaries[at] > 0.4 else (down, up)
