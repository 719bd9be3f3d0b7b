"""Sharing each shortage evenly among the hospitals, by water-filling. It needs no LP, so every plan gets it.

What each centre gives of each product and group in each period is held, and so the cost is too. Arrays have
the axes [scenario, hospital, product, group, period], less those that a variable does not have.
"""

import numpy as np

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.lshaped.two_stage import Array
from bloodmodel.model.hospitals.inputs import HospitalInputs
from bloodmodel.model.parts import Span

AT_WARDS = ("urgent_shelf", "urgent_deliver", "missed", "shelf", "deliver", "waiting", "unmet")
_HOSPITAL = 1  # the axis
_MOST_SWEEPS = 40  # over the blood groups
_SETTLED = 1e-6  # units: a sweep that moves less is the last


def shared_evenly(inputs: HospitalInputs, columns: dict[str, Span], responses: Array) -> Array:
    """The responses [scenario, column] at no more cost, with each shortage shared evenly.

    That is done in order of time and urgency, so that no unit is held back for a later patient of equal weight.
    """
    wards = _Wards(inputs, columns, responses)
    periods = range(len(inputs.days))
    for period in periods:
        wards.use_shelves_at_once(period)
        wards.share_urgent_deliveries(period)
        wards.serve_urgent_need_from_shelves(period)
    for period in periods:
        wards.share_other_deliveries(period)
    even = responses.copy()
    for name, values in wards.variables().items():
        if len(columns[name].index):
            even[:, columns[name].at] = columns[name].entries(values)
    return even


class _Wards:
    """What the hospitals take from their shelves and get from the centres, in every scenario."""

    def __init__(self, inputs: HospitalInputs, columns: dict[str, Span], responses: Array) -> None:
        case = inputs.case
        k, h, p, g, t = map(len, (case.centres, case.hospitals, PRODUCTS, case.blood_groups, inputs.days))
        self.inputs = inputs
        self.other_need = inputs.other_by_group
        urgent_shelf = columns["urgent_shelf"].dense(responses, (h, p, g, t))
        # Any safe group serves urgent need in any period, so these two sums say all that matters.
        self.urgent_by_group = urgent_shelf.sum(axis=4)
        self.urgent_own = urgent_shelf.sum(axis=3)
        self.urgent_deliver = columns["urgent_deliver"].dense(responses, (h, p, t))
        self.shelf = columns["shelf"].dense(responses, (h, p, g, t))
        self.deliver = columns["deliver"].dense(responses, (h, p, g, t))
        self.rush = columns["rush"].dense(responses, (k, p, g, t))
        self.issue = columns["issue"].dense(responses, (k, p, g, g, t))
        self.suits_own_group = np.zeros((p, g), bool)
        for product, unit_group, patient_group in inputs.compatible:
            self.suits_own_group[product, unit_group] |= unit_group == patient_group

    def variables(self) -> dict[str, Array]:
        """The model's variables that sharing changes."""
        backlog = (self.other_need - self.shelf - self.deliver).cumsum(axis=4).clip(0)
        of_period = _ratio(self.urgent_own, self.urgent_own.sum(axis=3, keepdims=True))
        return {
            "urgent_shelf": self.urgent_by_group[..., None] * of_period[:, :, :, None],
            "urgent_deliver": self.urgent_deliver,
            "missed": (self.inputs.urgent - self.urgent_own - self.urgent_deliver).clip(0),
            "shelf": self.shelf,
            "deliver": self.deliver,
            "waiting": backlog,
            "unmet": backlog[..., -1],
            "rush": self.rush,
            "issue": self.issue,
        }

    def _urgent_left(self, period: int) -> tuple[Array, Array]:
        """The urgent need that a hospital's shelf leaves, and how much of that its road lets a delivery meet."""
        left = (self.inputs.urgent[..., period] - self.urgent_own[..., period]).clip(0)
        return left, np.minimum(left, self.inputs.urgent_when_open[..., period])

    def use_shelves_at_once(self, period: int) -> None:
        """No hospital keeps a unit for a later urgent patient while one goes without now."""
        left, deliverable = self._urgent_left(period)
        later = self.urgent_own[..., period + 1 :]
        kept = np.minimum(later.sum(axis=3), left)
        beyond_reach = np.minimum(kept, left - deliverable)
        # The rest takes the place of a delivery, which helps only while another hospital lacks one.
        lacking = (deliverable - self.urgent_deliver[..., period]).sum(axis=_HOSPITAL, keepdims=True)
        used = beyond_reach + _at_most(kept - beyond_reach, lacking, axis=_HOSPITAL)
        self.urgent_own[..., period] += used
        for following in reversed(range(later.shape[3])):
            taken = np.minimum(used, later[..., following])
            later[..., following] -= taken
            used = used - taken

    def share_urgent_deliveries(self, period: int) -> None:
        left, deliverable = self._urgent_left(period)
        units = self.urgent_deliver[..., period].sum(axis=_HOSPITAL, keepdims=True)
        need = self.inputs.urgent[..., period]
        self.urgent_deliver[..., period] = water_filled(units, left, deliverable, need)

    def serve_urgent_need_from_shelves(self, period: int) -> None:
        """A hospital gives urgent patients its own units, and not rushed ones of the same group.

        The rushed units become deliveries for other patients, which any hospital can be given.
        """
        rush = self.rush[..., period]
        rushed = rush.sum(axis=1, keepdims=True)
        swapped = np.where(self.suits_own_group & (rushed > 0), self.shelf[..., period].clip(0), 0)
        swapped = _at_most(swapped, self.urgent_deliver[..., period, None], axis=3)
        swapped = _at_most(swapped, rushed, axis=_HOSPITAL)
        self.shelf[..., period] -= swapped
        self.deliver[..., period] += swapped
        self.urgent_by_group += swapped
        self.urgent_own[..., period] += swapped.sum(axis=3)
        self.urgent_deliver[..., period] -= swapped.sum(axis=3)
        by_centre = rush * _ratio(swapped.sum(axis=_HOSPITAL, keepdims=True), rushed)
        rush -= by_centre
        groups = np.arange(rush.shape[3])
        self.issue[..., period][..., groups, groups] += by_centre

    def share_other_deliveries(self, period: int) -> None:
        """A hospital's share is of its need so far, over all blood groups.

        Each group is shared out in turn, given the others. That converges to the most even shares, as they are
        those that minimise the sum of shortage squared over need (Fujishige 1980).
        """
        need = self.inputs.other[..., : period + 1].sum(axis=3)
        delivered_before = self.deliver[..., :period].sum(axis=4, keepdims=True)
        backlog = (self.other_need - self.shelf).cumsum(axis=4)[..., period:] - delivered_before
        # A delivery must not take the place of what the shelf gives later.
        is_open = self.inputs.reach[:, :, None, None, period] > 0
        most = np.where(is_open, backlog.min(axis=4).clip(0), 0)
        short = backlog[..., 0]
        units = self.deliver[..., period].sum(axis=_HOSPITAL, keepdims=True)
        given = water_filled(units, short, most, need[..., None] * self.inputs.group_share)
        for _ in range(_MOST_SWEEPS):
            before = given.copy()
            for group in range(given.shape[3]):
                without_group = (short - given).sum(axis=3) + given[..., group]
                given[..., group] = water_filled(units[..., group], without_group, most[..., group], need)
            if abs(given - before).max() < _SETTLED:
                break
        self.deliver[..., period] = given


