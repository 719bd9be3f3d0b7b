"""On whose word each figure stands."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

from bloodmodel.case.draft import Draft
from bloodmodel.case.schema import Case, Source
from bloodmodel.language import known, say_in, stored

NOT_STATED = stored("not stated")


def source_of(case: Case, field: str) -> Source | None:
    """The first source that matches a setting's path, or "table.column"."""
    return next((source for source in case.sources if fnmatchcase(field, source.field)), None)


def with_edits_marked(edited: Case, original: Case) -> Case:
    """A figure that the user changed must not keep the standing of the published one."""
    before, after = Draft.of(original), Draft.of(edited)
    fields = [path for path, value in after.settings.items() if value != before.settings[path]]
    for name, spec in after.catalogue.tables.items():
        if name != "sources" and before.tables[name] != after.tables[name]:
            old, new = spec.by_key(before.tables[name]), spec.by_key(after.tables[name])
            fields += [
                f"{name}.{column}"
                for column in spec.fields
                if old.keys() != new.keys() or any(row[column] != old[key][column] for key, row in new.items())
            ]
    # A source that was stated since, and that claims no authority, says more than "edited" would.
    stated = {s.field for s in set(edited.sources) - set(original.sources) if s.status in ("derived", "assumption")}
    fields = [field for field in fields if field not in stated]
    return with_sources(
        edited, (Source(field=field, status="edited", basis=stored("Changed by the user.")) for field in fields)
    )


def with_sources(case: Case, marks: Iterable[Source]) -> Case:
    """These come first, and take the place of earlier ones for the same fields."""
    first = {mark.field: mark for mark in marks}
    kept = [source for source in case.sources if source.field not in first]
    return case.model_copy(update={"sources": (*first.values(), *kept)})


def assumed(basis: str, *fields: str) -> list[Source]:
    return [Source(field=field, status="assumption", basis=basis) for field in fields]


def status_label(status: str) -> str:
    return known(status) if status == NOT_STATED else say_in("choice", status)
