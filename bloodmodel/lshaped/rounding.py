"""Branch and bound on a warm LP. For a few dozen nodes it is far quicker than starting HiGHS's MIP solver."""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bloodmodel.lshaped.highs import Basis, Searched
from bloodmodel.lshaped.rows import Positions
from bloodmodel.lshaped.two_stage import Array
from bloodmodel.lshaped.warm_lp import WarmLP

# Stricter than usual: a count this far above 0 would still open some capacity.
_WHOLE = 1e-9
# However little a scenario weighs, people read its response: look further if it may be this far off.
_SENSIBLE = 0.005
# Of the tolerance. A dive follows a child that costs less than this more, and puts off the other.
_HARMLESS = 0.05
# Of the tolerance, what a guess's step may cost; and of the dearest fraction's harm, what the others' may be.
_DEAR = 0.3
_CAREFUL_SOLVES = 60
MANY_INTEGERS = 400  # a dive then takes hundreds of long solves
_PUT_OFF = np.zeros(0)


def _is_fractional(values: Array) -> NDArray[np.bool_]:
    """The one test: a cut's safety margin puts counts so near the threshold that two would disagree."""
    return abs(values - values.round()) > _WHOLE


class _Node(NamedTuple):
    bound: float
    order: int
    lower: Array
    upper: Array
    integers: Array  # in the LP's solution; none while it is put off, and has its parent's bound
    basis: Basis | None


class Rounding:
    """A context: it changes the integers' bounds in the LP, and puts them back."""

    def __init__(self, relaxed: WarmLP, columns: Positions, priority: Array) -> None:
        self.relaxed, self.columns, self.priority = relaxed, columns, priority
        self.lower, self.upper = relaxed.stage.lower[columns], relaxed.stage.upper[columns]
        self.cost = math.inf
        self.point: Array | None = None
        self._solves = 0
        self._order = count()
        self._open: list[_Node] = []
        self._basis: Basis | None = None  # where the LP stands, if that is a node

    def __enter__(self) -> "Rounding":
        self._open += filter(None, [self._solve(self.lower, self.upper)])
        self._root = self._open[0].basis if self._open else None
        return self

    def __exit__(self, *_: object) -> None:
        self.relaxed.set_bounds(self.columns, self.lower, self.upper)
        self._go_on_from(self._root)

    def _go_on_from(self, basis: Basis | None) -> None:
        if basis is not self._basis:
            self.relaxed.return_to(basis)

    @property
    def fractions(self) -> Array:
        """The integers' values in the best open node."""
        return self._open[0].integers

    @property
    def found(self) -> Searched:
        return Searched(min(self._open[0].bound if self._open else math.inf, self.cost), self.cost, self.point)

    def is_within(self, tolerance: float) -> bool:
        return not self._open or self._open[0].bound >= self.cost - min(tolerance, _SENSIBLE * abs(self.cost))

    def try_pattern(self, integers: Array | None) -> None:
        if self._open and integers is not None and ((self.lower <= integers) & (integers <= self.upper)).all():
            self._solve(integers, integers, self._root)

    def keep(self, known: Searched) -> None:
        """A whole point that is known to be allowed."""
        if known.cost < self.cost:
            self.cost, self.point = known.cost, known.point

    def guess(self, tolerance: float) -> None:
        """A good answer in few solves: round up many fractions at once, and then down those that prove dear.

        It turns rough, and then keeps what is whole and never looks back, after some solves. With no tolerance
        to meet, or very many integers, it is so from the start.
        """
        is_careful = math.isfinite(tolerance) and len(self.columns) <= MANY_INTEGERS
        node, rough_from = self._open[0] if self._open else None, self._solves + is_careful * _CAREFUL_SOLVES
        while parent := node:
            is_rough = self._solves >= rough_from
            is_open = _is_fractional(parent.integers)
            floor = np.where(is_open, np.floor(parent.integers), parent.integers.round())
            fraction = parent.integers - floor
            is_first = self.priority == (self.priority.min() if is_rough else self.priority[is_open].max())
            if (is_first & is_open).any():
                fraction[~is_first] = 0
            size = max(0.6 * min(fraction.sum(), (fraction >= 0.4).sum()) + 0.5, 0.3 * fraction.sum(), 1)
            chosen = np.argsort(-fraction, kind="stable")[: int(size)]
            lower, best = np.where(is_open | (not is_rough), parent.lower, floor), self.cost
            while True:
                raised = lower.copy()
                raised[chosen] = floor[chosen] + 1
                node = self._solve(raised, parent.upper, parent.basis)
                if node or self.cost < best or len(chosen) == 1:
                    break
                chosen = chosen[: len(chosen) // 2]
            is_dear = (node.bound if node else self.cost) - parent.bound > _DEAR * tolerance
            if (is_dear and not is_rough) or (not node and self.cost == best):
                if len(chosen) > 1:
                    harm = (self.relaxed.reduced_costs[self.columns[chosen]] * (1 - fraction[chosen])).clip(0)
                    chosen = chosen[harm >= _DEAR * harm.max()]
                raised, capped = raised.copy(), parent.upper.copy()
                raised[chosen], capped[chosen] = lower[chosen], floor[chosen]
                sides = (node, self._solve(raised, capped, parent.basis))
                node = min((side for side in sides if side and side.bound < self.cost), default=None)

    def search(self, tolerance: float, most_solves: int) -> None:
        """Dive from the best open node, again and again. A dive that has begun is finished."""
        limit = self._solves + most_solves
        while self._solves < limit and not self.is_within(tolerance):
            children = [heapq.heappop(self._open)]
            while children and children[0].bound < self.cost - min(tolerance, _SENSIBLE * abs(self.cost)):
                for other in children[1:]:
                    heapq.heappush(self._open, other)
                children = self._children(
                    children[0], _HARMLESS * min(tolerance, _SENSIBLE * abs(children[0].bound))
                )
            for other in children:
                heapq.heappush(self._open, other)

    def _children(self, node: _Node, harmless: float) -> list[_Node]:
        """The one to dive into comes first."""
        if node.integers is _PUT_OFF:
            return list(filter(None, [self._solve(node.lower, node.upper, node.basis)]))
        distance = abs(node.integers - node.integers.round())
        at = int(np.where(_is_fractional(node.integers), self.priority + distance, -np.inf).argmax())
        capped, raised = node.upper.copy(), node.lower.copy()
        capped[at], raised[at] = math.floor(node.integers[at]), math.ceil(node.integers[at])
        sides = [(node.lower, capped), (raised, node.upper)]
        nearer, other = sides if node.integers[at] % 1 < 0.4 else sides[::-1]
        child = self._solve(*nearer, node.basis)
        if child and child.bound <= node.bound + harmless:
            return [child, _Node(node.bound, next(self._order), *other, _PUT_OFF, node.basis)]
        return sorted(filter(None, (child, self._solve(*other, node.basis))))

    def _solve(self, lower: Array, upper: Array, basis: Basis | None = None) -> _Node | None:
        """The node, unless it is settled: infeasible, whole, or no better than the best."""
        self._solves += 1
        self.relaxed.set_bounds(self.columns, lower, upper)
        self._go_on_from(basis)
        cost, self._basis = self.relaxed.solve(), None
        if cost >= self.cost:
            return None
        point = self.relaxed.point
        integers = point[self.columns].clip(lower, upper)
        if _is_fractional(integers).any():
            self._basis = self.relaxed.basis()
            return _Node(cost, next(self._order), lower, upper, integers, self._basis)
        self.cost, self.point = cost, point
        return None
