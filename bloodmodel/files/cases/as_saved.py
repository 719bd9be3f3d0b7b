"""A workbook's copy of its own figures as they were saved, by which assumed figures follow edits made in Excel.

The copy is no part of the case. A workbook without it, or one that is unchanged, is read exactly as it stands.
"""

from pydantic import ValidationError

from bloodmodel.case.following import follow_since
from bloodmodel.case.hospitals import HospitalCase
from bloodmodel.case.schema import Case
from bloodmodel.files.tables.grid import Grid
from bloodmodel.language import say

SHEET = "as saved"  # not shown
PIECE_LABEL = "figures"


def copy_of(case: Case) -> str:
    """As JSON text. Only the hospital model has one."""
    if not isinstance(case, HospitalCase):
        return ""
    text = case.model_dump_json(exclude={"boundaries", "faults"}, exclude_none=True)
    return text.replace(" ", r"\u0020")  # a cell loses the spaces at its ends


def with_edits_followed(case: Case, sheet: Grid | None) -> Case:
    """The case with its assumed figures in step, and notices of what that changed. Raises CaseError."""
    if sheet is None or not isinstance(case, HospitalCase):
        return case
    text = "".join(str(cells[-1]) for cells in sheet.rows.values() if cells[0] == PIECE_LABEL)
    try:
        saved = HospitalCase.model_validate_json(text)
    except ValidationError:
        notice = say(
            'The sheet "{sheet}" cannot be read, so assumed stock and damage do not follow your changes.',
            sheet=SHEET,
        )
        return case.with_reading_notices([*case.reading_notices, notice])
    if saved.fingerprint() == case.fingerprint():
        return case
    result, followed = follow_since(saved, case)
    return result.with_reading_notices([*case.reading_notices, *followed.notices])
