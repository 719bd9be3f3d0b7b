"""Upload a table, for scripts."""

from dataclasses import replace
from typing import Any, cast, get_args

from bloodmodel.case.change import change
from bloodmodel.case.draft import Draft
from bloodmodel.case.problems import nearest_hint, refusal, shown
from bloodmodel.case.scenarios import scenario_beside
from bloodmodel.case.schema import Case
from bloodmodel.files.scripting.sources import (
    answers_taken,
    as_table,
    headings_read,
    opened,
    refused,
    told_of,
    with_choices_noted,
)
from bloodmodel.files.tables.matching import names_by_target
from bloodmodel.files.tables.overlay import Mode, preview_import
from bloodmodel.language import say

MODES: tuple[str, ...] = get_args(Mode)


@with_choices_noted()
def import_table(
    case: Case,
    table: str,
    source: Any,
    *,
    mode: str = "update",
    new_scenario: str | None = None,
    probability: float | None = None,
) -> Case:
    """A copy of the case with a file, a DataFrame or a `Table` laid over one of its tables. Raises CaseError.

    Assumed figures follow, and the result's `notices` say what was done. Impacts can go to a `new_scenario` of that
    name and `probability`; the other scenarios then share the rest.
    """
    if mode not in MODES:
        raise refusal("mode", say("{value} is not a choice here.", value=shown(mode)), nearest_hint(mode, MODES))
    upload, selection = opened(as_table(source), table, case.model, names_by_target(Draft.of(case).tables))
    scenario = None
    if new_scenario is not None or probability is not None:
        if table != "impacts" or not new_scenario or probability is None or not 0 <= probability < 1:
            remedy = say("Give its name, a probability from 0 to under 1, and a table of impacts.")
            raise refusal(upload.name, say("The new scenario cannot be added."), remedy)
        scenario = scenario_beside(case, new_scenario, probability)
        columns = {column: heading for column, heading in selection.columns.items() if column != "scenario"}
        selection = replace(selection, columns=columns, fixed={**selection.fixed, "scenario": scenario["id"]})
    preview = preview_import(case, upload, selection, cast(Mode, mode), scenario)
    if preview.case is None:
        raise refused(preview.problems, preview.read)
    result = _with_shares_of_one(preview.case) if scenario else preview.case
    notices = [
        headings_read(selection),
        *answers_taken(selection, preview.read),
        *preview.read.notices,
        *preview.notes,
    ]
    return result.with_reading_notices(told_of(upload, notices))


def _with_shares_of_one(case: Case) -> Case:
    total = sum(row.probability for row in case.scenarios)
    shares = {("scenarios", row.id, "probability"): round(row.probability / total, 12) for row in case.scenarios}
    return change(case, shares)
