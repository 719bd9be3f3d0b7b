"""Grids for a case's tables. Every cell takes text, so that nothing typed or pasted is dropped or misread."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from bloodmodel.case.catalogue import FieldSpec, TableSpec
from bloodmodel.case.draft import Row
from bloodmodel.case.problems import CaseError
from bloodmodel.files.tables.matching import names_by_target
from bloodmodel.language import ENGLISH, current, directed, listed, named, reason, say, spoken
from bloodmodel.report.assumptions import status_of
from bloodmodel.ui.inputs.fields import editing, help_of, status_badge, with_unit
from bloodmodel.ui.parts.viewport import window
from bloodmodel.ui.parts.widgets import md, tell
from bloodmodel.workspace import edits, probabilities, typed
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.workshop import Workshop

_FIGURES = ("number", "integer")


def _column(workshop: Workshop, table: TableSpec, spec: FieldSpec) -> Any:
    spec = probabilities.PERCENT if spec.name == "probability" else spec
    help_, target = help_of(workshop, f"{table.name}.{spec.name}", spec), table.references.get(spec.name)
    if options := [*map(spec.choice_label, spec.choices)] or (
        target and names_by_target(workshop.setup.draft.tables)[target].names
    ):
        help_ += "\n\n" + say("Type one of: {options}.", options=md(listed(options)))
    look: dict[str, Any] = {"alignment": "right"} if spec.kind in _FIGURES else {}
    return st.column_config.TextColumn(directed(spoken(with_unit(workshop, spec.label, spec))), help=help_, **look)


def _texts(table: TableSpec, rows: Sequence[Row]) -> dict[str, Row]:
    """By the row's label: its cells as the grid shows them."""
    texts = [
        {column: typed.as_typed(row.get(column), spec) for column, spec in table.fields.items()} for row in rows
    ]
    if "probability" in table.fields:
        for cells, share in zip(texts, probabilities.shares(rows).values(), strict=True):
            cells["probability"] = probabilities.as_typed(share)
    return dict(zip(table.by_label(rows), texts, strict=True))


def _label(cells: Row) -> str:
    return named(cells.get("name", ""), cells.get("local_name"))


def _enter(setup: Setup, table: TableSpec, column: str, texts: dict[int, Any]) -> None:
    """Cells of one column, by their rows' positions. They are read together, as they were pasted together."""
    rows = setup.draft.tables[table.name]
    if column == "probability":
        tell(probabilities.enter(setup.draft, setup.typed, {rows[at]["id"]: text for at, text in texts.items()}))
        return
    entries = typed.read(list(texts.values()), table.fields[column], [rows[at].get(column) for at in texts])
    tell(next((entry.note for entry in entries if entry.note), ""))
    known = names_by_target(setup.draft.tables)
    for at, (value, _) in zip(texts, entries, strict=True):
        if value and (target := table.targets(rows[at]).get(column)):
            value = known[target].match(value) or value
        try:
            edits.set_cell(setup.draft, table.name, at, column, value)
        except CaseError as error:
            tell(reason(error))


