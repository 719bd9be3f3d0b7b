"""One comparison of the audit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bloodmodel.plan.decisions import Array

ABSOLUTE_TOLERANCE = 1e-4
RELATIVE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Check:
    name: str
    count: int  # how many figures were compared
    worst: float  # the largest amount by which one is out
    passed: bool


def at_most(name: str, left: Any, right: Any, unit: float = 1.0) -> Check:
    """`unit` is a small amount of what is compared."""
    left, right = np.broadcast_arrays(np.asarray(left, float), np.asarray(right, float))
    excess = left - right
    passed = (excess <= ABSOLUTE_TOLERANCE * unit + RELATIVE_TOLERANCE * abs(right)).all()
    return Check(name, excess.size, float(excess.max(initial=0)), bool(passed))


def equal(name: str, left: Any, right: Any, unit: float = 1.0) -> Check:
    return at_most(name, abs(right) + abs(left - right), abs(right), unit)


def previous(by_period: Array, opening: Any = 0.0) -> Array:
    shifted = np.roll(by_period, 1, axis=-1)
    shifted[..., 0] = opening
    return shifted


def of(rows: Any, field: str, blank: float = 1.0) -> Array:
    return np.array([blank if (value := getattr(row, field)) is None else value for row in rows], float)
