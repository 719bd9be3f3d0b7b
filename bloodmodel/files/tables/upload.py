"""One uploaded table, and the planner's choice of what to take from it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from bloodmodel.case import limits
from bloodmodel.case.blood import blood_group
from bloodmodel.case.catalogue import CATALOGUES, PAPER, TableSpec
from bloodmodel.case.cells import as_id, as_text
from bloodmodel.case.names import unaccented
from bloodmodel.case.problems import nearest_hint, refusal, shown
from bloodmodel.files.archive import is_zip, unpack
from bloodmodel.files.encoding import decode
from bloodmodel.files.tables.grid import Grid, csv_grid
from bloodmodel.files.tables.headers import Naming, best_header, fields_named, named_by_synonym, named_in_english
from bloodmodel.files.tables.numbers import likely_number
from bloodmodel.files.tables.sheet_reader import is_workbook, is_xls, workbook_grids, xls_grids
from bloodmodel.files.tables.structure import likely_header
from bloodmodel.files.tables.synonyms import with_synonyms
from bloodmodel.language import listed, mark, mark_in, say


@dataclass(frozen=True)
class Upload:
    name: str
    sheets: dict[str, Grid]  # those that are not empty; a CSV file has one, under its own name

    def grid(self, sheet: str | None = None) -> Grid:
        if sheet in self.sheets or (sheet is None and len(self.sheets) == 1):
            return self.sheets[sheet or next(iter(self.sheets))]
        raise refusal(
            self.name,
            say("Its sheets are {names}.", names=listed(self.sheets)),
            say("Choose one."),
            "sheet",
            *self.sheets,
        )


# How a filter may compare a cell with its value.
TESTS = {
    "is": mark_in("filter", "is"),
    "is not": mark_in("filter", "is not"),  # not shown
    "is one of": mark_in("filter", "is one of"),  # not shown
    "starts with": mark("starts with"),  # not shown
    "contains": mark("contains"),
    "does not contain": mark_in("filter", "does not contain"),  # not shown
    "is above": mark_in("filter", "is above"),  # not shown
    "is below": mark_in("filter", "is below"),  # not shown
    "is not blank": mark_in("filter", "is not blank"),  # not shown
}


@dataclass(frozen=True)
class Filter:
    column: str  # a heading
    value: str = ""  # for "is one of", several with commas between them
    test: str = "is"  # one of TESTS

    def keeps(self, cell: Any) -> bool:
        text = _compared(cell)
        value = _compared(self.value)
        match self.test.split():
            case ["is"]:
                return _is_same(text, value)
            case ["is", "not"]:
                return not _is_same(text, value)
            case ["is", "one", "of"]:
                return any(_is_same(text, one.strip()) for one in re.split("[,;،]", value))
            case ["starts", "with"]:
                return text.startswith(value)
            case ["contains"]:
                return value in text
            case ["does", "not", "contain"]:
                return value not in text
            case ["is", "not", "blank"]:
                return text != ""
            case ["is", "above" | "below" as side]:
                if (bound := likely_number(value)) is None:
                    raise refusal(
                        self.column,
                        say("{value} is not a plain number.", value=shown(self.value)),
                        say("Mend it."),
                        "filters",
                    )
                figure = likely_number(cell)
                return figure is not None and (figure > bound if side == "above" else figure < bound)
        message = say("{value} is not a choice here.", value=shown(self.test))
        raise refusal(self.column, message, nearest_hint(self.test, TESTS), "filters", *TESTS)


def _compared(cell: Any) -> str:
    return " ".join(unaccented(as_text(cell)).split())


def _is_same(text: str, value: str) -> bool:
    """Also for two spellings of one blood group."""
    group = blood_group(value) if value[-1:] in ("+", "-") else None
    return as_id(text) == as_id(value) or (group is not None and blood_group(text) == group)


@dataclass(frozen=True)
class Selection:
    table: str
    columns: Mapping[str, str | Sequence[str]]  # field -> heading, or several whose amounts are added up
    sheet: str | None = None
    header_row: int | None = None  # the last row of headings; 0 if there is none, None to have it found
    header_rows: int = 1
    fixed: Mapping[str, Any] = field(default_factory=dict)  # field -> its value in every row
    filters: tuple[Filter, ...] = ()  # a row must pass all
    sum_rows: bool = False  # add up the rows that share an id
    decimal: str | None = None  # "." or ","
    resolutions: Mapping[str, str | None] = field(default_factory=dict)  # name -> id, or None to leave it out
    model: str = PAPER.model
    answers: Mapping[str, str] = field(default_factory=dict)  # to the questions that reading it raised
    # field -> what to do where it has no usable value: "leave out", "median", "keep", "zero", "name", or a figure
    gaps: Mapping[str, str | float] = field(default_factory=dict)

    def headings(self, name: str) -> tuple[str, ...]:
        """Those that are chosen for a field."""
        chosen = self.columns.get(name, ())
        return (chosen,) if isinstance(chosen, str) else tuple(chosen)

    @property
    def spec(self) -> TableSpec:
        return CATALOGUES[self.model].table(self.table)


def open_upload(
    name: str, content: bytes, *, encoding: str | None = None, known_names: Iterable[str] = ()
) -> Upload:
    """A CSV file or a workbook. Names that it is expected to hold can settle its code page."""
    limits.check_bytes(name, len(content))
    if is_zip(content):
        members = unpack(name, content)
        if not is_workbook(members):
            raise refusal(
                name,
                say("It is an archive or another kind of file."),
                say("Give one table, as CSV, .xlsx or .ods."),
            )
        sheets = workbook_grids(name, members)
    elif is_xls(content):
        sheets = xls_grids(name, content)
    else:
        notices: list[str] = []
        grid = csv_grid(decode(content, name, encoding, known_names, notices), name)
        sheets = {name: replace(grid, notices=tuple(notices))}
    if not (sheets := {title: grid for title, grid in sheets.items() if grid.rows}):
        raise refusal(name, say("It has no rows."), say("Check that it is the right file."))
    return Upload(name, sheets)


def suggest_header(grid: Grid, spec: TableSpec) -> int:
    header, count = best_header(grid, spec, named_in_english)
    if count < 2:
        header, count = best_header(grid, spec, named_by_synonym)
    return header if header and count > 1 else likely_header(grid)


def headings(grid: Grid, header_row: int, header_rows: int = 1) -> list[str]:
    """A distinct name for each column. Upper rows of headings span the empty cells to their right."""
    width = max(map(len, grid.rows.values()))
    words: list[list[str]] = [[] for _ in range(width)]
    for number in range(max(header_row - header_rows, 0) + 1, header_row + 1):
        cells, spanning = grid.rows.get(number, []), ""
        for at in range(width):
            text = " ".join(as_text(cells[at]).split()) if at < len(cells) else ""
            spanning = text or (spanning if number < header_row else "")
            words[at].append(spanning)
    names = [" / ".join(dict.fromkeys(filter(None, parts))) for parts in words]
    return [
        (name if names.count(name) == 1 else f"{name} ({_letters(at)})")
        if name
        else mark("Column {letters}", letters=_letters(at))
        for at, name in enumerate(names)
    ]


def _letters(at: int) -> str:
    return (_letters(at // 26 - 1) if at >= 26 else "") + chr(ord("A") + at % 26)


def suggest_selection(upload: Upload, table: str, sheet: str | None = None, model: str = PAPER.model) -> Selection:
    """A starting point: the sheet, header row and columns that the table's own field names point to."""
    spec = CATALOGUES[model].table(table)

    def on(title: str, naming: Naming) -> Selection:
        grid = upload.grid(title)
        names = headings(grid, header := suggest_header(grid, spec))
        columns = {field: name for field, name in zip(naming(names, spec), names, strict=True) if field}
        return Selection(table, columns, title, header, model=model)

    def best(naming: Naming) -> Selection:
        choices = (on(title, naming) for title in ([sheet] if sheet else upload.sheets))
        return max(choices, key=lambda choice: (choice.sheet == table, len(choice.columns)))

    # Beside English headings that are enough, one in another language is likely the planner's own column.
    english = best(named_in_english)
    found = english if english.columns.keys() > set(spec.key) else best(fields_named)

    def widened(choice: Selection) -> Selection:
        names = headings(upload.grid(choice.sheet), choice.header_row or 0)
        return replace(choice, columns=with_synonyms(choice.columns, names, spec))

    if found.columns or sheet:
        return widened(found)
    return max((widened(on(title, fields_named)) for title in upload.sheets), key=lambda one: len(one.columns))


def position(grid: Grid, names: list[str], heading: str) -> int:
    if heading not in names:
        raise refusal(
            grid.file,
            say("It has no column {value}.", value=shown(heading)),
            say("Choose one of: {names}.", names=listed(names)),
        )
    return names.index(heading)
