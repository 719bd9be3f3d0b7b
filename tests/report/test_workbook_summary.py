"""What the results workbook says of its plan, and the name under which it is downloaded."""

import io
from dataclasses import replace

import openpyxl
import pytest

from bloodmodel import solve
from bloodmodel.language import number, speaking, together
from bloodmodel.report.results import workbook
from bloodmodel.ui.shell.sharing import run_stem
from tests.hospital_cases import two_earthquakes
from tests.language.english import left_in_english, with_persian_names


@pytest.fixture(scope="module")
def plan():
    return solve(with_persian_names(two_earthquakes()))


def opened(plan, *run):
    return openpyxl.load_workbook(io.BytesIO(workbook(plan, *run)))


def test_the_summary_names_its_run(plan):
    summary = dict(opened(plan, "3. =Donors halved")["summary"].values)
    assert (summary["figure"], summary["Run"]) == ("value", "3. =Donors halved")
    assert "Run" not in dict(opened(plan)["summary"].values)


def test_the_persian_summary_has_no_english_and_keeps_its_layout(plan):
    with speaking("fa"):
        sheet = opened(plan, "۳. نام")["summary"]
    assert left_in_english(" ".join(str(cell) for row in sheet.values for cell in row)) == set()
    assert sheet["B2"].alignment.wrap_text


def test_a_plan_without_todays_figures_gives_none(plan):
    book = opened(replace(plan, today=None))
    summary = dict(book["summary"].values)
    assert "not worked out" in summary["Today"]
    assert not any("missed today" in label for label in summary)
    headings, *rows = book["scenarios"].values
    assert {row[headings.index("missed_today")] for row in rows} == {None}
    assert "Today" not in dict(opened(plan)["summary"].values)


def test_each_run_downloads_under_its_own_name_in_any_language():
    with speaking("fa"):
        names = [run_stem("Tehran", together(number(id_), "Donors halved", between=". ")) for id_ in (2, 3)]
    assert names == ["tehran-run-2-donors-halved", "tehran-run-3-donors-halved"]
