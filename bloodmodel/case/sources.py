"""On whose word each figure stands."""

from fnmatch import fnmatchcase
from typing import Any

from bloodmodel.case.catalogue import TABLES, TableSpec
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.schema import Case, Source


def source_of(case: Case, field: str) -> Source | None:
    """The first source that matches a setting's path, or "table.column"."""
    return next((source for source in case.sources if fnmatchcase(field, source.field)), None)


def with_edits_marked(edited: Case, original: Case) -> Case:
    """A figure that the user changed must not keep the standing of the published one."""
    before, after = Draft.of(original), Draft.of(edited)
    fields = [path for path, value in after.settings.items() if value != before.settings[path]]
    for name, spec in TABLES.items():
        if name != "sources" and before.tables[name] != after.tables[name]:
            old, new = _by_key(before.tables[name], spec), _by_key(after.tables[name], spec)
            fields += [
                f"{name}.{column}"
                for column in spec.fields
                if old.keys() != new.keys() or any(row[column] != old[key][column] for key, row in new.items())
            ]
    # A source that was stated since, and that claims no authority, says more than "edited" would.
    stated = {s.field for s in set(edited.sources) - set(original.sources) if s.status in ("derived", "assumption")}
    fields = [field for field in fields if field not in stated]
    marks = {field: Source(field=field, status="edited", basis="Changed by the user.") for field in fields}
    kept = [source for source in edited.sources if source.field not in marks]
    return edited.model_copy(update={"sources": (*marks.values(), *kept)})


def _by_key(rows: list[Row], spec: TableSpec) -> dict[tuple[Any, ...], Row]:
    return {tuple(row[column] for column in spec.key): row for row in rows}
