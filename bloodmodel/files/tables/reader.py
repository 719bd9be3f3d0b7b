"""From a grid to rows of fields. Every table, in a case or on its own, is read here."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from bloodmodel.case.catalogue import TableSpec
from bloodmodel.case.cells import as_id, as_text
from bloodmodel.case.draft import Row
from bloodmodel.case.names import folded, translations
from bloodmodel.case.problems import MOST_LISTED, CaseError, Problem, refusal, shown
from bloodmodel.files.tables.durations import in_hours
from bloodmodel.files.tables.findings import Findings, rows_named
from bloodmodel.files.tables.grid import Grid
from bloodmodel.files.tables.headers import fields_named, header_of
from bloodmodel.files.tables.numbers import MARKS, Column, is_dash, is_number, plain_numbers
from bloodmodel.files.tables.scales import scale_in
from bloodmodel.files.tables.sites import TABLES as SITE_TABLES
from bloodmodel.files.tables.structure import body, titles_above
from bloodmodel.files.tables.synonyms import field_by_synonym
from bloodmodel.language import listed, say

# Any other unknown column is an error: a misspelt optional one would drop a limit unnoticed.
_REMARKS = re.compile(r"#|(notes?|remarks?|comments?)\b", re.I)


def read_table(grid: Grid, spec: TableSpec, decimal: str | None, findings: Findings) -> dict[int, Row]:
    """A case's table, by row number."""
    if not grid.rows:
        return {}
    header = header_of(grid, spec)
    if header is None:
        raise refusal(
            grid.file, say("It has no row of headings."), say("Start it with: {names}.", names=listed(spec.fields))
        )
    headings = grid.rows[header]
    required = sum(not field.optional for field in spec.fields.values())
    names = [field or as_text(text) for field, text in zip(fields_named(headings, spec), headings, strict=True)]
    names = _with_usual_headings(grid.file, names, spec, findings)
    labels = [at for at, name in enumerate(names) if name in spec.fields and spec.fields[name].kind == "text"]
    lines, _ = body(grid, header, required, labels)
    remarks = {at for at, name in enumerate(names) if _REMARKS.match(name)}
    names = ["" if at in remarks else name for at, name in enumerate(names)]
    if twice := sorted({name for name in names if name and names.count(name) > 1}):
        raise CaseError(
            Problem(grid.file, header, n, say("The heading stands twice."), say("Keep one.")) for n in twice
        )
    columns = {name: at for at, name in enumerate(names) if name}
    _check_repeats(grid.file, lines, [columns[name] for name in spec.key if name in columns], spec)
    headed = {*columns.values(), *remarks}
    if re.fullmatch("(Unnamed: 0)?", names[0]) and _only_counts(lines):
        columns.pop(names[0], None)
        headed.add(0)
    gaps = len(headed) < len(names)
    for number, cells in lines.items():
        if len(cells) > len(names) or (gaps and any(c != "" for at, c in enumerate(cells) if at not in headed)):
            remedy = say("Give its column a heading, or put quotation marks around a value that holds a comma.")
            findings.problems.append(
                Problem(grid.file, number, None, say("It has a value under no heading."), remedy)
            )
    _notice_scaled_titles(grid, header, spec, findings)
    if spec.name in SITE_TABLES and "id" not in columns and "name" in columns:
        columns["id"] = columns["name"]
    return read_rows(grid, lines, columns, spec, decimal, findings, standard=grid.delimiter in (",", None))


def _with_usual_headings(file: str, names: list[str], spec: TableSpec, findings: Findings) -> list[str]:
    """Such as "Beds". One that may carry a unit stays unknown, as a case's figures are never scaled."""
    names = list(names)
    for at, name in enumerate(names):
        field = None if name in spec.fields else field_by_synonym(name, spec)
        if (
            field
            and field not in names
            and field not in ("daily_use", "units_a_day")
            and not re.search(r"[(\[]", name)
        ):
            names[at] = field
            findings.notices.append(
                say(
                    "In {file}, {column} was read as the {label}.",
                    file=file,
                    column=shown(name),
                    label=spec.fields[field].noun,
                )
            )
    return names


def _check_repeats(file: str, lines: Mapping[int, list[Any]], key: list[int], spec: TableSpec) -> None:
    """More repeats than could be listed are told at once, before time and memory go into each of them."""
    if spec.may_repeat or len(key) < len(spec.key):
        return
    first: dict[tuple[Any, ...], int] = {}
    repeats = [
        number
        for number, cells in lines.items()
        if first.setdefault(tuple(cells[at] for at in key if at < len(cells)), number) != number
    ]
    if len(repeats) > MOST_LISTED:
        message = say("{count:,} rows repeat the ids of an earlier one, and this is the first.", count=len(repeats))
        remedy = say("Keep one row for each, or upload the table on its own to have them added up or averaged.")
        raise CaseError([Problem(file, repeats[0], ", ".join(spec.key), message, remedy)])


