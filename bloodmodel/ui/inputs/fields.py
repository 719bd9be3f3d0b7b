"""Fields for a case's settings and single cells. They write to the draft, which keeps bad entries too."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from typing import Any

from bloodmodel import wording
from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.draft import Draft
from bloodmodel.case.following import follow_edit
from bloodmodel.case.sources import NOT_STATED, source_of, status_label
from bloodmodel.language import known, named, say, spoken, together
from bloodmodel.report.assumptions import status_of
from bloodmodel.ui.parts.echoes import own_key
from bloodmodel.ui.parts.entries import CHANGED, asked_about, field, remarked_field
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


def plain_help(workshop: Workshop, path: str, spec: FieldSpec) -> str:
    """As `help_of`, with no Markdown."""
    source = source_of(workshop.edited or workshop.setup.baseline, path)
    if source is None or spec.kind == "text":
        return spec.help
    return together(spec.help, known(source.basis or ""))


def with_unit(workshop: Workshop, label: str, spec: FieldSpec) -> str:
    return (
        f"{label} ({spec.unit_in(str(workshop.setup.draft.settings['currency'] or 'money'))})"
        if spec.unit
        else spoken(label)
    )


@contextmanager
def editing(workshop: Workshop, drawn_for: Setup, notify: Callable[[str], object] = tell) -> Iterator[Setup]:
    """An edit from a widget that was drawn for `drawn_for`. Once it is made, `notify` gets what must be told.

    Assumed stock, use and damage follow it, in the same step of Undo. If another tab has since turned to another
    city or model, it does not land in that.
    """
    with workshop.editing() as setup:
        if setup.scope == drawn_for.scope:
            before = setup.copy().draft
            yield setup
            note = _follow(workshop, setup, before)
        else:
            yield drawn_for.copy()
            note = say("Another tab had opened another case or model, so your last entry was not made.")
    notify(note)


def _follow(workshop: Workshop, setup: Setup, before: Draft) -> str:
    if setup.draft.tables == before.tables:
        return ""
    earlier = [before, *(one.draft for one in reversed(workshop.history.past[setup.scope]))]
    return follow_edit(setup.draft, earlier, Draft.of(setup.baseline))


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

    key = own_key(f"{place}-{path}", drawn.scope)
    field(label, key, value, spec, store, help=help_, placeholder=say("none") * spec.optional)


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
        own_key(f"{place}-{table}-{id_}", drawn.scope),
        value,
        spec,
        store,
    )


def probability_fields(workshop: Workshop) -> None:
    """Each holds what was entered. Where a what-if has changed that, its label gives the one that is used."""
    drawn = workshop.setup
    rows = drawn.draft.tables["scenarios"]
    used = probabilities.used_instead(drawn.draft, workshop.case)
    for row, share in zip(rows, probabilities.shares(rows).values(), strict=True):

        def store(text: str, id_: str = row["id"]) -> None:
            with editing(workshop, drawn) as setup:
                note = probabilities.enter(setup.draft, setup.typed, {id_: text})
            tell(note)

        label = md(named(str(row["name"]), row.get("local_name"))) + CHANGED * (row["id"] in drawn.typed)
        if row["id"] in used:
            label += f" :violet-badge[{md(used[row['id']])}]"
        key = own_key(f"lever-scenarios-{row['id']}", drawn.scope)
        remarked_field(label, key, probabilities.as_typed(share), store, asked_about(share))
