"""Rows that give one figure several times, for several dates or runs. They are no parts, and do not add up."""

import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from bloodmodel.case.catalogue import Key, TableSpec
from bloodmodel.case.cells import as_id, as_text
from bloodmodel.case.draft import Row
from bloodmodel.case.problems import shown
from bloodmodel.files.tables import dates
from bloodmodel.files.tables.findings import TOGETHER, Findings
from bloodmodel.files.tables.occasions import is_run, period_days, repeat_columns
from bloodmodel.files.tables.selected import Selected
from bloodmodel.files.tables.sums import Groups
from bloodmodel.language import listed, say

_LATEST = "latest"
_MEAN = "mean"
_SPREAD = "spread"
_MOST_OFFERED = 40


@dataclass(frozen=True)
class Settled:
    groups: Groups  # for a mean, each key has its date or run as one more part
    is_mean: bool = False
    divisors: dict[str, float] = field(default_factory=dict)  # by field, where it is not the number of dates


def settle_repeats(
    table: Selected, groups: Groups, blood_groups: Mapping[int, str], spec: TableSpec, findings: Findings
) -> Settled | None:
    """The rows that count, by the planner's answer. None until there is one."""
    series = defaultdict(list)  # the rows of each key and blood group
    for key, numbers in groups.items():
        for number in numbers:
            series[key, blood_groups.get(number)].append(number)
    repeated = [numbers for numbers in series.values() if len(numbers) > 1]
    columns = [at for at in (repeat_columns(table) if repeated else ()) if _varies(table, at, repeated)]
    if not columns and blood_groups and repeated:
        columns = _rounds(table, repeated)
    if not columns:
        return Settled(groups)
    stamps = {n: tuple(as_id(table.grid.cell(n, at)) for at in columns) for ns in groups.values() for n in ns}
    times = {number: " ".join(filter(None, stamp)) for number, stamp in stamps.items()}
    rank = _ranks(table, columns, stamps)
    divisors, spread_label, is_daily_log = _spread(table, columns, groups, times, spec)
    choices: dict[str, str] = {}
    if rank:
        last = times[max(rank, key=rank.__getitem__)]
        choices[_LATEST] = say("The latest of each, up to {value}", value=last)
    choices[_MEAN] = say("The mean of each")
    if spread_label:
        choices[_SPREAD] = spread_label
    for value, _ in Counter(filter(None, times.values())).most_common(_MOST_OFFERED):
        choices[f"only {value}"] = say("Only those of {value}", value=value)
    choices[TOGETHER] = say("All, added up")
    heading = ", ".join(table.spare[at] for at in columns)
    example = next(numbers for numbers in repeated if len({times[number] for number in numbers}) > 1)
    text = say(
        "The rows of {value} differ in {column} ({names}), so they may not be parts of one whole. Which are meant?",
        value=shown(
            " / ".join(as_text(table.rows[example[0]][c]) for c in spec.key if c in table.rows[example[0]])
        ),
        column=shown(heading),
        names=listed(dict.fromkeys(times[number] for number in example), 5),
    )
    answer = findings.ask(table.grid.file, heading, text, choices, _MEAN if is_daily_log else None)
    if answer is None:
        return None
    if answer == TOGETHER:
        return Settled(groups)
    if answer in (_MEAN, _SPREAD):
        by_time = defaultdict(list)
        for (key, _), numbers in series.items():
            # Each blood group may have been counted at a minute of its own, so counts are paired in their turn.
            turns = {time: turn for turn, time in enumerate(dict.fromkeys(times[number] for number in numbers))}
            for number in numbers:
                by_time[*key, _day(times[number]) if divisors else turns[times[number]]].append(number)
        return Settled(by_time, is_mean=True, divisors=divisors if answer == _SPREAD else {})
    kept: dict[Key, list[int]] = defaultdict(list)
    for (key, _), numbers in series.items():
        if answer == _LATEST:
            latest = max(rank[number] for number in numbers)
            kept[key] += [number for number in numbers if rank[number] == latest]
        elif len({times[number] for number in groups[key]} - {""}) > 1:
            kept[key] += [number for number in numbers if f"only {times[number]}" == answer]
        else:
            kept[key] += numbers
    return Settled({key: sorted(numbers) for key, numbers in kept.items() if numbers})


