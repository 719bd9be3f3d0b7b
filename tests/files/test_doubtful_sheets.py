"""Sheets whose figures are easy to misread, through the function that scripts use."""

import pytest

from bloodmodel import CaseError, Table, import_table, load

PLACE = {"name": "Alder", "lat": 35.70, "lon": 51.40}
RED_CELLS = {"Hospital": "HN", "Product": "RBC"}


@pytest.fixture(scope="module")
def city():
    return load("tehran-hospitals")


def shelf(case):
    return next(row for row in case.shelves if (row.place, row.product) == ("HN", "blood"))


def after_a_question(city, table, rows, answer, mode="update", **choices):
    with pytest.raises(CaseError) as raised:
        import_table(city, table, Table(rows, **choices), mode=mode)
    (problem,) = raised.value.problems
    return import_table(city, table, Table(rows, answers={problem.key: answer}, **choices), mode=mode)


def test_a_script_is_told_of_an_answer_that_it_did_not_give(city):
    rows = [
        PLACE | {"beds": 300, "Status": "Open"},
        {"name": "Birch", "lat": 35.72, "lon": 51.43, "beds": 500, "Status": "Closed"},
    ]
    unasked = import_table(city, "hospitals", rows, mode="add")
    assert any('"Closed" in row 3' in notice and "leave them out" in notice for notice in unasked.notices)
    answered = import_table(city, "hospitals", Table(rows, answers={"Status": "leave out"}), mode="add")
    assert not any("Closed" in notice for notice in answered.notices)


def test_a_script_is_told_of_a_converted_heading(city):
    case = import_table(city, "shelves", [RED_CELLS | {"UnitsPerWeek": 700}])
    assert shelf(case).daily_use == pytest.approx(100)
    assert any("divide them by 7" in notice for notice in case.notices)


@pytest.mark.parametrize(("heading", "units"), [("Used (12 months)", 36_500), ("Issued last 30 days", 3000)])
def test_use_over_a_span_is_asked_about(city, heading, units):
    case = after_a_question(city, "shelves", [RED_CELLS | {heading: units}], "scaled")
    assert shelf(case).daily_use == pytest.approx(100)


def test_a_daily_mean_over_a_span_stands(city):
    case = import_table(city, "shelves", [RED_CELLS | {"Daily use, last 30 days": 100}])
    assert shelf(case).daily_use == 100


def test_a_period_in_each_row_is_pointed_out(city):
    case = import_table(city, "shelves", [RED_CELLS | {"Use": 700, "Period": "per week"}])
    assert any('"per week"' in notice for notice in case.notices)


def test_use_by_is_an_expiry_date(city):
    rows = [RED_CELLS | {"Units": 40, "Use by": "2099-01-01"}, RED_CELLS | {"Units": 10, "Use by": "2020-01-01"}]
    assert shelf(after_a_question(city, "shelves", rows, "leave out", add_up=True)).on_hand == 40


def test_shifts_repeat_stock_but_add_up_to_use(city):
    counts = {"Morning": 40, "Evening": 42}
    stock = [RED_CELLS | {"Shift": shift, "Stock": units} for shift, units in counts.items()]
    assert shelf(after_a_question(city, "shelves", stock, "mean", add_up=True)).on_hand == 41
    use = [RED_CELLS | {"Shift": shift, "Used": units} for shift, units in counts.items()]
    assert shelf(import_table(city, "shelves", Table(use, add_up=True))).daily_use == 82


def test_units_that_are_crossmatched_for_a_patient_are_no_stock(city):
    rows = [
        RED_CELLS | {"on_hand": 80, "Status": "Available"},
        RED_CELLS | {"on_hand": 15, "Status": "Crossmatched"},
    ]
    case = import_table(city, "shelves", rows)
    assert shelf(case).on_hand == 80
    assert any('"Crossmatched" in row 3' in notice for notice in case.notices)


def test_targets_are_no_stock(city):
    levels = {"Actual": 40, "Target": 60, "Minimum level": 20, "Expired": 5}
    rows = [RED_CELLS | {"Type": kind, "Units": units} for kind, units in levels.items()]
    assert shelf(after_a_question(city, "shelves", rows, "leave out", add_up=True)).on_hand == 40


def test_wards_with_the_same_beds_are_not_taken_for_twins(city):
    rows = [PLACE | {"Ward": ward, "beds": 30} for ward in ("ICU", "Surgery")]
    case = after_a_question(city, "hospitals", rows, "together", mode="add")
    assert case.hospitals[-1].capacity == 60


@pytest.mark.parametrize(
    ("cells", "is_pointed_out"),
    [({"Issued": 900}, True), ({"Daily use": 30}, False), ({"Issued": 30, "Day": 1}, False)],
)
def test_use_in_a_report_for_one_month(city, cells, is_pointed_out):
    case = import_table(city, "shelves", [RED_CELLS | {"Month": "March"} | cells])
    assert any('"March"' in notice for notice in case.notices) == is_pointed_out


def test_a_ledger_gives_its_closing_balance(city):
    row = RED_CELLS | {"Opening balance": 400, "Received": 100, "Closing balance": 300}
    assert shelf(import_table(city, "shelves", [row])).on_hand == 300


def test_the_median_of_an_even_count_lies_between_the_middle_two(city):
    beds = {"Alder": 200, "Birch": 1200, "Cedar": "NA"}
    rows = [PLACE | {"name": name, "lat": 35.6 + at / 50, "beds": beds[name]} for at, name in enumerate(beds)]
    case = import_table(city, "hospitals", Table(rows, gaps={"capacity": "median"}), mode="add")
    assert case.hospitals[-1].capacity == 700
