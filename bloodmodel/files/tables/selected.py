"""The rows and columns of an upload that a selection names, with their figures in each field's own unit."""

from dataclasses import dataclass

from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.cells import UNCALCULATED, as_text
from bloodmodel.case.draft import Row
from bloodmodel.case.problems import Problem, nearest_hint, refusal, shown
from bloodmodel.files.tables.findings import Findings, rows_named
from bloodmodel.files.tables.grid import Grid
from bloodmodel.files.tables.reader import read_rows
from bloodmodel.files.tables.scales import scale_in
from bloodmodel.files.tables.structure import body, titles_above, units_under
from bloodmodel.files.tables.upload import Filter, Selection, Upload, headings, position, suggest_header
from bloodmodel.language import listed, say, together

_SCALE_OF = "scale of "  # not shown


@dataclass(frozen=True)
class Selected:
    grid: Grid
    rows: dict[int, Row]  # not parsed yet
    columns: dict[str, int]  # by field
    spare: dict[int, str]  # the headings of the others
    skipped: list[int]


def selected(upload: Upload, selection: Selection, findings: Findings) -> Selected:
    grid, spec = upload.grid(selection.sheet), selection.spec
    given = {*selection.columns, *selection.fixed}
    for name in given - spec.fields.keys():
        raise refusal(
            grid.file,
            say("{table} has no field {value}.", table=spec.label, value=shown(name)),
            nearest_hint(name, spec.fields),
        )
    if missing := [spec.fields[name].label for name in spec.key if name not in given]:
        raise refusal(
            grid.file,
            say("No column is chosen for: {names}.", names=listed(missing)),
            say("Choose one, or fix its value."),
        )
    header = suggest_header(grid, spec) if selection.header_row is None else selection.header_row
    names = headings(grid, header, selection.header_rows)
    columns = {field: position(grid, names, heading) for field, heading in selection.columns.items()}
    lines, skipped = body(grid, header, max(len(set(columns.values())), 2))
    if (units := units_under(grid, header)) and header + 1 in lines:
        del lines[header + 1]
        skipped = sorted([*skipped, header + 1])
    for rule in selection.filters:
        lines = {
            n: lines[n] for n in _passing(grid, list(lines), rule, position(grid, names, rule.column), findings)
        }
    if grid.delimiter == "," and header in grid.rows:
        # An unquoted 1,234 would shift every later cell, and be read as 1.
        width = len(grid.rows[header])
        for number in (n for n, cells in lines.items() if len(cells) > width > 1):
            remedy = say("Give its column a heading, or put quotation marks around a value that holds a comma.")
            findings.problems.append(
                Problem(grid.file, number, None, say("It has a value under no heading."), remedy)
            )
    titles = titles_above(grid, header - selection.header_rows + 1) + [
        as_text(grid.rows[n][0]) for n in skipped[-5:] if n > header + 1
    ]
    factors = {}
    for name, at in columns.items():
        unit = as_text(units[at]) if at < len(units) else ""
        if factor := _factor(
            grid, f"{names[at]} ({unit})" if unit else names[at], titles, spec.fields[name], findings
        ):
            factors[name] = factor
        if factor == 0.01 and all(isinstance(cell := grid.cell(n, at), float | int) and cell <= 1 for n in lines):
            factors.pop(name)  # a spreadsheet keeps 80% as 0.8
            del findings.questions[_SCALE_OF + name]
    rows = read_rows(grid, lines, columns, spec, selection.decimal, findings, factors=factors)
    return Selected(
        grid, rows, columns, {at: name for at, name in enumerate(names) if at not in columns.values()}, skipped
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


def _factor(grid: Grid, heading: str, titles: list[str], field: FieldSpec, findings: Findings) -> float | None:
    """A heading's scale is taken. A title's is asked about, as it may be meant for other columns."""
    if field.kind not in ("number", "integer"):
        return None
    for text in (heading, *titles):
        if (scale := scale_in(text, field)) and (text is heading or (scale.is_sure and field.is_amount)):
            choices: dict[str, str] = {}
            if scale.factor:
                choices["scaled"] = say("Yes: multiply them by {factor:,.10g}", factor=scale.factor)
                doubt = say("Are the figures for {label} in {scale}?", label=field.noun, scale=scale.name)
            else:
                doubt = say(
                    "Are the figures for {label} {scale}, which cannot be used?", label=field.noun, scale=scale.name
                )
            choices["plain"] = say("No: take them as they stand")
            question = together(say("The file says {value}.", value=shown(text)), doubt)
            usual = "scaled" if text is heading and scale.is_sure else None
            return (
                scale.factor
                if findings.ask(grid.file, _SCALE_OF + field.name, question, choices, usual) == "scaled"
                else None
            )
    return None
