"""Taking the selected rows out of an upload: filtered, matched to ids and summed."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from bloodmodel.case.catalogue import FieldSpec, TableSpec
from bloodmodel.case.cells import BadValue, as_text, is_blank, parse
from bloodmodel.case.draft import Row
from bloodmodel.case.names import Names
from bloodmodel.case.problems import CaseError, Problem, listed, nearest_hint, refusal, shown
from bloodmodel.files.tables.matching import Matcher, Unmatched
from bloodmodel.files.tables.reader import read_rows
from bloodmodel.files.tables.structure import body
from bloodmodel.files.tables.upload import Selection, Upload, headings, position, suggest_header

_ADDITIVE = ("people", "units", "units a day", "vehicles", "money", "money a year", "weight")


@dataclass(frozen=True)
class Extract:
    rows: tuple[Row, ...]  # parsed, with the selected fields only
    unmatched: tuple[Unmatched, ...]
    problems: tuple[Problem, ...]  # unmatched names among them
    skipped: tuple[int, ...]  # the numbers of rows taken for notes or totals


def extract(upload: Upload, selection: Selection, known: Mapping[str, Names], new_ids: bool = False) -> Extract:
    """Ids are matched to the tables in `known`. With `new_ids`, the table's own ids need not match."""
    spec = selection.spec
    problems: list[Problem] = []
    try:
        file, raw, skipped = _selected(upload, selection, spec, problems)
    except CaseError as error:
        return Extract((), (), error.problems, ())
    matcher = Matcher(known, selection.resolutions)
    own = {spec.key[0]: spec.name} if spec.name in known else {}
    rows: dict[int, Row] = {}
    for number, cells in raw.items():
        row = cells | dict(selection.fixed)
        placed = True
        for column, table in (spec.targets(row) | own).items():
            if table in known and not is_blank(row.get(column)):
                text = as_text(row[column])
                if new_ids and column in own and not matcher.is_left_out(text):
                    row[column] = matcher.find(text, table) or text
                else:
                    row[column] = matcher.id_of(text, table, column)
                    placed &= row[column] is not None
        if placed:
            try:
                for column in row:
                    row[column] = parse(row[column], spec.fields[column])
                rows[number] = row
            except BadValue:
                problems += _bad_cells(file, number, cells | dict(selection.fixed), spec)
    merged = list(rows.values()) if spec.may_repeat else _merged(file, rows, spec, selection, problems)
    unmatched = matcher.unmatched()
    problems += _unmatched_problems(file, unmatched, known, any_matched=bool(rows))
    if not merged and not problems:
        problems.append(Problem(file, None, None, "No row is left.", "Check the header row and the filters."))
    placed_problems = (replace(p, column=selection.columns.get(p.column or "", p.column)) for p in problems)
    return Extract(tuple(merged), unmatched, CaseError(placed_problems).problems, tuple(skipped))


def _selected(
    upload: Upload, selection: Selection, spec: TableSpec, problems: list[Problem]
) -> tuple[str, dict[int, Row], list[int]]:
    grid = upload.grid(selection.sheet)
    given = {*selection.columns, *selection.fixed}
    for name in given - spec.fields.keys():
        raise refusal(grid.file, f"{spec.label} has no field {shown(name)}.", nearest_hint(name, spec.fields))
    if missing := [spec.fields[name].label for name in spec.key if name not in given]:
        raise refusal(grid.file, f"No column is chosen for: {listed(missing)}.", "Choose one, or fix its value.")
    header = suggest_header(grid, spec) if selection.header_row is None else selection.header_row
    names = headings(grid, header, selection.header_rows)
    columns = {field: position(grid, names, heading) for field, heading in selection.columns.items()}
    lines, skipped = body(grid, header, max(len(set(columns.values())), 2))
    for rule in selection.filters:
        at = position(grid, names, rule.column)
        lines = {n: cells for n, cells in lines.items() if rule.keeps(cells[at] if at < len(cells) else "")}
    if grid.delimiter == "," and header in grid.rows:
        # An unquoted 1,234 would shift every later cell, and be read as 1.
        width = len(grid.rows[header])
        for number in (n for n, cells in lines.items() if len(cells) > width > 1):
            remedy = "Give its column a heading, or put quotation marks around a value that holds a comma."
            problems.append(Problem(grid.file, number, None, "It has a value under no heading.", remedy))
    return grid.file, read_rows(grid.file, lines, columns, spec, selection.decimal, problems), skipped


def _bad_cells(file: str, number: int, row: Row, spec: TableSpec) -> list[Problem]:
    problems = []
    for column, value in row.items():
        try:
            parse(value, spec.fields[column])
        except BadValue as bad:
            problems.append(Problem(file, number, column, bad.message, bad.remedy))
    return problems


def _merged(
    file: str, rows: dict[int, Row], spec: TableSpec, selection: Selection, problems: list[Problem]
) -> list[Row]:
    groups: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for number, row in rows.items():
        groups[tuple(row[column] for column in spec.key)].append(number)
    merged = []
    for key, (first, *others) in groups.items():
        row = dict(rows[first])
        if others and not selection.sum_rows:
            remedy = "Sum the rows that share an id, filter them, or remove one."
            message = f"It repeats row {first}."
            problems.append(Problem(file, others[0], None, message, remedy, " / ".join(key), "sum_rows"))
        elif others:
            for column in selection.columns.keys() - selection.fixed.keys():
                values = [rows[number][column] for number in (first, *others)]
                if _is_additive(spec.fields[column]):
                    row[column] = math.fsum(values)
                elif len(set(values)) > 1:
                    message = "It differs among the rows to be summed, and is not an amount."
                    remedy = "Leave this column out, or fix its value."
                    problems.append(Problem(file, first, column, message, remedy, " / ".join(key)))
        merged.append(row)
    return merged


def _is_additive(spec: FieldSpec) -> bool:
    return spec.unit in _ADDITIVE


def _unmatched_problems(
    file: str, unmatched: tuple[Unmatched, ...], known: Mapping[str, Names], any_matched: bool
) -> list[Problem]:
    if len(unmatched) > 3 and not any_matched:
        first = unmatched[0]
        examples = ", ".join(shown(entry.text) for entry in unmatched[:3])
        message = f"No row names one of the {first.table.replace('_', ' ')}: the column holds {examples} and so on."
        remedy = "Choose the sheet and column that hold their names or ids, or match the names by hand."
        return [Problem(file, None, first.field, message, remedy)]
    problems = []
    for entry in unmatched:
        names = known[entry.table].names
        hint = (
            f"Is it {shown((*names[entry.suggestions[0]], entry.suggestions[0])[0])}? " if entry.suggestions else ""
        )
        message = f"{shown(entry.text)} does not name one of the {entry.table.replace('_', ' ')}."
        remedy = f"{hint}Match it by hand, or leave it out."
        problems.append(Problem(file, None, entry.field, message, remedy, None, "resolutions", entry.suggestions))
    return problems
