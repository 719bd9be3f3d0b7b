"""The tables of the paper's model."""

import numpy as np
import pandas as pd

from bloodmodel.model.paper.inputs import PaperInputs
from bloodmodel.plan.decisions import Array
from bloodmodel.plan.tables.shared import Tables


class PaperTables(Tables):
    inputs: PaperInputs
    names = (
        "sites",
        "prestock",
        "scenarios",
        "costs",
        "shortage",
        "districts",
        "mobile_units",
        "itineraries",
        "collection",
        "deliveries",
        "separation",
        "issues",
        "balance",
        "iterations",
        "audit",
    )

    def _demand(self) -> Array:
        """[scenario, centre, product, group, period]"""
        arising = np.outer(self.inputs.group_share, self.plan.case.periods.demand_share)
        return self.inputs.demand[..., None, None] * arising

    def _shortage(self) -> dict[str, Array]:
        """Each by [scenario, centre, product]."""
        total = self.decisions.total
        return {
            "demand": self.inputs.demand,
            "first_period_demand": self.inputs.demand * self.plan.case.periods.demand_share[0],
            "met_first_period": total("issue", 0, 1, 2, 5)[..., 0],
            "waiting": total("waiting", 0, 1, 2, 4)[..., 0],
            "outside": total("outside", 0, 1, 2),
        }

    def prestock(self) -> pd.DataFrame:
        return self._dense("centre group", units=self.decisions.dense("prestock"))

    def scenarios(self) -> pd.DataFrame:
        return self._by_scenario(**{name: units.sum(axis=(1, 2)) for name, units in self._shortage().items()})

    def shortage(self) -> pd.DataFrame:
        return self._dense(
            "scenario product", **{name: units.sum(axis=1) for name, units in self._shortage().items()}
        )

    def districts(self) -> pd.DataFrame:
        inputs, case, shortage = self.inputs, self.inputs.case, self._shortage()
        served = np.eye(len(case.centres))[inputs.serving_centre]
        # A centre whose demand is given directly may serve no deaths: its districts then share alike.
        weight = np.where((inputs.deaths @ served)[:, inputs.serving_centre] > 0, inputs.deaths, 1.0)
        share = weight / (weight @ served)[:, inputs.serving_centre]
        pro_rata = {
            name: share * shortage[name].sum(axis=2)[:, inputs.serving_centre] for name in ("waiting", "outside")
        }
        frame = self._by_district(centre=self._labels["centre"][inputs.serving_centre], **pro_rata)
        frame.insert(2, "centre", frame.pop("centre"))
        return frame

    def balance(self) -> pd.DataFrame:
        outside = np.zeros_like(waiting := self.decisions.dense("waiting"))
        outside[..., -1] = self.decisions.dense("outside")
        return self._dense(
            "scenario centre product group period",
            demand=self._demand(),
            met=self.decisions.total("issue", 0, 1, 2, 4, 5),
            waiting=waiting,
            outside=outside,
            stock=self.decisions.dense("stock"),
        )
