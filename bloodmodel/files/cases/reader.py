"""Reading a whole case from a folder, a zip or a workbook."""

import difflib
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from bloodmodel.case import limits
from bloodmodel.case.catalogue import HOSPITALS, NAMED_TABLES, PAPER, SETTINGS_FILE, Catalogue, TableSpec
from bloodmodel.case.draft import Draft
from bloodmodel.case.names import folded
from bloodmodel.case.problems import CaseError, Problem, refusal, shown
from bloodmodel.case.schema import Case
from bloodmodel.case.validate import validate
from bloodmodel.files.archive import is_zip, unpack
from bloodmodel.files.cases import as_saved
from bloodmodel.files.cases.maps import (
    BOUNDARIES_FILE,
    FAULTS_FILE,
    read_boundaries,
    read_faults,
    with_shipped_maps,
)
from bloodmodel.files.cases.respelling import respell
from bloodmodel.files.cases.settings import read_settings, sheet_entries, toml_entries
from bloodmodel.files.cases.slips import likely_slips
from bloodmodel.files.encoding import decode, is_in
from bloodmodel.files.tables.findings import Findings
from bloodmodel.files.tables.grid import Grid, csv_grid, sheet_of
from bloodmodel.files.tables.headers import header_of, named_in_english
from bloodmodel.files.tables.matching import names_by_target, names_of
from bloodmodel.files.tables.reader import read_table
from bloodmodel.files.tables.sheet_reader import is_workbook, is_xls, workbook_grids, xls_grids
from bloodmodel.language import Message, mark, say, say_count, spoken

_ALL_TABLES = (*PAPER.tables.values(), *HOSPITALS.tables.values())
_CASE_FILES = {SETTINGS_FILE, *(spec.file for spec in _ALL_TABLES), BOUNDARIES_FILE, FAULTS_FILE}
SETTINGS_SHEET, MAPS_SHEET = "settings", "maps"
Parts = Mapping[str, Callable[[], bytes] | Grid]  # files or sheets, by name
_ONE_TABLE = mark(
    "Export a case to see the layout. To change one table or the map of the open case, import it there."
)


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        message = say("It cannot be opened ({reason}).", reason=error.strerror)
        raise refusal(path.name, message, say("Close it elsewhere, and check its rights.")) from None


def read_folder(folder: Path, encoding: str | None = None, decimal: str | None = None) -> Case:
    try:
        files = {path.name: partial(read_file, path) for path in sorted(folder.iterdir()) if path.is_file()}
    except OSError as error:
        raise refusal(
            str(folder), say("It cannot be opened ({reason}).", reason=error.strerror), say("Check its rights.")
        ) from None
    return _read_files(str(folder), files, encoding, decimal)


def read_case(name: str, content: bytes, *, encoding: str | None = None, decimal: str | None = None) -> Case:
    """A case from the bytes of a .zip or a workbook. Raises CaseError with every problem found."""
    limits.check_bytes(name, len(content))
    if is_xls(content):
        return _read_sheets(name, xls_grids(name, content), decimal)
    if not is_zip(content):
        raise refusal(
            name, say("It is not a whole case, which is a folder, a zip or an Excel workbook."), _ONE_TABLE
        )
    members = unpack(name, content)
    if is_workbook(members):
        return _read_sheets(name, workbook_grids(name, members), decimal)
    folders = [m[: -len(SETTINGS_FILE)] for m in members if m.rpartition("/")[2].lower() == SETTINGS_FILE]
    if len(folders) > 1:
        raise refusal(
            name,
            say_count("It holds {count} case.", "It holds {count} cases.", len(folders)),
            say("Pack each on its own."),
        )
    files = {
        member.rpartition("/")[2]: partial(bytes, content)
        for member, content in members.items()
        if folders and member == folders[0] + member.rpartition("/")[2]
    }
    return _read_files(name, files, encoding, decimal)


def _read_files(
    source: str, files: Mapping[str, Callable[[], bytes]], encoding: str | None, decimal: str | None
) -> Case:
    known = {folded(file): file for file in _CASE_FILES}
    return _Reader(files, known, encoding, decimal).read(
        source, say("It has no {file}, so it is not a whole case.", file=SETTINGS_FILE)
    )


def _read_sheets(source: str, sheets: Mapping[str, Grid], decimal: str | None) -> Case:
    known = {folded(name): spec.file for spec in _ALL_TABLES for name in (spec.name, spec.label, spec.file)}
    reader = _Reader(sheets, known | {SETTINGS_SHEET: SETTINGS_FILE, MAPS_SHEET: MAPS_SHEET}, None, decimal)
    try:
        case = reader.read(
            source, say('It has no sheet "{sheet}", so it is not a whole case.', sheet=SETTINGS_SHEET)
        )
        return as_saved.with_edits_followed(case, sheets.get(as_saved.SHEET))
    except CaseError as error:
        places = {spec.file: spec.name for spec in _ALL_TABLES} | reader.found

        def on_sheet(problem: Problem) -> Problem:
            table = sheet_of(source, places[problem.table]) if problem.table in places else problem.table
            return replace(problem, table=table, message=Message.of(_naming_sheets, problem.message))

        raise CaseError(map(on_sheet, error.problems)) from None


def _naming_sheets(message: str) -> str:
    """In place of the files that a case has in a folder."""
    return re.sub("\\.csv(?=\\.| or |\N{POP DIRECTIONAL ISOLATE})", "", spoken(message))


