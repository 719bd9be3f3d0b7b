"""What the solver is told of the model's structure. It changes the time taken, and not the optimum."""

from typing import Any

import numpy as np

from bloodmodel.lshaped.two_stage import Passages
from bloodmodel.model.collection import AT_SITE
from bloodmodel.model.inputs import Inputs
from bloodmodel.model.parts import Span
from bloodmodel.model.shared_structure import Varying

_NEAREST = 4  # districts, whose donors are the first to be tried at a place


def solving_hints(inputs: Inputs, columns: dict[str, Span], rows: dict[str, Span], width: int) -> dict[str, Any]:
    priority, seldom_used = np.zeros(width), np.zeros(width, bool)
    if "working" in columns:
        priority[columns["working"].at] = 1
    if "visits" in columns:
        # As in packing, the long periods go first, and the short ones fill the gaps.
        longer_than = np.unique(-inputs.days, return_inverse=True)[1]
        priority[columns["units"].at] = -longer_than[columns["units"].index[:, 1]]
        priority[columns["visits"].at] = -len(inputs.days)
    trips = columns["move"].index.reshape(-1, 3)
    seldom_used[columns["move"].at] = trips[:, 0] != trips[:, 1]
    donor, district, _ = columns["draw"].index.T
    rank = inputs.district_km.argsort(axis=0, kind="stable").argsort(axis=0)
    seldom_used[columns["draw"].at] = rank[donor, district] >= _NEAREST
    if "shelf" in columns:
        # Most hospitals' shelves are empty after the first period.
        seldom_used[columns["shelf"].at] = columns["shelf"].index.reshape(-1, 4)[:, -1] > 0
    implied = np.zeros(max(span.at.stop for span in rows.values()), bool)
    for family in {"site_reach", "mobile_reach"} & rows.keys():
        implied[rows[family].at] = True
    return {
        "priority": priority,
        "seldom_used": seldom_used,
        "implied": implied,
        "passages": _facilities(columns, rows),
    }


def _facilities(columns: dict[str, Span], rows: dict[str, Span]) -> Passages | None:
    if not {"dispatch", "site_reach", "site_capacity"} <= rows.keys():
        return None
    dispatch, reach, capacity = rows["dispatch"], rows["site_reach"], rows["site_capacity"]
    return Passages(
        binary=np.r_[columns["site"].at],
        balance_row=np.r_[dispatch.at][dispatch.index[:, 1] == AT_SITE],
        limit_row=np.r_[reach.at, capacity.at],
        limit_passage=np.r_[reach.index[:, 1], capacity.index[:, 0]],
    )


def supply_networks(inputs: Inputs, columns: dict[str, Span], first_width: int) -> tuple[dict[str, Any], ...]:
    """Donors are the sources, and each district has two gates: its facility, and its mobile units.

    The lanes of those are the periods, or in a second network the visits.
    """
    donor, district, kind = columns["draw"].index.T
    origin, _, period, shipped_by = columns["ship"].index.T
    districts, days = inputs.donors.shape[1], inputs.days[: inputs.collecting]

    def network(count: str, lane: Any, lane_days: Any) -> dict[str, Any]:
        capacity = (inputs.mobile_rate[:, :, None] * lane_days).reshape(len(inputs.donors), -1)
        return {
            "flow_column": first_width + np.r_[columns["draw"].at],
            "flow_source": donor,
            "flow_gate": np.where(kind == AT_SITE, district, districts + district),
            "supply": Varying.everywhere(inputs.donors),
            "lane_gate": np.r_[:districts, districts + np.arange(districts).repeat(len(lane_days))],
            "count_column": np.r_[np.r_[columns["site"].at], first_width + np.r_[columns[count].at]],
            "capacity": Varying.everywhere(np.hstack([inputs.site_rate * days.sum(), capacity])),
            "load_column": first_width + np.r_[columns["ship"].at],
            "load_lane": np.where(shipped_by == AT_SITE, origin, districts + lane),
        }

    networks = [network("units", origin * len(days) + period, days)]
    if "visits" in columns:
        networks.append(network("visits", origin, days.sum(keepdims=True)))
    return tuple(networks)
