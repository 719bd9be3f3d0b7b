"""The preview of an upload: each figure that changes or is kept, and whose figure it is."""

from collections.abc import Mapping

import pandas as pd

from bloodmodel import files, wording
from bloodmodel.case.catalogue import Key, TableSpec, catalogue_of
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.following import Cell, Followed
from bloodmodel.case.schema import Case
from bloodmodel.language import listed, say, spoken
from bloodmodel.ui.parts.widgets import table

_MOST_PREVIEWED = 2000


def show_changes(preview: files.Preview, case: Case) -> None:
    """The file's own changes come first, then the figures that are kept, then those that are assumed."""
    specs = catalogue_of(case).tables
    tables = Draft.of(preview.case or case).tables
    after = {name: specs[name].by_key(tables[name]) for name in {one.table for one in preview.differences}}
    from_file = []
    assumed = []
    for difference in preview.differences:
        spec = specs[difference.table]
        described = _described(difference, spec, after[spec.name])
        if origin := _assumed_how(difference, spec, preview.followed):
            assumed.append((*described, origin))
        elif _may_be_filled_in(difference, preview.read):
            from_file.append((*described, say("your file, or filled in as above")))
        else:
            from_file.append((*described, say("your file")))
    kept = [
        (*_kept(cell, figure, specs[cell.table]), say("given before, and kept"))
        for cell, figure in preview.followed.kept.items()
    ]
    if rows := [*from_file, *kept, *assumed][:_MOST_PREVIEWED]:
        columns = [say("Table"), say("Row"), say("What"), say("Now"), say("After"), say("Comes from")]
        frame = pd.DataFrame([map(spoken, row) for row in rows], columns=columns)
        table(frame, row_height=26, height=min(38 + 26 * len(rows), 320))


def _assumed_how(difference: files.Difference, spec: TableSpec, followed: Followed) -> str:
    if difference.column:
        cell = Cell.at(spec.name, difference.key, difference.column)
        return say("assumed, and worked out again") if cell in followed.worked_out else ""
    filled_in = [
        column for column in spec.fields if Cell.at(spec.name, difference.key, column) in followed.filled_in
    ]
    if not filled_in:
        return ""
    return say("assumed") if spec.optional else say("your file, and partly assumed")


def _may_be_filled_in(difference: files.Difference, read: files.Extract) -> bool:
    """Whether it has a figure of a column in which the file had gaps."""
    columns = [mark.field for mark in read.assumed]
    if difference.kind == "added":
        return any(column.startswith(f"{difference.table}.") for column in columns)
    return f"{difference.table}.{difference.column}" in columns


def _described(difference: files.Difference, spec: TableSpec, after: Mapping[Key, Row]) -> tuple[str, ...]:
    row = " / ".join(difference.key)
    if difference.column:
        label = spec.fields[difference.column].label
        return spec.label, row, label, wording.entry(difference.old), wording.entry(difference.new)
    if difference.kind == "removed":
        return spec.label, row, say("row removed"), "", ""
    return spec.label, row, say("row added"), "", _figures(after.get(difference.key, {}), spec)


def _figures(row: Row, spec: TableSpec) -> str:
    """What a new row holds, apart from its place, so that a misread figure can be seen before it is applied."""
    figures = [
        say("{label} {figure}", label=field.label, figure=wording.entry(row[name]))
        for name, field in spec.fields.items()
        if field.kind in ("number", "integer") and name not in ("lat", "lon") and row.get(name) is not None
    ]
    return listed(figures) if figures else ""


def _kept(cell: Cell, figure: float, spec: TableSpec) -> tuple[str, ...]:
    return spec.label, cell.row, spec.fields[cell.column].label, wording.entry(figure), wording.entry(figure)
