"""Figures and results in the planner's words, as plain text. Callers escape it for their medium."""

import math
from collections.abc import Iterable

from bloodmodel.case.schema import Case
from bloodmodel.plan.plan import GIVEN, Plan

COMPONENT_NAMES = {
    "facilities": "Permanent facilities",
    "prestock": "Pre-stock",
    "mobile_units": "Mobile units",
    "collection": "Collection",
    "transport": "Deliveries",
    "separation": "Separation",
    "holding": "Storage",
    "substitution": "Group substitution",
    "delay": "Waiting (penalty)",
    "outside": "Outside supply",
}
_MOST_NAMED = 10


def whole(value: float) -> str:
    return f"{round(value):,}"


def short(value: float) -> str:
    """Three significant figures: 7.11M, 428k, 95."""
    for size, suffix in ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e4, "k")):
        if abs(value) >= size * 0.9995:
            scaled = value / (1e3 if suffix == "k" else size)
            return f"{scaled:,.{2 if abs(scaled) < 9.995 else 1 if abs(scaled) < 99.95 else 0}f}{suffix}"
    return whole(value)


def money(value: float, case: Case) -> str:
    return f"{short(value)} {case.currency}"


def share(part: float, total: float) -> float:
    """Where nothing is needed, all of it is met."""
    return part / total if total > 0 else 1.0


def percent(fraction: float) -> str:
    """Never rounds to "all" or "none" what is neither."""
    if 1e-6 < fraction < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= fraction < 1 - 1e-6 else f"{fraction:.0%}"


def gap_percent(gap: float) -> str:
    """Rounded up, so that it never claims more than is proven."""
    if not math.isfinite(gap):
        return "not known yet"
    digits = 1 if gap >= 0.01 else 3 if gap < 0.001 else 2
    return f"{math.ceil(gap * 10 ** (digits + 2) - 0.01) / 10**digits:.{digits}f}%"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def joined(names: Iterable[str]) -> str:
    names = list(names)
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def district_names(case: Case, ids: Iterable[str]) -> str:
    """Numbered names share their noun: "Districts 11, 14 and 15"."""
    name_of = {district.id: district.name for district in case.districts}
    names = [name_of.get(id_, id_) for id_ in ids]
    parts = [name.rpartition(" ") for name in names]
    if len(names) > 1 and {noun for noun, _, _ in parts} in ({"District"}, {"Ward"}, {"Zone"}):
        return f"{parts[0][0]}s {joined(number for _, _, number in parts)}"
    return joined(names)


def period_name(case: Case, period: int) -> str:
    """`period` counts from 1."""
    start = sum(case.periods.hours[: period - 1])
    return f"Hours {start:g}–{start + case.periods.hours[period - 1]:g}"


def first_period(case: Case) -> str:
    hours = case.periods.hours[0]
    return "on day one" if hours == 24 else f"in the first {hours:g} hours"


def total_prestock(plan: Plan) -> float:
    return sum(units for groups in plan.prestock.values() for units in groups.values())


def shares_met(plan: Plan) -> tuple[float, float]:
    """Of the expected units needed: the share given in the first period, and the share from within the city."""
    scenarios = plan.table("scenarios")

    def expected(column: str) -> float:
        return float(scenarios["probability"] @ scenarios[column])

    early = share(expected("met_first_period"), expected("first_period_demand"))
    return early, share(expected("demand") - expected("outside"), expected("demand"))


def recommendation(plan: Plan) -> str:
    existing = {district.id for district in plan.case.districts if district.site == "existing"}
    new, stock = [id_ for id_ in plan.open_sites if id_ not in existing], total_prestock(plan)
    facilities = counted(len(new), "permanent facility", "permanent facilities")
    build = f"Open {facilities}, in {district_names(plan.case, new)}," if new else "Open no new facility,"
    if existing:
        build += f" keep the {counted(len(existing), 'existing one')},"
    return f"{build} and pre-stock {f'{whole(stock)} units of' if stock >= 0.5 else 'no'} blood."


def objective_name(plan: Plan) -> str:
    return "risk-weighted cost" if plan.risk.weight else "expected cost"


def assurance(plan: Plan) -> str:
    """What is proven of the plan."""
    gap = gap_percent(plan.gap)
    if plan.method == GIVEN:
        return f"Your own choice of sites and stock, not an optimum. Its cost is proven to within {gap}."
    if plan.status == "optimal":
        aim = f" for a risk weight of {plan.risk.weight:g}," if plan.risk.weight else ""
        return f"Optimal{aim} to within a proven gap of {gap}."
    reason = {
        "solving": "Best plan so far",
        "cancelled": "Cancelled early",
        "time_limit": "Stopped at the time limit",
        "precision_limit": "Stopped at the limit of numerical precision",
    }[plan.status]
    return f"{reason}, and not proven optimal: the best plan may cost up to {gap} less."


def entry(value: object) -> str:
    """An input's value, in full."""
    if isinstance(value, tuple | list):
        return ", ".join(map(entry, value))
    return "blank" if value is None else f"{value:,.10g}" if isinstance(value, int | float) else str(value)


def headline_figures(plan: Plan) -> list[tuple[str, str, str]]:
    """Each with its label, its value and what it means."""
    early, local = shares_met(plan)
    of_demand = "Of the expected units needed, over blood, plasma and platelets. Large earthquakes weigh most."
    spent = (
        f"{money(plan.spent_before, plan.case)} is spent beforehand. The rest is the response, "
        "weighted by probability."
    )
    return [
        (f"Expected cost ({plan.case.currency})", short(plan.expected_cost), spent),
        ("Facilities", str(len(plan.open_sites)), "Permanent collection facilities, existing ones included."),
        ("Pre-stock (units)", whole(total_prestock(plan)), "Blood kept ready at the centres."),
        (f"Met {first_period(plan.case)}", percent(early), of_demand),
        ("Met within the city", percent(local), of_demand),
    ]


def size_of(case: Case) -> str:
    tables = {
        "district": case.districts,
        "centre": case.centres,
        "scenario": case.scenarios,
        "period": case.periods.hours,
    }
    return joined(counted(len(rows), noun) for noun, rows in tables.items())


def separation_note(plan: Plan, scenario: str | None = None) -> str:
    """A caution, where the cheapest response leaves patients without blood to make other products of it."""
    shortage = plan.table("shortage").query("product == 'blood'").set_index("scenario")
    separated = plan.table("separation").groupby("scenario")["units"].sum().reindex(shortage.index, fill_value=0)
    used_up = separated * (1 - plan.case.products.blood.separation_yield)
    is_stark = (shortage["outside"] > 0.5) & (used_up > (shortage["demand"] - shortage["outside"]).clip(lower=0.5))
    if not (is_stark[scenario] if scenario else is_stark.any()):
        return ""
    return (
        f"{'Here' if scenario else 'In the larger earthquakes'}, most of the city's blood is used up "
        "for plasma and "
        "platelets, which together save more cost than the unit itself. Blood-bank practice keeps the red cells."
    )
