"""Numbers, names and phrases."""

import math
from collections import Counter
from collections.abc import Iterable

import numpy as np

from bloodmodel.case.schema import Case
from bloodmodel.language import joined, known, listed, mark, number, say, say_count, say_in
from bloodmodel.lshaped.search import PROVEN_GAP
from bloodmodel.plan.plan import GIVEN, Plan

PRODUCT_NAMES: dict[str, str] = {
    "blood": mark("Red cells"),
    "plasma": mark("Plasma"),
    "platelets": mark("Platelets"),
}
NEEDS_A_PROVEN_PLAN = mark("This needs a proven plan. Press Solve, with more time or a wider gap if need be.")
_MAGNITUDES = (
    (1e12, 1e12, lambda n: say_in("trillion", "{n}T", n=n)),
    (1e9, 1e9, lambda n: say_in("billion", "{n}B", n=n)),
    (1e6, 1e6, lambda n: say_in("million", "{n}M", n=n)),
    (1e4, 1e3, lambda n: say_in("thousand", "{n}k", n=n)),
)
_NUMBERED = {
    "District": lambda numbers: say("Districts {numbers}", numbers=numbers),  # not shown
    "Ward": lambda numbers: say("Wards {numbers}", numbers=numbers),  # not shown
    "Zone": lambda numbers: say("Zones {numbers}", numbers=numbers),  # not shown
}


def whole(value: float) -> str:
    return number(round(value), ",")


def short(value: float) -> str:
    """Three significant figures: 7.11M, 428k, 95."""
    for least, size, told in _MAGNITUDES:
        if abs(value) >= least * 0.9995:
            scaled = value / size
            return told(number(scaled, f",.{2 if abs(scaled) < 9.995 else 1 if abs(scaled) < 99.95 else 0}f"))
    return whole(value)


def short_sum(value: float) -> str:
    """Of money, which may be counted in billions: as `short`, but 0.275 and 9.5 are not rounded to whole."""
    if abs(value) >= 99.95:
        return short(value)
    return number(np.format_float_positional(value + 0.0, 3, fractional=False, trim="-"))


def full_sum(value: float) -> str:
    """Of money: 7,114,623, or five figures of a small sum."""
    if abs(value) >= 9999.5:
        return whole(value)
    return number(
        f"{value:,.5g}" if abs(value) >= 1 else np.format_float_positional(value + 0.0, 5, False, False, "-")
    )


def money(value: float, case: Case) -> str:
    return say("{amount} {currency}", amount=short_sum(value), currency=known(case.currency))


def with_unit(label: str, unit: str) -> str:
    """`unit` may be a case's currency."""
    return say("{what} ({name})", what=label, name=known(unit))


def beyond_noise(change: float, size: float) -> float:
    """A difference of two sums of about this size, or 0 if rounding errors could have made it."""
    return 0.0 if abs(change) <= PROVEN_GAP * abs(size) else change


def share(part: float, total: float) -> float:
    """Where nothing is needed, all of it is met."""
    return part / total if total > 0 else 1.0


def percent(fraction: float) -> str:
    """Never rounds to "all" or "none" what is neither."""
    if 1e-6 < fraction < 0.005:
        return say("<{share:.0%}", share=0.01)
    return say(">{share:.0%}", share=0.99) if 0.995 <= fraction < 1 - 1e-6 else number(fraction, ".0%")


def gap_percent(gap: float) -> str:
    """Rounded up, so that it never claims more than is proven."""
    if not math.isfinite(gap):
        return say("not known yet")
    digits = 1 if gap >= 0.01 else 3 if gap < 0.001 else 2
    return number(f"{math.ceil(gap * 10 ** (digits + 2) - 0.01) / 10**digits:.{digits}f}%")


def names_of(case: Case, table: str) -> dict[str, str]:
    """By id, in the reader's language. Rows that share a name are told apart by their ids."""
    rows = case.rows(table)
    uses = Counter(row.name for row in rows)
    return {
        row.id: row.label if uses[row.name] == 1 else say("{what} ({name})", what=row.label, name=row.id)
        for row in rows
    }


def supplier_name(case: Case, name: str) -> str:
    return next(row.label for row in case.rows("suppliers") if row.name == name)


def district_names(case: Case, ids: Iterable[str]) -> str:
    """Numbered names share their noun: "Districts 11, 14 and 15"."""
    districts, ids = {district.id: district for district in case.districts}, list(ids)
    parts = [(districts[id_].name if id_ in districts else id_).rpartition(" ") for id_ in ids]
    if len(ids) > 1 and len({noun for noun, _, _ in parts}) == 1 and (told := _NUMBERED.get(parts[0][0])):
        return told(joined(number(last) if last.isdigit() else last for _, _, last in parts))
    return joined(districts[id_].label if id_ in districts else id_ for id_ in ids)


