"""What a plan does, as sparse arrays. Only numbers and ids: the audit and the tables both start here.

Each decision, component of cost and figure of merit is declared here, once. Decoding, saving, tables and charts
follow from that. The names are stored with saved plans, so a new one needs a new workspace format.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.language import known, mark, say

Array = NDArray[np.float64]


class Component(NamedTuple):
    name: str
    label: str
    heading: str  # what charts show it under
    is_spent: bool = True  # if not, it is a weight on shortage


class Decision(NamedTuple):
    axes: tuple[str, ...]
    component: Component | None = None
    is_whole: bool = False

    @property
    def is_before(self) -> bool:
        return self.axes[0] != "scenario"


class Figure(NamedTuple):
    """A column of the table "scenarios", by which plans are compared."""

    column: str
    label: str
    is_money: bool = False

    def title(self, currency: str) -> str:
        return say("{what} ({name})", what=self.label, name=known(currency)) if self.is_money else self.label


@dataclass(frozen=True)
class Declaration:
    decisions: dict[str, Decision]  # by the name of the model's variable
    figures: tuple[Figure, Figure, Figure]  # money, then the two shortages

    @property
    def components(self) -> list[Component]:
        return list(dict.fromkeys(filter(None, (decision.component for decision in self.decisions.values()))))

    def are_before(self) -> NDArray[np.bool_]:
        """By component."""
        before = {decision.component for decision in self.decisions.values() if decision.is_before}
        return np.array([component in before for component in self.components])


def _before(axes: str, component: Component, is_whole: bool = False) -> Decision:
    return Decision(tuple(axes.split()), component, is_whole)


def _after(axes: str, component: Component | None = None, is_whole: bool = False) -> Decision:
    return Decision(("scenario", *axes.split()), component, is_whole)


_HANDLING = mark("Collection and handling")
_SITE = _before("district", Component("facilities", mark("Permanent facilities"), mark("Facilities")), True)
_MOBILE = Component("mobile_units", mark("Mobile units"), mark("Mobile units"))
_DELAY = Component("delay", mark("Waiting (penalty)"), mark("Waiting (penalty)"), is_spent=False)
_RESERVE = Component("reserve", mark("Reserve"), mark("Reserve"))
_EXPIRY = Component("expiry", mark("Replacing what expires"), mark("Replacing what expires"))
_SHARED = {
    "units": _after("district period", _MOBILE, True),
    "launch": _after("centre district period", _MOBILE, True),
    "move": _after("district district period", _MOBILE, True),  # from, to
    # The donors' district, then the one where it is drawn.
    "draw": _after("district district period drawn_by", Component("collection", mark("Collection"), _HANDLING)),
    "ship": _after("district centre period", Component("transport", mark("Deliveries"), _HANDLING)),
    "separate": _after("centre group period", Component("separation", mark("Separation"), _HANDLING)),
    "stock": _after("centre product group period", Component("holding", mark("Storage"), _HANDLING)),
    # The unit's group, then the patient's.
    "issue": _after(
        "centre product group group period", Component("substitution", mark("Group substitution"), _HANDLING)
    ),
}
DECLARATIONS = {
    PAPER.model: Declaration(
        {
            "site": _SITE,
            "prestock": _before("centre group", Component("prestock", mark("Pre-stock"), mark("Pre-stock"))),
            **_SHARED,
            "waiting": _after("centre product group period", _DELAY),
            "outside": _after(
                "centre product group", Component("outside", mark("Outside supply"), mark("Outside supply"))
            ),
        },
        (
            Figure("cost", mark("Cost"), True),
            Figure("waiting", mark("Units waiting")),
            Figure("outside", mark("Units from outside")),
        ),
    ),
    HOSPITALS.model: Declaration(
        {
            "site": _SITE,
            "is_open": _before(
                "centre", Component("centres", mark("Backup centres"), mark("Backup centres")), True
            ),
            "reserve": _before("centre product group", _RESERVE),
            "shelf_reserve": _before("hospital product", _RESERVE),
            "expiring": _before("centre product group", _EXPIRY),
            "shelf_expiring": _before("hospital product group", _EXPIRY),
            **_SHARED,
            "made": _after("centre product group period"),
            "rush": _after("centre product group period"),
            "bring": _after(
                "load centre period", Component("outside", mark("Outside supply"), mark("Other provinces"))
            ),
            "urgent_shelf": _after("hospital product group period"),
            "urgent_deliver": _after("hospital product period"),
            "shelf": _after("hospital product group period"),
            "deliver": _after("hospital product group period"),
            "send": _after("centre hospital product period"),  # no variable: `ties` works it out
            "missed": _after(
                "hospital product period",
                Component("missed", mark("Urgent need missed (weight)"), mark("Missed"), False),
            ),
            "waiting": _after("hospital product group period", _DELAY),
            "unmet": _after(
                "hospital product group",
                Component("unmet", mark("Never given (weight)"), mark("Never given"), False),
            ),
        },
        (
            Figure("spending", mark("Cost of the response"), True),
            Figure("missed", mark("Urgent red cells missed")),
            Figure("unmet", mark("Other red cells never given")),
        ),
    ),
}


@dataclass(frozen=True)
class Entries:
    index: NDArray[np.int32]  # [entry, axis]
    value: Array


@dataclass(frozen=True)
class Decisions:
    declaration: Declaration
    labels: dict[str, tuple[str | int, ...]]  # by axis: what each position stands for
    entries: dict[str, Entries]  # zeros are left out

    def axes(self, name: str) -> tuple[str, ...]:
        return self.declaration.decisions[name].axes

    def total(self, name: str, *axes: int, times: Array | float = 1.0) -> Array:
        """A dense array over these axes of a decision, summed over the others."""
        entries = self.entries[name]
        shape = [len(self.labels[self.axes(name)[axis]]) for axis in axes]
        if not len(entries.value):
            return np.zeros(shape)
        flat = np.ravel_multi_index(tuple(entries.index[:, axis] for axis in axes), shape)
        return np.bincount(flat, entries.value * times, int(np.prod(shape))).astype(float).reshape(shape)

    def dense(self, name: str) -> Array:
        return self.total(name, *range(len(self.axes(name))))
