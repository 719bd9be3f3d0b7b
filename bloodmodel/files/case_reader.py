"""Reading a whole case from a folder, a zip or a workbook."""

import difflib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from bloodmodel.case import limits
from bloodmodel.case.catalogue import SETTINGS_FILE, TABLES
from bloodmodel.case.cells import as_text
from bloodmodel.case.draft import Draft
from bloodmodel.case.names import folded
from bloodmodel.case.problems import CaseError, Problem, refusal, shown
from bloodmodel.case.schema import Case
from bloodmodel.case.validate import validate
from bloodmodel.files.archive import is_zip, unpack
from bloodmodel.files.case_maps import BOUNDARIES_FILE, FAULTS_FILE, read_boundaries, read_faults, with_shipped_maps
from bloodmodel.files.grid import Grid, csv_grid
from bloodmodel.files.matching import NAMED_TABLES, Matcher, names_of
from bloodmodel.files.settings_file import read_settings, sheet_entries, toml_entries
from bloodmodel.files.sheet_reader import is_xls, is_xlsx, xls_grids, xlsx_grids
from bloodmodel.files.table_reader import read_table
from bloodmodel.files.text import decode

CASE_FILES = (SETTINGS_FILE, *(spec.file for spec in TABLES.values()), BOUNDARIES_FILE, FAULTS_FILE)
SETTINGS_SHEET, MAPS_SHEET = "settings", "maps"
Parts = Mapping[str, Callable[[], bytes] | Grid]  # by the name that each has in a folder
_ONE_TABLE = "Export a case to see the layout. To change one table or the map of the open case, import it there."


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        message = f"It cannot be opened ({error.strerror})."
        raise refusal(path.name, message, "Close it elsewhere, and check its rights.") from None


def read_folder(folder: Path) -> Case:
    try:
        files = {path.name: partial(read_file, path) for path in sorted(folder.iterdir()) if path.is_file()}
    except OSError as error:
        raise refusal(str(folder), f"It cannot be opened ({error.strerror}).", "Check its rights.") from None
    return _read_files(str(folder), files, None, None)


def read_case(name: str, content: bytes, *, encoding: str | None = None, decimal: str | None = None) -> Case:
    """A case from the bytes of a .zip, .xlsx or .xls. Raises CaseError with every problem found."""
    limits.check_bytes(name, len(content))
    if is_xls(content):
        return _read_sheets(name, xls_grids(name, content), decimal)
    if not is_zip(content):
        raise refusal(name, "It is not a whole case, which is a folder, a zip or an Excel workbook.", _ONE_TABLE)
    members = unpack(name, content)
    if is_xlsx(members):
        return _read_sheets(name, xlsx_grids(name, members), decimal)
    folders = [m[: -len(SETTINGS_FILE)] for m in members if m.rpartition("/")[2].lower() == SETTINGS_FILE]
    if len(folders) > 1:
        raise refusal(name, f"It holds {len(folders)} cases.", "Pack each on its own.")
    files = {
        member.rpartition("/")[2]: partial(bytes, content)
        for member, content in members.items()
        if folders and member == folders[0] + member.rpartition("/")[2]
    }
    return _read_files(name, files, encoding, decimal)


def _read_files(
    source: str, files: Mapping[str, Callable[[], bytes]], encoding: str | None, decimal: str | None
) -> Case:
    problems: list[Problem] = []
    found = _recognised(files, {folded(file): file for file in CASE_FILES}, problems)
    if SETTINGS_FILE not in found:
        raise refusal(source, f"It has no {SETTINGS_FILE}, so it is not a whole case.", _ONE_TABLE)
    return _read_parts({file: files[name] for file, name in found.items()}, encoding, decimal, problems)


