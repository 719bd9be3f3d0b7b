"""What the solver is told of the model's structure. It changes the time taken, and not the optimum."""

from typing import Any

import numpy as np

from bloodmodel.model.collection import AT_SITE
from bloodmodel.model.inputs import Inputs
from bloodmodel.model.parts import Span
from bloodmodel.model.shared_structure import Varying


def branching_hints(inputs: Inputs, columns: dict[str, Span], width: int) -> dict[str, Any]:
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
    return {"priority": priority, "seldom_used": seldom_used}


def supply_networks(inputs: Inputs, columns: dict[str, Span], first_width: int) -> tuple[dict[str, Any], ...]:
    """Donors are the sources. The gates are facilities, then a district's mobile units by period or by visit."""
    donor, district, period, kind = columns["draw"].index.T
    districts, days = inputs.donors.shape[1], inputs.days[: inputs.collecting]

    def network(count: str, gate: Any, capacity: Any) -> dict[str, Any]:
        return {
            "flow_column": first_width + np.r_[columns["draw"].at],
            "flow_source": donor,
            "flow_gate": np.where(kind == AT_SITE, district, districts + gate),
            "supply": Varying.everywhere(inputs.donors),
            "count_column": np.r_[np.r_[columns["site"].at], first_width + np.r_[columns[count].at]],
            "capacity": Varying.everywhere(np.hstack([inputs.site_rate * days.sum(), capacity])),
        }

    a_period = (inputs.mobile_rate[:, :, None] * days).reshape(len(inputs.donors), -1)
    networks = [network("units", district * len(days) + period, a_period)]
    if "visits" in columns:
        networks.append(network("visits", district, inputs.mobile_rate * days.sum()))
    return tuple(networks)
