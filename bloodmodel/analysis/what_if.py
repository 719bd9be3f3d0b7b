"""Ready-made changes to a case, which combine."""

import math
import re
import statistics
from typing import Any, Literal

import numpy as np

from bloodmodel.analysis.inputs import NumericInput
from bloodmodel.case.change import change
from bloodmodel.case.problems import listed
from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.model.inputs import BLOOD, prepare
from bloodmodel.plan.options import OptionError

# A tight outside limit makes the city use this share of all that it could stock and collect.
_TIGHT_SHARE = 0.6


def what_if(
    case: Case,
    *,
    donors: float = 1.0,
    fleet: float = 1.0,
    centre_lost: str | None = None,
    likelier_fault: str | None = None,
    blood_bank_practice: bool = False,
    budget: float | None = None,
    outside: Literal["unlimited", "tight"] | None = None,
) -> Case:
    """A copy of the case with any of these changes.

    `donors` and `fleet` are factors. `centre_lost` loses its pre-stock in every scenario. `likelier_fault`
    becomes twice as likely: it is the name that its scenarios share before " (day)" or " (night)".
    `blood_bank_practice` keeps the red cells at separation, and separates only fresh blood.
    """
    changes: dict[Any, Any] = {}
    for column, factor in (("districts.donation_capacity", donors), ("centres.mobile_units", fleet)):
        if factor != 1:
            changes |= NumericInput(column).changes(case, factor)
    if centre_lost is not None:
        others = [dict(row) for row in case.centre_impacts if row.centre != centre_lost]
        lost = [{"scenario": row.id, "centre": centre_lost, "stock_surviving": 0} for row in case.scenarios]
        changes["centre_impacts"] = others + lost
    if likelier_fault is not None:
        changes["scenarios"] = _twice_as_likely(case, likelier_fault)
    if blood_bank_practice:
        changes |= {"products.blood.separation_yield": 1, "prestock.separable_share": 0}
    if budget is not None:
        changes["policy.budget"] = budget
    if outside == "unlimited":
        changes |= {f"products.{product}.outside_limit": None for product in PRODUCTS}
    elif outside not in (None, "tight"):
        raise OptionError(f"outside is {outside!r}. Use unlimited or tight.")
    changed = change(case, changes) if changes else case
    if outside == "tight":
        return change(changed, {"products.blood.outside_limit": tight_outside_limit(changed)})
    return changed


def _fault(scenario_name: str) -> str:
    return re.sub(r"\s*(\([^()]*\))?\s*(#\d+)?$", "", scenario_name) or scenario_name


def major_faults(case: Case) -> list[str]:
    """Those that can become twice as likely, the one with the most expected deaths first."""
    inputs = prepare(case)
    chance: dict[str, float] = {}
    toll: dict[str, float] = {}
    for row, probability, deaths in zip(inputs.case.scenarios, inputs.probability, inputs.deaths, strict=True):
        fault = _fault(row.name)
        chance[fault] = chance.get(fault, 0) + probability
        toll[fault] = toll.get(fault, 0) + probability * deaths.sum()
    return sorted((fault for fault in chance if 0 < chance[fault] <= 0.5), key=lambda fault: -toll[fault])


def _twice_as_likely(case: Case, fault: str) -> list[dict[str, Any]]:
    if fault not in (faults := major_faults(case)):
        raise OptionError(f'"{fault}" is not a fault that can become twice as likely. These can: {listed(faults)}.')
    total = sum(row.probability for row in case.scenarios)
    chance = sum(row.probability for row in case.scenarios if _fault(row.name) == fault) / total
    rest = max(1 - 2 * chance, 0) / (1 - chance)
    return [
        dict(row) | {"probability": row.probability / total * (2 if _fault(row.name) == fault else rest)}
        for row in case.scenarios
    ]


def required_spending(case: Case) -> float:
    return sum(district.site_cost for district in case.districts if district.site == "required")


def suggested_budget(case: Case) -> float:
    return required_spending(case) + 5 * statistics.median(district.site_cost for district in case.districts)


def tight_outside_limit(case: Case) -> int:
    inputs = prepare(case)
    stock = inputs.stock_surviving @ [centre.blood_storage for centre in inputs.case.centres]
    processing = inputs.days.sum() * sum(centre.processing_capacity for centre in case.centres)
    supply = stock + case.collection.usable_share * np.minimum(inputs.donors.sum(axis=1), processing)
    return max(math.ceil((inputs.demand[:, :, BLOOD].sum(axis=1) - _TIGHT_SHARE * supply).max()), 0)
