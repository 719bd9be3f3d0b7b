"""What a plan does, as sparse arrays. Only numbers and ids: the audit and the tables both start here."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

AXES = {
    "site": ("district",),
    "prestock": ("centre", "group"),
    "units": ("scenario", "district", "period"),
    "launch": ("scenario", "centre", "district", "period"),
    "move": ("scenario", "district", "district", "period"),  # from, to
    "draw": ("scenario", "district", "district", "period", "drawn_by"),  # the donors', where it is drawn
    "ship": ("scenario", "district", "centre", "period"),
    "separate": ("scenario", "centre", "group", "period"),
    "stock": ("scenario", "centre", "product", "group", "period"),
    "issue": ("scenario", "centre", "product", "group", "group", "period"),  # the unit's, the patient's
    "waiting": ("scenario", "centre", "product", "group", "period"),
    "outside": ("scenario", "centre", "product", "group"),
}
# Each component of cost, and the decisions that incur it.
COMPONENTS = {
    "facilities": ("site",),
    "prestock": ("prestock",),
    "mobile_units": ("units", "launch", "move"),
    "collection": ("draw",),
    "transport": ("ship",),
    "separation": ("separate",),
    "holding": ("stock",),
    "substitution": ("issue",),
    "delay": ("waiting",),
    "outside": ("outside",),
}


@dataclass(frozen=True)
class Entries:
    index: NDArray[np.int32]  # [entry, axis]
    value: Array


@dataclass(frozen=True)
class Decisions:
    labels: dict[str, tuple[str | int, ...]]  # by axis: what each position stands for
    entries: dict[str, Entries]  # by the names in AXES; zeros are left out

    def total(self, name: str, *axes: int, times: Array | float = 1.0) -> Array:
        """A dense array over these axes of a decision, summed over the others."""
        entries = self.entries[name]
        shape = [len(self.labels[AXES[name][axis]]) for axis in axes]
        flat = np.ravel_multi_index(tuple(entries.index[:, axis] for axis in axes), shape)
        return np.bincount(flat, entries.value * times, int(np.prod(shape))).astype(float).reshape(shape)

    def dense(self, name: str) -> Array:
        return self.total(name, *range(len(AXES[name])))
