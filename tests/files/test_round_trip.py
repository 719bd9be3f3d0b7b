"""A case goes out and comes back whole."""

import csv
import io
import random

import openpyxl
import pandas as pd
import pytest

from bloodmodel import CaseError, change, load
from bloodmodel.case.catalogue import PAPER
from bloodmodel.case.draft import Draft
from bloodmodel.case.validate import validate
from bloodmodel.files import case_as_xlsx, case_as_zip, export, read_case, table_as_csv, workbook_of
from bloodmodel.files.archive import pack, unpack
from tests.helpers import random_case, village

AWKWARD = (
    *("=1+1", "+1", "-x", "@a", "'=b", "'", '="7"', '"', "a,b;c\td", "two\r\nlines", "1.0", "007", "1,234", "1e5"),
    *("Total", "# 1", "Source: x", "id", "nan", "TRUE", "#N/A", "منطقه ۱", "كي", "Şişli", "<r>x</r>", "a&b", "😀"),
)


def awkward_case(seed):
    """Ids and names that trip spreadsheets, and floats that need all their digits."""
    chance = random.Random(seed)
    draft = Draft.of(random_case(seed))
    ids = {row["id"]: None for name in ("districts", "centres", "scenarios") for row in draft.tables[name]}
    ids = dict(zip(ids, chance.sample(AWKWARD, len(ids)), strict=True))
    draft.tables["road_distances"] = [{"district": "D0", "kind": "centre", "destination": "K0", "km": 1.234}]
    draft.tables["sources"] = [{"field": "*", "status": "paper", "basis": ""}]
    for name, rows in draft.tables.items():
        for row in rows:
            for column, value in row.items():
                if column in ("name", "local_name", "basis"):
                    row[column] = chance.choice(AWKWARD)
                elif PAPER.tables[name].fields[column].identifier:
                    row[column] = ids.get(value, value)
                elif isinstance(value, float) and column not in ("lat", "lon"):
                    row[column] = chance.choice([value * chance.random(), round(value / 7, 3), value * 1e-20])
    draft.settings |= {"name": chance.choice(AWKWARD), "description": chance.choice(AWKWARD)}
    return validate(draft)


@pytest.mark.parametrize("name", ["out.xlsx", "out.zip", "out"])
def test_tehran_comes_back_whole(name, tehran, tmp_path):
    export(tehran, tmp_path / name)
    assert load(tmp_path / name) == tehran
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("seed", range(25))
def test_any_case_survives_each_format(seed, tmp_path):
    case = awkward_case(seed)
    export(case, tmp_path / "out")
    assert load(tmp_path / "out") == case
    assert read_case("a.zip", case_as_zip(case)) == case
    assert read_case("a.xlsx", case_as_xlsx(case)) == case


def test_a_district_with_no_boundary_comes_back_with_a_notice(tehran):
    renamed = {name: tehran.table(name).replace({"22": "west"}) for name in ("districts", "impacts")}
    case = change(tehran, renamed)
    assert read_case("a.zip", case_as_zip(case)) == case
    assert "no boundary for district west" in case.notices[-1]


def test_a_zipped_folder_from_a_mac_loads(tehran):
    files = {f"My case/{name.upper()}": content for name, content in unpack("", case_as_zip(tehran)).items()}
    assert read_case("a.zip", pack(files | {"__MACOSX/My case/._case.toml": b"\0"})) == tehran


def test_the_workbook_explains_itself_and_can_be_filled_in(tehran):
    book = openpyxl.load_workbook(io.BytesIO(case_as_xlsx(tehran)))
    help_, units, headings, first = book["districts"].iter_rows(max_row=4)
    at = [cell.value for cell in headings].index("site_cost")
    assert (units[at].value, help_[at].value) == ("USD", "Facility cost. To open a permanent facility here.")
    settings = {row[0].value: row[1] for row in book["settings"].iter_rows(min_row=2)}
    assert list(settings) == ["format", *PAPER.settings]

    def saved():
        book.save(target := io.BytesIO())
        return read_case("mine.xlsx", target.getvalue())

    first[at].value, settings["periods.demand_share"].value = 5, "75%; 25%"
    book["centre_impacts"].append(["Rey fault (day)", "c2", 0.5])
    case = saved()
    assert (case.districts[0].site_cost, case.periods.demand_share) == (5, (0.75, 0.25))
    assert tuple(dict(case.centre_impacts[0]).values()) == ("rey-day", "C2", 0.5)
    first[at].value = -1
    with pytest.raises(CaseError, match=r"mine.xlsx, sheet districts, row 4 \(1\), site_cost"):
        saved()
    settings["format"].value = 3
    with pytest.raises(CaseError, match="Upgrade"):
        saved()


def test_text_never_becomes_a_formula():
    case = change(village(), {("districts", "A", "name"): "=1+1", "name": "=2+2"})
    assert list(csv.reader(io.StringIO(table_as_csv(case, "districts").decode())))[1][1] == "'=1+1"
    for content in (case_as_xlsx(case), workbook_of({"a/b": pd.DataFrame({"=x": ["=1+1", None]})})):
        cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if str(cell.value).startswith("=")} == {"s"}


def test_export_over_a_case_leaves_no_stale_table(tehran, tmp_path):
    export(tehran, tmp_path / "out")
    export(random_case(0), tmp_path / "out")
    (tmp_path / "out/notes.txt").write_text("mine")
    export(village(), tmp_path / "out")
    assert load(tmp_path / "out") == village()
    assert (tmp_path / "out/notes.txt").read_text() == "mine"


@pytest.mark.parametrize("target", [".", "districts.csv", "districts.csv/a.zip", "new.xls"])
def test_export_harms_nothing_else(target, tmp_path):
    (tmp_path / "districts.csv").write_text("mine")
    with pytest.raises(CaseError):
        export(village(), tmp_path / target)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("districts.csv", "mine")]


def test_the_help_in_a_workbook_raises_no_notice():
    assert read_case("a.xlsx", case_as_xlsx(load("tehran-hospitals"))).notices == ()
