"""Cells that hold no usable value. Their rows can be left out, or the cells filled in and marked as assumed."""

import re
import statistics
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bloodmodel.case.catalogue import FieldSpec, Key, TableSpec
from bloodmodel.case.cells import BadValue, as_text, is_blank, parse
from bloodmodel.case.draft import Row
from bloodmodel.case.names import plain
from bloodmodel.case.problems import Problem, shown
from bloodmodel.case.schema import Source
from bloodmodel.files.tables.findings import LEAVE_OUT, Findings, rows_named
from bloodmodel.files.tables.numbers import may_be_nil
from bloodmodel.files.tables.sites import TABLES as SITE_TABLES
from bloodmodel.files.tables.sites import has_no_name
from bloodmodel.language import Message, listed, say, say_count, stored, together

MEDIAN = "median"  # of the other rows; a range such as 100-150 gets its middle
KEEP = "keep"  # the figure that the case has; and a 0 stays 0
ZERO = "zero"  # for a field in which a blank means 0
NAME = "name"  # a name made from the row's place
_RANGE = re.compile(r"(\d{1,9}) ?(?:-|to|~|تا) ?(\d{1,9})")
_NOT_KNOWN = (9999, 99_999, 999_999)  # codes that registers use in place of a count of beds


@dataclass(frozen=True)
class Gap:
    spec: FieldSpec
    rows: tuple[int, ...]
    text: str
    how_to_mend: str  # in the file itself
    choices: Mapping[str, str]  # each answer, and how to offer it
    answer: Any

    @property
    def field(self) -> str:
        """Its key in a selection's `gaps`."""
        return self.spec.name

    @property
    def takes_figure(self) -> bool:
        """Whether the answer may also be one figure for all of these rows."""
        return _can_be_assumed(self.spec)


def key_of(row: Row, spec: TableSpec) -> Key:
    """The key of a row that is not parsed yet. Empty if it has none."""
    try:
        return tuple(parse(row.get(column), spec.fields[column]) for column in spec.key)
    except BadValue:
        return ()


