"""The choices of binaries one step from a good one. The master's cuts are at their best there."""

from collections.abc import Iterator

import numpy as np

from bloodmodel.lshaped.master import Master, Proposal
from bloodmodel.lshaped.two_stage import Array

_TRIES = 8  # solves of the master in which to find one


class Nearby:
    def __init__(self, master: Master) -> None:
        self.master = master
        self._bounds: dict[bytes, float] = {}  # by choice. More cuts only raise them

    def best(self, x: Array, below: float) -> Proposal | None:
        """x's own choice, or that with one binary flipped or two swapped, if it may cost less than `below`."""
        master, chosen = self.master, x[self.master.binaries]
        if (own := master.solve(chosen, chosen)) is None:
            return None
        found, tries = [own], 0
        for choice in self._by_promise(own.x):
            if self._bounds.get(key := choice.astype(bool).tobytes(), -np.inf) < below:
                proposal, tries = master.solve(choice, choice), tries + 1
                self._bounds[key] = proposal.bound if proposal else np.inf
                found += filter(None, [proposal])
                if self._bounds[key] < below or tries == _TRIES:
                    break
        best = min(found, key=lambda proposal: proposal.bound)
        return best if best.bound < below else None

    def _by_promise(self, x: Array) -> Iterator[Array]:
        first, binaries = self.master.search.problem.first, self.master.binaries
        chosen, is_free = x[binaries], (first.lower < first.upper)[binaries]
        # The position past the last stands for none.
        ones, zeros = (np.append(np.flatnonzero(is_free & (chosen == value)), len(chosen)) for value in (1, 0))
        costs = self.master.costs_of_swaps(x, ones, zeros).ravel()[:-1]
        for at in np.argsort(costs, kind="stable"):
            choice = np.append(chosen, 0)
            choice[ones[at // len(zeros)]], choice[zeros[at % len(zeros)]] = 0, 1
            yield choice[:-1]
