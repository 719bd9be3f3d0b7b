"""Gomory's mixed-integer cuts over both stages' variables, so that they hold for every first stage."""

import numpy as np
from scipy import sparse

from bloodmodel.lshaped.two_stage import Array
from bloodmodel.lshaped.warm_lp import WarmLP

_AWAY = 0.02  # nearer to a whole number than this, a row gives an unsafe cut
_MOST_CUTS = 25
_MOST_TERMS = 120
_WIDEST_RANGE = 1e6  # between a cut's largest and smallest coefficient
_SAFETY = 1e-9


def gomory_cuts(solved: WarmLP) -> tuple[sparse.csr_array, Array] | None:
    """Cuts, as rows.point >= lower, that the LP's solution breaks."""
    stage = solved.stage  # its bounds are those of all first stages, not the ones set for this solve
    point = np.concatenate([solved.point, stage.matrix @ solved.point])
    width = len(stage.cost)
    basic = solved.basic_columns()
    distance = np.where((basic >= 0) & stage.integer[basic.clip(0)], abs(point - point.round())[basic], 0)
    sources = np.argsort(-distance, kind="stable")[: min(_MOST_CUTS, int((distance > _AWAY).sum()))]
    if not len(sources):
        return None

    # Whatever the multipliers, (u.matrix).v - u.activities = 0: validity does not rest on the basis.
    multipliers = solved.basis_inverse_rows(sources)
    multipliers[abs(multipliers) < 1e-11] = 0
    rows = np.hstack([multipliers @ stage.matrix, -multipliers])
    rows[abs(rows) < 1e-11] = 0
    used = np.flatnonzero(rows.any(axis=0))
    lower, upper = np.r_[stage.lower, stage.row_lower][used], np.r_[stage.upper, stage.row_upper][used]
    from_upper = upper - point[used] < point[used] - lower
    origin, sign = np.where(from_upper, upper, lower), np.where(from_upper, -1.0, 1.0)
    free = np.isinf(origin)
    origin[free] = 0
    is_integer = (used < width) & stage.integer[used.clip(max=width - 1)] & (origin == origin.round())

    rows = rows[:, used]
    fraction = -(rows @ origin) % 1
    safe = (abs(fraction - 0.5) < 0.5 - _AWAY) & ~rows[:, free].any(axis=1)
    shifted, fraction = rows[safe] * sign, fraction[safe, None]
    part = shifted % 1
    weights = (
        sign
        * (lower < upper)
        * np.where(
            is_integer,
            np.minimum(part / fraction, (1 - part) / (1 - fraction)),
            np.maximum(shifted / fraction, -shifted / (1 - fraction)),
        )
    )
    least = 1 + weights @ origin
    cuts = np.zeros((len(weights), len(point)))
    cuts[:, used] = weights
    cuts = cuts[:, :width] + cuts[:, width:] @ stage.matrix

    size = abs(cuts)
    largest = size.max(axis=1, initial=0)
    cuts[size < 1e-12 * np.maximum(largest, 1)[:, None]] = 0  # what cancellation left
    smallest = np.where(cuts == 0, np.inf, size).min(axis=1)
    least -= _SAFETY * (1 + abs(least))
    keep = (least - cuts @ point[:width] > 0.1) & (np.count_nonzero(cuts, axis=1) <= _MOST_TERMS)
    keep &= (largest < _WIDEST_RANGE * smallest) & (largest < 1e4) & (smallest > 1e-7) & (largest > 0)
    return (sparse.csr_array(cuts[keep]), least[keep]) if keep.any() else None