def _grid_key(workshop: Workshop, name: str) -> str:
    """A grid replays its own edits, so it must be made anew after a change from anywhere else."""
    seen, epoch = st.session_state.get(f"{name}-seen", (None, 0))
    epoch += seen != workshop.revision
    st.session_state[f"{name}-seen"] = workshop.revision, epoch
    return f"{name}-{epoch}" + f"-{current().code}" * (current() is not ENGLISH)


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
    spec, all_rows = drawn.draft.catalogue.tables[table], drawn.draft.tables[table]
    columns, name = columns or list(spec.fields), f"editor-{table}-{view}"
    shown = {
        label: cells
        for (label, cells), row in zip(_texts(spec, all_rows).items(), all_rows, strict=True)
        if only(row)
    }
    loaded, labels, key = (
        _texts(spec, [*map(dict, drawn.baseline.rows(table))]),
        list(shown),
        _grid_key(workshop, name),
    )

    def was(label: str) -> str:
        if (old := loaded.get(label)) is None:
            return say("● new")
        changed = [old[column] or say("blank") for column in columns if shown[label][column] != old[column]]
        return say("● was {values}", values="; ".join(changed)) if changed else ""

    def store() -> None:
        state, is_untouched = st.session_state[key], st.session_state[f"{name}-seen"][0] == workshop.revision
        applied = st.session_state.setdefault(f"{key}-applied", {})  # the state lists the earlier edits too
        with editing(workshop, drawn) as setup:
            rows = setup.draft.tables[table]
            # Rows may have come or gone in another tab since these were drawn.
            position = {label: at for at, label in enumerate(spec.by_label(rows))}
            entered: dict[str, dict[int, Any]] = defaultdict(dict)
            for at, cells in state["edited_rows"].items():
                for column, text in cells.items():
                    if labels[int(at)] in position and applied.get((at, column), ()) != text:
                        applied[at, column] = entered[column][position[labels[int(at)]]] = text
            for cells in state["added_rows"]:
                rows.append({column: (new_row or {}).get(column) for column in spec.fields})
                for column in cells.keys() & spec.fields.keys():
                    entered[column][len(rows) - 1] = cells[column]
            for column in sorted(entered, key=list(spec.fields).index):
                _enter(setup, spec, column, entered[column])
            now = list(_texts(spec, rows).values())
            is_as_typed = all(
                now[at][column] == (text or "") for column, texts in entered.items() for at, text in texts.items()
            )
            gone = {position.get(labels[at]) for at in state["deleted_rows"]}
            setup.draft.tables[table] = [row for at, row in enumerate(rows) if at not in gone]
        # Unless a cell must show something other than what was typed, the grid stays, and so does the cursor.
        if is_untouched and is_as_typed and new_row is None and "probability" not in columns:
            st.session_state[f"{name}-seen"] = workshop.revision, st.session_state[f"{name}-seen"][1]

    frame = pd.DataFrame(
        [cells | {"changed": was(label), "label": _label(cells)} for label, cells in shown.items()],
        columns=[*spec.fields, "changed", "label"],
        dtype="string",
    )
    config = {column: _column(workshop, spec, spec.fields[column]) for column in columns}
    # Where a name only says whose row it is, it is shown in the reader's language.
    is_only_named = current() is not ENGLISH and not {"id", "local_name"} & set(columns) and new_row is None
    order = ["label" if column == "name" and is_only_named else column for column in columns]
    row_height = round(30 * window().scale)
    st.data_editor(
        frame,
        key=key,
        on_change=store,
        column_order=[*order, "changed"],
        column_config=config
        | {"changed": st.column_config.TextColumn(say("Changed"), width=130), "label": say("Name")},
        disabled=["changed", "label"],
        num_rows="fixed" if new_row is None else "dynamic",
        hide_index=True,
        placeholder="",
        row_height=row_height,
        height=min(row_height * (len(shown) + (new_row is not None) + 1) + 8, max(window().height - 330, 300)),
        alt=spoken(spec.label),
    )
    case = workshop.edited or drawn.baseline
    figures = [field for column in columns if (field := spec.fields[column]).kind in _FIGURES]
    st.caption(" &nbsp; ".join(f"{f.label} {status_badge(status_of(case, f'{table}.{f.name}'))}" for f in figures))


def row_tools(workshop: Workshop, table: str, adding: str, removing: str) -> None:
    """Add or remove a row of a table that others refer to."""
    column = workshop.setup.draft.catalogue.tables[table].key[0]
    names = {
        row[column]: named(str(row.get("name") or row[column]), row.get("local_name"))
        for row in workshop.setup.draft.tables[table]
    }

    drawn = workshop.setup

    def apply(edit: Callable[..., None], *keys: str) -> None:
        try:
            with editing(workshop, drawn) as setup:
                edit(setup.draft, table, *(st.session_state[f"{table}-{key}"] for key in keys))
                if table == "scenarios":
                    probabilities.normalise(setup.draft)
        except CaseError as error:
            tell(reason(error))

    with st.container(horizontal=True):
        with st.popover(adding, icon=":material/add:"):
            st.text_input(say("Its id"), key=f"{table}-new")
            st.selectbox(say("Start as a copy of"), list(names), format_func=names.__getitem__, key=f"{table}-like")
            st.button(say("Add"), key=f"{table}-add", on_click=apply, args=(edits.add_like, "like", "new"))
        with st.popover(removing, icon=":material/remove:", disabled=len(names) < 2):
            st.selectbox(say("Which"), list(names), format_func=names.__getitem__, key=f"{table}-old")
            st.button(
                say("Remove it and its figures"), key=f"{table}-remove", on_click=apply, args=(edits.remove, "old")
            )
