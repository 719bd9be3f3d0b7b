"""Sites and stock that someone has chosen, to be tested rather than optimised."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from bloodmodel.case.problems import listed
from bloodmodel.model.inputs import Array, Inputs
from bloodmodel.plan.options import OptionError

Stock = Mapping[str, float | Mapping[str, float]]  # by centre: a total to split by group share, or by group


@dataclass(frozen=True)
class Commitment:
    open_sites: tuple[str, ...]  # required and existing sites are open whether listed or not
    prestock: Stock

    def vector(self, inputs: Inputs) -> Array:
        """The model's first stage. Raises OptionError with all that does not fit the case."""
        case = inputs.case
        rules = {district.id: district.site for district in case.districts}
        groups = [row.group for row in case.blood_groups]
        faults = _unknown("district", self.open_sites, rules)
        faults += _unknown("centre", self.prestock, [centre.id for centre in case.centres])
        faults += [
            f"District {id_} is excluded in this case. Leave it out, or make it a candidate."
            for id_ in self.open_sites
            if rules.get(id_) == "excluded"
        ]
        stock = []
        for centre in case.centres:
            given = self.prestock.get(centre.id, 0.0)
            if isinstance(given, Mapping):
                faults += _unknown("blood group", given, groups)
                stock.append(np.array([given.get(group, 0.0) for group in groups], float))
            else:
                stock.append(given * inputs.group_share)
            total, room = stock[-1].sum(), centre.blood_storage
            if not math.isfinite(total) or stock[-1].min() < 0 or total > room * (1 + 1e-9):
                faults.append(f"{centre.name} cannot stock {total:,.0f} units. Give amounts from 0 to {room:,.0f}.")
        if faults:
            raise OptionError("\n".join(faults))
        sites = [id_ in self.open_sites or rule in ("required", "existing") for id_, rule in rules.items()]
        return np.concatenate([sites, *stock])


def _unknown(noun: str, ids: Iterable[str], known: Collection[str]) -> list[str]:
    return [f'There is no {noun} "{id_}". Use one of: {listed(known, 30)}.' for id_ in ids if id_ not in known]
