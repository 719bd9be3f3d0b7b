"""Editors for the case's settings and tables. They write to the draft, which keeps bad entries too."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import pandas as pd
import streamlit as st

from bloodmodel import wording
from bloodmodel.case.catalogue import FieldSpec, TableSpec, tables_behind
from bloodmodel.case.cells import is_blank
from bloodmodel.case.draft import Row
from bloodmodel.case.problems import CaseError
from bloodmodel.case.sources import source_of
from bloodmodel.report.assumptions import status_of
from bloodmodel.ui.parts.widgets import bound, md
from bloodmodel.workspace import edits
from bloodmodel.workspace.workshop import Workshop

CHANGED = " :orange[●]"
_STATUS_COLOURS = {
    "assumption": "orange",
    "edited": "violet",
    "derived": "gray",
    "approximate": "gray",
    "not stated": "gray",
}


def status_badge(status: str) -> str:
    return f":{_STATUS_COLOURS.get(status, 'blue')}-badge[{status}]"


def _help(workshop: Workshop, field: str, spec: FieldSpec) -> str:
    source = source_of(workshop.edited or workshop.setup.baseline, field)
    if source is None or (spec.kind == "text" and not spec.name.endswith("_group")):
        return md(spec.help)
    return f"{md(spec.help)}\n\n**{source.status.title()}.** {md(source.basis or '')}"


def _unit(workshop: Workshop, spec: FieldSpec) -> str:
    return f" ({spec.unit_in(str(workshop.setup.draft.settings['currency'] or 'money'))})" if spec.unit else ""


def number_field(
    label: str, key: str, value: Any, store: Callable[[Any], None], whole: bool = False, **options: Any
) -> None:
    number = value if isinstance(value, int | float) else None
    if whole:
        look: dict[str, Any] = {"step": 1}
    else:
        look = {"format": "%.12g", "step": 10.0 ** (len(str(int(number))) - 2) if number and number > 1 else 0.05}
    shown = None if number is None else int(number) if whole else float(number)
    bound(partial(st.number_input, value=None), label, key, shown, store, **look | options)


def setting_field(workshop: Workshop, path: str, place: str, label: str = "", with_status: bool = True) -> None:
    spec, value = workshop.setup.draft.catalogue.settings[path], workshop.setup.draft.settings[path]
    loaded = reduce(getattr, path.split("."), workshop.setup.baseline)
    label, help_ = md((label or spec.label) + _unit(workshop, spec)), _help(workshop, path, spec)
    if value != loaded:
        label, help_ = label + CHANGED, f"{help_}\n\nIt was {md(wording.entry(loaded))}."
    elif with_status and spec.kind != "text":
        label += " " + status_badge(status_of(workshop.setup.baseline, path))

    def store(new: Any) -> None:
        with workshop.editing() as setup:
            setup.draft.settings[path] = None if is_blank(new) else _numbers(new) if spec.kind == "numbers" else new

    key = f"{place}-{path}"
    if spec.kind in ("number", "integer"):
        number_field(
            label, key, value, store, spec.kind == "integer", help=help_, placeholder="none" * spec.optional
        )
    else:
        text = ", ".join(f"{part:.12g}" for part in value) if isinstance(value, tuple) else str(value or "")
        bound(st.text_input, label, key, text, store, help=help_)


def _numbers(text: str) -> tuple[float, ...] | str:
    """Text that is no list of numbers is kept as it is, for validation to name."""
    try:
        numbers = tuple(float(part) for part in re.split(r"[,;\s]+", text.strip(" []")))
    except ValueError:
        return text
    return numbers if all(map(math.isfinite, numbers)) else text


def _column(workshop: Workshop, table: str, spec: FieldSpec) -> Any:
    look: dict[str, Any] = {
        "label": spec.label + _unit(workshop, spec),
        "help": _help(workshop, f"{table}.{spec.name}", spec),
    }
    target = workshop.setup.draft.catalogue.tables[table].references.get(spec.name, "")
    if spec.choices or target:
        draft = workshop.setup.draft
        options = spec.choices or [
            row[draft.catalogue.tables[name].key[0]] for name in tables_behind(target) for row in draft.tables[name]
        ]
        return st.column_config.SelectboxColumn(options=options, **look)
    if spec.kind == "text":
        return st.column_config.TextColumn(**look)
    return st.column_config.NumberColumn(format="%.12g", step=1 if spec.kind == "integer" else None, **look)


def _frame(table: TableSpec, rows: Sequence[Row]) -> pd.DataFrame:
    fields = table.fields
    return pd.DataFrame(
        {
            name: pd.Series([row.get(name) for row in rows], dtype="string")
            if spec.kind in ("text", "choice")
            else pd.to_numeric(pd.Series([row.get(name) for row in rows], dtype=object), errors="coerce").astype(
                float
            )
            for name, spec in fields.items()
        }
    )


def _editor_key(workshop: Workshop, name: str) -> str:
    """An editor replays its own edits, so it must be made anew after a change from anywhere else."""
    seen, epoch = st.session_state.get(f"{name}-seen", (None, 0))
    epoch += seen != workshop.revision
    st.session_state[f"{name}-seen"] = workshop.revision, epoch
    return f"{name}-{epoch}"


def table_editor(
    workshop: Workshop,
    table: str,
    columns: Sequence[str] = (),
    only: Callable[[Row], bool] = lambda _: True,
    view: str = "",
    new_row: Row | None = None,
) -> None:
    """Edit the rows for which `only` holds. With `new_row`, the start of an added row, rows can come and go."""
    spec, all_rows = workshop.setup.draft.catalogue.tables[table], workshop.setup.draft.tables[table]
    positions = [at for at, row in enumerate(all_rows) if only(row)]
    rows, columns = [all_rows[at] for at in positions], columns or list(spec.fields)
    loaded = spec.by_label(map(dict, workshop.setup.baseline.rows(table)))
    name = f"editor-{table}-{view}"
    key = _editor_key(workshop, name)

    def was(row: Row, label: str) -> str:
        if (old := loaded.get(label)) is None:
            return "● new"
        changed = [column for column in columns if row.get(column) != old[column]]
        return "● was " + "; ".join(wording.entry(old[column]) for column in changed) if changed else ""

    labels = list(spec.by_label(all_rows))
    keys = [labels[at] for at in positions]

    def store() -> None:
        state, refused = st.session_state[key], False
        applied = st.session_state.setdefault(f"{key}-applied", {})  # the state lists the earlier edits too
        with workshop.editing() as setup:
            # Rows may have come or gone in another tab since these were drawn.
            now = list(spec.by_label(setup.draft.tables.get(table, ())))
            found = [
                at if now[at : at + 1] == [k] else now.index(k) if k in now else None
                for at, k in zip(positions, keys, strict=True)
            ]
            for at, cells in state["edited_rows"].items():
                for column, value in cells.items():
                    if (position := found[int(at)]) is not None and applied.get((at, column), ()) != value:
                        applied[at, column] = value
                        try:
                            edits.set_cell(setup.draft, table, position, column, value)
                        except CaseError as error:
                            st.session_state["message"], refused = str(error), True
            gone = {found[at] for at in state["deleted_rows"]}
            kept = [row for at, row in enumerate(setup.draft.tables[table]) if at not in gone]
            added = [{c: row.get(c, (new_row or {}).get(c)) for c in spec.fields} for row in state["added_rows"]]
            setup.draft.tables[table] = kept + added
        if new_row is None and not refused:  # keeps the editor, and so the cursor, where it is
            st.session_state[f"{name}-seen"] = workshop.revision, st.session_state[f"{name}-seen"][1]

    config = {column: _column(workshop, table, field) for column, field in spec.fields.items()}
    st.data_editor(
        _frame(spec, rows).assign(changed=pd.array(list(map(was, rows, keys)), "string")),
        key=key,
        on_change=store,
        column_order=[*columns, "changed"],
        column_config=config | {"changed": st.column_config.TextColumn("Changed", width=130)},
        disabled=["changed"],
        num_rows="fixed" if new_row is None else "dynamic",
        hide_index=True,
        placeholder="",
        row_height=30,
        height=min(38 + 30 * (len(rows) + (new_row is not None)), 460),
    )
    case = workshop.edited or workshop.setup.baseline
    figures = [field for column in columns if (field := spec.fields[column]).kind in ("number", "integer")]
    st.caption(" &nbsp; ".join(f"{f.label} {status_badge(status_of(case, f'{table}.{f.name}'))}" for f in figures))


def row_tools(workshop: Workshop, table: str, noun: str) -> None:
    """Add or remove a row of a table that others refer to."""
    column = workshop.setup.draft.catalogue.tables[table].key[0]
    names = {row[column]: str(row.get("name") or row[column]) for row in workshop.setup.draft.tables[table]}

    def apply(edit: Callable[..., None], *keys: str) -> None:
        try:
            with workshop.editing() as setup:
                edit(setup.draft, table, *(st.session_state[f"{table}-{key}"] for key in keys))
        except CaseError as error:
            st.session_state["message"] = str(error)

    with st.container(horizontal=True):
        with st.popover(f"Add a {noun}", icon=":material/add:"):
            st.text_input("Its id", key=f"{table}-new")
            st.selectbox("Start as a copy of", list(names), format_func=names.__getitem__, key=f"{table}-like")
            st.button("Add", key=f"{table}-add", on_click=apply, args=(edits.add_like, "like", "new"))
        with st.popover(f"Remove a {noun}", icon=":material/remove:", disabled=len(names) < 2):
            st.selectbox("Which", list(names), format_func=names.__getitem__, key=f"{table}-old")
            st.button(
                "Remove it and its figures", key=f"{table}-remove", on_click=apply, args=(edits.remove, "old")
            )
