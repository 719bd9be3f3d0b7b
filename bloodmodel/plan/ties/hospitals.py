"""Which of the hospital model's equally cheap responses a planner gets as orders.

No step raises the cost: idle mobile units stand down, each shortage is shared evenly, and each delivery comes
from the nearest centre that has the units.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped.executor import in_threads
from bloodmodel.lshaped.face import Face, Optimum
from bloodmodel.lshaped.two_stage import Array, Stage
from bloodmodel.model.collection import AT_SITE
from bloodmodel.model.hospitals.inputs import HospitalInputs
from bloodmodel.model.hospitals.reserve import with_least_expiry
from bloodmodel.model.inputs import estimated_km
from bloodmodel.model.matrices import CompiledModel
from bloodmodel.plan.ties.held import Settled, with_units_held

_LOADING_KM = 1.0  # so that a hospital's own shelf is nearer than a centre next door
_LIGHT_LOAD = 0.25  # of its capacity: a mobile unit that draws less may not be worth its cost
_NO_DEARER = 1e-11


def settle(model: CompiledModel, x: Array, responses: Sequence[Array], status: str) -> Settled:
    """A plan that is still being improved only gets its deliveries, which is quicker."""
    inputs = model.inputs
    assert isinstance(inputs, HospitalInputs)
    x = with_least_expiry(x, inputs, model.columns)
    settled = in_threads(
        lambda s: _Response(model, inputs, s, x, responses[s]).settled(status != "solving"), range(len(responses))
    )
    ys, sent = zip(*settled, strict=True)
    return x, ys, {"send": np.array(sent)}


class _Response:
    def __init__(self, model: CompiledModel, inputs: HospitalInputs, s: int, x: Array, y: Array) -> None:
        self.columns, self.inputs, self.s = model.columns, inputs, s
        self.y, self.stage = y, with_units_held(model, s, x, y)
        self.site_is_open = x[self.columns["site"].at]
        self.units = np.r_[self.columns["units"].at]

    def settled(self, is_final: bool) -> tuple[Array, Array]:
        only_y, sent = replace(self.stage, lower=self.y, upper=self.y), None
        if is_final:
            self._share_evenly(face := Face(self._equally_good() or only_y, self.y))
            sent = self._from_nearest(face)
        if sent is None:  # also where rounding errors have left the face empty
            sent = self._from_nearest(face := Face(only_y, self.y))
        if sent is None:
            raise lp.SolverError("Deliveries could not be matched to hospitals. Look for inputs of extreme size.")
        return face.point, sent

    def _equally_good(self) -> Stage | None:
        """The best responses with these mobile units, less any that are not worth their cost."""
        units, best = self.units, Optimum(self.stage, self.units)
        if math.isinf(cost := best.solve()):  # the plan sits on the very edge of a target
            return None
        self.y, counts, tried = best.point, self.stage.lower[units], np.zeros(len(units), bool)
        while len(light := np.flatnonzero(self._lightly_loaded() & ~tried)):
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

    def _sums(self, name: str, row: NDArray[np.intp], rows: int) -> sparse.csr_array:
        """Adds each of a variable's entries into its `row`, unless that is negative."""
        columns = np.r_[self.columns[name].at][row >= 0]
        return sparse.csr_array((np.ones(len(columns)), (row[row >= 0], columns)), (rows, len(self.y)))

    def _share_evenly(self, face: Face) -> None:
        """In order of time and urgency, so that no unit is held back for a later patient of equal weight."""
        urgent, so_far = self.inputs.urgent[self.s], self.inputs.other[self.s].cumsum(axis=2)
        hospitals, products, periods = urgent.shape
        product = np.tile(np.arange(products), hospitals)
        for t in range(periods):
            for name, need in (("missed", urgent), ("waiting" if t < periods - 1 else "unmet", so_far)):
                index = self.columns[name].index
                row = np.where((name == "unmet") | (index[:, -1] == t), index[:, 0] * products + index[:, 1], -1)
                face.level(self._sums(name, row, len(product)), need[..., t].ravel(), product)

    def _from_nearest(self, face: Face) -> Array | None:
        """What each centre sends each hospital, by [centre, hospital, product, period]."""
        case, index = self.inputs.case, {name: span.index for name, span in self.columns.items()}
        centres, hospitals, periods = len(case.centres), len(case.hospitals), len(case.periods.hours)
        # A kind of delivery is a product, the patient's group or else urgent, and a period.
        urgent = len(case.blood_groups)
        shape = (len(PRODUCTS), urgent + 1, periods)
        kinds = math.prod(shape)

        def by_place(name: str, group: Any, places: int) -> sparse.csr_array:
            place, p, t = (
                index[name].reshape(len(index[name]), -1 if len(index[name]) else 3)[:, at] for at in (0, 1, -1)
            )
            return self._sums(name, place * kinds + np.ravel_multi_index((p, group, t), shape), places * kinds)

        leaving = by_place("issue", index["issue"].reshape(-1, 5)[:, 3], centres) + by_place(
            "rush", urgent, centres
        )
        arriving = by_place("deliver", index["deliver"][:, 2], hospitals) + by_place(
            "urgent_deliver", urgent, hospitals
        )
        may_flow = face.point.clip(0)
        may_flow[face.free] = 1
        k, h, kind = np.nonzero(
            (leaving @ may_flow > 0).reshape(centres, 1, kinds)
            & (arriving @ may_flow > 0).reshape(hospitals, kinds)
        )
        ends = np.r_[k * kinds + kind, (centres + h) * kinds + kind]
        sends = sparse.csr_array(
            (-np.ones(len(ends)), (ends, np.tile(np.arange(len(k)), 2))), ((centres + hospitals) * kinds, len(k))
        )
        km = estimated_km(case.centres, case.hospitals, case.distance.detour) + _LOADING_KM
        rows = sparse.vstack([leaving, arriving], format="csr")
        used = np.flatnonzero(rows @ may_flow > 0)
        units = (
            face.cheapest(self._travel(), rows[used], sends[used], km[k, h])
            if len(used) or len(face.free)
            else np.zeros(0)
        )
        if units is None:
            return None
        sent, (p, _, t) = np.zeros((centres, hospitals, len(PRODUCTS), periods)), np.unravel_index(kind, shape)
        np.add.at(sent, (k, h, p, t), units)
        return sent

    def _travel(self) -> Array:
        """Where moving is free, this still keeps units from swapping places, and idling beside a facility."""
        cost, move, draw = np.zeros(len(self.y)), self.columns["move"], self.columns["draw"]
        origin, district, _ = move.index.reshape(-1, 3).T
        cost[move.at] = (origin != district) * (1 + self.inputs.district_km[origin, district])
        centre, district, _ = self.columns["launch"].index.T
        cost[self.columns["launch"].at] = 1 + self.inputs.centre_km[district, centre]
        cost[draw.at] = 1e-3 * (draw.index[:, 2] == AT_SITE)
        return cost