def _varies(table: Selected, at: int, repeated: list[list[int]]) -> bool:
    return any(len({table.grid.cell(number, at) for number in numbers} - {""}) > 1 for numbers in repeated)


def _rounds(table: Selected, repeated: list[list[int]]) -> list[int]:
    """Whatever its heading, a column under each of whose values the blood groups start again may count repeats."""
    for at in table.spare:
        values = [[table.grid.cell(number, at) for number in numbers] for numbers in repeated]
        is_shared = 2 * len(set().union(*values)) <= sum(map(len, values))
        if is_shared and all(len(set(own)) == len(own) for own in values):
            return [at]
    return []


def _day(time: str) -> str:
    """Entries that were made at several hours of one day belong together."""
    return re.sub(r"[T ]\d\d?:\d\d.*", "", time)


def _ranks(table: Selected, columns: list[int], stamps: Mapping[int, tuple[str, ...]]) -> dict[int, list[int]]:
    """For each row, what sorts it in time. Empty if the rows are runs, or their order is in doubt."""
    places = []
    for position, at in enumerate(columns):
        order = dates.in_order({stamp[position] for stamp in stamps.values()} - {""})
        if order is None or is_run(table.spare[at]):
            return {}
        places.append({text: place for place, text in enumerate(order)})
    return {
        number: [place.get(text, -1) for place, text in zip(places, stamp, strict=True)]
        for number, stamp in stamps.items()
    }


def _spread(
    table: Selected, columns: list[int], groups: Groups, times: Mapping[int, str], spec: TableSpec
) -> tuple[dict[str, float], str | None, bool]:
    """A log may skip the days with no use, or give a week's use in a row. Then its mean is no daily use.

    Returns what to divide totals by, how to offer that where it differs from the mean, and whether this is plainly
    a log with a row for every day.
    """
    amounts = [name for name in table.columns if spec.fields[name].is_amount]
    daily = [name for name in amounts if spec.fields[name].unit == "units a day"]  # not shown
    rates = [name for name in daily if name not in table.scaled]
    every = set(times.values()) - {""}
    dated = dates.readings(every)
    period = period_days(table.spare[columns[-1]])
    if rates and (dated or period):
        days = max(map(dates.days_covered, dated)) if dated else len(every) * period
        is_whole = all(len({_day(times[n]) for n in numbers}) == days for numbers in groups.values())
        label = say("Each total, spread over the {days:,.0f} days that the file covers", days=days)
        return dict.fromkeys(rates, days), None if is_whole else label, is_whole and rates == amounts
    has_all = all(len({times[number] for number in numbers}) == len(every) for numbers in groups.values())
    if has_all or not is_run(table.spare[columns[-1]]):
        return {}, None, False
    label = say("The mean over all {count:,}, with 0 where a row is missing", count=len(every))
    return dict.fromkeys(amounts, len(every)), label, False


def means(
    rows: Mapping[int, Row], divisors: Mapping[str, float], spec: TableSpec, key: tuple[str, ...]
) -> dict[int, Row]:
    """One row for each `key`, from one for each of its dates or runs."""
    by_key: dict[Key, list[int]] = defaultdict(list)
    for number, row in rows.items():
        by_key[tuple(row.get(column) for column in key)].append(number)
    found = {}
    for numbers in by_key.values():
        found[numbers[0]] = mean = dict(rows[numbers[0]])
        for name in mean:
            kind = spec.fields[name].kind
            figures = [rows[number][name] for number in numbers if rows[number][name] is not None]
            if kind in ("number", "integer") and figures:
                value = sum(figures) / divisors[name] if name in divisors else statistics.fmean(figures)
                mean[name] = round(value) if kind == "integer" else round(value, 9)
    return found
