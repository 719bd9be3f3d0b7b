"""Giving each id and blood group one spelling throughout a case that has been read."""

from bloodmodel.case.blood import blood_group, group_among
from bloodmodel.case.cells import as_id, as_text
from bloodmodel.case.draft import Draft
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.files.tables.matching import Matcher, names_by_target


def respell(draft: Draft) -> None:
    """In place. A case that is already consistent stays as it is, and so keeps its fingerprint."""
    _respell_groups(draft)
    matcher = Matcher(names_by_target(draft.tables))
    _respell_references(draft, matcher)
    for path in (f"products.{product}.urgent_group" for product in PRODUCTS):
        if group := draft.settings.get(path):
            draft.settings[path] = group_among(as_id(group), matcher.known["blood_groups"].names) or group


def _respell_groups(draft: Draft) -> None:
    """So that "0 Rh+" is O+, if that is how the rules of compatibility have it."""
    rules = draft.tables.get("compatibility", ())
    in_rules = {as_id(row.get(column, "")) for row in rules for column in ("donor", "recipient")}
    for row in draft.tables.get("blood_groups", ()):
        text = as_id(row.get("group", ""))
        if text not in in_rules and (usual := blood_group(text)) in in_rules:
            row["group"] = usual


def _respell_references(draft: Draft, matcher: Matcher) -> None:
    """So that "c2" is centre C2, and "01" is district 1."""
    for name, rows in draft.tables.items():
        for row in rows:
            for column, target in draft.catalogue.tables[name].targets(row).items():
                if (value := row.get(column, "")) != "" and value not in matcher.known[target].names:
                    row[column] = matcher.find(as_text(value), target) or value
