"""The rows and columns of an upload that a selection names, with their figures in each field's own unit."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bloodmodel.case.catalogue import TableSpec
from bloodmodel.case.cells import UNCALCULATED, as_text
from bloodmodel.case.draft import Row
from bloodmodel.case.problems import Problem, nearest_hint, refusal, shown
from bloodmodel.files.tables.coordinates import mend_swapped, split_pairs
from bloodmodel.files.tables.factors import factor_of, notice_measures
from bloodmodel.files.tables.findings import LEAVE_OUT, Findings, rows_named
from bloodmodel.files.tables.grid import Grid
from bloodmodel.files.tables.reader import read_rows
from bloodmodel.files.tables.several_columns import can_combine, combine
from bloodmodel.files.tables.sites import TABLES as SITE_TABLES
from bloodmodel.files.tables.structure import body, titles_above, units_under
from bloodmodel.files.tables.thousands import mend_thousands
from bloodmodel.files.tables.upload import Filter, Selection, Upload, headings, position, suggest_header
from bloodmodel.language import listed, say, say_count, together

_STOCK_TABLES = ("shelves", "suppliers")
Lines = dict[int, list[Any]]


@dataclass(frozen=True)
class Selected:
    grid: Grid
    rows: dict[int, Row]  # not parsed yet
    columns: dict[str, int]  # by field; the first, where several are added up
    headings: list[str]  # of all columns
    spare: dict[int, str]  # the headings of those that are not read
    scaled: frozenset[str]  # the fields whose figures were converted
    by_group: dict[str, dict[int, dict[str, float]]]  # by field, row and blood group


def selected(upload: Upload, selection: Selection, findings: Findings) -> Selected:
    grid = upload.grid(selection.sheet)
    spec = selection.spec
    header = suggest_header(grid, spec) if selection.header_row is None else selection.header_row
    names = headings(grid, header, selection.header_rows)
    chosen = {
        name: [position(grid, names, heading) for heading in dict.fromkeys(own)]
        for name, own in _chosen_headings(grid, selection).items()
    }
    columns = {name: ats[0] for name, ats in chosen.items()}
    lines, titles, units = _lines(grid, header, names, columns, selection, findings)
    if spec.name in _STOCK_TABLES:
        for at in (columns[name] for name in spec.key if name in columns):
            lines = _filled_down(grid.file, lines, at, names[at], findings)
    total = len(lines)
    for rule in selection.filters:
        kept = _passing(grid, list(lines), rule, position(grid, names, rule.column), findings)
        lines = {number: lines[number] for number in kept}
    _check_widths(grid, header, lines, findings)
    described = [f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=True)]

    def factors_of(own: Mapping[str, int]) -> dict[str, float]:
        found = {
            name: factor_of(grid, lines, at, described[at], titles, spec.fields[name], findings)
            for name, at in own.items()
        }
        return {name: factor for name, factor in found.items() if factor}

    def read(own: Mapping[str, int]) -> dict[int, Row]:
        return read_rows(grid, lines, own, spec, selection.decimal, findings, factors=factors_of(own))

    rows = read(columns)
    if "lat" in columns and columns["lat"] == columns.get("lon"):
        split_pairs(rows)
    if spec.name in SITE_TABLES:
        mend_swapped(grid.file, rows, findings)
    if selection.filters:
        findings.notices.append(
            say_count(
                "Filtering keeps {count:,} row of {total:,}.",
                "Filtering keeps {count:,} rows of {total:,}.",
                len(lines),
                total=total,
            )
        )
    read_ats = {at for ats in chosen.values() for at in ats}
    spare = {at: name for at, name in enumerate(names) if at not in read_ats}
    if spec.name in _STOCK_TABLES:
        notice_measures(grid, lines, spare, findings)
    table = Selected(grid, rows, columns, names, spare, frozenset(factors_of(columns)), {})
    for name, ats in chosen.items():
        if len(ats) > 1:
            parts = {names[at]: read({name: at}) for at in ats}
            table.by_group[name] = combine(grid.file, rows, spec.fields[name], parts, findings)
        if name not in table.scaled and selection.decimal is None:
            mend_thousands(grid.file, rows, spec.fields[name], findings)
    return table


def _chosen_headings(grid: Grid, selection: Selection) -> dict[str, tuple[str, ...]]:
    """By field. A name can stand in for an id."""
    spec = selection.spec
    for name in {*selection.columns, *selection.fixed, *selection.gaps} - spec.fields.keys():
        raise refusal(
            grid.file,
            say("{table} has no field {value}.", table=spec.label, value=shown(name)),
            nearest_hint(name, spec.fields),
        )
    chosen = {name: own for name in selection.columns if (own := selection.headings(name))}
    if spec.key == ("id",) and "name" in chosen and chosen.get("id", chosen["name"]) == chosen["name"]:
        if spec.name in SITE_TABLES:
            chosen.pop("id", None)
        else:
            chosen["id"] = chosen.pop("name")  # a misspelt name must not rename its row
    given = {*chosen, *selection.fixed}
    if missing := [spec.fields[name].label for name in _needed(spec, given) if name not in given]:
        raise refusal(
            grid.file,
            say("No column is chosen for: {names}.", names=listed(missing)),
            say("Choose one, or fix its value."),
        )
    for name, own in chosen.items():
        if len(own) > 1 and not can_combine(spec.fields[name]):
            message = say(
                "Several columns are chosen for the {label}, which is no amount.", label=spec.fields[name].noun
            )
            raise refusal(grid.file, message, say("Choose one."))
    return chosen


def _needed(spec: TableSpec, given: set[str]) -> tuple[str, ...]:
    """The fields without which the rows cannot be told apart."""
    if spec.name not in SITE_TABLES or "id" in given:
        return spec.key
    return () if {"lat", "lon"} <= given else ("name",)


def _lines(
    grid: Grid, header: int, names: list[str], columns: Mapping[str, int], selection: Selection, findings: Findings
) -> tuple[Lines, list[str], list[str]]:
    """The rows of the table, the titles and notes around them, and the unit under each heading."""
    lines, skipped = body(grid, header, max(len(set(columns.values())), 2))
    if (units := units_under(grid, header)) and header + 1 in lines:
        del lines[header + 1]
        skipped = sorted([*skipped, header + 1])
    if skipped:
        findings.notices.append(say("Left out as headings, notes or totals: {rows}.", rows=rows_named(skipped)))
    titles = titles_above(grid, header - selection.header_rows + 1) + [
        as_text(grid.rows[n][0]) for n in skipped[-5:] if n > header + 1
    ]
    return lines, titles, [as_text(units[at]) if at < len(units) else "" for at in range(len(names))]


def _filled_down(file: str, lines: Lines, at: int, heading: str, findings: Findings) -> Lines:
    """A stock sheet often names a hospital only in the first of its rows."""
    filled = {}
    above = ""
    for number, cells in lines.items():
        if at < len(cells) and cells[at] != "":
            above = cells[at]
        elif above != "":
            padded = cells + [""] * (at + 1 - len(cells))
            filled[number] = [*padded[:at], above, *padded[at + 1 :]]
    if not filled:
        return lines
    text = say(
        "{column} is blank in {rows}. Does the entry above hold for them?",
        column=shown(heading),
        rows=rows_named(list(filled)),
    )
    choices = {"above": say("Yes: fill it down"), LEAVE_OUT: say("No: leave them out")}
    if findings.ask(file, f"blanks in {heading}", text, choices) == "above":  # not shown
        return lines | filled
    return {number: cells for number, cells in lines.items() if number not in filled}


def _check_widths(grid: Grid, header: int, lines: Lines, findings: Findings) -> None:
    if grid.delimiter == "," and header in grid.rows:
        # An unquoted 1,234 would shift every later cell, and be read as 1.
        width = len(grid.rows[header])
        for number in (n for n, cells in lines.items() if len(cells) > width > 1):
            remedy = say("Give its column a heading, or put quotation marks around a value that holds a comma.")
            findings.problems.append(
                Problem(grid.file, number, None, say("It has a value under no heading."), remedy)
            )


def _passing(grid: Grid, numbers: list[int], rule: Filter, at: int, findings: Findings) -> list[int]:
    kept, unmarked, is_under_kept = [], [], False
    for number in numbers:
        if rule.keeps(cell := grid.cell(number, at)):
            kept.append(number)
        if cell == UNCALCULATED or (cell == "" and is_under_kept != rule.keeps("")):
            unmarked.append(number)
        is_under_kept = rule.keeps(cell) if cell != "" else is_under_kept
    if unmarked:
        column, rows = shown(rule.column), rows_named(unmarked)
        fate = (
            say("{column} has no value in {rows}, which the filter therefore kept.", column=column, rows=rows)
            if rule.keeps("")
            else say(
                "{column} has no value in {rows}, which the filter therefore left out.", column=column, rows=rows
            )
        )
        findings.notices.append(
            together(fate, say("If a value is meant to hold for the rows below it, fill it down."))
        )
    return kept
