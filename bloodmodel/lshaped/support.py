"""Rounding among the integers that the LP uses at all. In a large scenario, that leaves a far smaller LP."""

import math
from dataclasses import replace

import numpy as np

from bloodmodel.lshaped.highs import Searched
from bloodmodel.lshaped.rounding import Rounding
from bloodmodel.lshaped.rows import Positions
from bloodmodel.lshaped.shrink import with_forced_zeros
from bloodmodel.lshaped.two_stage import Array
from bloodmodel.lshaped.warm_lp import WarmLP

_UNUSED = 1e-6


class Support:
    def __init__(self, whole: WarmLP, x: Array, integers: Positions, priority: Array, values: Array) -> None:
        """The LP's first columns are held at x, and each integer whose value is at its least stays there."""
        stage = whole.stage
        lower, upper = stage.lower.copy(), stage.upper.copy()
        lower[: len(x)] = upper[: len(x)] = x
        unused = integers[values <= lower[integers] + _UNUSED]
        upper[unused] = lower[unused]
        stage = with_forced_zeros(replace(stage, lower=lower, upper=upper))
        is_free = stage.lower < stage.upper
        self._stage, self._columns, own = stage, np.flatnonzero(is_free), is_free[integers]
        self._lp = whole.part(self._columns, stage.lower)
        self._integers, self._priority = np.searchsorted(self._columns, integers[own]), priority[own]

    def rounded(self, tolerance: float, most_solves: int) -> Searched:
        """A point of the whole LP. It proves no bound."""
        with Rounding(self._lp, self._integers, self._priority) as rounding:
            if not most_solves:
                rounding.guess(tolerance)
            rounding.search(tolerance, most_solves)
        if rounding.point is not None:
            point = self._stage.lower.copy()
            point[self._columns] = rounding.point
            if self._stage.allows(point, 1e-6):  # also the rows that had no free column left
                return Searched(-math.inf, float(self._stage.cost @ point), point)
        return Searched(-math.inf)
