"""Raising the root's bound, with cuts that round the responses at fractional choices of the binaries too."""

import math

from bloodmodel.lshaped.master import Master
from bloodmodel.lshaped.search import Search
from bloodmodel.lshaped.two_stage import Array

_MOST_ROUNDS = 40
_STEP = 0.4
# Parts of the slack.
_NEAR = 0.15  # the bound to the cost at the last point
_SLOW = 0.05  # the bound's gain over the last rounds
_LAST_ROUNDS = 5


def lifted_bound(search: Search, master: Master, point: Array, enough: float) -> float:
    """`point` is near the relaxation's best."""
    first, bounds = search.problem.first, [-math.inf]
    while len(bounds) <= _MOST_ROUNDS:
        if (proposal := master.solve(first.lower[first.integer], first.upper[first.integer])) is None:
            break
        bounds.append(proposal.bound)
        is_slow = len(bounds) > 2 * _LAST_ROUNDS and bounds[-1] - bounds[-_LAST_ROUNDS] < _SLOW * search.slack
        if proposal.bound >= enough or is_slow:
            break
        point = point + _STEP * (proposal.x - point)
        cuts = search.cuts_at(point, tighten=True)
        master.add_cuts(cuts, proposal)
        if search.relaxed_cost(point, cuts) - proposal.bound < _NEAR * search.slack:
            break
    return bounds[-1]
