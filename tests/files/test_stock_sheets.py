"""Stock sheets, logs of use, lists of suppliers and blood groups, as blood services write them."""

import datetime

import pytest

from bloodmodel.case.blood import blood_group, component
from bloodmodel.files.tables.durations import in_hours
from tests.files.uploading import answered, applied, preview

RED_CELLS = {"fixed": {"product": "blood"}}
USE = RED_CELLS | {"columns": {"place": "Hospital", "daily_use": "Units"}}


def shelf(case, product="blood", place="HN"):
    return next(row for row in case.shelves if (row.place, row.product) == (place, product))


def loads(case):
    return [(row.name, row.group, row.arrival_hours, row.units) for row in case.suppliers]


@pytest.mark.parametrize(
    ("group", "spellings"),
    [
        (
            "O+",
            "0+; O Pos; o positive; O+ve; O Rh+; 0 Rh (+); OPOS; O-positive; +O; I+; O(I) Rh+; O مثبت; او مثبت",
        ),
        ("O-", "0-; O-ve; O −; O neg.; O RhD negative; 0 Rh(-) negatif; Group O Rh-; I Rh-; О отр; O型阴性"),
        ("A-", "A Rh(D) negative; II-; A (II) Rh-; А(II) отрицательная; A negativo; A D neg; آ منفی"),
        ("B+", "III +; B Rh positiv; В+; type B pos"),
        ("AB-", "IV neg; ab -ve; A B -; АВ (IV) Rh-"),
        ("O", "0; I; Group O"),
        (None, "; +; Rh+; C+; A+/A-; O+ neg; A (III); Total; V; Bombay; Apron; 10"),
    ],
)
def test_spellings_of_a_blood_group(group, spellings):
    assert {text: blood_group(text) for text in spellings.split("; ")} == dict.fromkeys(
        spellings.split("; "), group
    )


@pytest.mark.parametrize(
    ("product", "names"),
    [
        (
            "blood",
            "PRBC; RBC; R.B.C.; Red cells; Packed red blood cells; LR-RBC; Whole blood; Eritrosit; گلبول قرمز",
        ),
        ("plasma", "FFP; Fresh frozen plasma; FP24; Blood plasma; Cryo-poor plasma; Taze donmuş plazma; پلاسما"),
        (
            "platelets",
            "PLT; SDP; RDP; Platelet concentrate; Apheresis platelets; Platelet-rich plasma; Trombosit; پلاکت",
        ),
        (None, "Cryo; Cryoprecipitate; Granulocytes; White blood cells; Blood group; RBC + FFP; Total"),
    ],
)
def test_names_of_a_component(product, names):
    assert {text: component(text) for text in names.split("; ")} == dict.fromkeys(names.split("; "), product)


@pytest.mark.parametrize(
    "source",
    [
        "component-names/table.csv",
        "Hospital,Product,Stock\nHN,PRBC,40\nHN,Fresh frozen plasma,20\nHN,SDP,6\n",
        "Hospital,RBC,FFP,PLT,Cryo\nHN,40,20,6,99\n",
        "Hospital,RBC O+,RBC A+,FFP AB,Platelets,Total\nHN,25,15,20,6,66\n",
    ],
)
def test_components_by_their_usual_names(source, city):
    case = applied(city, "shelves", source)
    assert [shelf(case, product).on_hand for product in ("blood", "plasma", "platelets")] == [40, 20, 6]


def test_a_component_that_is_not_modelled_can_be_left_out_and_doses_are_pointed_out(city):
    source = "Hospital,Product,Stock\nHN,Cryo,9\nHN,SDP,6\n"
    assert [gap.rows for gap in preview(city, "shelves", source).read.gaps] == [(2,)]
    result = preview(city, "shelves", source, gaps={"product": "leave out"})
    assert (len(result.differences), "four to six donations" in result.read.notices[0]) == (1, True)