class GapFiller:
    """Parses rows, and deals with the cells that cannot be parsed as the planner has chosen."""

    def __init__(
        self, file: str, spec: TableSpec, existing: Mapping[Key, Row], chosen: Mapping[str, Any], findings: Findings
    ) -> None:
        """`existing` has the rows of the case, and `chosen` the planner's answers by field."""
        self.file = file
        self.spec = spec
        self.existing = existing
        self.chosen = chosen
        self.findings = findings
        self.rows_of: Counter[Key] = Counter()
        self.gaps: list[Gap] = []
        self.assumed: list[Source] = []

    def parsed(self, raw: Mapping[int, Row]) -> dict[int, Row]:
        """The rows that are whole, or have been made so."""
        rows: dict[int, Row] = {number: {} for number in raw}
        self.rows_of = Counter(map(self._cells_of_key, raw.values()))
        # A row that goes for want of a figure needs no name, so names come last.
        for name in sorted(next(iter(raw.values()), ()), key=lambda name: name == "name"):
            if bad := self._parse_column(self.spec.fields[name], raw, rows):
                self._settle(self.spec.fields[name], raw, rows, bad)
        return rows

    def _parse_column(self, field: FieldSpec, raw: Mapping[int, Row], rows: dict[int, Row]) -> dict[int, BadValue]:
        bad = {}
        seen: dict[str, Any] = {}  # long tables repeat their ids and figures
        for number, row in rows.items():
            cell = raw[number][field.name]
            try:
                if not isinstance(cell, str):
                    value = parse(cell, field)
                elif cell in seen:
                    value = seen[cell]
                else:
                    value = seen[cell] = parse(cell, field)
            except BadValue as error:
                bad[number] = error.with_traceback(None)
                continue
            if value is None and may_be_nil(field) and (self._old(raw[number]) or {}).get(field.name):
                bad[number] = BadValue(
                    say("It is blank, and the case has a figure."), say("Enter 0, if that is meant.")
                )
            elif self.spec.name in SITE_TABLES and self._is_placeholder(field, value, raw[number]):
                bad[number] = BadValue(
                    say("{value} seems to stand for a missing entry.", value=shown(cell)), say("Mend it.")
                )
            else:
                row[field.name] = value
        return bad

    def _is_placeholder(self, field: FieldSpec, value: Any, row: Row) -> bool:
        old = self._old(row)
        if old and old.get(field.name) == value:
            return False
        if field.name == "capacity":
            return value in _NOT_KNOWN or (value == 0 and not old)
        if field.name == "lat":
            return value == 0 and _is_zero(row.get("lon"))
        return field.name == "name" and has_no_name(value)

    def _cells_of_key(self, row: Row) -> Key:
        return tuple(row.get(column) for column in self.spec.key)

    def _old(self, row: Row) -> Row | None:
        """The case's row that this one is. None for one of several parts, which the case has no figure for."""
        is_whole = self.rows_of[self._cells_of_key(row)] == 1 and not self.spec.may_repeat
        return self.existing.get(key_of(row, self.spec)) if is_whole else None

    def _settle(
        self, field: FieldSpec, raw: Mapping[int, Row], rows: dict[int, Row], bad: dict[int, BadValue]
    ) -> None:
        cells = {number: raw[number][field.name] for number in bad}
        fillings = self._fillings(field, raw, rows, cells)
        choices = {LEAVE_OUT: say_count("Leave out {count:,} row", "Leave out {count:,} rows", len(bad))}
        choices |= {choice: label for choice, (label, _) in fillings.items()}
        is_all_zero = all(map(_is_zero, cells.values())) and field.name == "capacity"
        answer = self.chosen.get(field.name, KEEP if is_all_zero else None)
        values: dict[int, Any] = {}
        if isinstance(answer, str) and answer in fillings:
            values = fillings[answer][1]
        elif _can_be_assumed(field) and (figure := _figure(answer, field)) is not None:
            values = dict.fromkeys(cells, figure)
        elif answer != LEAVE_OUT:
            answer = None
            self.findings.problems.append(self._problem(field, bad, tuple(choices)))
        text = _described(field, cells, len(rows))
        how_to_mend = together(
            say("To mend the file instead, see {rows}.", rows=rows_named(list(bad))),
            next(iter(bad.values())).remedy,
        )
        self.gaps.append(Gap(field, tuple(bad), text, how_to_mend, choices, answer))
        for number in bad:
            if values:
                rows[number][field.name] = values[number]
            else:
                del rows[number]
        if answer is not None:
            self._report(field, answer, list(bad), values)

    def _fillings(
        self, field: FieldSpec, raw: Mapping[int, Row], rows: dict[int, Row], cells: dict[int, Any]
    ) -> dict[str, tuple[Message, dict[int, Any]]]:
        """For each way to fill the cells that is open here: how to offer it, and the value of each row."""
        fillings = {}
        others = [row[field.name] for row in rows.values() if row.get(field.name) is not None]
        middles = {number: _middle(cell, field) for number, cell in cells.items()}
        if _can_be_assumed(field) and (others or None not in middles.values()):
            median = statistics.median(others) if others else 0
            if field.kind == "integer":
                median = round(median)
            if not any(middles.values()):
                label = say("Fill in the others' median, {median:,.10g}", median=median)
            elif None in middles.values():
                label = say("Fill in a range's middle, or else the median, {median:,.10g}", median=median)
            else:
                label = say("Fill in each range's middle")
            fillings[MEDIAN] = (label, {number: middle or median for number, middle in middles.items()})
        old = {number: self._old(raw[number]) for number in cells}
        if all(old.values()):
            kept = {number: row[field.name] for number, row in old.items() if row}
            fillings[KEEP] = (say("Keep what the case has"), kept)
        elif field.name == "capacity" and all(map(_is_zero, cells.values())):
            fillings[KEEP] = (say("Keep the 0"), dict.fromkeys(cells, 0.0))
        if field.optional and may_be_nil(field):
            fillings[ZERO] = (say("Take it as 0"), dict.fromkeys(cells, 0.0))
        if field.name == "name" and "id" in self.spec.key:
            fillings[NAME] = (
                say("Keep them, named by their id or place"),
                {n: as_text(raw[n]["id"]) for n in cells},
            )
        return fillings

    def _problem(self, field: FieldSpec, bad: dict[int, BadValue], choices: tuple[str, ...]) -> Problem:
        first, *others = bad
        also = say("There is no usable entry in {rows} either.", rows=rows_named(others)) if others else None
        remedy = together(bad[first].remedy, say("Or choose to leave such rows out, or to fill them in."))
        message = together(bad[first].message, also)
        return Problem(self.file, first, field.name, message, remedy, None, "gaps", choices)

    def _report(self, field: FieldSpec, answer: Any, numbers: list[int], values: dict[int, Any]) -> None:
        if answer == LEAVE_OUT:
            self.findings.notices.append(
                say_count(
                    "{count:,} row with no usable {label} is left out: {rows}.",
                    "{count:,} rows with no usable {label} are left out: {rows}.",
                    len(numbers),
                    label=field.noun,
                    rows=rows_named(numbers),
                )
            )
        elif answer not in (KEEP, ZERO, NAME):
            figures = list(dict.fromkeys(values.values()))
            written = [say("{figure:,.10g}", figure=figure) for figure in figures]
            self.findings.notices.append(
                say_count(
                    "For {count:,} row, the {label} is assumed to be {figures}: {rows}.",
                    "For {count:,} rows, the {label} is assumed to be {figures}: {rows}.",
                    len(numbers),
                    label=field.noun,
                    figures=listed(written, 5),
                    rows=rows_named(numbers),
                )
            )
            basis = stored(
                "Given by the user, but missing in {count:,} of the rows, which were filled in with {figures}.",
                count=len(numbers),
                figures=" / ".join(f"{figure:,.10g}" for figure in figures[:10]),
            )
            self.assumed.append(Source(field=f"{self.spec.name}.{field.name}", status="assumption", basis=basis))


