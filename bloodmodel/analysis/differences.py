"""Where two sets of inputs differ."""

from typing import Any, NamedTuple

from bloodmodel.case.draft import Draft
from bloodmodel.language import mark


class Difference(NamedTuple):
    label: str
    where: str  # the row's ids, if it is in a table
    before: Any
    after: Any
    table: str = ""
    field: str = ""  # a setting's path or a column; none if a whole row came or went


def differences(before: Draft, after: Draft) -> list[Difference]:
    found = [
        Difference(after.catalogue.label(path), "", before.settings.get(path), value, field=path)
        for path, value in after.settings.items()
        if value != before.settings.get(path)
    ]
    for name, spec in after.catalogue.tables.items():
        if name == "sources" or before.tables.get(name) == after.tables.get(name):
            continue
        old, new = (spec.by_label(draft.tables.get(name, ())) for draft in (before, after))
        for key in old | new:
            if key in old and key in new:
                found += [
                    Difference(field.label, key, old[key].get(column), new[key].get(column), name, column)
                    for column, field in spec.fields.items()
                    if old[key].get(column) != new[key].get(column)
                ]
            else:
                states = [mark("present") if key in rows else mark("absent") for rows in (old, new)]
                found.append(Difference(spec.label, key, states[0], states[1], name))
    return found