@pytest.mark.parametrize("sum_rows", [False, True])
@pytest.mark.parametrize(
    "source",
    [
        "group-zero-taken-for-total/table.csv",
        "stock-wide-by-group/table.csv",
        "Hospital,ABO,Rh,Units\nHN,0,+,50\nHN,0,-,10\nHN,A,+,40\n",
        "Hospital,O pos,A pos,B pos\nHN,60,40,\n",
        "Hospital,Group,Units,updated_at\nHN,O+,60,2025-01-03 09:00\nHN,A+,40,2025-01-03 09:05\n",
    ],
)
def test_stock_by_group_is_added_up(source, sum_rows, city):
    assert shelf(applied(city, "shelves", source, sum_rows=sum_rows, **RED_CELLS)).on_hand == 100


def test_a_total_among_the_groups_counts_once(city):
    source = "Hospital,Group,Units\nHN,0,50\nHN,A,50\nHN,Total,100\n"
    assert shelf(applied(city, "shelves", source, **RED_CELLS)).on_hand == 100
    columns = {"place": "Hospital", "on_hand": ["O", "A", "Total"]}
    assert (
        shelf(applied(city, "shelves", "Hospital,O,A,Total\nHN,50,50,100\n", columns=columns, **RED_CELLS)).on_hand
        == 100
    )


def test_a_mix_far_from_the_populations_is_told(city):
    def told(source):
        return [note for note in preview(city, "shelves", source, **RED_CELLS).notes if "mix" in note]

    assert "12% of its units are B+, and the model will count on 22%" in told("stock-wide-by-group/table.csv")[0]
    assert "10% of its units are O" in told("Hospital,Group,Units\nHN,0,10\nHN,A,50\nHN,B,30\nHN,AB,10\n")[0]
    assert told("place,O+,O-,A+,A-,B+,B-,AB+,AB-\nHN,35,4,26,3,22,2,7,1\n") == []


def test_several_columns_go_into_any_amount(city):
    columns = {"id": "Name", "population": ["Men", "Women"]}
    assert (
        applied(city, "districts", "Name,Men,Women\nDistrict 1,240,260\n", columns=columns).districts[0].population
        == 500
    )
    columns = {"id": "Name", "lat": ["Men", "Women"]}
    assert "no amount" in preview(city, "districts", "Name,Men,Women\n1,2,3\n", columns=columns).problems[0].message


@pytest.mark.parametrize(("answer", "units"), [("latest", 83), ("only 03/01/2025", 80), ("mean", 81.5)])
@pytest.mark.parametrize("sum_rows", [False, True])
def test_stock_on_two_days_is_not_added_up(answer, units, sum_rows, city):
    case = answered(city, "shelves", "repeats-summed/table.csv", answer, sum_rows=sum_rows, **RED_CELLS)
    assert shelf(case).on_hand == units


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Week", "9", "10"),
        ("updated_at", "2025-01-03T08:00:00Z", "2025-01-03T20:00:00Z"),
        ("Tarih", "28.02.2025", "01.03.2025"),
        ("تاریخ", "۱۴۰۳/۱۲/۳۰", "۱۴۰۴/۰۱/۰۱"),
        ("Semaine", "2024-W52", "2025-W01"),
        ("Päivä", "31 Dec 2024", "1 Jan 2025"),
        ("Monat", "Dec 2024", "Jan 2025"),
    ],
)
def test_repeats_under_other_headings(heading, first, second, city):
    source = f"{heading},Hospital,Group,Units\n{second},HN,O+,52\n{second},HN,A+,31\n"
    source += f"{first},HN,O+,50\n{first},HN,A+,30\n"
    assert shelf(answered(city, "shelves", source, "latest", sum_rows=True, **RED_CELLS)).on_hand == 83


def test_repeats_under_a_heading_that_is_not_known(city):
    source = "Round,Hospital,Group,Units\nfirst,HN,O+,50\nfirst,HN,A+,30\nnext,HN,O+,52\nnext,HN,A+,31\n"
    assert shelf(answered(city, "shelves", source, "only next", sum_rows=True, **RED_CELLS)).on_hand == 83


def test_no_date_is_called_the_latest_where_day_and_month_could_be_swapped(city):
    source = "Date,Hospital,Units\n01/02/2025,HN,50\n02/01/2025,HN,60\n"
    assert "latest" not in preview(city, "shelves", source, **RED_CELLS).problems[0].choices


