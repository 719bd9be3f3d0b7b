"""Gomory's mixed-integer cuts over both stages' variables, so that they hold for every first stage."""

import numpy as np
from scipy import sparse

from bloodmodel.lshaped.rows import Positions, from_entries
from bloodmodel.lshaped.two_stage import Array, Stage
from bloodmodel.lshaped.warm_lp import WarmLP

_AWAY = 0.02  # nearer to a whole number than this, a row gives an unsafe cut
_MOST_CUTS = 25
_MOST_TERMS = 120
_MOST_ROWS = 60  # a cut from more of them nearly always has too many terms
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
    tableau = []
    for position in sources.tolist():
        multipliers = solved.basis_inverse_row(position)
        multipliers[abs(multipliers) < 1e-11] = 0
        if np.count_nonzero(multipliers) <= _MOST_ROWS:
            row = np.concatenate([solved.transposed @ multipliers, -multipliers])
            tableau.append((terms := np.flatnonzero(abs(row) >= 1e-11), row[terms]))
    if not tableau:
        return None
    used = np.unique(np.concatenate([terms for terms, _ in tableau]))
    rows = np.zeros((len(tableau), len(used)))
    for row, (terms, values) in zip(rows, tableau, strict=True):
        row[np.searchsorted(used, terms)] = values
    lower, upper = (
        np.concatenate(ends)[used] for ends in ((stage.lower, stage.row_lower), (stage.upper, stage.row_upper))
    )
    from_upper = upper - point[used] < point[used] - lower
    origin, sign = np.where(from_upper, upper, lower), np.where(from_upper, -1.0, 1.0)
    free = np.isinf(origin)
    origin[free] = 0
    is_integer = (used < width) & stage.integer[used.clip(max=width - 1)] & (origin == origin.round())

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
    columns, cuts = _without_activities(stage, used, weights)

    size = abs(cuts)
    largest = size.max(axis=1, initial=0)
    cuts[size < 1e-12 * np.maximum(largest, 1)[:, None]] = 0  # what cancellation left
    smallest = np.where(cuts == 0, np.inf, size).min(axis=1, initial=np.inf)
    least -= _SAFETY * (1 + abs(least))
    keep = (least - cuts @ point[columns] > 0.1) & (np.count_nonzero(cuts, axis=1) <= _MOST_TERMS)
    keep &= (largest < _WIDEST_RANGE * smallest) & (largest < 1e4) & (smallest > 1e-7) & (largest > 0)
    if not keep.any():
        return None
    cut, term = cuts[keep].nonzero()
    return from_entries(cut, columns[term], cuts[keep][cut, term], (int(keep.sum()), width)), least[keep]


def _without_activities(stage: Stage, used: Positions, weights: Array) -> tuple[Positions, Array]:
    """`weights` are on the `used` ones of the columns and then the rows. Returns the same on some columns alone."""
    matrix, is_row = stage.matrix, used >= len(stage.cost)
    rows = matrix[used[is_row] - len(stage.cost)]
    columns = np.union1d(used[~is_row], rows.indices)
    narrow = sparse.csr_array(
        (rows.data, np.searchsorted(columns, rows.indices), rows.indptr), (rows.shape[0], len(columns))
    )
    cuts = weights[:, is_row] @ narrow
    cuts[:, np.searchsorted(columns, used[~is_row])] += weights[:, ~is_row]
    return columns, cuts
