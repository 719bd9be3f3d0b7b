"""Grids for a case's tables. Every cell takes text, so that nothing typed or pasted is dropped or misread."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from bloodmodel.case.catalogue import NAMED_TABLES, FieldSpec, TableSpec, tables_behind
from bloodmodel.case.draft import Draft, Row
from bloodmodel.language import ENGLISH, current, listed, named, say, spoken, together
from bloodmodel.report.assumptions import status_of
from bloodmodel.ui.grid.component import Column, GridRow, grid
from bloodmodel.ui.inputs.fields import editing, plain_help, status_badge, with_unit
from bloodmodel.ui.parts.viewport import window
from bloodmodel.workspace import grid_entries, probabilities, typed
from bloodmodel.workspace.grid_entries import Entry, RowKeys
from bloodmodel.workspace.workshop import Workshop

_FIGURES = ("number", "integer")
_PIXELS_AROUND = 365  # of the window's height, what the page needs beside the grid
_LEAST_PIXELS = 300

Names = dict[tuple[str, Any], str]  # by table and id


def table_editor(
    workshop: Workshop,
    table: str,
    columns: Sequence[str] = (),
    only: Callable[[Row], bool] = lambda _: True,
    view: str = "",
    new_row: Row | None = None,
) -> None:
    """Edit the rows for which `only` holds. With `new_row`, the start of an added row, rows can come and go."""
    drawn = workshop.setup
    spec = drawn.draft.catalogue.tables[table]
    columns = columns or list(spec.fields)
    row_keys: RowKeys = st.session_state.setdefault(f"row-keys-{drawn.scope}-{table}", RowKeys(spec))

    def receive(entry: Entry) -> list[str]:
        notes: list[str] = []
        if not entry.step:
            with editing(workshop, drawn, notes.append) as setup:
                notes += grid_entries.enter(setup, row_keys, entry, new_row)
        elif workshop.scope == drawn.scope:
            workshop.step(back=entry.step == "undo")
        return notes

    # Where a name only says whose row it is, it is shown in the reader's language, and so cannot be edited.
    is_name_translated = (
        current() is not ENGLISH
        and "name" in columns
        and not {"id", "local_name"} & set(columns)
        and new_row is None
    )
    with workshop.lock:
        rows = _rows(workshop, row_keys, columns, only)
    if is_name_translated:
        for row in rows:
            row.texts["name"] = row.name
    grid(
        f"{table}-{view}-{drawn.scope}",
        spec.label,
        [_column(workshop, spec, name, is_locked=is_name_translated and name == "name") for name in columns],
        rows,
        receive,
        max(window().height - round(_PIXELS_AROUND * window().scale), _LEAST_PIXELS),
        can_grow=new_row is not None,
        can_undo=True,
    )
    case = workshop.edited or drawn.baseline
    figures = [field for column in columns if (field := spec.fields[column]).kind in _FIGURES]
    st.caption(" &nbsp; ".join(f"{f.label} {status_badge(status_of(case, f'{table}.{f.name}'))}" for f in figures))


def _column(workshop: Workshop, table: TableSpec, name: str, is_locked: bool) -> Column:
    spec = probabilities.PERCENT if name == "probability" else table.fields[name]
    help_ = plain_help(workshop, f"{table.name}.{name}", spec)
    if options := _options(workshop.setup.draft, table, spec):
        help_ = together(say("Type one of: {options}.", options=listed(options)), help_)
    return Column(name, with_unit(workshop, spec.label, spec), help_, spec.kind in _FIGURES, is_locked)


def _options(draft: Draft, table: TableSpec, spec: FieldSpec) -> list[str]:
    if spec.name not in table.references:
        return [spec.choice_label(choice) for choice in spec.choices]
    targets = [name for name in tables_behind(table.references[spec.name]) if name in draft.tables]
    return [label for name in targets for label in draft.catalogue.tables[name].by_label(draft.tables[name])]


def _rows(
    workshop: Workshop, row_keys: RowKeys, columns: Sequence[str], only: Callable[[Row], bool]
) -> list[GridRow]:
    draft, table = workshop.setup.draft, row_keys.table
    rows = _by_label(table, draft.tables[table.name])
    loaded = _by_label(table, [dict(row) for row in workshop.setup.baseline.rows(table.name)])
    names = _names(draft)
    used = probabilities.used_instead(draft, workshop.case) if "probability" in columns else {}
    shown = {}
    for at, (key, (label, row)) in enumerate(zip(row_keys.of(draft), rows.items(), strict=True)):
        if not only(row):
            continue
        texts = {column: _text(row, table.fields[column]) for column in columns}
        hints = _names_behind_ids(table, row, columns, names)
        own_name = row.get("name") and spoken(named(str(row["name"]), row.get("local_name")))
        name = own_name or " / ".join(hints.get(part, texts[part]) for part in table.key if part in texts)
        if label in used:
            hints["probability"] = used[label]
        changes = _changes(table, row, loaded.get(label), texts)
        shown[draft.row_number(table.name, at)] = GridRow(key, name, texts, hints, changes)
    for problem in workshop.problems:
        if problem.table == table.file and problem.row in shown and problem.column in columns:
            shown[problem.row].problems[str(problem.column)] = spoken(together(problem.message, problem.remedy))
    return list(shown.values())


def _by_label(table: TableSpec, rows: list[Row]) -> dict[str, Row]:
    """With probabilities as the shares that they come to."""
    if "probability" in table.fields:
        shares = probabilities.shares(rows)
        rows = [row | {"probability": shares[row["id"]]} for row in rows]
    return table.by_label(rows)


def _text(row: Row, spec: FieldSpec) -> str:
    value = row.get(spec.name)
    return probabilities.as_typed(value) if spec.name == "probability" else typed.as_typed(value, spec)


def _names(draft: Draft) -> Names:
    return {
        (table, row["id"]): spoken(named(str(row["name"]), row.get("local_name")))
        for table in NAMED_TABLES
        for row in draft.tables.get(table, ())
        if row.get("name") and row["name"] != row["id"]
    }


def _names_behind_ids(table: TableSpec, row: Row, columns: Sequence[str], names: Names) -> dict[str, str]:
    return {
        column: names[named_table, row[column]]
        for column, target in table.targets(row).items()
        for named_table in tables_behind(target)
        if column in columns and (named_table, row.get(column)) in names
    }


def _changes(table: TableSpec, row: Row, loaded: Row | None, texts: dict[str, str]) -> dict[str, str]:
    """How a row's cells differ from those of the case as loaded."""
    if loaded is None:
        return dict.fromkeys(texts, say("new"))
    old = {column: _text(loaded, table.fields[column]) for column in texts if loaded.get(column) != row.get(column)}
    return {
        column: say("was {value}", value=text or say("blank"))
        for column, text in old.items()
        if text != texts[column]
    }
