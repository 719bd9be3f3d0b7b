"""Reading a case folder."""

import os
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from bloodmodel.bundle import shipped_cases
from bloodmodel.case import geography
from bloodmodel.case.catalogue import SETTINGS_FILE, TABLES
from bloodmodel.case.csv_table import decode, read_rows
from bloodmodel.case.draft import Draft
from bloodmodel.case.problems import CaseError, Problem, listed, shown
from bloodmodel.case.schema import FORMAT, Case
from bloodmodel.case.validate import validate


def load(source: str | os.PathLike[str] = "tehran") -> Case:
    """Read a case folder, or a shipped case by its name. Raises CaseError with every problem found."""
    shipped = shipped_cases()
    folder = shipped[source] if isinstance(source, str) and source in shipped else Path(source)
    if not os.path.isfile(folder / SETTINGS_FILE):  # noqa: PTH113 (Path.is_file raises on some bad names)
        message = f"It has no {SETTINGS_FILE}." if os.path.isdir(folder) else "It is not a folder."  # noqa: PTH112
        remedy = f"Give a case's folder, or the name of a shipped case: {listed(shipped)}."
        raise CaseError([Problem(str(source), None, None, message, remedy)])

    problems: list[Problem] = []

    def read(file: str, reader: Callable[[bytes], Any], required: bool = False) -> Any:
        try:
            return reader((folder / file).read_bytes())
        except FileNotFoundError:
            if required:
                problems.append(Problem(file, None, None, "The file is missing.", "Add it to the folder."))
        except OSError as error:
            message = f"It cannot be opened ({error.strerror})."
            problems.append(Problem(file, None, None, message, "Close it elsewhere, and check its rights."))
        except CaseError as error:
            problems.extend(error.problems)
        return None

    draft = Draft(read(SETTINGS_FILE, _read_settings, required=True) or {}, {})
    if draft.settings or not problems:
        problems += _check_format(draft.settings.pop("format", None))
    for name, spec in TABLES.items():
        table = read(spec.file, lambda content: read_rows(content, spec, problems), not spec.optional)  # noqa: B023
        if table:
            draft.tables[name], draft.row_numbers[name] = table
    ids = [str(row.get("id", "")).strip() for row in draft.tables.get("districts", ())]
    draft.boundaries = read(geography.BOUNDARIES_FILE, lambda content: geography.read_boundaries(content, ids))
    draft.faults = read(geography.FAULTS_FILE, geography.read_faults)
    return geography.with_shipped_maps(validate(draft, problems))


def _read_settings(content: bytes) -> dict[str, Any]:
    try:
        return dict(flattened(tomllib.loads(decode(content, SETTINGS_FILE))))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        remedy = "Write each line as name = value, with a point for decimals and text in quotation marks."
        raise CaseError([Problem(SETTINGS_FILE, None, None, f"It cannot be read: {error}.", remedy)]) from None


def flattened(section: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in section.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _check_format(version: Any) -> list[Problem]:
    if type(version) is int and version > FORMAT:
        # Nothing else can be judged by this format's rules.
        message = f"The case is in format {version}; this release reads format {FORMAT}."
        raise CaseError([Problem(SETTINGS_FILE, None, "format", message, "Upgrade bloodmodel.")])
    if type(version) is int and version == FORMAT:
        return []
    message = "It is missing." if version is None else f"{shown(version)} is not a format version."
    return [Problem(SETTINGS_FILE, None, "format", message, f"Start the file with format = {FORMAT}.")]
