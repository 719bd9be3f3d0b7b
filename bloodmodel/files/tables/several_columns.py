"""Several columns that go into one field, such as a column of stock for each blood group."""

import math
from collections.abc import Mapping

from bloodmodel.case.blood import group_in_heading
from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.cells import BadValue, as_text, is_blank, parse
from bloodmodel.case.draft import Row
from bloodmodel.case.problems import shown
from bloodmodel.files.tables.findings import Findings
from bloodmodel.files.tables.structure import names_a_total
from bloodmodel.language import listed, say


def can_combine(spec: FieldSpec) -> bool:
    """Whether several columns can go into it: amounts add up, and a blood group may have its RhD apart."""
    return spec.is_amount or spec.name == "group"


def combine(
    file: str, rows: Mapping[int, Row], spec: FieldSpec, columns: dict[str, dict[int, Row]], findings: Findings
) -> dict[int, dict[str, float]]:
    """Puts several columns, by heading, into one field of `rows`. A blank is 0, and a bad cell spoils its row.

    Returns each row's figures by blood group, if that is what the columns are.
    """
    totals = [heading for heading in columns if names_a_total(heading)]
    if 0 < len(totals) < len(columns):
        columns = {heading: own for heading, own in columns.items() if heading not in totals}
        findings.notices.append(
            say("So that nothing counts twice, the sums leave out {rows}.", rows=listed(map(shown, totals)))
        )
    if spec.is_amount and (whole := _sum_of_the_others(columns, spec)):
        text = say(
            "In every row, {column} equals the other columns together. Is it their total?", column=shown(whole)
        )
        choices = {"total": say("Yes: leave it out"), "part": say("No: add it")}
        if findings.ask(file, whole, text, choices) == "total":
            del columns[whole]
    groups = {heading: group_in_heading(heading) for heading in columns}
    by_group = {}
    for number, row in rows.items():
        cells = {heading: cell for heading, own in columns.items() if not is_blank(cell := own[number][spec.name])}
        if not spec.is_amount or not cells:
            row[spec.name] = " ".join(map(as_text, cells.values()))
            continue
        figures = {}
        for heading, cell in cells.items():
            try:
                figures[heading] = parse(cell, spec)
            except BadValue:
                row[spec.name] = cell
                break
        else:
            row[spec.name] = math.fsum(figures.values())
            if all(groups.values()) and len(set(groups.values())) == len(groups):
                by_group[number] = {str(groups[heading]): figure for heading, figure in figures.items()}
    return by_group


def _sum_of_the_others(columns: Mapping[str, dict[int, Row]], spec: FieldSpec) -> str | None:
    """The heading of a column that only its figures show to be a total."""
    try:
        figures = {
            heading: [0 if is_blank(row[spec.name]) else parse(row[spec.name], spec) for row in rows.values()]
            for heading, rows in columns.items()
        }
    except BadValue:
        return None
    sums = [math.fsum(across) for across in zip(*figures.values(), strict=True)]
    for heading, own in figures.items() if len(figures) > 2 and any(sums) else ():
        if not group_in_heading(heading) and all(map(math.isclose, sums, (2 * figure for figure in own))):
            return heading
    return None
