"""Fields for figures. They take text, as a browser's own number field drops or misreads what it does not know."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.cells import BadValue, parse
from bloodmodel.case.draft import Row
from bloodmodel.language import english, say, spoken, together
from bloodmodel.ui.grid.figures import figures_grid
from bloodmodel.ui.parts.echoes import when_changed
from bloodmodel.ui.parts.widgets import md, views
from bloodmodel.workspace import typed

CHANGED = " :orange[●]"


def text_field(label: str, key: str, text: str, store: Callable[[str], Any], **options: Any) -> None:
    """It shows `text`. A redraw leaves alone what is being typed in it."""
    if st.session_state.get(key, text) != text:
        st.session_state[key] = text
    st.text_input(
        spoken(label), text, key=key, on_change=when_changed(key, text, store), autocomplete="off", **options
    )


def _notes() -> dict[str, tuple[Any, str]]:
    """By field: a value that was read from a text with two readings, and how."""
    notes: dict[str, tuple[Any, str]] = views().setdefault("notes", {})
    return notes


def asked_about(value: Any) -> str:
    """The remark for a value that is in doubt. Any other has none."""
    asked = typed.question(value)
    return f":red[:small[{md(asked)}]]" if asked else ""


def _remark(key: str, value: Any) -> str:
    """What stays under a field for as long as it holds this value."""
    noted, note = _notes().get(key, (None, ""))
    return f":orange[:small[{md(note)}]]" if note and noted == value else asked_about(value)


def remarked_field(
    label: str, key: str, text: str, store: Callable[[str], Any], remark: str, **options: Any
) -> None:
    """A text field with a line of Markdown under it, or none."""
    with st.container(width=options.pop("width", "stretch"), gap=None):
        text_field(label, key, text, store, **options)
        if remark:
            st.markdown(remark)


def field(
    label: str, key: str, value: Any, spec: FieldSpec, store: Callable[[Any], object], **options: Any
) -> None:
    """`store` gets what was read, or else the text itself."""
    notes = _notes()

    def read(text: str) -> None:
        (notes[key],) = typed.read([text], spec, [value])
        store(notes[key][0])

    remark = "" if spec.kind == "text" else _remark(key, value)
    remarked_field(label, key, typed.as_typed(value, spec), read, remark, **options)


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
    refused, notes = views().setdefault("refused", {}), _notes()

    def check(text: str) -> None:
        refused.pop(key, None)
        (notes[key],) = typed.read([text], spec, [value])
        try:
            store(parse(notes[key][0], spec))
        except BadValue as bad:
            refused[key] = value, text, typed.question(notes[key][0]) or together(bad.message, bad.remedy)

    if key in refused and refused[key][0] != value:  # it has been set from elsewhere since
        del refused[key]
    if key in refused:
        _, text, why = refused[key]
        remark = together(say("Not used."), why)
        remarked_field(label, key, text, check, f":red[:small[{md(remark)}]]", **options)
    else:
        remarked_field(label, key, typed.as_typed(value), check, _remark(key, value), **options)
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
        entered: dict[str, Row] = views().setdefault(key, {})
        rows, is_valid = figures_grid(key, name, usual, specs, lambda: entered, entered.update)
        self.is_valid &= is_valid
        return rows
