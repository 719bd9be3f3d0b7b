"""Making a new case from an old one."""

from collections.abc import Mapping
from typing import Any

from bloodmodel.case.cells import as_id
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.geography import shows_any
from bloodmodel.case.problems import CaseError, Problem, refusal, shown
from bloodmodel.case.schema import Case
from bloodmodel.case.sources import with_edits_marked
from bloodmodel.case.validate import validate
from bloodmodel.language import say


def change(case: Case, changes: Mapping[Any, Any]) -> Case:
    """A copy of `case` with `changes` made, validated as a whole. Raises CaseError.

    A key is a setting's path ("prestock.cost"), a table's name (its value a DataFrame or a list of dicts),
    or a cell's address: the table, the row's ids and the column, as in ("districts", "5", "site_cost").
    """
    draft = Draft.of(case)
    problems: list[Problem] = []
    for address, value in changes.items():
        try:
            if isinstance(address, tuple):
                _row_at(draft, address)[address[-1]] = value
            elif address in case.tables:
                draft.tables[address] = rows_of(address, value)
            elif address in draft.catalogue.other.tables:
                raise refusal(f"{address}.csv", *draft.catalogue.foreign())
            else:
                draft.settings[str(address)] = value
        except CaseError as error:
            problems += error.problems
    edited = validate(draft, problems)
    if edited.boundaries and not shows_any(edited.boundaries, edited.districts):
        edited = edited.model_copy(update={"boundaries": None, "faults": None})  # they are another city's
    return with_edits_marked(edited, case)


def rows_of(name: str, table: Any) -> list[Row]:
    """Of a DataFrame or a list of dicts that is meant for the table `name`. Raises CaseError."""
    if hasattr(table, "notna"):
        table = table.astype(object).where(table.notna(), None).to_dict("records")
    if not isinstance(table, list | tuple) or not all(isinstance(row, Mapping) for row in table):
        remedy = say("Give a DataFrame or a list of dicts.")
        raise CaseError([Problem(f"{name}.csv", None, None, say("The new value is not a table."), remedy)])
    return [dict(row) for row in table]


def _row_at(draft: Draft, address: tuple[Any, ...]) -> Row:
    spec = draft.catalogue.table(address[0] if address else "")
    key = [as_id(part) for part in address[1:-1]]
    for its_key, row in spec.by_key(draft.tables[spec.name]).items():
        if list(map(as_id, its_key)) == key:
            return row
    form = f"({spec.name!r}, {', '.join(spec.key)}, column)"
    remedy = say("Address a cell as {form}, with ids that the table has.", form=form)
    raise CaseError(
        [Problem(spec.file, None, None, say("There is no row {value}.", value=shown(" / ".join(key))), remedy)]
    )
