"""The steps that every upload shares: taking a file, saying what to read from it, and matching its names."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any, TypeVar, cast

import pandas as pd
import streamlit as st

from bloodmodel import files, wording
from bloodmodel.case.catalogue import PAPER
from bloodmodel.case.cells import as_id, as_text, is_blank
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.ui.parts.entries import Form, figure
from bloodmodel.ui.parts.widgets import KEPT, bound, md, show_problems, table

T = TypeVar("T")
File = tuple[str, bytes]
_MOST_UNMATCHED = 24
_OPTIONS = {"encoding": "The file's letters", "decimal": "Decimal mark", "layer": "Layer"}
_CHOICE_NAMES = files.CODE_PAGES | {".": "Point, as in 1,234.5", ",": "Comma, as in 1.234,5"}


def _state(name: str) -> dict[Any, Any]:
    state: dict[Any, Any] = st.session_state.setdefault("uploads", {}).setdefault(name, {})
    return state


def has_file(name: str) -> bool:
    return "file" in _state(name)


def forget(name: str) -> None:
    st.session_state["uploads"][name] = {"round": _state(name).get("round", 0) + 1}


def scope(name: str) -> str:
    """A prefix for the keys of widgets that belong to one file, so that they start afresh with the next."""
    return f"{name}-{_state(name).get('round', 0)}"


def take_file(name: str, label: str, help: str | None = None) -> File | None:
    """The file stays when the planner visits another tab, until it is put away."""
    if file := _state(name).get("file"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"{label}: **{md(file[0])}**", width="content")
            st.button(
                "Use another file",
                key=f"{name}-forget",
                on_click=forget,
                args=(name,),
                type="tertiary",
                icon=":material/close:",
            )
        result: File = file
        return result

    def store() -> None:
        if uploaded := st.session_state[scope(name)]:
            _state(name)["file"] = uploaded.name, uploaded.getvalue()

    with st.container(key=f"{name}-upload"):
        st.file_uploader(label, key=scope(name), on_change=store, help=help)
    return None


def read_file(
    name: str, label: str, reader: Callable[..., T], help: str | None = None, **arguments: Any
) -> T | None:
    """Take a file and read it, once. Where the reader will not guess, the planner is asked."""
    if (file := take_file(name, label, help)) is None:
        return None
    state = _state(name)
    answers, asked = state.setdefault("answers", {}), state.setdefault("asked", {})
    if state.get("read_with") != answers:
        try:
            state["result"] = reader(*file, **answers, **arguments)
        except CaseError as error:
            state["result"] = error
            can_take = inspect.signature(reader).parameters
            asked |= {p.option: p.choices for p in error.problems if p.option in can_take and p.option not in asked}
        state["read_with"] = dict(answers)
    if isinstance(state["result"], CaseError):
        show_problems(state["result"].problems, "This file cannot be used as it is. Nothing has changed.")
    for option, choices in asked.items():
        key, store = f"{scope(name)}-{option}", partial(answers.__setitem__, option)
        if option == "crs":
            bound(
                st.text_input,
                "Coordinate system",
                key,
                answers.get(option, ""),
                store,
                placeholder="EPSG:32639",
                width=300,
            )
        else:
            look = {
                "options": choices,
                "format_func": lambda c: _CHOICE_NAMES.get(c, c),
                "index": None,
                "width": 300,
            }
            bound(st.selectbox, _OPTIONS[option], key, answers.get(option), store, **look)
    return None if isinstance(state["result"], CaseError) else state["result"]


def pick_columns(
    name: str, upload: files.Upload, table_name: str, fields: Mapping[str, str], model: str = PAPER.model
) -> files.Selection:
    """Which sheet, headings, columns and rows to read. `fields` gives the label of each field on offer."""
    key = f"{scope(name)}-{table_name}"
    suggested = files.suggest_selection(upload, table_name, model=model)
    with st.expander("Sheet, headings and rows", expanded=not suggested.columns):
        with st.container(horizontal=True):
            sheets = list(upload.sheets)
            sheet = st.selectbox(
                "Sheet",
                sheets,
                sheets.index(suggested.sheet or sheets[0]),
                key=f"{key}-sheet",
                disabled=len(sheets) == 1,
                **KEPT,
            )
            key, suggested, grid = (
                f"{key}-{sheet}",
                files.suggest_selection(upload, table_name, sheet, model),
                upload.grid(sheet),
            )
            form, help_ = Form(key), "The last one, if there are several. 0 if there is none."
            rows = figure(0, max(grid.rows), whole=True)
            header = form.number("Headings are in row", "header", suggested.header_row or 0, rows, help=help_)
            depth = form.number("Rows that they take", "depth", 1, figure(1, 6, whole=True))
            decimal = st.selectbox(
                "Decimal mark",
                [".", ","],
                None,
                _CHOICE_NAMES.__getitem__,
                key=f"{key}-decimal",
                placeholder="as the file shows",
                **KEPT,
            )
        shown = {
            number: [as_text(cell) if cell is not None else "" for cell in cells[:30]]
            for number, cells in islice(grid.rows.items(), 30)
        }
        frame = pd.DataFrame({number: pd.Series(cells) for number, cells in shown.items()}).T.rename(
            columns=lambda at: f"Column {at + 1}"
        )
        table(frame.rename_axis("Row").reset_index(), height=170, row_height=24)
        names, key = files.headings(grid, header, depth), f"{key}-{header}-{depth}"
        with st.container(horizontal=True):
            column = st.selectbox(
                "Only rows where", names, None, key=f"{key}-filter", placeholder="all rows", **KEPT
            )
            test = st.selectbox(
                "Test", ["is", "is not", "starts with", "contains"], key=f"{key}-test", disabled=not column, **KEPT
            )
            value = st.text_input("Value", key=f"{key}-value", disabled=not column, **KEPT)
    columns: dict[str, str] = {}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for field, label in fields.items():
            first = suggested.columns.get(field) or (suggested.columns.get("name") if field == "id" else None)
            st.session_state.setdefault(f"{key}-{field}", first if first in names else None)
            heading = st.selectbox(
                label, names, None, key=f"{key}-{field}", placeholder="not in the file", width=190, **KEPT
            )
            columns |= {field: heading} if heading else {}
        sum_rows = st.checkbox(
            "Add up finer rows",
            key=f"{key}-sum",
            help="For a file by neighbourhood: rows of one district are summed.",
            **KEPT,
        )
    if "id" in columns and columns.get("name") == columns["id"]:  # a misspelt name must not rename its row
        del columns["name"]
    filters = (files.Filter(column, value, cast(Any, test)),) if column and value else ()
    fixed = {}
    if "capacity" in fields and "capacity" not in columns:  # a map of hospitals seldom has their beds
        help_ = "Leave it blank to keep the figures that the case has."
        spec = figure(unit="people", optional=True)
        beds = Form(key).number("The patients that each can transfuse", "beds", None, spec, help=help_, width=260)
        fixed = {} if beds is None else {"capacity": beds}
    return files.Selection(
        table_name, columns, sheet, header, depth, fixed, filters, sum_rows, decimal, resolutions(name), model
    )


def resolutions(name: str) -> dict[str, str | None]:
    answers: dict[str, str | None] = _state(name).setdefault("resolutions", {})
    return answers


def match_names(
    name: str, unmatched: Sequence[files.Unmatched], names_in: Callable[[str], Mapping[str, str]]
) -> None:
    """Ask what each name stands for. A suggestion comes first in the list, but is never taken unasked."""
    answers, seen = resolutions(name), _state(name).setdefault("unmatched", {})
    for text in [text for text in seen if text not in answers]:
        del seen[text]
    seen |= {one.text: one for one in unmatched[:_MOST_UNMATCHED]}
    if not seen:
        return
    with st.container(horizontal=True, vertical_alignment="bottom", border=True, key=f"{name}-matching"):
        for text, one in seen.items():
            known = names_in(one.table)
            options = {id_: known[id_] for id_ in (*one.suggestions, *known) if id_ in known} | {"": "Leave it out"}
            value = None if text not in answers else answers[text] if answers[text] in options else ""
            store = partial(
                lambda text, id_: answers.pop(text, None) if id_ is None else answers.update({text: id_ or None}),
                text,
            )
            look = {"options": list(options), "format_func": options.get, "index": None, "width": 220}
            bound(st.selectbox, f"“{md(text[:40])}” is", f"{scope(name)}-is-{text}", value, store, **look)
        if len(unmatched) > 1:
            label = f"Leave out all {wording.counted(len(unmatched), 'name')}"
            st.button(
                label, key=f"{name}-leave", on_click=lambda: answers.update({one.text: None for one in unmatched})
            )


def pick_outline(name: str, layer: files.Layer, case: Case | None = None) -> files.Outline | None:
    key, columns = scope(name), list(layer.columns)
    if not columns:
        st.error("Its features have no properties. Give each an id or a name in your GIS.")
        return None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = columns.index(files.suggest_id_column(layer, case) or columns[0])
        id_column = st.selectbox("Column with the id", columns, first, key=f"{key}-id", width=200, **KEPT)
        name_column = None
        if case is None:
            first = next((at for at, column in enumerate(columns) if column.lower() == "name"), first)
            name_column = st.selectbox("Column with the name", columns, first, key=f"{key}-name", width=200, **KEPT)
        ids = list(
            dict.fromkeys("" if is_blank(row.get(id_column)) else as_id(row[id_column]) for row in layer.properties)
        )
        left_out = st.multiselect(
            "Leave out",
            ids,
            format_func=lambda id_: id_ or "(no id)",
            key=f"{key}-{id_column}-out",
            placeholder="nothing",
            width=240,
            **KEPT,
        )
        merge = st.checkbox("Merge features that share an id", key=f"{key}-merge", **KEPT)
    try:
        outline = files.outline_of(layer, id_column, name_column, leave_out=left_out, merge=merge)
    except CaseError as error:
        show_problems(error.problems[:5], "These boundaries cannot be used yet.")
        return None
    return outline if outline.shapes else None
