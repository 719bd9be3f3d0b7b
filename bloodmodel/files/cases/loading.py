"""Loading a case from where it is kept."""

import os
from functools import cache
from pathlib import Path

from bloodmodel.bundle import DEFAULT_CASE, shipped_cases
from bloodmodel.case.problems import refusal, shown
from bloodmodel.case.schema import Case
from bloodmodel.files.cases.reader import read_case, read_file, read_folder
from bloodmodel.files.tables.numbers import MARKS
from bloodmodel.language import listed, say


def shipped_twin(case: Case) -> Case | None:
    """If this is a shipped case, the one of the same city in the other model."""
    shipped = [one for one in _shipped_cases() if one.place_key() == case.place_key()]
    if case.fingerprint() in {one.fingerprint() for one in shipped}:
        return next((one for one in shipped if one.model != case.model), None)
    return None


@cache
def _shipped_cases() -> list[Case]:
    return [load(name) for name in shipped_cases()]


def load(
    source: str | os.PathLike[str] = DEFAULT_CASE, *, encoding: str | None = None, decimal: str | None = None
) -> Case:
    """Read a case folder, .zip or workbook, or a shipped case by name. Raises CaseError with every problem.

    `encoding` is for files that are not in UTF-8, and `decimal` is the decimal mark, where those are in doubt.
    """
    if decimal not in (None, *MARKS):
        raise refusal(
            str(source), say("{value} is not a decimal mark.", value=shown(decimal)), say('Give "." or ",".')
        )
    shipped = shipped_cases()
    path = shipped[source] if isinstance(source, str) and source in shipped else Path(source)
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on some bad names)
        return read_folder(path, encoding, decimal)
    if os.path.isfile(path):  # noqa: PTH113
        return read_case(path.name, read_file(path), encoding=encoding, decimal=decimal)
    remedy = say(
        "Give a case's folder, .zip or .xlsx, or the name of a shipped case: {names}.", names=listed(shipped)
    )
    raise refusal(str(source), say("There is no such file or folder."), remedy)
