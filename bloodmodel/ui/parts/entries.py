"""Fields for figures. They take text, as a browser's own number field drops or misreads what it does not know."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.cells import BadValue, parse
from bloodmodel.case.draft import Row
from bloodmodel.language import current, english, say, spoken, together
from bloodmodel.ui.parts.echoes import when_changed
from bloodmodel.ui.parts.widgets import md, tell, views
from bloodmodel.workspace import typed

CHANGED = " :orange[●]"


def text_field(label: str, key: str, text: str, store: Callable[[str], Any], **options: Any) -> None:
    """It shows `text`. A redraw leaves alone what is being typed in it."""
    if st.session_state.get(key, text) != text:
        st.session_state[key] = text
    st.text_input(
        spoken(label), text, key=key, on_change=when_changed(key, text, store), autocomplete="off", **options
    )


def read(text: str, spec: FieldSpec, old: Any) -> Any:
    (entry,) = typed.read([text], spec, [old])
    tell(entry.note)
    return entry.value


def field(
    label: str, key: str, value: Any, spec: FieldSpec, store: Callable[[Any], object], **options: Any
) -> None:
    """`store` gets what was read, or else the text itself."""
    text_field(label, key, typed.as_typed(value), lambda text: store(read(text, spec, value)), **options)


def figure(
    least: float | None = 0,
    most: float | None = None,
    unit: str = "",
    whole: bool = False,
    optional: bool = False,
    label: str = "",
) -> FieldSpec:
    """For a figure that is no field of a case."""
    return FieldSpec(
        "",
        label,
        "",
        unit,
        "integer" if whole else "number",
        optional,
        (),
        least,
        False,
        1e15 if most is None else most,
    )


def checked_field(
    label: str, key: str, value: Any, spec: FieldSpec, store: Callable[[Any], object], **options: Any
) -> bool:
    """`store` gets only a figure that fits `spec`. Any other stays in the field over a message: then False."""
    refused = views().setdefault("refused", {})

    def check(text: str) -> None:
        refused.pop(key, None)
        entry = read(text.strip().strip("%٪") if spec.unit == "%" else text, spec, value)
        try:
            store(parse(entry, spec))
        except BadValue as bad:
            refused[key] = value, text, together(bad.message, bad.remedy)

    if key in refused and refused[key][0] != value:  # it has been set from elsewhere since
        del refused[key]
    with st.container(width=options.pop("width", "stretch"), gap=None):
        text_field(label, key, refused[key][1] if key in refused else typed.as_typed(value), check, **options)
        if key in refused:
            st.markdown(f":red[:small[{say('Not used.')} {md(refused[key][2])}]]")
    return key not in refused


class Form:
    """Figures that this tab keeps to itself."""

    def __init__(self, prefix: str) -> None:
        self.prefix, self.is_valid = prefix, True

    def number(self, label: str, name: str, usual: Any, spec: FieldSpec, **options: Any) -> Any:
        key = f"{self.prefix}-{name}"
        value = views().get(key, usual)
        self.is_valid &= checked_field(label, key, value, spec, lambda new: views().update({key: new}), **options)
        return value

    def grid(self, name: str, usual: dict[str, Row], specs: dict[str, FieldSpec]) -> dict[str, Row]:
        """Rows by a key of the caller's. A column with no spec cannot be edited."""
        key = f"{self.prefix}-{english(name)}"
        entered = views().setdefault(key, {})
        rows = {id_: row | entered.get(id_, {}) for id_, row in usual.items()}
        grid_key = f"{key}-{hash((repr(rows), current().code))}"

        def store() -> None:
            edited = st.session_state[grid_key]["edited_rows"]
            for column, spec in specs.items():
                texts = {list(rows)[int(at)]: cells[column] for at, cells in edited.items() if column in cells}
                for id_, entry in zip(
                    texts, typed.read(list(texts.values()), spec, [rows[id_][column] for id_ in texts]), strict=True
                ):
                    entered.setdefault(id_, {})[column] = entry.value
                    tell(entry.note)

        frame = pd.DataFrame(
            [{column: typed.as_typed(value) for column, value in row.items()} for row in rows.values()],
            dtype="string",
        )
        config = {
            column: st.column_config.TextColumn(
                spoken(spec.label), alignment="left" if spec.kind == "text" else "right"
            )
            for column, spec in specs.items()
        } | {column: spoken(column) for column in next(iter(rows.values()), ()) if column not in specs}
        look: dict[str, Any] = {
            "row_height": 26,
            "height": min(38 + 26 * len(rows), 330),
            "hide_index": True,
            "placeholder": "",
        }
        st.data_editor(
            frame,
            key=grid_key,
            on_change=store,
            column_config=config,
            disabled=[c for c in frame if c not in specs],
            alt=spoken(name),
            **look,
        )
        for row in rows.values():
            for column, spec in specs.items():
                try:
                    row[column] = parse(row[column], spec)
                except BadValue as bad:
                    st.markdown(
                        f":red[:small[{md(next(iter(row.values())))}, {md(spec.label)}: {md(bad.message)} "
                        f"{md(bad.remedy)}]]"
                    )
                    self.is_valid = False
        return rows
