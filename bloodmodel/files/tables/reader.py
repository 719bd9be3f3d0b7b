"""From a grid to rows of fields. Every table, in a case or on its own, is read here."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from bloodmodel.case.catalogue import TableSpec
from bloodmodel.case.cells import as_id, as_text
from bloodmodel.case.draft import Row
from bloodmodel.case.problems import CaseError, Problem, refusal, shown
from bloodmodel.files.tables.findings import Findings, rows_named
from bloodmodel.files.tables.grid import Grid
from bloodmodel.files.tables.numbers import MARKS, Column, is_dash, is_number, plain_numbers
from bloodmodel.files.tables.scales import scale_in
from bloodmodel.files.tables.structure import body, fields_named, header_of, titles_above
from bloodmodel.language import listed

# Any other unknown column is an error: a misspelt optional one would drop a limit unnoticed.
_REMARKS = re.compile(r"#|(notes?|remarks?|comments?)\b", re.I)


def read_table(grid: Grid, spec: TableSpec, decimal: str | None, findings: Findings) -> dict[int, Row]:
    """A case's table, by row number."""
    if not grid.rows:
        return {}
    header = header_of(grid, spec)
    if header is None:
        raise refusal(grid.file, "It has no row of headings.", f"Start it with: {listed(spec.fields)}.")
    headings = grid.rows[header]
    required = sum(not field.optional for field in spec.fields.values())
    names = [field or as_text(text) for field, text in zip(fields_named(headings, spec), headings, strict=True)]
    labels = [at for at, name in enumerate(names) if name in spec.fields and spec.fields[name].kind == "text"]
    lines, _ = body(grid, header, required, labels)
    remarks = {at for at, name in enumerate(names) if _REMARKS.match(name)}
    names = ["" if at in remarks else name for at, name in enumerate(names)]
    if twice := sorted({name for name in names if name and names.count(name) > 1}):
        raise CaseError(Problem(grid.file, header, n, "The heading stands twice.", "Keep one.") for n in twice)
    columns = {name: at for at, name in enumerate(names) if name}
    headed = {*columns.values(), *remarks}
    if re.fullmatch("(Unnamed: 0)?", names[0]) and _only_counts(lines):
        columns.pop(names[0], None)
        headed.add(0)
    gaps = len(headed) < len(names)
    for number, cells in lines.items():
        if len(cells) > len(names) or (gaps and any(c != "" for at, c in enumerate(cells) if at not in headed)):
            remedy = "Give its column a heading, or put quotation marks around a value that holds a comma."
            findings.problems.append(Problem(grid.file, number, None, "It has a value under no heading.", remedy))
    _notice_scaled_titles(grid, header, spec, findings)
    return read_rows(grid, lines, columns, spec, decimal, findings, standard=grid.delimiter in (",", None))


def _notice_scaled_titles(grid: Grid, header: int, spec: TableSpec, findings: Findings) -> None:
    amounts = [field for field in spec.fields.values() if field.unit in ("people", "units", "vehicles", "money")]
    own_help = {f"{field.label}. {field.help}" for field in spec.fields.values()}
    for title in titles_above(grid, header) if amounts else ():
        if title not in own_help and (scale := scale_in(title, amounts[0])) and scale.is_sure:
            findings.notices.append(
                f"{grid.file} is titled {shown(title)}, but its figures were read as they stand."
            )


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
    numeric = {
        name: Column(field, cells[name], name in factors)
        for name, field in spec.fields.items()
        if name in cells and field.kind in ("number", "integer")
    }
    numbers = list(lines)
    findings.notices += grid.notices
    if hidden := sorted(grid.hidden & lines.keys()):
        findings.notices.append(f"{grid.file} hides {rows_named(hidden)}. What is hidden was read with the rest.")
    for name, plain, doubts in plain_numbers(numeric, decimal, standard):
        for at, cell in enumerate(cells[name] if doubts else ()):
            if cell in doubts:
                message, remedy, option = doubts.pop(cell)
                findings.problems.append(
                    Problem(grid.file, numbers[at], name, message, remedy, None, option, MARKS * bool(option))
                )
        label = spec.fields[name].label.lower()
        if dashes := set(filter(is_dash, plain)):
            nil = [number for number, cell in zip(numbers, cells[name], strict=True) if cell in dashes]
            findings.notices.append(
                f"{grid.file} has a dash for the {label} in {rows_named(nil)}. It was read as 0."
            )
        if spec.fields[name].is_amount and (merged := [n for n in numbers if (n, columns[name]) in grid.copies]):
            findings.notices.append(
                f"{grid.file} has the {label} merged into {rows_named(merged)}. It holds for each of its rows, and "
                "counts once in a sum."
            )
        cells[name] = [_scaled(cell, plain.get(cell, cell), factors.get(name)) for cell in cells[name]]
    rows = (dict(zip(cells, values, strict=True)) for values in zip(*cells.values(), strict=True))
    return dict(zip(numbers, rows, strict=False))


def _scaled(cell: Any, number: Any, factor: float | None) -> Any:
    if factor is None or isinstance(cell, bool) or not is_number(cell) or re.search("[%٪]", str(cell)):
        return number
    try:
        return str(Decimal(str(number)) * Decimal(str(factor)))
    except ArithmeticError:  # it is in doubt, and has been reported
        return number