def _notice_scaled_titles(grid: Grid, header: int, spec: TableSpec, findings: Findings) -> None:
    amounts = [field for field in spec.fields.values() if field.unit in ("people", "units", "vehicles", "money")]
    for title in titles_above(grid, header) if amounts else ():
        if (scale := scale_in(title, amounts[0])) and scale.is_sure and not _is_own_help(title, spec):
            findings.notices.append(
                say(
                    "{file} is titled {value}, but its figures were read as they stand.",
                    file=grid.file,
                    value=shown(title),
                )
            )


def _is_own_help(title: str, spec: TableSpec) -> bool:
    return any(folded(title) in translations(field.meaning) for field in spec.fields.values())


def _only_counts(lines: Mapping[int, list[Any]]) -> bool:
    """Whether the first column just numbers the rows, as pandas and R write it."""
    first = [as_id(cells[0]) for cells in lines.values()]
    return any(first == [str(n) for n in range(start, start + len(first))] for start in (0, 1))


def read_rows(
    grid: Grid,
    lines: Mapping[int, list[Any]],
    columns: Mapping[str, int],
    spec: TableSpec,
    decimal: str | None,
    findings: Findings,
    standard: bool = False,
    factors: Mapping[str, float] = {},
) -> dict[int, Row]:
    """The cells of `columns`, with numbers made plain. In a `standard` file 1.234 has a decimal point."""
    cells = {name: [line[at] if at < len(line) else "" for line in lines.values()] for name, at in columns.items()}
    for name in (name for name in cells if name in spec.fields and spec.fields[name].unit == "hours"):
        times = {number: in_hours(cell) for number, cell in zip(lines, cells[name], strict=True)}
        if timed := [number for number, hours in times.items() if hours is not None]:
            cells[name] = [
                cell if hours is None else hours for cell, hours in zip(cells[name], times.values(), strict=True)
            ]
            factors = {other: factor for other, factor in factors.items() if other != name}
            findings.notices.append(
                say(
                    "{file} has a time for the {label} in {rows}. It was read as hours, such as {hours:,.4g}.",
                    file=grid.file,
                    label=spec.fields[name].noun,
                    rows=rows_named(timed),
                    hours=times[timed[0]],
                )
            )
    numeric = {
        name: Column(field, cells[name], name in factors)
        for name, field in spec.fields.items()
        if name in cells and field.kind in ("number", "integer")
    }
    numbers = list(lines)
    findings.notices += grid.notices
    if hidden := sorted(grid.hidden & lines.keys()):
        findings.notices.append(
            say(
                "{file} hides {rows}. What is hidden was read with the rest.",
                file=grid.file,
                rows=rows_named(hidden),
            )
        )
    for name, plain, doubts in plain_numbers(numeric, decimal, standard):
        for at, cell in enumerate(cells[name] if doubts else ()):
            if cell in doubts:
                message, remedy, option = doubts.pop(cell)
                findings.problems.append(
                    Problem(grid.file, numbers[at], name, message, remedy, None, option, MARKS * bool(option))
                )
        label = spec.fields[name].noun
        if dashes := set(filter(is_dash, plain)):
            nil = [number for number, cell in zip(numbers, cells[name], strict=True) if cell in dashes]
            findings.notices.append(
                say(
                    "{file} has a dash for the {label} in {rows}. It was read as 0.",
                    file=grid.file,
                    label=label,
                    rows=rows_named(nil),
                )
            )
        if spec.fields[name].is_amount and (merged := [n for n in numbers if (n, columns[name]) in grid.copies]):
            findings.notices.append(
                say(
                    "{file} has the {label} merged into {rows}. It holds for each of its rows, and counts once in "
                    "a sum.",
                    file=grid.file,
                    label=label,
                    rows=rows_named(merged),
                )
            )
        cells[name] = [_scaled(cell, plain.get(cell, cell), factors.get(name)) for cell in cells[name]]
    rows = (dict(zip(cells, values, strict=True)) for values in zip(*cells.values(), strict=True))
    return dict(zip(numbers, rows, strict=False))


def _scaled(cell: Any, number: Any, factor: float | None) -> Any:
    if factor is None or isinstance(cell, bool) or not is_number(cell) or re.search("[%٪]", str(cell)):
        return number
    try:
        # Rounded, as 73,000 a year would otherwise be 200.000000000000002 a day.
        return f"{Decimal(str(number)) * Decimal(str(factor)):.14g}"
    except ArithmeticError:  # it is in doubt, and has been reported
        return number