def _can_be_assumed(field: FieldSpec) -> bool:
    """A made-up place would put a hospital where there is none."""
    return field.kind in ("number", "integer") and field.name not in ("lat", "lon")


def _is_zero(cell: Any) -> bool:
    return bool(re.fullmatch(r"-?0+(\.0*)?", as_text(cell)))


def _figure(value: Any, field: FieldSpec) -> float | None:
    try:
        figure: float | None = parse(value, field)
    except BadValue:
        return None
    return figure


def _middle(cell: Any, field: FieldSpec) -> float | None:
    found = _RANGE.fullmatch(plain(as_text(cell)))
    if not found or int(found[1]) >= int(found[2]):
        return None
    middle = (int(found[1]) + int(found[2])) / 2
    return _figure(round(middle) if field.kind == "integer" else middle, field)


def _described(field: FieldSpec, cells: dict[int, Any], total: int) -> Message:
    counts = Counter("" if is_blank(cell) else as_text(cell) for cell in cells.values())
    kinds = (
        say_count("{value} in {count:,} row", "{value} in {count:,} rows", count, value=shown(text))
        if text
        else say_count("blank in {count:,} row", "blank in {count:,} rows", count)
        for text, count in counts.most_common()
    )
    return say_count(
        "{count:,} of {total:,} rows has no usable {label}: {kinds}.",
        "{count:,} of {total:,} rows have no usable {label}: {kinds}.",
        len(cells),
        total=total,
        label=field.noun,
        kinds=listed(kinds, 5),
    )