def water_filled(units: Array, short: Array, most: Array, need: Array) -> Array:
    """Give `units` to the hospitals so that the largest share short / need is as small as it can be, then the next.

    Each gets from 0 to its `most`. All that lie between these limits end at one share, the level. The hospitals are
    along axis 1, and each position along the other axes is a problem of its own.
    """
    need = np.where(need > 0, need, 1.0)
    # As the level falls, a hospital starts to get units at one breakpoint, and has its most at another.
    levels = np.concatenate([short / need, (short - most) / need], axis=_HOSPITAL)
    order = np.argsort(-levels, axis=_HOSPITAL, kind="stable")
    levels = np.take_along_axis(levels, order, _HOSPITAL)
    changes = np.take_along_axis(np.concatenate([need, -need], axis=_HOSPITAL), order, _HOSPITAL)
    rates = changes.cumsum(axis=_HOSPITAL).clip(0)  # of units to a fall of the level, below each breakpoint
    steps = rates[:, :-1] * -np.diff(levels, axis=_HOSPITAL)
    given_at = np.concatenate([np.zeros_like(units), steps.cumsum(axis=_HOSPITAL)], axis=_HOSPITAL)

    last_passed = ((given_at <= units).sum(axis=_HOSPITAL, keepdims=True) - 1).clip(0)
    level, rate, given = (
        np.take_along_axis(values, last_passed, _HOSPITAL) for values in (levels, rates, given_at)
    )
    level = level - _ratio(units - given, rate)
    filled: Array = (short - level * need).clip(0, most)
    return filled


def _at_most(amounts: Array, total: Array, axis: int) -> Array:
    """The amounts, scaled down where their sum along the axis is above the total."""
    return amounts * _ratio(total.clip(0), amounts.sum(axis=axis, keepdims=True)).clip(max=1)


def _ratio(part: Array, whole: Array) -> Array:
    """It is 0 where the whole is."""
    return np.where(whole > 0, part, 0) / np.where(whole > 0, whole, 1)
