"""Branch and cut on the first stage's binaries: one tree, whose cuts are added as they are needed."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from bloodmodel.lshaped.candidate import better_responses, settle
from bloodmodel.lshaped.lifting import lifted_bound
from bloodmodel.lshaped.master import Master, Proposal
from bloodmodel.lshaped.rounding import MANY_INTEGERS
from bloodmodel.lshaped.search import Search
from bloodmodel.lshaped.trials import CLOSE, Trial, Trials
from bloodmodel.lshaped.two_stage import Array

_LEAD = 0.4  # of the slack: how far a candidate, or a plunge, may run ahead of the lowest bound
_PATIENCE = 14  # rounds of cuts in which to find a better candidate. Whole-number responses take about as long
_LONG_PATIENCE = 20  # the same, for a plunge that is still working on one choice
_MANY_CONTINUOUS = 300  # variables in the first stage, as with about 60 hospitals
_NODES_BEFORE_LIFTING = 32  # most trees end sooner. Up to four times as many where a round of cuts is dear
_LEAD_ONCE_LIFTED = 3  # slacks. What is left is mostly proof, and a jump to another node takes many pivots


@dataclass(frozen=True)
class _Node:
    lower: Array
    upper: Array
    count: tuple[float, float] = (0, math.inf)  # bounds on the binaries' sum
    branched: tuple[int, int, float] | None = None  # the direction, the binary, and how far it was moved


@dataclass(order=True)
class _Task:
    urgency: float
    order: int
    bound: float = field(compare=False)
    work: _Node | Iterator[float] = field(compare=False)
    trial: Trial | None = field(default=None, compare=False)  # of a candidate that has not begun


class Tree:
    def __init__(self, search: Search, master: Master, start: Array, is_exact: bool = True) -> None:
        """`start` is a good point, whose binaries need not be whole.

        Unless `is_exact`, a choice of binaries gets only a bounded search for whole-number responses.
        """
        self.search, self.master, self.start, self.is_exact = search, master, start, is_exact
        self.trials = Trials(search, master, start)
        self.tasks: list[_Task] = []
        self.order = count()
        self.dismissed = math.inf  # the lowest bound among what needs no more work
        self.gains = np.zeros((2, len(master.binaries)))  # pseudo-costs, down and up
        self.branchings = np.zeros((2, len(master.binaries)))
        self.tried_cost = math.inf  # the best trial's, when it was last given whole-number responses
        self.trying: Iterator[tuple[int, float]] = iter(())  # the further steps of that
        self.due = math.inf  # the round of cuts after which the next one is taken
        # The dearer a round of cuts, the rarer.
        scenario = search.problem.scenarios[0]
        effort = len(search.everyone) * math.ceil(len(scenario.cost) / 4000)
        self.nodes_between_cuts, self.nodes_since_cut = min(16 + effort, 60), 0
        # With very many integers or scenarios, tightening between the choices costs more than the tree it saves.
        self.may_lift = scenario.integer.sum() <= MANY_INTEGERS and self.trials.has_few_scenarios
        self.is_lifted = False
        self.lift_at = search.counts.nodes + _NODES_BEFORE_LIFTING * min(max(effort / 8, 1), 4)

    def run(self, most_rounds: float = math.inf) -> None:
        search = self.search
        last_round = len(search.rounds) + most_rounds
        self._begin(search.bound)
        reported = None
        while self.tasks and len(search.rounds) < last_round:
            if self._bound() >= search.cutoff or not self._step_aside():
                self._work_on(heapq.heappop(self.tasks))
            if reported != (reported := (len(search.rounds), search.counts.nodes // 200)):
                search.report(self._bound())
        search.report(self._bound())

    def _begin(self, bound: float) -> None:
        """With one node for all choices that have not been taken out."""
        first = self.search.problem.first
        self.tasks = sorted(task for task in self.tasks if not isinstance(task.work, _Node))
        self.gains[:], self.branchings[:] = 0, 0
        self._push(bound, _Node(first.lower[first.integer], first.upper[first.integer]))

    def _work_on(self, task: _Task) -> None:
        if task.bound >= self.search.cutoff:
            self.dismissed = min(self.dismissed, task.bound)
        elif isinstance(task.work, _Node):
            self.search.phase = "branching"
            self._explore(task.work, task.bound)
        elif task.trial is self.trials.best and self._is_untried() and not self._is_served():
            heapq.heappush(self.tasks, replace(task, trial=None))
            self.due = 0  # a task ends at the cutoff, while a better plan could still end the whole tree
        elif (bound := next(task.work, None)) is None:
            self.dismissed = min(self.dismissed, task.bound)
        else:
            self._push(max(bound, task.bound), task.work)

    def _step_aside(self) -> bool:
        """Work that shortens the tree, if any is due: a better plan, or a better bound at the root."""
        search, trials = self.search, self.trials
        if len(search.rounds) >= min(self.due, trials.improved_at + _PATIENCE):
            self._try_best()
        elif self.may_lift and search.counts.nodes >= self.lift_at:
            self.may_lift, self.is_lifted = False, True
            enough = min(search.cutoff, trials.tight_best().cost - 0.5 * search.slack)
            self._begin(max(lifted_bound(search, self.master, self.start, enough), self._bound()))
        elif self.is_lifted and trials.best.cost > self._bound() + CLOSE * search.slack and trials.search_nearby():
            self.due = len(search.rounds)
        else:
            return False
        return True

    def _bound(self) -> float:
        return min(self.dismissed, min((task.bound for task in self.tasks), default=math.inf))

    def _push(
        self, bound: float, work: _Node | Iterator[float], lead: float = 0, trial: Trial | None = None
    ) -> None:
        heapq.heappush(self.tasks, _Task(bound - lead, next(self.order), bound, work, trial))

    def _explore(self, node: _Node, bound: float) -> None:
        """Work on a node, then plunge into one of its children for as long as that stays promising."""
        search, master = self.search, self.master
        while proposal := master.solve(node.lower, node.upper, node.count, search.cutoff + 0.01 * search.slack):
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
            if self.trials.has_few_scenarios:
                hoped = min(hoped, self.trials.best.cost + _LEAD * search.slack)
            lead = max(_LEAD * search.slack, 0.5 * (hoped - search.bound - search.slack))
            if self.is_lifted:
                lead = max(lead, _LEAD_ONCE_LIFTED * search.slack)
            if bound >= search.cutoff or (self.tasks and bound - lead > self.tasks[0].urgency):
                self._push(bound, node)
                return
            binaries = proposal.x[master.binaries]
            if (binaries == binaries.round()).all():
                self.nodes_since_cut = 0
                if trial := self.trials.visit(proposal := replace(proposal, bound=bound)):
                    self._take_out(proposal, trial)
                if trial or self._is_plan_overdue():
                    self._push(bound, node)
                    return
            elif self.nodes_since_cut > self.nodes_between_cuts:
                self.nodes_since_cut = 0
                master.add_cuts(search.cuts_at(proposal.x, tighten=self.is_lifted), proposal)
            else:
                node, other = self._branch(self._narrowed(node, proposal), binaries)
                self._push(bound, other)

    def _is_plan_overdue(self) -> bool:
        """With hundreds of continuous variables, a choice takes very long to cost, and a plan need not wait."""
        has_many = self.master.width - len(self.master.binaries) > _MANY_CONTINUOUS
        return has_many and len(self.search.rounds) >= self.trials.improved_at + _LONG_PATIENCE

    def _take_out(self, proposal: Proposal, trial: Trial) -> None:
        search = self.search
        self.master.exclude(proposal.x)
        search.counts.candidates += 1
        if self.is_exact:
            work = settle(search, self.master, trial.x, trial.cuts)
        else:
            work = better_responses(search, trial.x, trial.cuts)
        is_promising = trial.cost - search.bound < 0.5 * (search.objective - search.bound)
        is_urgent = is_promising and not self.trials.has_few_scenarios
        self._push(proposal.bound, work, math.inf if is_urgent else _LEAD * search.slack, trial)

    def _try_best(self) -> None:
        """A step towards a plan at the best point, for a tree that is slow to get there by itself."""
        search, trials = self.search, self.trials
        self.due = trials.improved_at = math.inf
        if self._is_served():
            return
        if self._is_untried():
            best = trials.tight_best()
            if self._is_untried():
                self.tried_cost, self.trying = best.cost, enumerate(better_responses(search, best.x, best.cuts))
        if step := next(self.trying, None):  # a dive follows the guess at once. Longer searches wait longer
            self.due = len(search.rounds) + _PATIENCE / 2 * step[0] ** 2

    def _is_served(self) -> bool:
        """Whether the plan is about as good as the best trial could give."""
        return self.search.objective - self.trials.best.cost <= CLOSE * self.search.slack / 2

    def _is_untried(self) -> bool:
        return self.trials.best.cost < self.tried_cost - CLOSE * self.search.slack / 3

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
