"""A case as one workbook that is fit to fill in. Its help is in the current language; what is read back is not."""

import io
from typing import Any

from bloodmodel.case.catalogue import Catalogue, FieldSpec, TableSpec
from bloodmodel.case.cells import as_text
from bloodmodel.case.draft import Draft
from bloodmodel.case.schema import Case
from bloodmodel.files.cases import as_saved
from bloodmodel.files.cases.maps import BOUNDARIES_FILE, FAULTS_FILE
from bloodmodel.files.cases.reader import MAPS_SHEET, SETTINGS_SHEET
from bloodmodel.files.tables.sheet_writer import HEADING, column_width, new_book, new_sheet, write_rows
from bloodmodel.language import Message, listed, mark, say, say_in, spoken, without_marks

_PIECE = 30_000  # a cell holds 32,767 characters
_LAST_ROW = 1_048_575
_GUIDE = (
    mark("This workbook is a whole bloodmodel case. Change it, save it as .xlsx and load it again."),
    mark("Each table has a sheet. Its first two rows explain the columns; keep the row of headings under them."),
    mark(
        "Add and remove rows freely. Ids tie the sheets together: impacts needs a row for each scenario and "
        "district."
    ),
    mark("Columns and sheets that are marked optional may stay empty. Sheets of your own are ignored."),
    mark("In settings, put a semicolon between the figures of the periods."),
    mark("When you replace a figure, say where it comes from in sources."),
)


def case_as_xlsx(case: Case) -> bytes:
    target = io.BytesIO()
    draft = Draft.of(case)
    with new_book(target) as book:
        styles = {
            "heading": book.add_format(HEADING),
            "help": book.add_format({"font_color": "#555555", "text_wrap": True, "valign": "top", "font_size": 9}),
            "text": book.add_format({"num_format": "@"}),  # or Excel turns an id such as 1-2 into a date
            "value": book.add_format({"align": "left"}),
        }
        _write_guide(new_sheet(book, "read me"), draft.catalogue, styles)  # not shown
        _write_settings(new_sheet(book, SETTINGS_SHEET), draft, case.currency, styles)
        for name, spec in draft.catalogue.tables.items():
            rows = [[row[column] for column in spec.fields] for row in draft.tables[name]]
            _write_table(new_sheet(book, name), spec, rows, case.currency, styles)
        maps = {BOUNDARIES_FILE: case.boundaries or "", FAULTS_FILE: case.faults or ""}
        _write_texts(
            book, MAPS_SHEET, maps, say("GeoJSON text. Do not edit it; delete the sheet to drop the maps.")
        )
        about_copy = say(
            "The figures as they were saved. By these, assumed stock and damage follow your changes. Do not edit "
            "them; delete the sheet to have every figure read just as it stands."
        )
        _write_texts(book, as_saved.SHEET, {as_saved.PIECE_LABEL: as_saved.copy_of(case)}, about_copy)
    return target.getvalue()


def _write_texts(book: Any, title: str, texts: dict[str, str], about: str) -> None:
    """A sheet of long texts, each cut into pieces beside its name. If all are empty, there is no sheet."""
    pieces = [(name, text[at : at + _PIECE]) for name, text in texts.items() for at in range(0, len(text), _PIECE)]
    if pieces:
        sheet = new_sheet(book, title)
        write_rows(sheet, [("file", about), *pieces])
        sheet.set_column(0, 0, 20)


def _write_guide(sheet: Any, catalogue: Catalogue, styles: dict[str, Any]) -> None:
    write_rows(sheet, [(line,) for line in _GUIDE])
    write_rows(sheet, [(say("Sheet"), say_in("of a sheet", "Holds"))], len(_GUIDE) + 1, styles["heading"])
    tables = [
        (name, say("{label} (optional)", label=spec.label) if spec.optional else spec.label)
        for name, spec in catalogue.tables.items()
    ]
    write_rows(sheet, [(SETTINGS_SHEET, say("Periods, costs and rates")), *tables], len(_GUIDE) + 2)
    sheet.set_column(0, 1, 30)


def _write_settings(sheet: Any, draft: Draft, currency: str, styles: dict[str, Any]) -> None:
    write_rows(sheet, [("setting", "value", "unit", "meaning")], style=styles["heading"])
    header = [
        (*entry, None, say("It names this layout. Do not change it.")) for entry in draft.catalogue.header.items()
    ]
    write_rows(sheet, header, 1, styles["value"])
    for at, (path, spec) in enumerate(draft.catalogue.settings.items(), 1 + len(header)):
        value = draft.settings[path]
        value = "; ".join(map(as_text, value)) if isinstance(value, tuple) else value
        row = (path, value, spec.unit_in(currency) or None, spec.meaning)
        write_rows(sheet, [row], at, styles["text" if isinstance(value, str) else "value"])
        _restrict(sheet, spec, at, at, 1)
    for column, width in enumerate((38, 24, 22, 100)):
        sheet.set_column(column, column, width)
    sheet.freeze_panes(1, 1)


def _write_table(sheet: Any, spec: TableSpec, rows: list[list[Any]], currency: str, styles: dict[str, Any]) -> None:
    fields = list(spec.fields.values())
    units = [_note_on(field, currency) or None for field in fields]
    write_rows(sheet, [[field.meaning for field in fields], units], style=styles["help"])
    write_rows(sheet, [list(spec.fields)], 2, styles["heading"])
    write_rows(sheet, rows, 3)
    for at, field in enumerate(fields):
        width = max(column_width([field.name, *(row[at] for row in rows[:200])]), 14, len(field.help) // 5)
        sheet.set_column(at, at, width, styles["text"] if field.kind == "text" else None)
        _restrict(sheet, field, 3, _LAST_ROW, at)
    sheet.set_row(0, 84)
    sheet.freeze_panes(3, 1)


def _note_on(field: FieldSpec, currency: str) -> Message:
    """The cells hold choices in English, so the note says which word of the help each stands for."""
    labels = {choice: field.choice_label(choice) for choice in field.choices}
    glosses = [
        say("{what} ({name})", what=label, name=one) for one, label in labels.items() if spoken(label) != one
    ]
    return listed(filter(None, (field.unit_in(currency), *glosses, say("optional") if field.optional else None)))


def _restrict(sheet: Any, spec: FieldSpec, first: int, last: int, column: int) -> None:
    """Excel then offers the choices, and refuses a number that is out of range as it is typed."""
    if spec.kind == "choice":
        sheet.data_validation(first, column, last, column, {"validate": "list", "source": list(spec.choices)})
    elif spec.kind in ("number", "integer"):
        rule = {"validate": "integer" if spec.kind == "integer" else "decimal", "criteria": "between"}
        message = without_marks(
            say("Enter a number from {least:,.0f} to {most:,.0f}.", least=spec.minimum, most=spec.maximum)
        )
        limits = {"minimum": spec.minimum, "maximum": spec.maximum, "error_message": message}
        sheet.data_validation(first, column, last, column, rule | limits)
