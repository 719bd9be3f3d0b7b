"""Edits to a draft that keep its tables in step with one another."""

import json
from typing import Any

from bloodmodel.analysis.differences import Difference, differences
from bloodmodel.case.catalogue import NAMED_TABLES, PLACES, tables_behind
from bloodmodel.case.cells import as_text, is_blank
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.problems import CaseError, Problem, shown
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.language import say


def own_differences(before: Draft, after: Draft) -> list[Difference]:
    """The differences, without the rows that came or went with another, as a hospital's stock and damage do."""
    found = differences(before, after)
    whole_rows = {(one.table, one.where) for one in found if not one.field and one.table in NAMED_TABLES}
    if not whole_rows:
        return found
    dependents = {
        (name, label)
        for draft in (before, after)
        for name, spec in draft.catalogue.tables.items()
        for label, row in spec.by_label(draft.tables.get(name, ())).items()
        for column, target in spec.targets(row).items()
        if column in spec.key and any((table, row.get(column)) in whole_rows for table in tables_behind(target))
    }
    return [one for one in found if (one.table, one.where) not in dependents]


def undo(draft: Draft, difference: Difference) -> None:
    if not difference.table:
        draft.settings[difference.field] = difference.before
    else:
        set_by_key(draft, difference.table, difference.where, difference.field, difference.before)


def set_by_key(draft: Draft, table: str, key: str, column: str, value: Any) -> None:
    """Does nothing if the row has gone."""
    if row := draft.catalogue.tables[table].by_label(draft.tables.get(table, ())).get(key):
        row[column] = value


def _references(draft: Draft, table: str, id_: str) -> list[tuple[str, Row, str]]:
    """Each cell that holds this id: its table, row and column."""
    cells = []
    for name, spec in draft.catalogue.tables.items():
        for row in draft.tables.get(name, ()):
            cells += [
                (name, row, at)
                for at, target in spec.targets(row).items()
                if table in tables_behind(target) and row.get(at) == id_
            ]
    return cells


def _new_id(draft: Draft, table: str, wanted: Any) -> str:
    spec = draft.catalogue.tables[table]
    id_ = "" if is_blank(wanted) else as_text(wanted)
    rivals = tables_behind(PLACES) if table in tables_behind(PLACES) else (table,)  # shelves name either by its id
    if not id_ or any(row[spec.key[0]] == id_ for name in rivals for row in draft.tables.get(name, ())):
        message = say("{shown} is in use.", shown=shown(id_)) if id_ else say("An id cannot be blank.")
        raise CaseError([Problem(spec.file, None, spec.key[0], message, say("Enter one that no other row has."))])
    return id_


def set_cell(draft: Draft, table: str, position: int, column: str, value: Any) -> None:
    """A new id is carried into the rows that refer to it. Raises CaseError if it is blank or in use."""
    row, value = draft.tables[table][position], None if is_blank(value) else value
    if table in NAMED_TABLES and column == draft.catalogue.tables[table].key[0] and value != row[column]:
        old, value = row[column], _new_id(draft, table, value)
        for _, other, at in _references(draft, table, old):
            other[at] = value
        if table == "blood_groups":
            draft.settings |= {
                path: value for path, group in draft.settings.items() if path.endswith("_group") and group == old
            }
        if table == "districts" and draft.boundaries:
            document = json.loads(draft.boundaries)
            for feature in document["features"]:
                if feature["properties"]["id"] == old:
                    feature["properties"]["id"] = value
            draft.boundaries = json.dumps(document)
    row[column] = value


def add_like(draft: Draft, table: str, like: str, wanted_id: str) -> str:
    """Add a row, and the rows that it needs in other tables, as copies of those of `like`. Returns its id."""
    column, id_ = draft.catalogue.tables[table].key[0], _new_id(draft, table, wanted_id)
    row = next((row for row in draft.tables[table] if row[column] == like), draft.tables[table][0])
    like = row[column]
    names = {name: id_ if name == "name" else None for name in ("name", "local_name") if name in row}
    draft.tables[table].append(row | {column: id_} | names)
    for name, other, at in _references(draft, table, like):
        if at in draft.catalogue.tables[name].key and name != "road_distances":
            draft.tables[name].append(other | {at: id_})
    if table == "blood_groups":
        draft.tables["compatibility"] += [{"product": p, "donor": id_, "recipient": id_} for p in PRODUCTS]
    return id_


def remove(draft: Draft, table: str, id_: str) -> None:
    """Remove a row, and those that cannot do without it."""
    orphans = set()
    for name, row, at in _references(draft, table, id_):
        row[at] = None
        if at in draft.catalogue.tables[name].key:
            orphans.add(id(row))
    draft.tables = {name: [row for row in rows if id(row) not in orphans] for name, rows in draft.tables.items()}
    draft.tables[table] = [row for row in draft.tables[table] if row[draft.catalogue.tables[table].key[0]] != id_]
