"""Numbers, names and phrases."""

import math
from collections.abc import Iterable

import numpy as np

from bloodmodel.case.schema import Case
from bloodmodel.lshaped.search import PROVEN_GAP
from bloodmodel.plan.plan import GIVEN, Plan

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


def short_sum(value: float) -> str:
    """Of money, which may be counted in billions: as `short`, but 0.275 and 9.5 are not rounded to whole."""
    if abs(value) >= 99.95:
        return short(value)
    return np.format_float_positional(value + 0.0, 3, fractional=False, trim="-")


def full_sum(value: float) -> str:
    """Of money: 7,114,623, or five figures of a small sum."""
    if abs(value) >= 9999.5:
        return whole(value)
    return f"{value:,.5g}" if abs(value) >= 1 else np.format_float_positional(value + 0.0, 5, False, False, "-")


def money(value: float, case: Case) -> str:
    return f"{short_sum(value)} {case.currency}"


def beyond_noise(change: float, size: float) -> float:
    """A difference of two sums of about this size, or 0 if rounding errors could have made it."""
    return 0.0 if abs(change) <= PROVEN_GAP * abs(size) else change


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


def size_of(case: Case) -> str:
    tables = {
        "district": case.districts,
        "centre": case.centres,
        "hospital": case.rows("hospitals"),
        "scenario": case.scenarios,
        "period": case.periods.hours,
    }
    return joined(counted(len(rows), noun) for noun, rows in tables.items() if rows)


def more_or_fewer(change: float, one: str, many: str = "") -> str:
    count = round(abs(change))
    noun = one if count == 1 else many or one + "s"
    return f"{count:,} {'more' if change > 0 else 'fewer'} {noun}" if count else f"as many {noun}"


def is_worth_naming(old: float, new: float) -> bool:
    """Of a change in stock. A smaller one is what plans within the gap of each other differ by."""
    return abs(new - old) >= max(0.02 * max(old, new), 0.5)


def span(least: float, most: float) -> str:
    return rounded(most) if rounded(least) == rounded(most) else f"{rounded(least)} to {rounded(most)}"


def rounded(value: float) -> str:
    """For a sentence: three significant figures, in full."""
    return whole(float(f"{value:.3g}"))
