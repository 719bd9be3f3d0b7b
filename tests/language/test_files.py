"""Cases, files and earthquakes, for a reader of Persian."""

import io
import json
import pickle
import re

import openpyxl
import pytest

from bloodmodel import CaseError, change, convert, export, files, load
from bloodmodel.bundle import shipped_cases
from bloodmodel.case.catalogue import CATALOGUES, HOSPITALS, PAPER
from bloodmodel.case.cells import BadValue, parse
from bloodmodel.case.faults import fault_label
from bloodmodel.files.archive import pack, unpack
from bloodmodel.files.tables.headers import fields_named
from bloodmodel.hazard.sampling import Sampling, sampled_case
from bloodmodel.language import english, known, speaking, spoken, without_marks


def persian(text):
    with speaking("fa"):
        return without_marks(spoken(text))


@pytest.fixture(scope="module")
def cases():
    return {case.model: case for case in map(load, shipped_cases())}


def with_files(case, **changed):
    members = unpack("case.zip", files.case_as_zip(case))
    members |= {name.replace("_", "."): text.encode() for name, text in changed.items()}
    return files.read_case("case.zip", pack(members))


@pytest.mark.parametrize("model", CATALOGUES)
def test_a_persian_workbook_reads_back_whole_in_either_language(cases, model, tmp_path):
    export(cases[model], path := tmp_path / "case.xlsx", language="fa")
    for language in ("en", "fa"):
        with speaking(language):
            assert (case := load(path)) == cases[model]
            assert case.notices == ()
    book = openpyxl.load_workbook(path)
    assert all(sheet.sheet_view.rightToLeft for sheet in book)
    assert not any(re.search("[\u2068\u2069]", str(row)) for sheet in book for row in sheet.values)
    help_, units, headings = list(book["districts"].values)[:3]
    assert headings == tuple(CATALOGUES[model].tables["districts"].fields)
    assert (help_[5].partition(".")[0], units[5]) == ("جمعیت", "نفر")
    assert "نامزد (candidate" in units[7]
    assert "عددی از" in book["districts"].data_validations.dataValidation[0].error


def test_export_is_in_english_unless_asked_and_refuses_an_unknown_language(cases, tmp_path):
    with speaking("fa"):
        export(cases["paper"], path := tmp_path / "case.xlsx")
    sheet = openpyxl.load_workbook(path)["districts"]
    assert sheet["F2"].value == "people"
    assert not sheet.sheet_view.rightToLeft
    with pytest.raises(ValueError, match='no language "xx"'):
        export(cases["paper"], tmp_path / "other", language="xx")
    assert not (tmp_path / "other").exists()


def test_a_kept_problem_is_said_in_each_readers_language(cases):
    with speaking("fa"), pytest.raises(CaseError) as caught:
        change(cases["paper"], {("districts", "5", "population"): "many"})
    error = pickle.loads(pickle.dumps(caught.value))
    (problem,) = error.problems
    assert (problem.table, problem.column) == ("districts.csv", "population")
    assert english(error).startswith('districts.csv, row 6 (5), population: "many" is not a plain number. Enter')
    assert persian(error).startswith("districts.csv، ردیف ۶ (5)، population: «many» عدد ساده نیست. عددی")


def test_a_problem_in_a_workbook_names_sheets_and_keeps_its_table_for_programs(cases):
    book, target = openpyxl.load_workbook(io.BytesIO(files.case_as_xlsx(cases["paper"]))), io.BytesIO()
    book["impacts"]["B4"] = "nowhere"
    book.save(target)
    with speaking("fa"), pytest.raises(CaseError) as caught:
        files.read_case("mine.xlsx", target.getvalue())
    problem = caught.value.problems[0]
    assert problem.table == "mine.xlsx, sheet impacts"
    assert persian(problem.place).startswith("mine.xlsx، برگهٔ impacts، ردیف ۴")
    assert persian(problem.message) == "«nowhere» در districts نیست."


def test_the_review_is_not_kept_in_its_first_readers_language(cases):
    case = change(cases["paper"], {("districts", "5", "donation_capacity"): 5e6})
    assert case.doubts[0].startswith("District 5 could give 5,000,000 units")
    with speaking("fa"):
        assert "۵٬۰۰۰٬۰۰۰ واحد" in case.doubts[0]
        assert not re.search("[A-Za-z0-9]", " ".join(case.doubts))


def test_a_choice_may_be_given_in_any_language():
    for catalogue in CATALOGUES.values():
        for field in (field for table in catalogue.tables.values() for field in table.fields.values()):
            assert all(parse(persian(field.choice_label(one)), field) == one for one in field.choices)
    with pytest.raises(BadValue) as caught:
        parse("شاید", PAPER.field("districts.site"))
    assert "نامزد، الزامی" in persian(caught.value.remedy)


def test_every_field_is_told_by_its_persian_label():
    for table in (table for catalogue in CATALOGUES.values() for table in catalogue.tables.values()):
        assert fields_named([persian(field.label) for field in table.fields.values()], table) == list(table.fields)


@pytest.mark.parametrize(
    ("headings", "columns"),
    [
        ("شناسه,جمعيت (نفر),x", {"id": "شناسه", "population": "جمعيت (نفر)"}),
        ("شناسه,جمعیت (هزار),x", {"id": "شناسه"}),
        ("id,population,مرکز اهدای خون", {"id": "id", "population": "population"}),
    ],
)
def test_an_upload_is_read_by_persian_headings_unless_its_english_ones_are_enough(headings, columns):
    upload = files.open_upload("people.csv", f"{headings}\n1,500000,2\n".encode())
    assert files.suggest_selection(upload, "districts").columns == columns


def test_a_case_may_have_persian_headings_or_a_row_of_them_above_its_own(cases):
    case = cases["paper"]
    rows = files.table_as_csv(case, "centres").decode("utf-8-sig")
    labels = ",".join(persian(field.label) for field in PAPER.tables["centres"].fields.values())
    assert with_files(case, centres_csv=labels + rows[rows.index("\n") :]) == case
    assert with_files(case, centres_csv=f"{labels}\n{rows}") == case
    own_list = ",".join(persian(field.label) for field in HOSPITALS.tables["hospitals"].fields.values())
    assert with_files(case, hospitals_csv=f"{own_list}\n1,a,35,51,10,,\n") == case


def test_a_faults_local_name_is_kept_and_shown(cases):
    faults = json.loads(cases["paper"].faults)
    faults["features"][0]["properties"] = {"name": "Kahrizak", "local_name": "گسل کهریزک"}
    case = with_files(cases["paper"], faults_geojson=json.dumps(faults))
    case = files.read_case("case.xlsx", files.case_as_xlsx(case))
    assert [persian(fault_label(case, name)) for name in ("Kahrizak", "Rey fault")] == ["گسل کهریزک", "گسل ری"]
    assert fault_label(case, "Kahrizak") == "Kahrizak"


def test_what_the_code_writes_into_a_case_is_english_and_is_shown_in_persian(cases):
    def made():
        return sampled_case(convert(cases["paper"], "hospitals"), Sampling(count=12))

    with speaking("fa"):
        case = made()
    assert case == made()
    assert case.hospitals[0].name == "District 1 hospitals"
    for row in (*case.hospitals, *case.suppliers, *case.scenarios):
        assert not re.search("[A-Za-z0-9]", persian(row.label))
    assert all(re.search("[آ-ی]", persian(known(source.basis))) for source in case.sources)
