"""Loading a case from where it is kept."""

import os
from pathlib import Path

from bloodmodel.bundle import shipped_cases
from bloodmodel.case.problems import listed, refusal
from bloodmodel.case.schema import Case
from bloodmodel.files.case_reader import read_case, read_file, read_folder


def load(source: str | os.PathLike[str] = "tehran") -> Case:
    """Read a case folder, .zip or workbook, or a shipped case by name. Raises CaseError with every problem."""
    shipped = shipped_cases()
    path = shipped[source] if isinstance(source, str) and source in shipped else Path(source)
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on some bad names)
        return read_folder(path)
    if os.path.isfile(path):  # noqa: PTH113
        return read_case(path.name, read_file(path))
    remedy = f"Give a case's folder, .zip or .xlsx, or the name of a shipped case: {listed(shipped)}."
    raise refusal(str(source), "There is no such file or folder.", remedy)