def units_of(product: str, units: str) -> str:
    return {
        "blood": say("{units} red cells", units=units),
        "plasma": say("{units} plasma", units=units),
        "platelets": say("{units} platelets", units=units),
    }[product]


def period_name(case: Case, period: int) -> str:
    """`period` counts from 1."""
    start = sum(case.periods.hours[: period - 1])
    return say("Hours {start:g}–{end:g}", start=start, end=start + case.periods.hours[period - 1])


def first_period(case: Case) -> str:
    hours = case.periods.hours[0]
    if hours == 24:
        return say("on day one")
    return say("in the first hour") if hours == 1 else say("in the first {hours:g} hours", hours=hours)


def is_proven(plan: Plan) -> bool:
    """Whether its solve reached the gap that was asked for. Nothing may be concluded from one that did not."""
    return plan.status == "optimal"


def gap_reached(plan: Plan) -> str:
    """For a table of plans."""
    gap = gap_percent(plan.gap)
    return gap if is_proven(plan) else with_unit(gap, say("not proven"))


def assurance(plan: Plan) -> str:
    """What is proven of the plan."""
    gap = gap_percent(plan.gap)
    if plan.method == GIVEN and not is_proven(plan):
        return say(
            "Your own choice of sites and stock. The solve ended early, so its true cost may be up to {gap} less.",
            gap=gap,
        )
    if plan.method == GIVEN:
        return say(
            "Your own choice of sites and stock, not an optimum. Its cost is proven to within {gap}.", gap=gap
        )
    if plan.status == "optimal" and plan.risk.weight:
        return say(
            "Optimal for a risk weight of {weight:g}, to within a proven gap of {gap}.",
            weight=plan.risk.weight,
            gap=gap,
        )
    if plan.status == "optimal":
        return say("Optimal to within a proven gap of {gap}.", gap=gap)
    ending = {
        "solving": say("Best plan so far"),
        "cancelled": say("Cancelled early"),
        "time_limit": say("Stopped at the time limit"),
        "precision_limit": say("Stopped at the limit of numerical precision"),
    }[plan.status]
    return say("{ending}, and not proven optimal: the best plan may cost up to {gap} less.", ending=ending, gap=gap)


def entry(value: object) -> str:
    """An input's value, in full."""
    if isinstance(value, tuple | list):
        return listed(map(entry, value), len(value))
    return (
        say("blank")
        if value is None
        else number(value, ",.10g")
        if isinstance(value, int | float)
        else known(value if isinstance(value, str) else str(value))
    )


def more_or_fewer(change: float, what: str) -> str:
    """`what` is a key of the table below."""
    count = round(abs(change))
    more, fewer, as_many = {
        "units": (
            say_count("{count:,} more unit", "{count:,} more units", count),
            say_count("{count:,} fewer unit", "{count:,} fewer units", count),
            say("as many units"),
        ),
        "blood": (
            say_count("{count:,} more red cell", "{count:,} more red cells", count),
            say_count("{count:,} fewer red cell", "{count:,} fewer red cells", count),
            say("as many red cells"),
        ),
        "plasma": (
            say_count("{count:,} more plasma unit", "{count:,} more plasma units", count),
            say_count("{count:,} fewer plasma unit", "{count:,} fewer plasma units", count),
            say("as many plasma units"),
        ),
        "platelets": (
            say_count("{count:,} more platelet unit", "{count:,} more platelet units", count),
            say_count("{count:,} fewer platelet unit", "{count:,} fewer platelet units", count),
            say("as many platelet units"),
        ),
        "missed": (
            say_count("{count:,} more urgent red cell", "{count:,} more urgent red cells", count),
            say_count("{count:,} fewer urgent red cell", "{count:,} fewer urgent red cells", count),
            say("as many urgent red cells"),
        ),
        "unmet": (
            say_count("{count:,} more non-urgent one", "{count:,} more non-urgent ones", count),
            say_count("{count:,} fewer non-urgent one", "{count:,} fewer non-urgent ones", count),
            say("as many non-urgent ones"),
        ),
    }[what]
    return as_many if not count else more if change > 0 else fewer


def is_worth_naming(old: float, new: float) -> bool:
    """Of a change in stock. A smaller one is what plans within the gap of each other differ by."""
    return abs(new - old) >= max(0.02 * max(old, new), 0.5)


def between(low: str, high: str) -> str:
    return high if low == high else say("{low} to {high}", low=low, high=high)


def span(least: float, most: float) -> str:
    return between(rounded(least), rounded(most))


def rounded(value: float) -> str:
    """For a sentence: three significant figures, in full."""
    return whole(float(f"{value:.3g}"))
