"""Merged cells, hidden rows and formulas, in each workbook format."""

import io
import random
from datetime import timedelta
from xml.sax.saxutils import escape

import pytest
import xlsxwriter

from bloodmodel import CaseError, files
from bloodmodel.files.archive import pack, unpack
from bloodmodel.files.tables.extract import extract
from tests.files.test_bad_input import damaged, refused
from tests.helpers import random_case, shared

UP = object()  # merged with the cell above
SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
)


def span(rows, r, c):
    return 1 + next((n for n, row in enumerate(rows[r + 1 :]) if row[c : c + 1] != [UP]), len(rows) - r - 1)


def xlsx(sheets, hidden=()):
    with xlsxwriter.Workbook(target := io.BytesIO()) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                sheet.set_row(r, None, None, {"hidden": r + 1 in hidden})
                for c, value in enumerate(row):
                    if value is not UP and span(rows, r, c) > 1:
                        sheet.merge_range(r, c, r + span(rows, r, c) - 1, c, value)
                    elif value is not UP:
                        sheet.write(r, c, value)
    return target.getvalue()


def packed_ods(tables):
    content = f"<office:document-content {SPACES}><office:body>{tables}</office:body></office:document-content>"
    return pack({"mimetype": b"application/vnd.oasis.opendocument.spreadsheet", "content.xml": content.encode()})


def ods(sheets, hidden=()):
    def cell(rows, r, c):
        if (value := rows[r][c]) is UP:
            return "<table:covered-table-cell/>"
        if str(value).startswith("="):
            return f'<table:table-cell table:formula="of:{value}"/>'
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value!r}"'
        text = f"<text:p>{escape(value) if isinstance(value, str) else 'rounded'}</text:p>"
        return (
            f'<table:table-cell table:number-rows-spanned="{span(rows, r, c)}" '
            f"office:value-type={kind}>{text}</table:table-cell>"
        )

    def table(name, rows):
        lines = (
            f'<table:table-row table:visibility="{"collapse" if r + 1 in hidden else "visible"}">'
            + "".join(cell(rows, r, c) for c in range(len(row)))
            + '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
            for r, row in enumerate(rows)
        )
        rest = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
        return f'<table:table table:name="{name}">{"".join(lines)}{rest}</table:table>'

    return packed_ods("".join(table(name, rows) for name, rows in sheets.items()))


def read(content, table="districts", columns=None, **options):
    selection = files.Selection(
        table, columns or {"id": "District", "population": "People"}, header_row=1, **options
    )
    return extract(files.open_upload("a", content), selection, {})


@pytest.mark.parametrize("write", [xlsx, ods])
@pytest.mark.parametrize("seed", range(3))
def test_a_case_with_equal_cells_merged_down_the_rows_is_the_same_case(write, seed):
    case = random_case(seed)
    sheets = {
        name: list(grid.rows.values())
        for name, grid in files.open_upload("a", files.case_as_xlsx(case)).sheets.items()
    }
    for name in case.tables:
        rows = sheets[name]
        sheets[name] = [
            [
                UP if r > 3 and cell != "" and rows[r - 1][c : c + 1] == [cell] else cell
                for c, cell in enumerate(row)
            ]
            for r, row in enumerate(rows)
        ]
    again = files.read_case("a", write(sheets))
    assert again.table("compatibility").equals(case.table("compatibility"))
    assert (again.impacts, again.scenarios, again.mobile) == (case.impacts, case.scenarios, case.mobile)


@pytest.mark.parametrize("write", [xlsx, ods])
def test_a_merged_filter_holds_a_merged_amount_counts_once_and_hidden_rows_are_told(write):
    rows = [
        ["Province", "District", "Ward", "People"],
        ["West", "Alder", "a", 100],
        [UP, UP, "b", UP],
        [UP, UP, "c", 30],
        ["East", "Birch", "d", 7],
    ]
    found = read(write({"a": rows}, hidden=[4]), sum_rows=True, filters=(files.Filter("Province", "West"),))
    assert found.rows == ({"id": "Alder", "population": 130},)
    assert "hides row 4" in found.notices[0]