@pytest.mark.parametrize(("answer", "deaths"), [("mean", [40, 8]), ("spread", [40, 4]), ("only 0", [30, 8])])
def test_the_realisations_of_a_loss_model_are_not_added_up(answer, deaths, city):
    source = "district,taxonomy,rlz_id,deaths\n1,RC,0,10\n1,URM,0,20\n1,RC,1,15\n1,URM,1,35\n2,RC,0,8\n"
    scenario = city.scenarios[0].id
    case = answered(city, "impacts", source, answer, sum_rows=True, fixed={"scenario": scenario})
    assert [row.deaths for row in case.impacts if row.scenario == scenario][:2] == deaths


@pytest.mark.parametrize("sum_rows", [False, True])
def test_a_daily_log_gives_its_mean(sum_rows, city):
    case = applied(city, "shelves", "daily-log-of-use/table.csv", sum_rows=sum_rows, **USE)
    assert {shelf(case, place=hospital.id).daily_use for hospital in case.hospitals} == {24}


@pytest.mark.parametrize(
    ("rows", "use"),
    [
        ("Date 2025-03-01,HN,10 2025-03-02,HN,10 2025-03-03,HN,10 2025-03-05,HN,20", 10),
        ("Date 2025-03-03,HN,70 2025-03-10,HN,140", 15),
        ("Date 45717,HN,70 45724,HN,140", 15),
        ("Week 1,HN,70 2,HN,140", 15),
    ],
)
def test_a_log_that_skips_days_or_goes_by_weeks(rows, use, city):
    heading, *lines = rows.split()
    source = "\n".join([f"{heading},Hospital,Units", *lines])
    assert shelf(answered(city, "shelves", source, "spread", **USE)).daily_use == use


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("Status", "Available", "Expired"),
        ("State", "Released", "In quarantine"),
        ("Status", "In stock", "Transfused"),
        ("وضعیت", "آزاد", "قرنطینه"),
        ("Quarantined", "no", "yes"),
    ],
)
def test_units_that_cannot_be_given_do_not_count(heading, good, bad, city):
    source = f"Hospital,Units,{heading}\nHN,40,{good}\nHN,9,{bad}\nHC,7,{bad}\n"
    case = applied(city, "shelves", source, sum_rows=True, **RED_CELLS)
    assert (shelf(case).on_hand, shelf(case, place="HC").on_hand) == (40, 0)


def test_batches_are_added_up_without_those_past_their_date(city):
    source = "As of,Hospital,Units,Expiry date\n2025-03-10,HN,40,2025-03-10\n"
    source += "2025-03-10,HN,9,2025-03-09\n2025-03-10,HN,5,2025-04-01\n"
    assert shelf(applied(city, "shelves", source, sum_rows=True, **RED_CELLS)).on_hand == 45
    undated = "Hospital,Units,Expires\nHN,40,2999-01-01\nHN,9,2001-01-01\n"
    assert shelf(answered(city, "shelves", undated, "leave out", sum_rows=True, **RED_CELLS)).on_hand == 40


@pytest.mark.parametrize(
    ("source", "use"),
    [
        ("unit-in-heading/table.csv", 200),
        ("Hospital,Units/wk\nHN,1400\n", 200),
        ("Hospital,Units per annum\nHN,73000\n", 200),
        ("Hospital,Issues p.a.\nHN,73000\n", 200),
        ("Hospital,Annual transfusions\nHN,73000\n", 200),
        ("Hospital,units_per_month\nHN,365\n", 12),
        ("Hospital,Daily use (units/yr)\nHN,73000\n", 200),
        ("Hospital,مصرف سالانه\nHN,73000\n", 200),
        ("Hospital,Units/day\nHN,200\n", 200),
    ],
)
def test_a_unit_in_a_heading_is_converted(source, use, city):
    changed = shelf(applied(city, "shelves", source, **RED_CELLS))
    assert changed.daily_use == use


