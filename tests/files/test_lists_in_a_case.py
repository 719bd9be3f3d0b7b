"""The awkward kinds of list, inside a whole case."""

import pytest

from bloodmodel import CaseError, files
from bloodmodel.files.archive import pack, unpack
from tests.files.uploading import AWKWARD, beds

NO_FIGURES_BY_HOSPITAL = {"shelves": None, "hospital_impacts": None}


@pytest.fixture(scope="module")
def read(city):
    """Tehran with some of its files replaced: by a text, by what a function makes of theirs, or by none."""
    members = {name.rpartition("/")[2]: content for name, content in unpack("", files.case_as_zip(city)).items()}

    def with_files(**texts):
        changed = dict(members)
        for table, text in texts.items():
            old = changed.pop(f"{table}.csv").decode("utf-8-sig")
            if text is not None:
                changed[f"{table}.csv"] = (text(old) if callable(text) else text).encode()
        return files.read_case("case.zip", pack(changed))

    return with_files


def awkward(folder, file="table.csv"):
    return (AWKWARD / folder / file).read_text("utf-8")


def test_a_list_with_no_ids(read):
    case = read(
        hospitals=awkward("list-with-no-id"),
        hospital_impacts=None,
        shelves=awkward("component-names").replace("HN", "alder"),
    )
    assert beds(case) == {"Alder": 300, "Birch": 200}
    assert [(row.place, row.product, row.on_hand) for row in case.shelves] == [
        ("Alder", "blood", 40),
        ("Alder", "plasma", 20),
        ("Alder", "platelets", 6),
    ]


def test_beds_with_a_thousands_point(read):
    assert beds(read(hospitals=awkward("beds-in-thousands"), **NO_FIGURES_BY_HOSPITAL))["Alder"] == 1200
    # With commas between its cells, a case's own file has decimal points.
    case = read(hospitals=awkward("beds-in-thousands").replace(";", ","), **NO_FIGURES_BY_HOSPITAL)
    assert (beds(case)["Alder"], "If its point marks thousands" in case.reading_notices[-1]) == (1.2, True)


def test_groups_as_people_write_them(read, city):
    case = read(
        blood_groups=awkward("groups-with-no-compatibility", "groups.csv"), suppliers=awkward("group-spellings")
    )
    assert ({row.group for row in case.blood_groups}, case.compatibility) == (
        {row.group for row in city.blood_groups},
        city.compatibility,
    )
    assert [row.group for row in case.suppliers] == ["O+", "O-", "A-"]


def test_a_case_that_has_its_own_spelling_throughout_keeps_it(read):
    case = read(**dict.fromkeys(("blood_groups", "compatibility"), lambda text: text.replace("O", "0")))
    assert (case.blood_groups[0].group, case.products.blood.urgent_group) == ("0+", "0+")


def test_hours_as_a_time(read):
    assert read(suppliers="name,product,arrival_hours,units\nN,RBC,36:00,5\n").suppliers[0].arrival_hours == 36


def test_twins_and_a_supplier_of_two_spellings_are_told(read):
    case = read(
        hospitals=lambda text: text + "HX,North Hospitals,35.7871,51.44,4180,,\n",
        suppliers="name,product,arrival_hours,units\nNorthmark,blood,8,500\nNORTHMARK,blood,8,550\n",
    )
    assert [
        "more than once, in rows 2, 10" in case.reading_notices[0],
        "one supplier" in case.reading_notices[1],
    ] == [True, True]


@pytest.mark.parametrize(
    ("table", "folder", "column"),
    [
        ("hospitals", "unusable-rows-counted", "STATUS"),
        ("hospitals", "gaps-in-a-list", "capacity"),
        ("shelves", "unit-in-heading", "Units/yr"),
        ("shelves", "repeats-summed", "As of"),
        ("shelves", "stock-wide-by-group", "O+"),
    ],
)
def test_what_needs_a_choice_is_refused_and_never_counted(table, folder, column, read):
    with pytest.raises(CaseError) as error:
        read(**{table: awkward(folder)})
    assert column in [problem.column for problem in error.value.problems]


@pytest.mark.parametrize("text", ["", "\n", "id,name,lat,lon,capacity\n"])
def test_an_empty_table_of_hospitals_is_one_problem(text, read):
    with pytest.raises(CaseError) as error:
        read(hospitals=text)
    assert [problem.table for problem in error.value.problems] == ["hospitals.csv"]


def test_a_great_many_repeats_are_one_problem(read):
    with pytest.raises(CaseError) as error:
        read(shelves="place,product,on_hand\n" + "HN,blood,1\n" * 2000)
    (problem,) = error.value.problems
    assert (problem.row, problem.message[:17]) == (3, "1,999 rows repeat")
