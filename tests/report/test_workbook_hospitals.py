"""The pages name only the hospitals that are worst off. The results workbook has them all."""

import io

import openpyxl
import pandas as pd
import pytest

from bloodmodel import solve
from bloodmodel.figures.focus import has_many_hospitals
from bloodmodel.report.results import workbook
from tests.benchmark.cases import more_hospitals
from tests.hospital_cases import two_earthquakes


def test_every_hospital_is_listed_for_each_earthquake():
    plan = solve(more_hospitals(two_earthquakes(), 40), gap=0.05)
    assert has_many_hospitals(plan.case)
    # pandas reads workbooks only with a later openpyxl than the product needs.
    headings, *rows = openpyxl.load_workbook(io.BytesIO(workbook(plan)))["Each hospital (red cells)"].values
    sheet = pd.DataFrame(rows, columns=headings)
    names = sorted(row.name for row in plan.case.hospitals)
    assert [sorted(rows["Hospital"]) for _, rows in sheet.groupby("Earthquake")] == [names, names]
    assert sheet["Urgent, missed"].sum() == pytest.approx(plan.table("scenarios")["missed"].sum())
    given = sheet["From its shelf"] + sheet["Delivered"]
    assert list(sheet["Need met"] * sheet["Needed"]) == pytest.approx(list(given))