class _Reader:
    def __init__(self, parts: Parts, known: Mapping[str, str], encoding: str | None, decimal: str | None) -> None:
        """`known` gives, for a part's folded name, the name that it has in a folder."""
        self.parts, self.known, self.encoding, self.decimal = parts, known, encoding, decimal
        self.keys = {
            name: folded(name).replace("center", "centre") for name in parts if not name.startswith((".", "~"))
        }
        self.found = {known[key]: name for name, key in reversed(self.keys.items()) if key in known}
        self.findings = Findings()
        self.problems, self.notices = self.findings.problems, self.findings.notices

    def read(self, source: str, without_settings: str) -> Case:
        if SETTINGS_FILE not in self.found:
            raise refusal(source, without_settings, _ONE_TABLE)
        draft = self._settings()
        self._check_names(draft.catalogue)
        self._read_tables(draft)
        respell(draft)
        self.notices += likely_slips(draft)
        known = names_by_target(draft.tables)
        with self._collecting():
            if content := self._map(BOUNDARIES_FILE):
                draft.boundaries = read_boundaries(
                    content, known["districts"], self.notices, self._encoding(content)
                )
        with self._collecting():
            if content := self._map(FAULTS_FILE):
                draft.faults = read_faults(content, self.notices, self._encoding(content))
        return with_shipped_maps(validate(draft, self.problems)).with_reading_notices(self.notices)

    @contextmanager
    def _collecting(self) -> Iterator[None]:
        try:
            yield
        except CaseError as error:
            self.problems.extend(error.problems)

    def _content(self, file: str, most: int = limits.FILE_BYTES) -> bytes:
        part = self.parts[self.found[file]]
        assert not isinstance(part, Grid)
        limits.check_bytes(file, len(data := part()), most)
        return data

    def _grid(self, file: str, spellings: Iterable[str] = ()) -> Grid:
        part = self.parts[self.found[file]]
        if isinstance(part, Grid):
            return part
        content, notices = self._content(file), list[str]()
        text = decode(content, file, self._encoding(content), spellings, notices)
        return replace(csv_grid(text, file), notices=tuple(notices))

    def _encoding(self, content: bytes) -> str | None:
        """The chosen one is for those of a case's files that are not in UTF-8."""
        return None if b"\0" not in content and is_in(content, "utf-8") else self.encoding

    def _map(self, file: str) -> bytes:
        if file in self.found:
            return self._content(file)
        pieces = self._grid(MAPS_SHEET).rows.values() if MAPS_SHEET in self.found else ()
        return "".join(str(cells[-1]) for cells in pieces if cells[0] == file).encode()

    def _settings(self) -> Draft:
        entries = None
        with self._collecting():
            if isinstance(sheet := self.parts[self.found[SETTINGS_FILE]], Grid):
                entries = sheet_entries(replace(sheet, file=SETTINGS_FILE))
            else:
                content = self._content(SETTINGS_FILE, limits.SETTINGS_BYTES)
                entries = toml_entries(
                    decode(content, SETTINGS_FILE, self._encoding(content), notices=self.notices)
                )
        if entries is None:  # the tables are still worth checking
            return Draft({}, {}, model=(HOSPITALS if "hospitals.csv" in self.found else PAPER).model)
        return read_settings(entries, self.decimal, self.findings)

    def _check_names(self, catalogue: Catalogue) -> None:
        """A near miss is an error: an optional table would be dropped unnoticed."""
        foreign = {spec.file: spec for name, spec in catalogue.other.tables.items() if name not in catalogue.tables}
        absent = [key for key, file in self.known.items() if file not in self.found and file not in foreign]
        for name, key in self.keys.items():
            if (file := self.known.get(key)) is None:
                if close := difflib.get_close_matches(key, absent, 1, 0.87):
                    remedy = say('Name it "{name}", or move it elsewhere.', name=self.known[close[0]])
                    self.problems.append(Problem(name, None, None, say("It is not read under this name."), remedy))
            elif file not in foreign and (first := self.found[file]) != name:
                self.problems.append(
                    Problem(name, None, None, say("It doubles {value}.", value=shown(first)), say("Keep one."))
                )
        for file, spec in foreign.items():
            if file in self.found and self._is_laid_out_as(spec):
                self.problems.append(Problem(file, None, None, *catalogue.foreign()))

    def _is_laid_out_as(self, spec: TableSpec) -> bool:
        """If not, it is a list of the planner's own that happens to have this name."""
        try:
            grid = self._grid(spec.file)
        except CaseError:
            return False
        named = named_in_english(grid.rows[header], spec) if (header := header_of(grid, spec)) else []
        return all(name in named for name, field in spec.fields.items() if not field.optional)

    def _read_tables(self, draft: Draft) -> None:
        spellings: list[str] = []  # of the names read so far, which can settle a later file's code page
        for name, spec in draft.catalogue.tables.items():
            if spec.file not in self.found:
                if not spec.optional:
                    missing = Problem(
                        spec.file, None, None, say("This table is missing."), say("Add it to the case.")
                    )
                    self.problems.append(missing)
                continue
            with self._collecting():
                rows = read_table(self._grid(spec.file, spellings), spec, self.decimal, self.findings)
                draft.tables[name], draft.row_numbers[name] = list(rows.values()), list(rows)
            if too_large := list(limits.check_case(draft.tables, draft.settings.get("periods.hours"))):
                raise CaseError(self.problems + too_large)
            if name in NAMED_TABLES:
                spellings += names_of(draft.tables.get(name, ()), name).spellings()
