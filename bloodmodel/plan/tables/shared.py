"""The tables that both models have."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from bloodmodel.case.problems import nearest_hint
from bloodmodel.model.build import prepare
from bloodmodel.model.inputs import by_scenario
from bloodmodel.plan.itineraries import trace_units
from bloodmodel.plan.result import Result


class Tables:
    names: tuple[str, ...]  # each is a method

    def __init__(self, plan: Result) -> None:
        self.plan, self.decisions, self.inputs = plan, plan.decisions, prepare(plan.case)
        case = plan.case
        self._labels = {axis: np.array(labels, dtype=object) for axis, labels in self.decisions.labels.items()}
        self._labels["component"] = np.array(
            [one.name for one in self.decisions.declaration.components], dtype=object
        )
        self._rank = {axis: np.arange(len(labels)) for axis, labels in self._labels.items()}
        for axis in {"scenario", "district", "centre", "hospital", "load", "group"} & self._labels.keys():
            rows = case.rows({"load": "suppliers", "group": "blood_groups"}.get(axis, f"{axis}s"))
            ids = [row.group if axis == "group" else row.id for row in rows]
            self._rank[axis] = pd.Index(ids).get_indexer(self._labels[axis])
        self._made: dict[str, pd.DataFrame] = {}

    def get(self, name: str) -> pd.DataFrame:
        if name not in self.names:
            raise ValueError(f"A plan has no table {name!r}. {nearest_hint(name, self.names)}")  # not shown
        if name not in self._made:
            make: Callable[[], pd.DataFrame] = getattr(self, name)
            self._made[name] = make()
        return self._made[name]

    def _frame(self, keys: dict[str, tuple[str, Any]], values: dict[str, Any]) -> pd.DataFrame:
        """`keys` gives for each id column its axis, and each row's position on that axis."""
        order = np.lexsort([self._rank[axis][at] for axis, at in reversed(keys.values())])
        ids = {name: self._labels[axis][at[order]] for name, (axis, at) in keys.items()}
        frame = pd.DataFrame(ids | {name: np.asarray(column)[order] for name, column in values.items()})
        return frame.astype({"period": int}) if "period" in frame else frame

    def _dense(self, axes: str, **values: Any) -> pd.DataFrame:
        names = axes.split()
        shape = [len(self._labels[axis]) for axis in names]
        keys = {axis: (axis, at.ravel()) for axis, at in zip(names, np.indices(shape), strict=True)}
        return self._frame(keys, {name: np.broadcast_to(array, shape).ravel() for name, array in values.items()})

    def _sparse(self, decision: str, **axes: int) -> pd.DataFrame:
        entries = self.decisions.entries[decision]
        keys = {name: (self.decisions.axes(decision)[axis], entries.index[:, axis]) for name, axis in axes.items()}
        return self._frame(keys, {"units": entries.value})

    def sites(self) -> pd.DataFrame:
        districts, is_open = self.inputs.case.districts, self.decisions.dense("site") > 0
        return self._dense(
            "district",
            name=np.array([row.name for row in districts], dtype=object),
            rule=np.array([row.site for row in districts], dtype=object),
            open=is_open,
            cost=is_open * [0.0 if row.site == "existing" else row.site_cost for row in districts],
        )

    def _by_scenario(self, **figures: Any) -> pd.DataFrame:
        names = np.array([row.name for row in self.inputs.case.scenarios], dtype=object)
        own = {"name": names, "probability": self.inputs.probability, "cost": self.plan.costs.sum(axis=1)}
        return self._dense("scenario", **own, **figures)

    def costs(self) -> pd.DataFrame:
        costs = self.plan.costs
        return self._dense("scenario component", cost=costs, expected=costs * self.inputs.probability[:, None])

    def _by_district(self, **figures: Any) -> pd.DataFrame:
        inputs, case = self.inputs, self.inputs.case
        return self._dense(
            "scenario district",
            intensity=by_scenario(case, "impacts", "district", "intensity", blank=np.nan),
            deaths=inputs.deaths,
            injured=inputs.deaths * case.demand.injured_per_death,
            donors=inputs.donors,
            donated=self.decisions.total("draw", 0, 1),
            collected=self.decisions.total("draw", 0, 2),
            **figures,
        )

    def mobile_units(self) -> pd.DataFrame:
        return self._sparse("units", scenario=0, period=2, district=1).astype({"units": int})

    def itineraries(self) -> pd.DataFrame:
        legs = trace_units(self.decisions, self.inputs)
        columns = ["scenario", "unit", "centre", "period", "action", "origin", "district", "km"]
        by_scenario = [legs.get(row.id, []) for row in self.plan.case.scenarios]
        frame = pd.DataFrame([leg for scenario in by_scenario for leg in scenario], columns=columns)
        return frame.astype({"unit": int, "period": int, "km": float})

    def collection(self) -> pd.DataFrame:
        return self._sparse("draw", scenario=0, period=3, donor_district=1, district=2, drawn_by=4)

    def deliveries(self) -> pd.DataFrame:
        return self._sparse("ship", scenario=0, period=3, district=1, centre=2)

    def separation(self) -> pd.DataFrame:
        return self._sparse("separate", scenario=0, period=3, centre=1, group=2)

    def issues(self) -> pd.DataFrame:
        return self._sparse("issue", scenario=0, period=5, centre=1, product=2, donor_group=3, recipient_group=4)

    def iterations(self) -> pd.DataFrame:
        fields = ("iteration", "seconds", "phase", "objective", "bound", "gap")
        rows = [{name: getattr(step, name) for name in fields} | asdict(step.counts) for step in self.plan.history]
        return pd.DataFrame(rows).replace([np.inf, -np.inf], np.nan)

    def audit(self) -> pd.DataFrame:
        return pd.DataFrame([asdict(check) for check in self.plan.checks]).rename(columns={"name": "check"})
