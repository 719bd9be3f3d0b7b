"""Where two sets of inputs differ."""

from typing import Any, NamedTuple

from bloodmodel.analysis.inputs import field_label
from bloodmodel.case.catalogue import TABLES
from bloodmodel.case.draft import Draft, Row


class Difference(NamedTuple):
    label: str
    where: str  # the row's ids, if it is in a table
    before: Any
    after: Any
    table: str = ""
    field: str = ""  # a setting's path or a column; none if a whole row came or went


def row_key(table: str, row: Row) -> str:
    return " / ".join(str(row.get(column)) for column in TABLES[table].key)


def differences(before: Draft, after: Draft) -> list[Difference]:
    found = [
        Difference(field_label(path), "", before.settings.get(path), value, field=path)
        for path, value in after.settings.items()
        if value != before.settings.get(path)
    ]
    for name, spec in TABLES.items():
        if name == "sources" or before.tables.get(name) == after.tables.get(name):
            continue
        old, new = ({row_key(name, row): row for row in draft.tables.get(name, ())} for draft in (before, after))
        for key in old | new:
            if key in old and key in new:
                found += [
                    Difference(field.label, key, old[key].get(column), new[key].get(column), name, column)
                    for column, field in spec.fields.items()
                    if old[key].get(column) != new[key].get(column)
                ]
            else:
                states = ["present" if key in rows else "absent" for rows in (old, new)]
                found.append(Difference(spec.label, key, states[0], states[1], name))
    return found