@pytest.mark.parametrize(
    ("heading", "figure", "answer", "field"),
    [
        ("Stock (litres)", 50, "250", "on_hand"),
        ("Stock (mL)", 90_000, "450", "on_hand"),
        ("Use (L/wk)", 350, "250", "daily_use"),
        ("Issued 2024", 73_000, "scaled", "daily_use"),
        ("Stock (days)", 200, "plain", "on_hand"),
    ],
)
def test_a_unit_that_needs_the_planners_word(heading, figure, answer, field, city):
    case = answered(city, "shelves", f"Hospital,{heading}\nHN,{figure}\n", answer, **RED_CELLS)
    assert getattr(shelf(case), field) == 200


def test_a_suppliers_rows_are_matched_by_their_group(city):
    first = applied(city, "suppliers", "supplier-rows-by-position/first.csv", "replace")
    result = preview(first, "suppliers", "supplier-rows-by-position/second.csv")
    assert [load[1:] for load in loads(result.case)] == [("O+", 8, 500), ("A+", 8, 400), ("O-", 4, 60)]
    assert [(one.key, one.new) for one in result.differences] == [(("Northmark", "blood", "O-"), 60)]
    assert (
        "could be any" in preview(first, "suppliers", "name,product,units\nNorthmark,blood,9\n").problems[0].message
    )
    kept = applied(first, "suppliers", "supplier-rows-by-position/second.csv", "replace")
    assert [(row.group, row.units_a_day) for row in kept.suppliers] == [("O-", 10)]


def test_a_suppliers_rows_are_matched_by_their_hour(city):
    headings = "name,product,arrival_hours,units\n"
    first = applied(city, "suppliers", f"{headings}N,blood,8,100\nN,blood,30,200\n", "replace")
    assert loads(applied(first, "suppliers", f"{headings}N,RBC,30,250\n")) == [
        ("N", None, 8, 100),
        ("N", None, 30, 250),
    ]
    later = f"{headings}N,blood,36,200\n"
    assert [load[2] for load in loads(applied(first, "suppliers", later))] == [8, 36]
    assert [load[2] for load in loads(applied(first, "suppliers", later, answers={"hours": "other"}))] == [
        8,
        30,
        36,
    ]


@pytest.mark.parametrize("mode", ["update", "add", "replace"])
def test_a_supplier_that_is_spelt_otherwise(mode, city):
    first = applied(city, "suppliers", "supplier-spelt-otherwise/first.csv", "replace")
    expected = [("Northmark", None, 8, 550)]
    assert loads(applied(first, "suppliers", "supplier-spelt-otherwise/second.csv", mode)) == expected
    assert (
        loads(answered(first, "suppliers", "name,product,units\nNorthmark province,blood,550\n", "same", mode))
        == expected
    )


def test_a_suppliers_groups_as_people_write_them(city):
    case = applied(city, "suppliers", "group-spellings/table.csv", "replace")
    assert [row.group for row in case.suppliers] == ["O+", "O-", "A-"]
    apart = "Supplier,Component,ABO,Rh,Hours,Units\nN,RBC,0,neg,8,5\nN,RBC,mixed,,8,50\n"
    assert [row.group for row in applied(city, "suppliers", apart, "replace").suppliers] == ["O-", None]


def test_hours_that_a_spreadsheet_holds_as_a_time(city):
    case = applied(city, "suppliers", "hours-as-a-time/table.xlsx", "replace")
    assert case.suppliers[0].arrival_hours == 8.5
    times = [
        datetime.timedelta(hours=36),
        datetime.datetime(1900, 1, 1, 12),
        "36:00",
        "36:00:00",
        "36 h",
        "1 day 12h",
    ]
    assert list(map(in_hours, times)) == [36] * len(times)
    assert list(map(in_hours, ["8h30", "90 min", "8.5", "8", "8:75", datetime.datetime(2025, 1, 1)])) == [
        8.5,
        1.5,
        *[None] * 4,
    ]


@pytest.mark.parametrize("mode", ["update", "add", "replace"])
def test_groups_that_are_spelt_otherwise_stay_the_cases_own(mode, city):
    case = applied(city, "blood_groups", "groups-with-no-compatibility/groups.csv", mode)
    assert {row.group: row.share for row in case.blood_groups}["O+"] == 0.33
    assert (len(case.blood_groups), case.compatibility) == (8, city.compatibility)