@pytest.mark.parametrize("write", [xlsx, ods])
def test_a_formula_that_was_never_calculated_is_no_figure_but_may_stand_in_a_total(write):
    (problem,) = read(write({"a": [["District", "People"], ["Alder", "=1+1"]]})).problems
    assert (problem.row, problem.message) == (2, "Its formula has never been calculated.")
    assert read(write({"a": [["District", "People"], ["Alder", 5], ["Total", "=B2"]]})).problems == ()


def test_a_formula_that_excel_found_to_be_0_is_0():
    members = unpack("", xlsx({"a": [["District", "People"], ["Alder", "=1-1"]]}))
    members["xl/workbook.xml"] = members["xl/workbook.xml"].replace(b'fullCalcOnLoad="1"', b"")
    assert read(pack(members)).rows[0]["population"] == 0


@pytest.mark.parametrize("options", [{}, {"constant_memory": True}], ids=["shared strings", "inline strings"])
def test_excels_escapes_are_decoded_once(options):
    with xlsxwriter.Workbook(target := io.BytesIO(), options) as book:
        sheet = book.add_worksheet("a")
        sheet.write_row(0, 0, ["District\r\n", "Alder\r\nNorth", "Birch\vSouth", "code_x000D_1", "\r"])
    assert b"_x000D_" in b"".join(unpack("", target.getvalue()).values())
    (row,) = files.open_upload("a.xlsx", target.getvalue()).sheets["a"].rows.values()
    assert row == ["District\n", "Alder\nNorth", "Birch\nSouth", "code_x000D_1"]


def test_a_heading_and_a_name_that_end_in_a_carriage_return_are_matched():
    found = read(xlsx({"a": [["District\r\n", "People\r"], ["Alder\r\n", "120\r"]]}))
    assert found.rows == ({"id": "Alder", "population": 120},)


def test_line_breaks_and_tabs_in_an_ods_cell_are_white_space():
    members = unpack("", ods({"a": [["District", "People"], ["Alder|North", "12|34~5"]]}))
    content = members["content.xml"].replace(b"|", b"<text:line-break/>")
    members["content.xml"] = content.replace(b"~", b"<text:span><text:tab/></text:span>")
    assert files.open_upload("a.ods", pack(members)).sheets["a"].rows[2] == ["Alder\nNorth", "12\n34\t5"]
    assert [problem.message for problem in read(pack(members)).problems] == ['"12 34 5" is not a plain number.']


def test_an_ods_time_is_read_by_its_value_and_not_as_it_is_shown():
    time = 'office:value-type="time" office:time-value="PT36H30M00S"'
    row = f"<table:table-row><table:table-cell {time}><text:p>12:30</text:p></table:table-cell></table:table-row>"
    content = packed_ods(f'<table:table table:name="a">{row}</table:table>')
    assert files.open_upload("a.ods", content).sheets["a"].cell(1, 0) == timedelta(hours=36.5)


def test_an_old_workbooks_merged_cells():
    census = files.open_upload("a.xls", shared("reference/uploads/jamiat23.xls").read_bytes())
    grid = next(iter(census.sheets.values()))
    assert grid.cell(6, 1) == grid.cell(5, 1) != ""


@pytest.mark.parametrize(("rows", "columns"), [(10**6, 90), (1, 10**9)])
def test_a_cell_that_repeats_without_end(rows, columns):
    cell = (
        f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="float" office:value="1"/>'
    )
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
    with pytest.raises(CaseError, match="limit"):
        files.open_upload("a.ods", packed_ods(f"<table:table>{row}</table:table>"))


def test_damaged_ods_files_raise_only_the_products_error():
    chance, members = random.Random(5), unpack("", ods({"a": [["District", "People"], ["Alder", 1], [UP, 2]]}))
    spoilt = (pack(members | {"content.xml": damaged(members["content.xml"], chance)}) for _ in range(100))
    assert sum(refused(files.open_upload, "a.ods", content) for content in spoilt) > 30
