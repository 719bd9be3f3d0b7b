"""Ready-made changes to a case, which combine."""

import math
import re
import statistics
from typing import Any, Literal

import numpy as np

from bloodmodel.analysis.inputs import NumericInput
from bloodmodel.case.catalogue import HOSPITALS, PAPER, Catalogue, catalogue_of
from bloodmodel.case.change import change
from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.language import listed, say
from bloodmodel.model.build import prepare
from bloodmodel.model.inputs import BLOOD
from bloodmodel.model.paper import inputs as paper_inputs
from bloodmodel.plan.options import OptionError

# A tight outside limit makes the city use this share of all that it could stock and collect.
_TIGHT_SHARE = 0.6
# The ends of what Tabatabaie et al. 2010 try.
DEMAND_RANGE = {
    "low": {"demand.injured_per_death": 1, "demand.transfused_share": 0.05},
    "high": {"demand.injured_per_death": 3, "demand.transfused_share": 0.1},
}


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
    demand: Literal["low", "central", "high"] = "central",
    laboratory_lost: str | None = None,
    roads_closed_longer: float = 0.0,
    provinces_late: float = 0.0,
    testing_time: float = 1.0,
) -> Case:
    """A copy of the case with any of these changes.

    `donors` and `fleet` are factors. `centre_lost` loses its stock in every scenario. `likelier_fault`
    becomes twice as likely: it is the name that its scenarios share before " (day)" or " (night)".
    `demand` takes the low or high end of the published range; "central" is the case's own. "high" never
    lowers the need, and "low" never raises it.

    For the paper's model: `blood_bank_practice` keeps the red cells at separation, and separates only fresh blood.
    For the hospital model: `laboratory_lost` is a centre that can test nothing; `roads_closed_longer` and
    `provinces_late` are hours, and `testing_time` is a factor.
    """
    own_to: dict[Catalogue, dict[str, Any]] = {
        PAPER: {"blood_bank_practice": blood_bank_practice, "outside": outside == "tight"},
        HOSPITALS: {"laboratory_lost": laboratory_lost, "roads_closed_longer": roads_closed_longer}
        | {"provinces_late": provinces_late, "testing_time": testing_time != 1},
    }
    other = catalogue_of(case).other
    if foreign := [name for name, is_used in own_to[other].items() if is_used]:
        raise OptionError(
            say(
                "{names}: as given, this is only for {model}. Leave it out.",
                names=listed(foreign),
                model=other.title,
            )
        )
    if demand not in ("central", *DEMAND_RANGE):
        raise OptionError(f"demand is {demand!r}. Use low, central or high.")  # not shown
    changes: dict[Any, Any] = _demand_changes(case, demand)
    for column, factor in (("districts.donation_capacity", donors), ("centres.mobile_units", fleet)):
        if factor != 1:
            changes |= NumericInput(case, column).changes(factor)
    if centre_lost is not None or laboratory_lost is not None:
        changes["centre_impacts"] = _with_losses(
            case, stock_surviving=centre_lost, processing_available=laboratory_lost
        )
    if likelier_fault is not None:
        changes["scenarios"] = _twice_as_likely(case, likelier_fault)
    if provinces_late:
        changes["scenarios"] = [
            row | {"outside_delay_hours": (row["outside_delay_hours"] or 0) + provinces_late}
            for row in changes.get("scenarios") or map(dict, case.scenarios)
        ]
    if roads_closed_longer:
        changes["hospital_impacts"] = [
            dict(row) | {"cut_off_hours": row.cut_off_hours and row.cut_off_hours + roads_closed_longer}
            for row in case.rows("hospital_impacts")
        ]
    if testing_time != 1:
        testing = NumericInput(case, "collection.release_hours")
        changes |= testing.changes((testing.current() or 0) * testing_time)
    if blood_bank_practice:
        changes |= {"products.blood.separation_yield": 1, "prestock.separable_share": 0}
    if budget is not None:
        changes["policy.budget"] = budget
    if outside == "unlimited":
        changes |= {f"products.{product}.outside_limit": None for product in PRODUCTS}
    elif outside not in (None, "tight"):
        raise OptionError(f"outside is {outside!r}. Use unlimited or tight.")  # not shown
    changed = change(case, changes) if changes else case
    if outside == "tight":
        return change(changed, {"products.blood.outside_limit": tight_outside_limit(changed)})
    return changed


def _demand_changes(case: Case, demand: str) -> dict[Any, Any]:
    """Where the case's need is already beyond that end of the range, each figure that is beyond it stays."""
    if demand not in DEMAND_RANGE:
        return {}
    published = DEMAND_RANGE[demand]
    own = {path: NumericInput(case, path).current() or 0 for path in published}
    further = max if demand == "high" else min
    if further(published, own, key=lambda figures: math.prod(figures.values())) is published:
        return dict(published)
    return {path: further(published[path], own[path]) for path in published}


def _with_losses(case: Case, **centres: str | None) -> list[dict[str, Any]]:
    """Each named column becomes 0 for its centre, in every scenario."""
    rows = {(row.scenario, row.centre): dict(row) for row in case.centre_impacts}
    for column, centre in centres.items():
        for scenario in case.scenarios if centre is not None else ():
            rows.setdefault((scenario.id, str(centre)), {"scenario": scenario.id, "centre": centre})[column] = 0
    return list(rows.values())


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
        raise OptionError(
            say(
                '"{fault}" is not a fault that can become twice as likely. These can: {names}.',
                fault=fault,
                names=listed(faults),
            )
        )
    total = sum(row.probability for row in case.scenarios)
    chance = sum(row.probability for row in case.scenarios if _fault(row.name) == fault) / total
    rest = max(1 - 2 * chance, 0) / (1 - chance)
    return [
        dict(row) | {"probability": row.probability / total * (2 if _fault(row.name) == fault else rest)}
        for row in case.scenarios
    ]


def required_spending(case: Case) -> float:
    places = (*case.rows("districts"), *(centre for centre in case.rows("centres") if centre.rule == "required"))
    return sum(place.site_cost or 0 for place in places if place.site == "required")


def suggested_budget(case: Case) -> float:
    return required_spending(case) + 5 * statistics.median(district.site_cost for district in case.districts)


def tight_outside_limit(case: Case) -> int:
    inputs = paper_inputs.prepare(case)
    stock = inputs.stock_surviving @ [centre.blood_storage for centre in inputs.case.centres]
    processing = inputs.days.sum() * sum(centre.processing_capacity for centre in case.centres)
    supply = stock + case.collection.usable_share * np.minimum(inputs.donors.sum(axis=1), processing)
    return max(math.ceil((inputs.demand[:, :, BLOOD].sum(axis=1) - _TIGHT_SHARE * supply).max()), 0)
