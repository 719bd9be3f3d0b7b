"""Laying one uploaded table over a case."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, Literal

from bloodmodel.case import limits
from bloodmodel.case.catalogue import NAMED_TABLES, Catalogue, TableSpec, catalogue_of, tables_behind
from bloodmodel.case.cells import as_id
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.following import Followed, change_and_follow
from bloodmodel.case.problems import CaseError, Problem, shown
from bloodmodel.case.schema import Case
from bloodmodel.case.sources import with_sources
from bloodmodel.files.tables.extract import Extract, extract
from bloodmodel.files.tables.matching import Unmatched, names_by_target, names_in
from bloodmodel.files.tables.mix import mix_notice
from bloodmodel.files.tables.new_groups import add_compatibility, with_urgent_groups_among
from bloodmodel.files.tables.upload import Selection, Upload
from bloodmodel.language import listed, say, say_count

# update: ids must be the case's. add: new ids become new rows. replace: rows that the upload lacks go, too.
Mode = Literal["update", "add", "replace"]
Key = tuple[str, ...]
Tables = dict[str, list[Row]]


@dataclass(frozen=True)
class Difference:
    table: str
    key: Key
    kind: Literal["changed", "added", "removed"]
    column: str | None = None  # with `old` and `new`, for a changed cell only
    old: Any = None
    new: Any = None


@dataclass(frozen=True)
class Preview:
    case: Case | None  # the result, with its edits marked; None while there are problems
    differences: tuple[Difference, ...]
    unmatched: tuple[Unmatched, ...]
    problems: tuple[Problem, ...]
    notes: tuple[str, ...]  # what the planner should know before applying it
    read: Extract
    followed: Followed = field(default_factory=Followed)  # what became of the assumed figures


def known_names(case: Case) -> list[str]:
    """For `open_upload`."""
    return [text for table in NAMED_TABLES for text in names_in(case, table).spellings()]


def preview_import(
    case: Case,
    upload: Upload,
    selection: Selection,
    mode: Mode = "update",
    new_scenario: Mapping[str, Any] | None = None,
) -> Preview:
    """Bad input is returned, not raised. `new_scenario` is a row of scenarios to add, for its impacts to go to."""
    catalogue, selection = catalogue_of(case), replace(selection, model=case.model)
    spec = selection.spec
    before = Draft.of(case).tables
    tables = before | {"scenarios": before["scenarios"] + ([dict(new_scenario)] if new_scenario else [])}
    found = extract(upload, selection, names_by_target(tables), mode != "update", tables[spec.name])
    notes: list[str] = []
    if found.problems:
        return Preview(None, (), found.unmatched, found.problems, tuple(notes), found)

    old = spec.by_key(tables[spec.name])
    new = {key: old.get(key, _blank_row(spec, row)) | row for key, row in zip(found.keys, found.rows, strict=True)}
    if spec.name == "hospitals" and found.emptied and mode == "replace":
        new = {key: row for key, row in new.items() if key not in found.emptied}
    elif spec.name == "hospitals" and found.emptied:
        names = listed(shown(row["name"]) for key, row in old.items() if key in found.emptied)
        notes.append(
            say("What the case has and the file calls closed stays with no capacity: {names}.", names=names)
        )
    tables[spec.name] = list((new if mode == "replace" else old | new).values())
    if mode != "replace" and (untouched := len(old.keys() - new.keys())):
        notes.append(
            say_count(
                "The file does not mention {count:,} of the table's rows. It stays as it is.",
                "The file does not mention {count:,} of the table's rows. They stay as they are.",
                untouched,
            )
        )
    if too_large := tuple(limits.check_case(tables, case.periods.hours)):
        return Preview(None, (), (), too_large, tuple(notes), found)
    if spec.name in NAMED_TABLES:
        notes += _follow(
            catalogue, tables, spec.name, {key[0] for key in old.keys() - new.keys() if mode == "replace"}
        )
    if spec.name == "blood_groups":
        notes += add_compatibility(tables, [key[0] for key in new if key not in old])
        case = with_urgent_groups_among(case, [row["group"] for row in tables[spec.name]])
    if notice := mix_notice(found.mix, case.blood_groups):
        notes.append(notice)
    try:
        result, followed = change_and_follow(case, tables, spec.name, found.rows)
    except CaseError as error:
        return Preview(None, (), (), error.problems, tuple(notes), found)
    result = with_sources(result, found.assumed)
    every = _differences(catalogue, before, Draft.of(result).tables)
    differences = tuple(one for one in every if one.table != "sources" or spec.name == "sources")
    return Preview(result, differences, (), (), (*notes, *followed.notices), found, followed)


def apply_import(
    case: Case,
    upload: Upload,
    selection: Selection,
    mode: Mode = "update",
    new_scenario: Mapping[str, Any] | None = None,
) -> Case:
    """The case that `preview_import` describes. Raises CaseError."""
    preview = preview_import(case, upload, selection, mode, new_scenario)
    if preview.case is None:
        raise CaseError(preview.problems)
    return preview.case


def _blank_row(spec: TableSpec, row: Row) -> Row:
    """What a new row starts from. A file with one column for a district's id and name gives both."""
    return {"name": row["id"]} if spec.key == ("id",) else {}


