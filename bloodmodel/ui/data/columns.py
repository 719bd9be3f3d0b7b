"""Saying what to take from an uploaded table."""

from collections.abc import Mapping
from itertools import islice
from typing import Any, cast

import pandas as pd
import streamlit as st

from bloodmodel import files
from bloodmodel.case.catalogue import PAPER
from bloodmodel.case.cells import as_text
from bloodmodel.language import say, say_in, spoken
from bloodmodel.ui.data.questions import answers, resolutions
from bloodmodel.ui.data.uploads import choice_name, scope
from bloodmodel.ui.parts.entries import Form, figure
from bloodmodel.ui.parts.widgets import KEPT, table


def pick_columns(
    name: str, upload: files.Upload, table_name: str, fields: Mapping[str, str], model: str = PAPER.model
) -> files.Selection:
    """Which sheet, headings, columns and rows to read. `fields` gives the label of each field on offer."""
    key = f"{scope(name)}-{table_name}"
    suggested = files.suggest_selection(upload, table_name, model=model)
    with st.expander(say("Sheet, headings and rows"), expanded=not suggested.columns):
        with st.container(horizontal=True):
            sheets = list(upload.sheets)
            sheet = st.selectbox(
                say("Sheet"),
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
            form, help_ = Form(key), say("The last one, if there are several. 0 if there is none.")
            rows = figure(0, max(grid.rows), whole=True)
            header = form.number(say("Headings are in row"), "header", suggested.header_row or 0, rows, help=help_)
            depth = form.number(say("Rows that they take"), "depth", 1, figure(1, 6, whole=True))
            decimal = st.selectbox(
                say("Decimal mark"),
                [".", ","],
                None,
                choice_name,
                key=f"{key}-decimal",
                placeholder=say("as the file shows"),
                **KEPT,
            )
        shown = {
            number: [as_text(cell) if cell is not None else "" for cell in cells[:30]]
            for number, cells in islice(grid.rows.items(), 30)
        }
        frame = pd.DataFrame({number: pd.Series(cells) for number, cells in shown.items()}).T.rename(
            columns=lambda at: say("Column {at}", at=at + 1)
        )
        table(frame.rename_axis(say("Row")).reset_index(), height=170, row_height=24)
        names, key = files.headings(grid, header, depth), f"{key}-{header}-{depth}"
        with st.container(horizontal=True):
            column = st.selectbox(
                say("Only rows where"), names, None, key=f"{key}-filter", placeholder=say("all rows"), **KEPT
            )
            tests = {"is": say_in("filter", "is"), "is not": say_in("filter", "is not")}  # not shown
            tests |= {"starts with": say("starts with"), "contains": say("contains")}  # not shown
            test = st.selectbox(
                say("Test"),
                list(tests),
                format_func=tests.__getitem__,
                key=f"{key}-test",
                disabled=not column,
                **KEPT,
            )
            value = st.text_input(say("Value"), key=f"{key}-value", disabled=not column, **KEPT)
    columns: dict[str, str] = {}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for field, label in fields.items():
            first = suggested.columns.get(field) or (suggested.columns.get("name") if field == "id" else None)
            st.session_state.setdefault(f"{key}-{field}", first if first in names else None)
            heading = st.selectbox(
                spoken(label),
                names,
                None,
                key=f"{key}-{field}",
                placeholder=say("not in the file"),
                width=190,
                **KEPT,
            )
            columns |= {field: heading} if heading else {}
        sum_rows = st.checkbox(
            say("Add up finer rows"),
            key=f"{key}-sum",
            help=say("For a file by neighbourhood: rows of one district are summed."),
            **KEPT,
        )
    if "id" in columns and columns.get("name") == columns["id"]:  # a misspelt name must not rename its row
        del columns["name"]
    filters = (files.Filter(column, value, cast(Any, test)),) if column and value else ()
    fixed = {}
    if "capacity" in fields and "capacity" not in columns:  # a map of hospitals seldom has their beds
        help_ = say("Leave it blank to keep the figures that the case has.")
        spec = figure(unit="people", optional=True)
        beds = Form(key).number(
            say("The patients that each can transfuse"), "beds", None, spec, help=help_, width=260
        )
        fixed = {} if beds is None else {"capacity": beds}
    return files.Selection(
        table_name,
        columns,
        sheet,
        header,
        depth,
        fixed,
        filters,
        sum_rows,
        decimal,
        resolutions(name),
        model,
        answers(name),
    )
