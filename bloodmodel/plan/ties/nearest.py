"""Which centre supplies which hospital: the nearest that has the units, as a transport problem."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.lshaped.face import Face
from bloodmodel.lshaped.two_stage import Array
from bloodmodel.model.collection import AT_SITE
from bloodmodel.model.hospitals.inputs import HospitalInputs
from bloodmodel.model.inputs import estimated_km
from bloodmodel.model.parts import Span
from bloodmodel.plan.ties.held import summing

_LOADING_KM = 1.0  # so that a hospital's own shelf is nearer than a centre next door


class NearestCentres:
    """Routes the deliveries of any scenario of one model.

    A kind of delivery is a product, the patient's group or else urgent, and a period. A zone is a hospital, or with
    `by_zone` all the hospitals that rank the centres alike by distance, which keeps the LP small.
    """

    def __init__(self, inputs: HospitalInputs, columns: dict[str, Span], by_zone: bool) -> None:
        case = inputs.case
        self._inputs = inputs
        self._columns = columns
        self._km = estimated_km(case.centres, case.hospitals, case.distance.detour) + _LOADING_KM
        self._zone_of = np.arange(len(case.hospitals))
        if by_zone:
            rankings = self._km.argsort(axis=0, kind="stable").T
            self._zone_of = np.unique(rankings, axis=0, return_inverse=True)[1].ravel()
        self._members = [np.flatnonzero(self._zone_of == zone) for zone in range(self._zone_of.max() + 1)]
        self._zone_km = np.column_stack([self._km[:, members].mean(axis=1) for members in self._members])
        self._kinds = (len(PRODUCTS), len(case.blood_groups) + 1, len(case.periods.hours))

    def sent(self, face: Face) -> Array | None:
        """Moves the face's point to the one with the least travel, and returns what it sends.

        The axes are [centre, hospital, product, period]. None if HiGHS finds no such point.
        """
        to_zones = self._to_zones(face)
        if to_zones is None:
            return None
        centres, hospitals = self._km.shape
        arriving = self._arriving(np.arange(hospitals), len(face.point)) @ face.point
        arriving = arriving.reshape(hospitals, -1)
        sent = np.zeros((centres, *arriving.shape))
        for zone, members in enumerate(self._members):
            sent[:, members] = _within_zone(to_zones[:, zone], arriving[members], self._km[:, members])
        by_product: Array = sent.reshape(centres, hospitals, *self._kinds).sum(axis=3)
        return by_product

    def _to_zones(self, face: Face) -> Array | None:
        """By [centre, zone, kind]."""
        centres, zones = self._zone_km.shape
        kinds = math.prod(self._kinds)
        leaving = self._leaving(len(face.point))
        arriving = self._arriving(self._zone_of, len(face.point))
        may_flow = face.point.clip(0)
        may_flow[face.free] = 1
        may_leave = (leaving @ may_flow > 0).reshape(centres, 1, kinds)
        may_arrive = (arriving @ may_flow > 0).reshape(zones, kinds)
        centre, zone, kind = np.nonzero(may_leave & may_arrive)

        # Each route is a column, with an entry in its centre's row and one in its zone's.
        rows = sparse.vstack([leaving, arriving], format="csr")
        ends = np.r_[centre * kinds + kind, (centres + zone) * kinds + kind]
        route = np.tile(np.arange(len(kind)), 2)
        routes = sparse.csr_array((-np.ones(len(ends)), (ends, route)), (rows.shape[0], len(kind)))
        used = np.flatnonzero(rows @ may_flow > 0)
        sent = np.zeros((centres, zones, kinds))
        if len(used) or len(face.free):
            travel = self._travel(len(face.point))
            units = face.cheapest(travel, rows[used], routes[used], self._zone_km[centre, zone])
            if units is None:
                return None
            sent[centre, zone, kind] = units
        return sent

    def _leaving(self, width: int) -> sparse.csr_array:
        """Sums a response into what leaves each centre, by kind."""
        centres = np.arange(len(self._km))
        patient_group = self._columns["issue"].index.reshape(-1, 5)[:, 3]
        other = self._by_place("issue", patient_group, centres, width)
        return other + self._by_place("rush", self._urgent, centres, width)

    def _arriving(self, place_of: NDArray[np.intp], width: int) -> sparse.csr_array:
        """Sums a response into what arrives at each place, by kind. `place_of` gives each hospital's place."""
        other = self._by_place("deliver", self._columns["deliver"].index[:, 2], place_of, width)
        return other + self._by_place("urgent_deliver", self._urgent, place_of, width)

    @property
    def _urgent(self) -> int:
        """It comes after the patients' groups."""
        return self._kinds[1] - 1

    def _by_place(self, name: str, group: Any, place_of: NDArray[np.intp], width: int) -> sparse.csr_array:
        variable = self._columns[name]
        index = variable.index if len(variable.index) else np.zeros((0, 3), np.intp)
        kinds = math.prod(self._kinds)
        kind = np.ravel_multi_index((index[:, 1], group, index[:, -1]), self._kinds)
        places = int(place_of.max()) + 1
        return summing(variable, place_of[index[:, 0]] * kinds + kind, (places * kinds, width))

    def _travel(self, width: int) -> Array:
        """Where moving is free, this still keeps units from swapping places, and idling beside a facility."""
        move, launch, draw = (self._columns[name] for name in ("move", "launch", "draw"))
        cost = np.zeros(width)
        origin, district, _ = move.index.reshape(-1, 3).T
        cost[move.at] = np.where(origin != district, 1 + self._inputs.district_km[origin, district], 0)
        centre, district, _ = launch.index.T
        cost[launch.at] = 1 + self._inputs.centre_km[district, centre]
        cost[draw.at] = np.where(draw.index[:, 2] == AT_SITE, 1e-3, 0)
        return cost


def _within_zone(supplied: Array, wanted: Array, km: Array) -> Array:
    """Share a zone's supplies [centre, kind] among its hospitals' deliveries [hospital, kind].

    The nearest centre's units go first to the hospitals that the next centre would be the longest detour for. With
    two centres, that is the least travel. The result's axes are [centre, hospital, kind].
    """
    sent = np.zeros((len(supplied), *wanted.shape))
    left = wanted.clip(0)
    nearest_first = [centre for centre in km.mean(axis=1).argsort(kind="stable") if supplied[centre].any()]
    for rank, centre in enumerate(nearest_first):
        following = nearest_first[min(rank + 1, len(nearest_first) - 1)]
        order = (km[centre] - km[following]).argsort(kind="stable")
        ahead = left[order].cumsum(axis=0) - left[order]
        sent[centre, order] = (supplied[centre] - ahead).clip(0, left[order])
        left = left - sent[centre]
    return sent
