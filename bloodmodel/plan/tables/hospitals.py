"""The tables of the hospital model. Where a table has no column for the product, its units are red cells."""

import re

import numpy as np
import pandas as pd

from bloodmodel.case.hospital_districts import hospital_districts
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.model.hospitals.inputs import HospitalInputs
from bloodmodel.model.inputs import BLOOD, column
from bloodmodel.plan.decisions import Array, Decisions
from bloodmodel.plan.tables.shared import Tables


def _ratio(part: Array, whole: Array, without: float = np.nan) -> Array:
    ratio: Array = np.divide(part, whole, out=np.full(part.shape, without), where=whole > 1e-6)
    return ratio


def _texts(rows: tuple[object, ...], name: str) -> Array:
    return np.array([getattr(row, name) for row in rows], dtype=object)


class HospitalTables(Tables):
    inputs: HospitalInputs
    names = (
        *("sites", "centres", "reserve", "prestock", "scenarios", "costs", "shortage", "supply", "hospitals"),
        *("hospital_balance", "transfers", "arrivals", "districts", "mobile_units", "itineraries", "collection"),
        *("deliveries", "separation", "issues", "stock", "iterations", "audit"),
    )

    def centres(self) -> pd.DataFrame:
        centres, is_open = self.inputs.case.centres, self.decisions.dense("is_open") > 0
        cost = is_open * column(centres, "site_cost", blank=0) * [row.rule != "existing" for row in centres]
        return self._dense(
            "centre", name=_texts(centres, "name"), rule=_texts(centres, "rule"), open=is_open, cost=cost
        )

    def prestock(self) -> pd.DataFrame:
        return self._dense("centre group", units=self.decisions.dense("reserve")[:, BLOOD])

    def reserve(self) -> pd.DataFrame:
        inputs, case, dense = self.inputs, self.inputs.case, self.decisions.dense
        is_o = np.array([bool(re.match(r"[O0](?![a-z])", row.group, re.I)) for row in case.blood_groups])
        replacing = column([case.products[product] for product in PRODUCTS], "unrotated_cost", blank=0)
        frames = []
        for kind, shelves, kept, expiring in (
            ("centre", inputs.at_centres, dense("reserve"), dense("expiring")),
            (
                "hospital",
                inputs.at_hospitals,
                dense("shelf_reserve")[..., None] * inputs.mix,
                dense("shelf_expiring"),
            ),
        ):
            units, expiring = kept.sum(axis=2), expiring.sum(axis=2)
            frame = self._dense(
                f"{kind} product",
                name=_texts(case.rows(f"{kind}s"), "name")[:, None],
                kind=kind,
                units=units,
                days_of_use=_ratio(units, shelves.daily_use),
                group_o=kept[..., is_o].sum(axis=2),
                expiring=expiring,
                cost=units * shelves.price + expiring * replacing,
                room=shelves.room,
                on_hand=shelves.on_hand,
                daily_use=shelves.daily_use,
            )
            frames.append(frame.rename(columns={kind: "place"}))
        return pd.concat(frames, ignore_index=True)

    def _at_wards(self, decisions: Decisions) -> dict[str, Array]:
        """Each by [scenario, hospital, product, period]."""
        total, unmet = decisions.total, np.zeros_like(self.inputs.urgent)
        unmet[..., -1] = total("unmet", 0, 1, 2)
        return {
            "demand": self.inputs.urgent + self.inputs.other,
            "urgent": self.inputs.urgent,
            "from_shelf": total("shelf", 0, 1, 2, 4) + total("urgent_shelf", 0, 1, 2, 4),
            "delivered": total("deliver", 0, 1, 2, 4) + decisions.dense("urgent_deliver"),
            "missed": decisions.dense("missed"),
            "waiting": total("waiting", 0, 1, 2, 4),
            "unmet": unmet,
        }

    def _outcome(self) -> dict[str, Array]:
        """Each by [scenario, hospital, product], over all periods."""
        wards = self._at_wards(self.decisions)
        outcome = {name: units.sum(axis=3) for name, units in wards.items()}
        outcome["waiting"] = wards["waiting"][..., 0]  # after the first period, as in the paper's model
        return outcome

    def _today(self) -> dict[str, Array]:
        """The shortage with nothing added, by [scenario, product]. It is NaN where it has not been worked out."""
        names = ("missed", "unmet")
        if self.plan.today is None:
            unknown = np.full((len(self.inputs.probability), len(PRODUCTS)), np.nan)
            return {f"{name}_today": unknown for name in names}
        return {f"{name}_today": self.plan.today.total(name, 0, 2) for name in names}

    def _shortage(self) -> dict[str, Array]:
        """Each by [scenario, product]."""
        by_product = {name: units.sum(axis=1) for name, units in self._outcome().items()}
        return by_product | self._today() | {"outside": self._brought().sum(axis=(1, 3, 4))}

    def scenarios(self) -> pd.DataFrame:
        declaration, inputs = self.decisions.declaration, self.inputs
        is_response = ~declaration.are_before() & [component.is_spent for component in declaration.components]
        return self._by_scenario(
            spending=self.plan.costs[:, is_response].sum(axis=1),
            deaths=inputs.deaths.sum(axis=1),
            patients=inputs.patients.sum(axis=1),
            beyond_capacity=inputs.unplaced,
            **{name: units[:, BLOOD] for name, units in self._shortage().items()},
        )

    def shortage(self) -> pd.DataFrame:
        return self._dense("scenario product", **self._shortage())

    def hospitals(self) -> pd.DataFrame:
        inputs = self.inputs
        red_cells = {name: units[..., BLOOD] for name, units in self._outcome().items()}
        return self._dense(
            "scenario hospital",
            name=_texts(inputs.case.hospitals, "name"),
            room=inputs.room,
            patients=inputs.patients,
            cut_off_hours=inputs.cut_off_hours,
            **red_cells,
            share_met=_ratio(red_cells["from_shelf"] + red_cells["delivered"], red_cells["demand"], 1.0),
            district=np.array(list(hospital_districts(inputs.case).values()), dtype=object),
        )

    def hospital_balance(self) -> pd.DataFrame:
        wards = self._at_wards(self.decisions)
        return self._dense("scenario hospital product period", reach=self.inputs.reach[:, :, None], **wards)

    def _brought(self) -> Array:
        """[scenario, centre, product, group, period]"""
        of_product = np.eye(len(PRODUCTS))[[PRODUCTS.index(load.product) for load in self.inputs.case.suppliers]]
        split = of_product[:, :, None] * self.inputs.load_mix[:, None]
        brought: Array = np.einsum("svkt,vpg->skpgt", self.decisions.dense("bring"), split)
        return brought

    def _origins(self) -> Array:
        """What the centres give, by [origin, scenario, product, period]: their own stock, provinces, donations.

        Units of one group are alike, so this is bookkeeping: a centre's own go first, and the rest pro rata.
        """
        inputs, decisions = self.inputs, self.decisions
        given, stock = decisions.total("issue", 0, 1, 2, 3, 5) + decisions.dense("rush"), decisions.dense("stock")
        before = inputs.at_centres.on_hand[..., None] * inputs.group_share + decisions.dense("reserve")
        own, brought = inputs.stock_surviving[..., None, None] * before, self._brought()
        from_outside, origins = np.zeros_like(own), np.zeros((3, *given.shape))
        for t in range(given.shape[-1]):
            from_outside += brought[..., t]
            newer = stock[..., t] + given[..., t] - own
            taken_own = np.minimum(own, given[..., t])
            taken_outside = (given[..., t] - taken_own) * _ratio(from_outside, newer, 0.0).clip(0, 1)
            origins[..., t] = taken_own, taken_outside, given[..., t] - taken_own - taken_outside
            own, from_outside = own - taken_own, from_outside - taken_outside
        return origins.sum(axis=(2, 4))

    def supply(self) -> pd.DataFrame:
        wards = {name: units.sum(axis=1) for name, units in self._at_wards(self.decisions).items()}
        origins = dict(zip(("from_centres", "from_provinces", "from_donations"), self._origins(), strict=True))
        need = {name: wards[name] for name in ("demand", "urgent", "from_shelf")}
        short = {name: wards[name] for name in ("missed", "waiting", "unmet")}
        return self._dense("scenario product period", **need, **origins, **short)

    def transfers(self) -> pd.DataFrame:
        return self._sparse("send", scenario=0, period=4, centre=1, hospital=2, product=3)

    def arrivals(self) -> pd.DataFrame:
        frame = self._sparse("bring", scenario=0, period=3, supplier=1, centre=2)
        by_id = {load.id: load for load in self.inputs.case.suppliers}
        loads = [by_id[id_] for id_ in frame["supplier"]]
        frame.insert(3, "product", [load.product for load in loads])
        frame.insert(4, "group", [load.group for load in loads])
        return frame.assign(supplier=[load.name for load in loads])

    def districts(self) -> pd.DataFrame:
        deaths = self.inputs.deaths
        unplaced = self.inputs.unplaced[:, None] * deaths / deaths.sum(axis=1, keepdims=True).clip(1e-9)
        return self._by_district(beyond_capacity=unplaced)

    def stock(self) -> pd.DataFrame:
        return self._sparse("stock", scenario=0, period=4, centre=1, product=2, group=3)
