"""Sites and stock that someone has chosen, to be tested rather than optimised."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from bloodmodel.case.schema import PRODUCTS
from bloodmodel.language import listed, raised, say, say_in, together
from bloodmodel.model.hospitals.inputs import HospitalInputs
from bloodmodel.model.hospitals.reserve import with_least_expiry
from bloodmodel.model.inputs import BLOOD, Array
from bloodmodel.model.matrices import CompiledModel
from bloodmodel.plan.options import OptionError

Amount = float | Mapping[str, float]  # a total to split by group share, or units by group
Stock = Mapping[str, Amount]  # blood, by centre
Reserve = Mapping[str, Mapping[str, Amount]]  # by place and product


@dataclass(frozen=True)
class Commitment:
    """Required and existing places are open whether listed or not."""

    open_sites: tuple[str, ...] = ()
    prestock: Stock = field(default_factory=dict)
    open_centres: tuple[str, ...] = ()
    reserve: Reserve = field(default_factory=dict)

    def vector(self, model: CompiledModel) -> Array:
        """The model's first stage. Raises OptionError with all that does not fit the case."""
        reading = _Reading(self, model)
        x = (
            reading.with_hospitals(model.inputs)
            if isinstance(model.inputs, HospitalInputs)
            else reading.as_in_the_paper()
        )
        if reading.faults:
            raise OptionError(together(*dict.fromkeys(reading.faults), between="\n"))
        return x


class _Reading:
    def __init__(self, given: Commitment, model: CompiledModel) -> None:
        self.given, self.model, self.case = given, model, model.inputs.case
        self.faults: list[str] = []
        self.x = np.zeros(len(model.problem.first.cost))
        self._put(
            "site",
            self._open(say_in("noun", "district"), given.open_sites, {d.id: d.site for d in self.case.districts}),
        )
        self.is_open = self._open(
            say_in("noun", "centre"), given.open_centres, {c.id: c.rule for c in self.case.centres}
        )
        self._known(say_in("noun", "centre"), given.prestock, [centre.id for centre in self.case.centres])

    def as_in_the_paper(self) -> Array:
        if self.given.reserve:
            self.faults.append(
                say("A reserve by product belongs to the hospital model. Give this case's blood as pre-stock.")
            )
        stock = [self._by_group(self.given.prestock.get(centre.id, 0.0)) for centre in self.case.centres]
        for centre, units in zip(self.case.centres, stock, strict=True):
            if not _fits(units, centre.blood_storage):
                self.faults.append(
                    say(
                        "{name} cannot stock {units:,.0f} units. Give amounts from 0 to {room:,.0f}.",
                        name=centre.label,
                        units=units.sum(),
                        room=centre.blood_storage,
                    )
                )
        self._put("prestock", stock)
        return self.x

    def with_hospitals(self, inputs: HospitalInputs) -> Array:
        case, reserve = inputs.case, self.given.reserve
        self._known(say_in("noun", "centre or hospital"), reserve, [place.id for place in case.stores])
        self._known(
            say_in("noun", "product"), (product for products in reserve.values() for product in products), PRODUCTS
        )
        at_centres = np.array(
            [[self._by_group(reserve.get(c.id, {}).get(p, 0.0)) for p in PRODUCTS] for c in case.centres]
        )
        for k, centre in enumerate(case.centres):
            if centre.id in self.given.prestock:  # it may tell the groups of a total that the reserve gives
                units, total = self._by_group(self.given.prestock[centre.id]), at_centres[k, BLOOD].sum()
                if total and not math.isclose(units.sum(), total, rel_tol=1e-6, abs_tol=1e-3):
                    self.faults.append(
                        say(
                            "The pre-stock and the reserve give {name} different red cells. Give one.",
                            name=centre.label,
                        )
                    )
                at_centres[k, BLOOD] = units
            if at_centres[k].any() and not self.is_open[k]:
                self.faults.append(
                    say(
                        "{name} is not open, so it keeps no reserve. Open it, or leave that out.", name=centre.label
                    )
                )
        at_hospitals = np.array(
            [[self._total(reserve.get(h.id, {}).get(p, 0.0)) for p in PRODUCTS] for h in case.hospitals]
        )
        kept, room = [*at_centres, *at_hospitals[..., None]], [*inputs.at_centres.room, *inputs.at_hospitals.room]
        for place, its_units, its_room in zip(case.stores, kept, room, strict=True):
            for product, units, most in zip(PRODUCTS, its_units, its_room, strict=True):
                if not _fits(units, most):
                    self.faults.append(
                        say(
                            "{name} cannot keep {units:,.0f} units of {product} in reserve. Give amounts from 0 "
                            "to {room:,.0f}.",
                            name=place.label,
                            units=units.sum(),
                            product=say_in("choice", product),
                            room=most,
                        )
                    )
        for name, values in (("is_open", self.is_open), ("reserve", at_centres), ("shelf_reserve", at_hospitals)):
            self._put(name, values)
        return with_least_expiry(self.x, inputs, self.model.columns)

    def _put(self, name: str, values: object) -> None:
        self.x[self.model.columns[name].at] = np.ravel(np.array(values, float))

    def _known(self, noun: str, ids: Iterable[str], known: Collection[str]) -> None:
        self.faults += [
            say('There is no {noun} "{id}". Use one of: {names}.', noun=noun, id=id_, names=listed(known, 30))
            for id_ in ids
            if id_ not in known
        ]

    def _open(self, noun: str, ids: Collection[str], rules: Mapping[str, str]) -> list[bool]:
        self._known(noun, ids, rules)
        self.faults += [
            say(
                "{noun} {id} is excluded in this case. Leave it out, or make it a candidate.",
                noun=raised(noun),
                id=id_,
            )
            for id_ in ids
            if rules.get(id_) == "excluded"
        ]
        return [id_ in ids or rule in ("required", "existing") for id_, rule in rules.items()]

    def _by_group(self, amount: Amount) -> Array:
        if not isinstance(amount, Mapping):
            return amount * self.model.inputs.group_share
        groups = [row.group for row in self.case.blood_groups]
        self._known(say_in("noun", "blood group"), amount, groups)
        return np.array([amount.get(group, 0.0) for group in groups], float)

    def _total(self, amount: Amount) -> float:
        if isinstance(amount, Mapping):
            self.faults.append(say("A hospital keeps its reserve in the product's urgent group. Give it a total."))
            return 0.0
        return amount


def _fits(units: Array, room: float) -> bool:
    return bool(math.isfinite(total := units.sum()) and units.min() >= 0 and total <= room * (1 + 1e-9) + 1e-6)
