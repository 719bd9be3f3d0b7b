"""From counts of launches and moves to the route of each mobile unit."""

from collections import defaultdict
from typing import Any

from bloodmodel.model.inputs import Inputs
from bloodmodel.plan.decisions import Decisions

Leg = tuple[Any, ...]  # scenario, unit, centre, period, action, origin, district, km


def trace_units(decisions: Decisions, inputs: Inputs) -> dict[Any, list[Leg]]:
    """By scenario. Units in one district are interchangeable, so any matching of arrivals to departures will do."""
    trips: dict[int, list[tuple[int, str, int, int]]] = defaultdict(list)
    for name in ("launch", "move"):
        entries = decisions.entries[name]
        for (scenario, origin, district, period), units in zip(entries.index.tolist(), entries.value, strict=True):
            trips[scenario] += [(period, name, origin, district)] * round(units)

    labels, legs = decisions.labels, {}
    for scenario, its_trips in trips.items():
        homes: list[int] = []
        standing: dict[tuple[int, int], list[int]] = defaultdict(list)  # by district and period
        rows = []
        for period, name, origin, district in sorted(its_trips):
            if name == "launch":
                homes.append(origin)
                unit, action = len(homes), "launch"
                start, km = labels["centre"][origin], inputs.centre_km[district, origin]
            else:
                unit, action = standing[origin, period - 1].pop(0), "stay" if origin == district else "move"
                start, km = labels["district"][origin], inputs.district_km[origin, district]
            standing[district, period].append(unit)
            home = labels["centre"][homes[unit - 1]]
            rows.append(
                (
                    labels["scenario"][scenario],
                    unit,
                    home,
                    period + 1,
                    action,
                    start,
                    labels["district"][district],
                    km,
                )
            )
        legs[labels["scenario"][scenario]] = sorted(rows)
    return legs
