"""Saying what to take from an uploaded table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count, islice

import pandas as pd
import streamlit as st

from bloodmodel import files
from bloodmodel.case.catalogue import PAPER
from bloodmodel.case.cells import as_text
from bloodmodel.files.tables.several_columns import can_combine
from bloodmodel.files.tables.upload import TESTS
from bloodmodel.language import say, spoken
from bloodmodel.language.messages import isolated
from bloodmodel.ui.data.questions import answers, gap_answers, resolutions
from bloodmodel.ui.data.uploads import choice_name, scope
from bloodmodel.ui.parts.entries import Form, figure
from bloodmodel.ui.parts.widgets import KEPT, table

_MOST_SHOWN = 30  # rows, and columns
_WIDTH = 190


def pick_columns(
    name: str, upload: files.Upload, table_name: str, fields: Mapping[str, str], model: str = PAPER.model
) -> files.Selection:
    """Which sheet, headings, columns and rows to read. `fields` gives the label of each field on offer."""
    key = f"{scope(name)}-{table_name}"
    suggested = files.suggest_selection(upload, table_name, model=model)
    with st.expander(say("Sheet, headings and filters"), expanded=not suggested.columns):
        layout = _pick_layout(key, upload, suggested)
        grid = upload.grid(layout.sheet)
        _show_first_rows(grid)
        names = files.headings(grid, layout.header_row or 0, layout.header_rows)
        key = f"{key}-{layout.sheet}-{layout.header_row}-{layout.header_rows}"
        filters = _pick_filters(key, names)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        columns = _pick_headings(key, names, fields, layout)
    with st.container(horizontal=True, vertical_alignment="center"):
        help_ = say("For a file by neighbourhood: rows of one district are summed.")
        sum_rows = st.checkbox(say("Add up finer rows"), key=f"{key}-sum", help=help_, **KEPT)
        if any(can_combine(layout.spec.fields[field]) for field in fields):
            help_ = say("For a sheet with a column for each blood group or component: choose them all.")
            st.checkbox(say("Add up several columns"), key=f"{key}-several", help=help_, **KEPT)
    return replace(
        layout,
        columns=columns,
        fixed=_beds_for_all(key) if "capacity" in fields and "capacity" not in columns else {},
        filters=filters,
        sum_rows=sum_rows,
        resolutions=resolutions(name),
        answers=answers(name),
        gaps={field: answer for field, answer in gap_answers(name).items() if field in fields},
    )


def _pick_layout(key: str, upload: files.Upload, suggested: files.Selection) -> files.Selection:
    """The sheet, its headings and its decimal mark, with the columns that are suggested there."""
    sheets = list(upload.sheets)
    with st.container(horizontal=True):
        sheet = st.selectbox(
            say("Sheet"),
            sheets,
            sheets.index(suggested.sheet or sheets[0]),
            key=f"{key}-sheet",
            disabled=len(sheets) == 1,
            **KEPT,
        )
        on_sheet = files.suggest_selection(upload, suggested.table, sheet, suggested.model)
        form = Form(f"{key}-{sheet}")
        header = form.number(
            say("Headings are in row"),
            "header",
            on_sheet.header_row or 0,
            figure(0, max(upload.grid(sheet).rows), whole=True),
            help=say("The last one, if there are several. 0 if there is none."),
        )
        depth = form.number(say("Rows that they take"), "depth", 1, figure(1, 6, whole=True))
        decimal = st.selectbox(
            say("Decimal mark"),
            [".", ","],
            None,
            choice_name,
            key=f"{key}-{sheet}-decimal",
            placeholder=say("as the file shows"),
            **KEPT,
        )
    return replace(on_sheet, header_row=header, header_rows=depth, decimal=decimal)


def _show_first_rows(grid: files.Grid) -> None:
    shown = {
        number: pd.Series([as_text(cell) for cell in cells[:_MOST_SHOWN]])
        for number, cells in islice(grid.rows.items(), _MOST_SHOWN)
    }
    frame = pd.DataFrame(shown).T.rename(columns=lambda at: say("Column {at}", at=at + 1))
    table(frame.rename_axis(say("Row")).reset_index(), height=170, row_height=24)


def _pick_filters(key: str, names: list[str]) -> tuple[files.Filter, ...]:
    """There is always one empty filter below those that are in use."""
    filters = []
    for number in count():
        prefix = f"{key}-filter-{number}"
        with st.container(horizontal=True):
            label = say("And where") if number else say("Only rows where")
            column = st.selectbox(label, names, None, key=prefix, placeholder=say("all rows"), **KEPT)
            labels = {test: spoken(label) for test, label in TESTS.items()}
            test = st.selectbox(
                say("Test"), list(TESTS), 0, labels.__getitem__, key=f"{prefix}-test", disabled=not column, **KEPT
            )
            needs_value = test != "is not blank"  # not shown
            value = st.text_input(
                say("Value"), key=f"{prefix}-value", disabled=not column or not needs_value, **KEPT
            )
        if column and (value or not needs_value):
            filters.append(files.Filter(column, value, test))
        if not column and not st.session_state.get(f"{key}-filter-{number + 1}"):
            break
    return tuple(filters)


def _pick_headings(
    key: str, names: list[str], fields: Mapping[str, str], suggested: files.Selection
) -> dict[str, str | Sequence[str]]:
    state = st.session_state
    usual = {field: [heading for heading in suggested.headings(field) if heading in names] for field in fields}
    is_named = "name" in fields and suggested.table in ("hospitals", "centres")
    if "id" in fields and not usual["id"] and not is_named:
        usual["id"] = [heading for heading in suggested.headings("name") if heading in names]
    takes_several = state.setdefault(f"{key}-several", any(len(own) > 1 for own in usual.values()))
    columns: dict[str, str | Sequence[str]] = {}
    for field, label in fields.items():
        single = state.setdefault(
            f"{key}-{field}", next(iter(usual[field]), None) if len(usual[field]) == 1 else None
        )
        absent = say("taken from the name") if field == "id" and is_named else say("not in the file")
        chosen: str | list[str] | None
        if takes_several and can_combine(suggested.spec.fields[field]):
            state.setdefault(f"{key}-{field}-all", [single] if single else usual[field])
            width = min(max(_WIDTH, 90 + sum(42 + 9 * len(name) for name in state[f"{key}-{field}-all"])), 800)
            chosen = st.multiselect(
                spoken(label),
                names,
                format_func=isolated,
                key=f"{key}-{field}-all",
                placeholder=absent,
                width=width,
                **KEPT,
            )
        else:
            chosen = st.selectbox(
                spoken(label), names, None, key=f"{key}-{field}", placeholder=absent, width=_WIDTH, **KEPT
            )
        if chosen:
            columns[field] = chosen
    return columns


def _beds_for_all(key: str) -> dict[str, float]:
    """A map of hospitals seldom has their beds."""
    beds = Form(key).number(
        say("The patients that each can transfuse"),
        "beds",
        None,
        figure(unit="people", optional=True),
        help=say("Leave it blank to keep the figures that the case has."),
        width=260,
    )
    return {} if beds is None else {"capacity": beds}