def test_new_groups_can_receive_blood_and_keep_an_urgent_group(city):
    case = applied(city, "blood_groups", "group,share\nI,40%\nII,30%\nIII,20%\nIV,10%\n", "replace")
    donors = {row.donor for row in case.compatibility if (row.product, row.recipient) == ("blood", "A")}
    assert (donors, case.products.blood.urgent_group) == ({"O", "A"}, "O")
    back = applied(case, "blood_groups", "groups-with-no-compatibility/groups.csv", "replace")
    assert (set(back.compatibility), back.products.blood.urgent_group) == (set(city.compatibility), "O+")
    assert "only their own" in preview(city, "blood_groups", "group,share\nBombay,1%\n", "add").notes[-1]


@pytest.mark.parametrize(("choice", "units"), [("keep", 476), ("zero", 0), ("median", 9)])
def test_a_blank_does_not_wipe_out_the_cases_stock_unasked(choice, units, city):
    source = "Hospital,Product,Units\nHN,RBC,\nHC,RBC,9\n"
    assert [problem.option for problem in preview(city, "shelves", source).problems] == ["gaps"]
    assert shelf(applied(city, "shelves", source, gaps={"on_hand": choice})).on_hand == units


def test_one_part_cannot_take_the_figure_of_the_whole(city):
    source = "Hospital,Group,Units\nHN,O+,NA\nHN,A+,30\nHN,B+,\n"
    (gap,) = preview(city, "shelves", source, **RED_CELLS).read.gaps
    assert (gap.rows, "keep" in gap.choices) == ((2,), False)


def test_stock_and_use_side_by_side_for_each_component(city):
    case = applied(
        city, "shelves", "Hospital,RBC stock,RBC used/wk,RBC expired,FFP stock,FFP used/wk\nHN,40,70,3,20,14\n"
    )
    assert [(shelf(case, name).on_hand, shelf(case, name).daily_use) for name in ("blood", "plasma")] == [
        (40, 10),
        (20, 2),
    ]


def test_a_column_that_equals_the_others_together_is_asked_about(city):
    columns = {"place": "Hospital", "on_hand": ["Units", "O+", "A+"]}
    case = answered(city, "shelves", "Hospital,Units,O+,A+\nHN,100,60,40\n", "total", columns=columns, **RED_CELLS)
    assert shelf(case).on_hand == 100


def test_a_count_of_expired_units_does_not_condemn_its_row(city):
    result = preview(city, "shelves", "Hospital,Units,Expired\nHN,40,3\nHC,30,1\n", **RED_CELLS)
    assert (shelf(result.case).on_hand, "not taken off" in result.read.notices[0]) == (40, True)


def test_the_mean_of_two_counts_on_one_day(city):
    rows = ["08:00,HN,O+,50", "08:05,HN,A+,30", "20:00,HN,O+,52", "20:05,HN,A+,32"]
    source = "\n2025-01-03 ".join(["updated_at,Hospital,Group,Units", *rows])
    assert shelf(answered(city, "shelves", source, "mean", sum_rows=True, **RED_CELLS)).on_hand == 82


def test_a_blank_in_a_log_is_told(city):
    result = preview(city, "shelves", "Day,Hospital,Units\n1,HN,10\n2,HN,\n3,HN,20\n", **USE)
    assert (shelf(result.case).daily_use, "is blank in row 3" in result.read.notices[0]) == (15, True)


def test_a_hospital_that_is_named_only_in_its_first_row(city):
    source = "Hospital,Group,Units\nHN,O+,60\n,A+,40\nHC,O+,7\n,A+,2\n"
    case = answered(city, "shelves", source, "above", **RED_CELLS)
    assert (shelf(case).on_hand, shelf(case, place="HC").on_hand) == (100, 9)


def test_a_measure_in_a_column_of_its_own_is_told(city):
    result = preview(city, "shelves", "Hospital,Product,Quantity,Unit\nHN,RBC,40,bags\nHN,FFP,5000,mL\n")
    assert '"Unit" says "mL"' in result.read.notices[0]
