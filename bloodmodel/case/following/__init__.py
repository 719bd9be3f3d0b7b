"""Assumed figures follow what they were assumed from, and the planner's own stay.

When a hospital's beds or place change, or a district's deaths, the stock, use and damage that the product filled in
are worked out again. Whatever is added gets them too.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from bloodmodel.case.change import change
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.following.follower import Earlier, Follower
from bloodmodel.case.following.great_changes import change_in_beds, warnings_of
from bloodmodel.case.following.origins import Cell, with_own_listed
from bloodmodel.case.following.outcome import Followed
from bloodmodel.case.following.rules import RULES, Rule, Tables
from bloodmodel.case.schema import Case, Source
from bloodmodel.case.sources import with_sources
from bloodmodel.case.validate import validate
from bloodmodel.language import together

__all__ = ["Cell", "Followed", "change_and_follow", "change_in_beds", "follow_edit", "follow_since"]


def follow_edit(draft: Draft, earlier: Iterable[Draft], loaded: Draft | None = None) -> str:
    """Brings a draft in step after an entry, in place, and returns what to tell. Any draft may be invalid.

    `earlier` are the drafts that came before, the newest first. Each rule starts from the first that it can read,
    so a slip on the way from one figure to another loses nothing. `loaded` is the case as it was opened.
    """
    earlier = [one for one in earlier if one.model == draft.model]
    if not earlier:
        return ""
    # With as many rows as before, an id that looks new is one that was renamed.
    has_grown = any(len(rows) > len(earlier[0].tables.get(name, ())) for name, rows in draft.tables.items())
    return together(*_follow(draft, earlier, loaded, may_add=has_grown).notices)


def change_and_follow(case: Case, tables: Tables, name: str, uploaded: Sequence[Row]) -> tuple[Case, Followed]:
    """The case with these tables, of which `name` has taken in the `uploaded` rows. Raises CaseError."""
    before = Draft.of(case)
    draft = replace(before, tables={table: [dict(row) for row in rows] for table, rows in tables.items()})
    followed = _follow(draft, [before], given=_given(before, name, uploaded))
    changed = change(case, {table: rows for table, rows in draft.tables.items() if rows != before.tables[table]})
    followed.warnings += warnings_of(before, Draft.of(changed))
    return with_sources(changed, _sources(followed)), followed


def follow_since(saved: Case, case: Case) -> tuple[Case, Followed]:
    """For a case that was changed outside the product, since it was `saved`. Raises CaseError."""
    before = Draft.of(saved)
    draft = Draft.of(case)
    followed = _follow(draft, [before])
    followed.warnings += warnings_of(before, draft)
    return validate(draft), followed


def _follow(
    draft: Draft,
    earlier: Sequence[Draft],
    loaded: Draft | None = None,
    *,
    given: Collection[Cell] = (),
    may_add: bool = True,
) -> Followed:
    follower = Follower(draft, given, may_add)
    own_before = set(follower.own)
    for rule in RULES:
        if _is_untouched(rule, earlier[0], draft) or (inputs := rule.inputs(draft)) is None:
            continue
        if before := _first_readable(rule, earlier):
            follower.apply(rule, inputs, before, _first_readable(rule, [loaded] if loaded else []))
    sources = draft.tables.get("sources", [])
    if follower.own != own_before:
        sources = with_own_listed(sources, follower.own)
    marks = {source.field: dict(source) for source in _sources(follower.followed)}
    draft.tables["sources"] = [*marks.values(), *(row for row in sources if row.get("field") not in marks)]
    return follower.followed


def _is_untouched(rule: Rule, before: Draft, after: Draft) -> bool:
    def read_by_rule(draft: Draft) -> list[object]:
        return [
            [row.get(column) for row in draft.tables.get(table, ())]
            for table, columns in rule.reads.items()
            for column in columns
        ]

    is_same_table = before.tables.get(rule.table) == after.tables.get(rule.table)
    return is_same_table and read_by_rule(before) == read_by_rule(after)


def _first_readable(rule: Rule, drafts: Iterable[Draft]) -> Earlier | None:
    for draft in drafts:
        if (inputs := rule.inputs(draft)) is not None:
            return Earlier(rule, draft, inputs)
    return None


def _sources(followed: Followed) -> list[Source]:
    """A column that the product has just written to must not pass for the planner's, or for a published one."""
    basis = {rule.table: rule.basis for rule in RULES}
    columns = sorted({(cell.table, cell.column) for cell in followed.filled_in | followed.worked_out})
    return [Source(field=f"{table}.{column}", status="assumption", basis=basis[table]) for table, column in columns]


def _given(before: Draft, table: str, uploaded: Sequence[Row]) -> set[Cell]:
    """The uploaded cells that are the planner's own, even where they equal what was assumed.

    That is all of them, except in a download that came back: it has most of the table's rows, and there a column
    that mostly repeats the case's figures has only been passed through.
    """
    spec = before.catalogue.tables[table]
    old = spec.by_key(before.tables[table])
    cells = defaultdict(list)
    repeats = Counter[str]()
    for key, row in spec.by_key(uploaded).items():
        for column, value in row.items():
            cells[column].append(Cell.at(table, key, column))
            if key in old and old[key].get(column) == value:
                repeats[column] += 1
    passed_through = {column for column, count in repeats.items() if 2 * count > len(old)}
    return {cell for column, its in cells.items() if column not in passed_through for cell in its}
