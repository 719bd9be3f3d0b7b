"""Writing a whole case to a folder, a zip or a workbook."""

import csv
import io
import os
import re
from pathlib import Path
from typing import Any

import tomli_w

from bloodmodel.case.catalogue import HOSPITALS, PAPER, SETTINGS_FILE, catalogue_of
from bloodmodel.case.problems import refusal
from bloodmodel.case.schema import Case, Settings
from bloodmodel.files.archive import pack
from bloodmodel.files.cases.maps import BOUNDARIES_FILE, FAULTS_FILE
from bloodmodel.files.cases.reader import read_file
from bloodmodel.files.cases.workbook import case_as_xlsx
from bloodmodel.files.maps.layer import oriented
from bloodmodel.files.tables.grid import FORMULA_START
from bloodmodel.language import say, speaking


def export(case: Case, path: str | os.PathLike[str], *, language: str = "en") -> None:
    """Write an .xlsx, a .zip or a folder, as the name says. Raises CaseError.

    `language` is that of a workbook's help. One that there is not raises ValueError.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    with speaking(language):
        workbook = case_as_xlsx(case) if suffix == ".xlsx" else None
    try:
        if suffix in (".xlsx", ".zip"):
            _write({path: workbook or case_as_zip(case)})
        elif path.is_file() or suffix in (".xls", ".ods", ".csv", ".json", ".toml"):
            raise refusal(
                str(path), say("A case is not written in this form."), say("Name an .xlsx, a .zip or a folder.")
            )
        else:
            _write_folder(case, path)
    except OSError as error:
        remedy = say("Check the path and its rights, and close the file if it is open.")
        raise refusal(str(path), say("It cannot be written ({reason}).", reason=error.strerror), remedy) from None


def case_as_zip(case: Case) -> bytes:
    return pack(_files(case))


def table_as_csv(case: Case, table: str) -> bytes:
    """In UTF-8 with a byte-order mark, without which Excel garbles it."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(catalogue_of(case).tables[table].fields)
    writer.writerows([_cell(value) for _, value in row] for row in getattr(case, table))
    return text.getvalue().encode("utf-8-sig")


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_START) else value


def _files(case: Case) -> dict[str, bytes]:
    settings = case.model_dump(include=set(Settings.model_fields), exclude_none=True)
    files = {SETTINGS_FILE: tomli_w.dumps(catalogue_of(case).header | settings).encode()}
    files |= {f"{name}.csv": table_as_csv(case, name) for name in case.tables if case.rows(name)}
    maps = {BOUNDARIES_FILE: case.boundaries and oriented(case.boundaries), FAULTS_FILE: case.faults}
    return files | {file: text.encode() for file, text in maps.items() if text}


def _write_folder(case: Case, folder: Path) -> None:
    present = [path for path in folder.iterdir() if not path.name.startswith(".")] if folder.exists() else []
    settings = folder / SETTINGS_FILE
    if present and not (settings.is_file() and re.search(rb"\bformat\s*=\s*\d", read_file(settings))):
        raise refusal(
            str(folder), say("The folder is not empty, and holds no case."), say("Name a new or empty folder.")
        )
    files, replaced = _files(case), _files_of_case_in(folder)
    _write({folder / name: content for name, content in files.items()})
    own = {f"{table}.csv" for table in case.tables}
    for path in present:
        # An optional table of the earlier case, or a table whose name differs in case, would be read as well.
        name = path.name.lower()
        if name in {*replaced, *own} and not (name in files and path.samefile(folder / name)):
            path.unlink()


def _files_of_case_in(folder: Path) -> set[str]:
    """A hospitals.csv beside a case of the paper's model is the planner's own, and is not among them."""
    settings = folder / SETTINGS_FILE
    has_hospitals = settings.is_file() and re.search(rb"\bmodel\s*=\s*.hospitals", read_file(settings))
    tables = (HOSPITALS if has_hospitals else PAPER).tables
    return {SETTINGS_FILE, BOUNDARIES_FILE, FAULTS_FILE, *(spec.file for spec in tables.values())}


def _write(files: dict[Path, bytes]) -> None:
    """Nothing is replaced until all is written, so a full disk leaves the earlier files whole."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}") for path in files}
    try:
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path].write_bytes(content)
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
