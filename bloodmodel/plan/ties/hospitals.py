"""Which of the hospital model's equally cheap responses a planner gets as orders.

No step raises the cost: idle mobile units stand down, each shortage is shared evenly, and each delivery comes
from the nearest centre that has the units. docs/hospitals.md says how exactly, by the size of the city.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.executor import in_threads
from bloodmodel.lshaped.face import Face, Optimum
from bloodmodel.lshaped.two_stage import Array, Stage
from bloodmodel.model.hospitals.inputs import HospitalInputs
from bloodmodel.model.hospitals.reserve import with_least_expiry
from bloodmodel.model.matrices import CompiledModel
from bloodmodel.plan.ties.held import Settled, summing, with_units_held
from bloodmodel.plan.ties.nearest import NearestCentres
from bloodmodel.plan.ties.sharing import AT_WARDS, shared_evenly

# Up to this many hospitals, each has its own rows in the LPs that settle ties. Their time grows with the square.
FEW_HOSPITALS = 20
_GRACE_SECONDS = 0.5  # for those LPs, after a solve was stopped
_LIGHT_LOAD = 0.25  # of its capacity: a mobile unit that draws less may not be worth its cost
_NO_DEARER = 1e-11


def settle(model: CompiledModel, x: Array, responses: Sequence[Array], status: str, clock: Clock) -> Settled:
    """Every plan shares its shortages evenly. The centres' own work is revised only in a final one, given time."""
    inputs = model.inputs
    assert isinstance(inputs, HospitalInputs)
    x = with_least_expiry(x, inputs, model.columns)
    even = shared_evenly(inputs, model.columns, np.array(responses))
    has_few = len(inputs.case.hospitals) <= FEW_HOSPITALS
    nearest = NearestCentres(inputs, model.columns, by_zone=not has_few)
    revising = _with_grace(clock)

    def settled(scenario: int) -> tuple[Array, Array]:
        response = _Response(model, inputs, scenario, x, even[scenario])
        if status != "solving" and not revising.expired():
            face = response.levelled(revising) if has_few else response.with_wards_held(revising)
            if (sent := nearest.sent(face)) is not None:
                return face.point, sent
        # Rounding errors may also have left the face empty.
        face = Face(response.as_it_is(), response.y)
        if (sent := nearest.sent(face)) is None:
            raise lp.SolverError("Deliveries could not be matched to hospitals. Look for inputs of extreme size.")
        return face.point, sent

    ys, sent = zip(*in_threads(settled, range(len(even))), strict=True)
    return x, ys, {"send": np.array(sent)}


def _with_grace(clock: Clock) -> Clock:
    if clock.expired():
        return Clock(_GRACE_SECONDS)
    return clock.extended(_GRACE_SECONDS)


class _Response:
    """One scenario's response, and the sets of those that are as good."""

    def __init__(self, model: CompiledModel, inputs: HospitalInputs, s: int, x: Array, y: Array) -> None:
        self.columns = model.columns
        self.inputs = inputs
        self.s = s
        self.y = y
        self.stage = with_units_held(model, s, x, y)
        self.site_is_open = x[self.columns["site"].at]
        self.units = np.r_[self.columns["units"].at]

    def as_it_is(self) -> Stage:
        return replace(self.stage, lower=self.y, upper=self.y)

    def levelled(self, clock: Clock) -> Face:
        """Of all the best responses, those that share each shortage most evenly."""
        best = self._equally_good(self.stage, clock) or self.as_it_is()
        face = Face(best, self.y)
        self._share_evenly(face)
        return face

    def with_wards_held(self, clock: Clock) -> Face:
        """The best responses in which every hospital gets just what it gets in this one."""
        lower = self.stage.lower.copy()
        upper = self.stage.upper.copy()
        for name in AT_WARDS:
            at = self.columns[name].at
            lower[at] = upper[at] = self.y[at]
        best = self._equally_good(replace(self.stage, lower=lower, upper=upper), clock) or self.as_it_is()
        return Face(best, self.y)

    def _equally_good(self, stage: Stage, clock: Clock) -> Stage | None:
        """The best responses with these mobile units, less any that are not worth their cost."""
        units = self.units
        best = Optimum(stage, units)
        if math.isinf(cost := best.solve()):  # the plan sits on the very edge of a target
            return None
        self.y, counts, tried = best.point, stage.lower[units], np.zeros(len(units), bool)
        while len(light := np.flatnonzero(self._lightly_loaded() & ~tried)) and not clock.expired():
            at, fewer = light[-1], counts.copy()
            fewer[at] -= 1
            best.hold(units, fewer)
            if (lower_cost := best.solve()) <= cost * (1 + _NO_DEARER):
                cost, self.y, counts = lower_cost, best.point, fewer
                tried[self.columns["units"].index[:, 0] == self.columns["units"].index[at, 0]] = False
            else:
                tried[at] = True
        best.hold(units, counts)
        best.solve()
        self.y = best.point
        return best.face()

    def _lightly_loaded(self) -> NDArray[np.bool_]:
        """By district and period: whether the last unit there has little to draw once the facility is full."""
        inputs, ship = self.inputs, self.columns["ship"]
        days, counts = inputs.days[: inputs.collecting], self.y[self.units].round().reshape(-1, inputs.collecting)
        drawn = np.zeros_like(counts)
        np.add.at(drawn, tuple(ship.index[:, [0, 2]].T), self.y[ship.at])
        beyond_site = drawn - (inputs.site_rate[self.s] * self.site_is_open)[:, None] * days
        enough = (counts - 1 + _LIGHT_LOAD) * inputs.mobile_rate[self.s][:, None] * days
        return np.ravel((counts > 0) & (beyond_site <= enough + 1e-6))

    def _share_evenly(self, face: Face) -> None:
        """In order of time and urgency, so that no unit is held back for a later patient of equal weight."""
        urgent, so_far = self.inputs.urgent[self.s], self.inputs.other[self.s].cumsum(axis=2)
        hospitals, products, periods = urgent.shape
        product = np.tile(np.arange(products), hospitals)
        for t in range(periods):
            for name, need in (("missed", urgent), ("waiting" if t < periods - 1 else "unmet", so_far)):
                index = self.columns[name].index
                row = np.where((name == "unmet") | (index[:, -1] == t), index[:, 0] * products + index[:, 1], -1)
                shortages = summing(self.columns[name], row, (len(product), len(self.y)))
                face.level(shortages, need[..., t].ravel(), product)