def _read_sheets(source: str, sheets: Mapping[str, Grid], decimal: str | None) -> Case:
    problems: list[Problem] = []
    known = {folded(name): spec.file for spec in TABLES.values() for name in (spec.name, spec.label, spec.file)}
    found = _recognised(sheets, known | {SETTINGS_SHEET: SETTINGS_FILE, MAPS_SHEET: MAPS_SHEET}, problems)
    if SETTINGS_FILE not in found:
        raise refusal(source, f'It has no sheet "{SETTINGS_SHEET}", so it is not a whole case.', _ONE_TABLE)
    parts: dict[str, Callable[[], bytes] | Grid] = {file: sheets[name] for file, name in found.items()}
    pieces = sheets[found[MAPS_SHEET]].rows.values() if MAPS_SHEET in found else ()
    for file in (BOUNDARIES_FILE, FAULTS_FILE):
        if text := "".join(str(cells[-1]) for cells in pieces if cells[0] == file):
            parts[file] = text.encode
    try:
        return _read_parts(parts, None, decimal, problems)
    except CaseError as error:
        places = {spec.file: spec.name for spec in TABLES.values()} | found

        def on_sheet(problem: Problem) -> Problem:
            table = f"{source}, sheet {places[problem.table]}" if problem.table in places else problem.table
            return replace(problem, table=table, message=problem.message.replace(".csv.", "."))

        raise CaseError(map(on_sheet, error.problems)) from None


def _recognised(names: Iterable[str], known: Mapping[str, str], problems: list[Problem]) -> dict[str, str]:
    """Which of `names` is each part. A near miss is an error: an optional table would be dropped unnoticed."""
    found: dict[str, str] = {}
    keys = {name: folded(name).replace("center", "centre") for name in names if not name.startswith((".", "~"))}
    for name, key in keys.items():
        if key in known and found.setdefault(known[key], name) != name:
            problems.append(Problem(name, None, None, f"It doubles {shown(found[known[key]])}.", "Keep one."))
    absent = [key for key, part in known.items() if part not in found]
    for name, key in keys.items():
        if key not in known and (close := difflib.get_close_matches(key, absent, 1, 0.87)):
            remedy = f'Name it "{known[close[0]]}", or move it elsewhere.'
            problems.append(Problem(name, None, None, "It is not read under this name.", remedy))
    return found


def _read_parts(parts: Parts, encoding: str | None, decimal: str | None, problems: list[Problem]) -> Case:
    @contextmanager
    def collecting() -> Iterator[None]:
        try:
            yield
        except CaseError as error:
            problems.extend(error.problems)

    def content(file: str, most: int = limits.FILE_BYTES) -> bytes:
        part = parts[file]
        assert not isinstance(part, Grid)
        limits.check_bytes(file, len(data := part()), most)
        return data

    draft, entries = Draft({}, {}), None
    with collecting():
        if isinstance(sheet := parts[SETTINGS_FILE], Grid):
            entries = sheet_entries(replace(sheet, file=SETTINGS_FILE))
        else:
            entries = toml_entries(decode(content(SETTINGS_FILE, limits.SETTINGS_BYTES), SETTINGS_FILE, encoding))
    if entries is not None:
        draft.settings = read_settings(entries, decimal, problems)

    known = {name: names_of((), name) for name in NAMED_TABLES}
    for name, spec in TABLES.items():
        if spec.file not in parts:
            if not spec.optional:
                problems.append(Problem(spec.file, None, None, "This table is missing.", "Add it to the case."))
            continue
        with collecting():
            if not isinstance(grid := parts[spec.file], Grid):
                spellings = (text for names in known.values() for text in names.spellings())
                grid = csv_grid(decode(content(spec.file), spec.file, encoding, spellings), spec.file)
            rows = read_table(grid, spec, decimal, problems)
            draft.tables[name], draft.row_numbers[name] = list(rows.values()), list(rows)
        if too_large := list(limits.check_case(draft.tables, draft.settings.get("periods.hours"))):
            raise CaseError(problems + too_large)
        if name in known:
            known[name] = names_of(draft.tables.get(name, ()), name)
    _respell_references(draft, Matcher(known))
    with collecting():
        if BOUNDARIES_FILE in parts:
            draft.boundaries = read_boundaries(content(BOUNDARIES_FILE), known["districts"])
    with collecting():
        if FAULTS_FILE in parts:
            draft.faults = read_faults(content(FAULTS_FILE))
    return with_shipped_maps(validate(draft, problems))


def _respell_references(draft: Draft, matcher: Matcher) -> None:
    """So that "c2" is centre C2, and "01" is district 1."""
    for name, rows in draft.tables.items():
        for row in rows:
            for column, target in TABLES[name].targets(row).items():
                if (value := row.get(column, "")) != "" and value not in matcher.known[target].names:
                    row[column] = matcher.find(as_text(value), target) or value
