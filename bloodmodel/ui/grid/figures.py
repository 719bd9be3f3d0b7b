"""A grid of figures that are no part of a case, such as a plan to test."""

from collections.abc import Callable, Mapping

import streamlit as st

from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.cells import BadValue, parse
from bloodmodel.case.draft import Row
from bloodmodel.language import listed, say, spoken, together
from bloodmodel.ui.grid.component import Column, GridRow, grid
from bloodmodel.ui.parts.viewport import window
from bloodmodel.ui.parts.widgets import md
from bloodmodel.workspace import typed
from bloodmodel.workspace.grid_entries import Entry

_PIXELS = 310
_MOST_PROBLEMS = 5


def figures_grid(
    key: str,
    label: str,
    usual: Mapping[str, Row],
    specs: Mapping[str, FieldSpec],
    entered: Callable[[], Mapping[str, Row]],
    store: Callable[[dict[str, Row]], object],
) -> tuple[dict[str, Row], bool]:
    """Returns the rows, and whether every cell is valid. A column with no spec is locked.

    `entered` gives the cells that were typed over `usual`, by row, and `store` gets them all after each entry.
    Neither may use Streamlit: see `Receiver`.
    """

    def receive(entry: Entry) -> list[str]:
        cells = {id_: dict(row) for id_, row in entered().items()}
        notes = []
        for column, texts in entry.texts.items():
            ids = [id_ for id_ in texts if id_ in usual]
            old = [(usual[id_] | cells.get(id_, {}))[column] for id_ in ids]
            read = typed.read([texts[id_] for id_ in ids], specs[column], old)
            for id_, one in zip(ids, read, strict=True):
                cells.setdefault(id_, {})[column] = one.value
            notes += [one.note for one in read if one.note][:1]
        store(cells)
        return notes

    typed_over = entered()
    rows = {id_: row | typed_over.get(id_, {}) for id_, row in usual.items()}
    columns = [_column(name, specs.get(name)) for name in next(iter(usual.values()), specs)]
    shown = []
    problems = []
    for id_, row in rows.items():
        texts = {column: spoken(value) if isinstance(value, str) else value for column, value in row.items()}
        texts = {column: typed.as_typed(value, specs.get(column)) for column, value in texts.items()}
        shown.append(GridRow(id_, next(iter(texts.values())), texts))
        for column, spec in specs.items():
            try:
                row[column] = parse(row[column], spec)
            except BadValue as bad:
                problem = typed.question(row[column]) or together(bad.message, bad.remedy)
                shown[-1].problems[column] = spoken(problem)
                problems.append(
                    say("{place}: {problem}", place=listed([shown[-1].name, spec.label]), problem=problem)
                )
    grid(key, label, columns, shown, receive, round(_PIXELS * window().scale))
    for problem in problems[:_MOST_PROBLEMS]:
        st.markdown(f":red[:small[{md(problem)}]]")
    if len(problems) > _MOST_PROBLEMS:
        st.caption(say("And {count:,} more.", count=len(problems) - _MOST_PROBLEMS))
    return rows, not problems


def _column(name: str, spec: FieldSpec | None) -> Column:
    if spec is None:
        return Column(name, name, is_locked=True)
    return Column(name, spec.label, spec.help, is_figure=spec.kind != "text")
