"""Cut-set inequalities: mixed-integer rounding of what a set of sources can send through whole gates.

For sources of supply D and any choice of lanes, rest + sum_l capacity[l] x count[l] >= D, where `rest` is the
supply that passes none of their gates, plus the load of those gates' other lanes. Rounding that row gives a cut
that holds for every first stage.
"""

from collections.abc import Iterable
from functools import reduce

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bloodmodel.lshaped.rows import from_entries, stacked
from bloodmodel.lshaped.two_stage import Array, SupplyNetwork

_MOST_CUTS = 40
_MOST_DIVISORS = 4
_LEAST_VIOLATION = 2e-3  # as a share of the divisor


Cuts = tuple[sparse.csr_array, Array]


def cut_set_cuts(networks: Iterable[SupplyNetwork], point: Array, first_width: int) -> Cuts | None:
    """Cuts, as rows.point >= lower, that `point` breaks."""
    found = [cuts for network in networks if (cuts := _cuts(network, point, first_width))]
    if not found:
        return None
    rows, lower = zip(*found, strict=True)
    return reduce(stacked, rows), np.concatenate(lower)


def _cuts(network: SupplyNetwork, point: Array, first_width: int) -> Cuts | None:
    count, capacity = point[network.count_column], network.capacity
    is_binary = network.count_column < first_width
    divisors = _divisors(capacity[~is_binary & (abs(count - count.round()) > 1e-4)])
    if not len(divisors):
        return None
    load = np.bincount(network.load_lane, point[network.load_column], len(capacity))
    lanes = np.flatnonzero(load > 0)
    gates, gate_of = np.unique(network.lane_gate[lanes], return_inverse=True)
    sent = np.zeros((len(network.supply), network.lane_gate.max() + 1))
    used = np.flatnonzero(point[network.flow_column])
    np.add.at(sent, (network.flow_source[used], network.flow_gate[used]), point[network.flow_column[used]])
    sent, count, capacity, is_binary = sent[:, gates], count[lanes], capacity[lanes], is_binary[lanes]
    of_gate = (gate_of[:, None] == np.arange(len(gates))).astype(float)
    if not len(sets := _source_sets(sent > 1e-6, is_binary @ of_gate > 0)):
        return None
    flow, supply = sets @ sent, sets @ network.supply

    # Open binary lanes count down from 1. The axes are [divisor, set, lane].
    is_open = is_binary & (count > 0.5) & (flow[:, gate_of] > 0.5 * capacity)
    needed = supply - is_open @ capacity
    divisor = divisors[:, None, None]
    steps = np.floor(needed[:, None] / divisor)
    remainder = needed[:, None] - steps * divisor

    def rounded(size: Array, divisor: Array, remainder: Array) -> Array:
        whole = np.floor(size / divisor)
        result: Array = remainder * whole + np.minimum(size - whole * divisor, remainder)
        return result

    weight = np.where(is_open, -rounded(-capacity, divisor, remainder), rounded(capacity, divisor, remainder))
    counted = is_open | (weight * count < load[lanes] - 1e-9)
    gain = flow - np.where(counted, weight * count, load[lanes]) @ of_gate
    chosen = (is_open @ of_gate > 0) | (gain > 1e-9)
    limit = supply - (remainder * (steps + 1))[..., 0] - (weight * is_open).sum(axis=2)
    violation = ((gain * chosen).sum(axis=2) - limit) / divisors[:, None]

    best = violation.argmax(axis=0)
    depth = violation.max(axis=0)
    picked = np.argsort(-depth, kind="stable")[: min(_MOST_CUTS, int((depth > _LEAST_VIOLATION).sum()))]
    if not len(picked):
        return None
    at = best[picked], picked
    through = np.zeros((len(picked), network.lane_gate.max() + 1), bool)
    through[:, gates] = chosen[at]
    counted = counted[at] & chosen[at][:, gate_of]
    by_load = through[:, network.lane_gate]
    by_load[:, lanes] &= ~counted
    flows = ((sets[picked] > 0)[:, network.flow_source] & through[:, network.flow_gate]).nonzero()
    loads, counts = by_load[:, network.load_lane].nonzero(), counted.nonzero()
    rows = from_entries(
        np.concatenate([flows[0], loads[0], counts[0]]),
        np.concatenate(
            [network.flow_column[flows[1]], network.load_column[loads[1]], network.count_column[lanes[counts[1]]]]
        ),
        np.concatenate([np.full(len(flows[0]), -1.0), np.ones(len(loads[0])), weight[at][counts]]),
        (len(picked), len(point)),
    )
    return rows, -limit[at]


def _divisors(capacities: Array) -> Array:
    """The commonest capacities among the fractional gates, and their sum: one unit through two gates."""
    sizes, frequency = np.unique(capacities[capacities > 1e-6], return_counts=True)
    sizes = sizes[np.argsort(-frequency, kind="stable")[:_MOST_DIVISORS]]
    return np.append(sizes, sizes.sum()) if len(sizes) > 1 else sizes


def _source_sets(uses: NDArray[np.bool_], is_binary: NDArray[np.bool_]) -> Array:
    """Each source alone, those that share a gate, and the clusters that shared gates join."""
    alone = np.eye(len(uses), dtype=bool)[uses.any(axis=1)]
    sets = [alone, uses.T]
    for links in (uses[:, ~is_binary], uses):
        through = links.astype(np.float32)
        sets.append(through[links.any(axis=1)] @ through.T > 0)
        joined = through.T @ through > 0  # gates are far fewer than sources
        while not ((wider := joined.astype(np.float32) @ joined > 0) == joined).all():
            joined = wider
        sets.append(joined @ through.T > 0)
    distinct = {row.tobytes(): row for row in np.vstack(sets)}
    return np.array(list(distinct.values()), dtype=float).reshape(-1, len(uses))
