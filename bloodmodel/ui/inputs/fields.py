"""Fields for a case's settings and single cells. They write to the draft, which keeps bad entries too."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from typing import Any

from bloodmodel import wording
from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.sources import NOT_STATED, source_of, status_label
from bloodmodel.language import known, named, say, spoken
from bloodmodel.report.assumptions import status_of
from bloodmodel.ui.parts.entries import CHANGED, field, text_field
from bloodmodel.ui.parts.widgets import md, tell
from bloodmodel.workspace import edits, probabilities
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.workshop import Workshop

_STATUS_COLOURS = {
    "assumption": "orange",
    "edited": "violet",
    "derived": "gray",
    "approximate": "gray",
    NOT_STATED: "gray",
}


def status_badge(status: str) -> str:
    return f":{_STATUS_COLOURS.get(status, 'blue')}-badge[{status_label(status)}]"


def help_of(workshop: Workshop, path: str, spec: FieldSpec) -> str:
    source = source_of(workshop.edited or workshop.setup.baseline, path)
    if source is None or (spec.kind == "text" and not spec.name.endswith("_group")):
        return md(spec.help)
    return f"{md(spec.help)}\n\n{status_badge(source.status)} {md(known(source.basis or ''))}"


def with_unit(workshop: Workshop, label: str, spec: FieldSpec) -> str:
    return (
        f"{label} ({spec.unit_in(str(workshop.setup.draft.settings['currency'] or 'money'))})"
        if spec.unit
        else spoken(label)
    )


@contextmanager
def editing(workshop: Workshop, drawn_for: Setup) -> Iterator[Setup]:
    """If another tab has since turned to another case or model, the entry must not land in that."""
    with workshop.editing() as setup:
        is_same = (setup.draft.model, setup.baseline.place_key()) == (
            drawn_for.draft.model,
            drawn_for.baseline.place_key(),
        )
        if not is_same:
            tell(say("Another tab had opened another case or model, so your last entry was not made."))
        yield setup if is_same else drawn_for.copy()


def setting_field(workshop: Workshop, path: str, place: str, label: str = "", with_status: bool = True) -> None:
    drawn = workshop.setup
    spec, value = drawn.draft.catalogue.settings[path], drawn.draft.settings[path]
    loaded = reduce(getattr, path.split("."), drawn.baseline)
    label, help_ = md(with_unit(workshop, label or spec.label, spec)), help_of(workshop, path, spec)
    if value != loaded:
        label, help_ = label + CHANGED, help_ + "\n\n" + say("It was {value}.", value=md(wording.entry(loaded)))
    elif with_status and spec.kind != "text":
        label += " " + status_badge(status_of(drawn.baseline, path))

    def store(new: Any) -> None:
        with editing(workshop, drawn) as setup:
            setup.draft.settings[path] = new

    field(label, f"{place}-{path}", value, spec, store, help=help_, placeholder=say("none") * spec.optional)


def cell_field(workshop: Workshop, table: str, id_: str, column: str, label: str, place: str) -> None:
    drawn = workshop.setup
    spec = drawn.draft.catalogue.tables[table].fields[column]
    value = next(row[column] for row in drawn.draft.tables[table] if row["id"] == id_)
    loaded = next((getattr(row, column) for row in drawn.baseline.rows(table) if row.id == id_), None)

    def store(new: Any) -> None:
        with editing(workshop, drawn) as setup:
            edits.set_by_key(setup.draft, table, id_, column, new)

    field(
        md(with_unit(workshop, label, spec)) + CHANGED * (value != loaded),
        f"{place}-{table}-{id_}",
        value,
        spec,
        store,
    )


def probability_fields(workshop: Workshop) -> None:
    drawn = workshop.setup
    rows = drawn.draft.tables["scenarios"]
    for row, share in zip(rows, probabilities.shares(rows).values(), strict=True):

        def store(text: str, id_: str = row["id"]) -> None:
            with editing(workshop, drawn) as setup:
                tell(probabilities.enter(setup.draft, setup.typed, {id_: text}))

        label = md(named(str(row["name"]), row.get("local_name"))) + CHANGED * (row["id"] in drawn.typed)
        text_field(label, f"lever-scenarios-{row['id']}", probabilities.as_typed(share), store)