def _follow(catalogue: Catalogue, tables: Tables, table: str, gone: set[str]) -> Iterator[str]:
    """Brings the other tables in step with removed and added ids, which one upload could not do itself."""
    for name, spec in catalogue.tables.items() if gone else ():
        kept = []
        for row in tables[name]:
            stale = [
                column
                for column, target in spec.targets(row).items()
                if table in tables_behind(target) and row[column] in gone
            ]
            if all(spec.fields[column].optional for column in stale):
                kept.append(row | dict.fromkeys(stale))
        if len(kept) < len(tables[name]):
            yield say_count(
                "{count:,} row of {table} goes with the ids that are removed.",
                "{count:,} rows of {table} go with the ids that are removed.",
                len(tables[name]) - len(kept),
                table=spec.label,
            )
        tables[name] = kept
    given = catalogue.tables["impacts"].by_key(tables["impacts"])
    pairs = product(*([as_id(row.get("id")) for row in tables[name]] for name in ("scenarios", "districts")))
    unharmed = {"deaths": 0, "donors_available": 1, "site_available": 1}
    if added := [{"scenario": s, "district": d} | unharmed for s, d in pairs if (s, d) not in given]:
        tables["impacts"] = tables["impacts"] + added
        yield say_count(
            "{count:,} row of impacts is added with no deaths and no damage. Fill it in next.",
            "{count:,} rows of impacts are added with no deaths and no damage. Fill them in next.",
            len(added),
        )


def _by_identity(spec: TableSpec, rows: list[Row]) -> dict[Key, Row]:
    """A supplier's loads go by their group and, where it has several of one group, by their hour."""
    if not spec.may_repeat:
        return spec.by_key(rows)
    keys = [tuple(filter(None, (row["name"], row["product"], row["group"]))) for row in rows]
    counts = Counter(keys)
    return {
        key if counts[key] == 1 else (*key, f"{row['arrival_hours']:.10g} h"): row
        for key, row in zip(keys, rows, strict=True)
    }


def _differences(catalogue: Catalogue, before: Tables, after: Tables) -> Iterator[Difference]:
    for name, spec in catalogue.tables.items():
        if before[name] == after[name]:
            continue
        old = _by_identity(spec, before[name])
        new = _by_identity(spec, after[name])
        for key, row in new.items():
            if name == "sources" and row["status"] == "edited":  # the marks of this very import
                continue
            if key not in old:
                yield Difference(name, key, "added")
                continue
            for column, value in row.items():
                if value != old[key][column]:
                    yield Difference(name, key, "changed", column, old[key][column], value)
        yield from (Difference(name, key, "removed") for key in old if key not in new)
