"""Lists of hospitals as they come: with no ids, with gaps, with closed hospitals and with some listed twice."""

import json
from dataclasses import replace

import pytest

from bloodmodel import change, files
from bloodmodel.case.sources import source_of
from tests.files.uploading import AWKWARD, answered, applied, beds, preview, upload_of
from tests.helpers import shared

ALDER_AND_BIRCH = "name,lat,lon,beds\nAlder,35.70,51.40,300\nBirch,35.71,51.42,200\n"


def listed(source, **options):
    """As New city reads it."""
    upload = upload_of(source)
    selection = replace(files.suggest_selection(upload, "hospitals", model="hospitals"), **options)
    return files.read_hospitals(upload, selection)


def stock(case):
    names = {hospital.id: hospital.name for hospital in case.hospitals}
    return {names[row.place]: row.on_hand for row in case.shelves if row.place in names and row.product == "blood"}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("list-with-no-id/table.csv", {"Alder": 300, "Birch": 200}),
        ("beds-in-thousands/table.csv", {"Alder": 1200, "Birch": 85, "Cedar": 110}),
        ("unusable-rows-counted/table.csv", {"Alder": 300, "Cedar": 100}),
        ("hospital-listed-twice/table.geojson", {"Alder": 300, "Birch": 200}),
        ("name,lat,lon,beds\nAlder,35.7,51.4,1.000\nElm,35.8,51.4,85\n", {"Alder": 1000, "Elm": 85}),
        ("Hospital,Lat,Long,Beds\nAlder,35.7,51.4,300\n", {"Alder": 300}),
        ("FACILITY_NAME,latitude,lng,TotalBeds\nAlder,35.7,51.4,300\n", {"Alder": 300}),
        ("Hastane Adı;Enlem;Boylam;Yatak Sayısı\nAlder;35,7;51,4;1.300\n", {"Alder": 1300}),
        ('name,lat,lon,beds\nAlder,35.7,51.4,"1,200"\n', {"Alder": 1200}),
    ],
)
def test_a_list_gives_the_same_hospitals_over_a_case_and_in_a_new_city(source, expected, city):
    assert beds(applied(city, "hospitals", source, "replace")) == expected
    found = listed(source)
    assert (found.problems, {row["name"]: row["capacity"] for row in found.rows}) == ((), expected)


def test_istanbuls_list():
    source = shared("reference/istanbul/hospitals.csv")
    (gap,) = listed(source, answers={"twins": "apart"}).gaps
    assert gap.text == '58 of 285 rows have no usable hospital capacity: blank in 46 rows, "0" in 12 rows.'
    rows = listed(source, gaps={"capacity": "leave out"}).rows
    assert (len(rows), len({row["id"] for row in rows}), sum(row["capacity"] for row in rows)) == (227, 227, 31_385)
    assert len(listed(source, gaps={"capacity": "median"}).rows) == 284  # one is listed again, with no beds
    assert listed(source, filters=(files.Filter("beds", "0", "is above"),)).rows == rows


def test_a_second_map_adds_its_hospitals(city):
    first = applied(city, "hospitals", "map-ids-by-position/first.geojson", "replace")
    both = applied(first, "hospitals", "map-ids-by-position/second.geojson", "add")
    assert beds(both) == {"Alder": 300, "Birch": 200, "Cedar": 100, "Dogwood": 50, "Elm": 60}


@pytest.mark.parametrize("has_ids", [False, True])
def test_a_mended_map_leaves_each_hospital_its_own_stock(has_ids, city):
    drawn = json.loads((AWKWARD / "map-ids-by-position/first.geojson").read_bytes())

    def numbered(features):
        for number, feature in enumerate(features if has_ids else (), 1):
            feature["properties"]["id"] = number
        return json.dumps(drawn | {"features": features}) + "\n"

    first = applied(city, "hospitals", numbered(drawn["features"]), "replace")
    first = applied(first, "shelves", "Hospital,Product,Units\nAlder,RBC,1\nBirch,RBC,2\nCedar,RBC,3\n")
    assert stock(applied(first, "hospitals", numbered(drawn["features"][:0:-1]), "replace")) == {
        "Birch": 2,
        "Cedar": 3,
    }


def test_ids_that_only_number_the_rows_do_not_overwrite_another_lists(city):
    first = applied(city, "hospitals", "id,name,lat,lon,beds\n1,Alder,35.70,51.40,300\n", "replace")
    second = "id,name,lat,lon,beds\n1,Elm,35.76,51.36,60\n2,ALDER Hospital,35.7001,51.40,310\n"
    assert beds(applied(first, "hospitals", second, "add")) == {"Alder": 310, "Elm": 60}
    by_ids = applied(first, "hospitals", second, "add", answers={"identity": "ids"})
    assert [(row.id, row.name) for row in by_ids.hospitals] == [("1", "Elm"), ("2", "ALDER Hospital")]


def test_an_id_that_is_a_centres_gives_way(city):
    case = applied(city, "hospitals", "id,name,lat,lon,beds\nC2,Alder,35.70,51.40,300\n", "replace")
    assert [row.id for row in case.hospitals] == ["Alder"]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("Alder,35.76,51.36,60", {"same": [60, 200], "other": [300, 200, 60]}),
        ("آلدر,35.70,51.40,60", {"same": [60, 200], "other": [300, 200, 60]}),
    ],
    ids=["one name far apart", "two names on one spot"],
)
def test_whether_it_is_the_same_hospital_is_asked(row, expected, city):
    first = applied(city, "hospitals", ALDER_AND_BIRCH, "replace")
    for answer, figures in expected.items():
        case = answered(first, "hospitals", f"name,lat,lon,beds\n{row}\n", answer, "add")
        assert [hospital.capacity for hospital in case.hospitals] == figures


def test_branches_of_one_name_are_told_apart_by_their_place(city):
    north, south = "Alder,35.78,51.40,", "Alder,35.62,51.40,"
    first = applied(city, "hospitals", f"name,lat,lon,beds\n{north}300\n{south}50\n", "replace")
    case = applied(first, "hospitals", f"name,lat,lon,beds\n{south}55\n{north}330\n")
    assert [(row.lat, row.capacity) for row in case.hospitals] == [(35.78, 330), (35.62, 55)]
    assert [name.text for name in preview(first, "hospitals", "name,beds\nalder hospital,5\n").unmatched]


def test_an_update_needs_only_names_or_ids_and_renames_nothing(city):
    case = applied(city, "hospitals", "Hospital,Beds\nNORTH HOSPITALS,4000\nhc,7000\n")
    assert beds(case) == beds(city) | {"North hospitals": 4000, "Centre hospitals": 7000}


def test_new_hospitals_in_an_update_point_to_the_other_modes(city):
    assert "add them" in preview(city, "hospitals", ALDER_AND_BIRCH).problems[0].remedy


@pytest.mark.parametrize(
    ("choice", "expected", "status", "told"),
    [
        ("leave out", [300], "edited", "3 rows with no usable hospital capacity are left out: rows 3, 4, 5."),
        (
            "median",
            [300, 300, 300, 125],
            "assumption",
            "For 3 rows, the hospital capacity is assumed to be 300, 125",
        ),
        (80, [300, 80, 80, 80], "assumption", "For 3 rows, the hospital capacity is assumed to be 80"),
    ],
)
def test_gaps_are_left_out_or_filled_in(choice, expected, status, told, city):
    source = "gaps-in-a-list/table.csv"
    (problem,) = preview(city, "hospitals", source, "replace").problems
    assert (problem.row, problem.option, problem.choices) == (3, "gaps", ("leave out", "median"))
    result = preview(city, "hospitals", source, "replace", gaps={"capacity": choice})
    assert list(beds(result.case).values()) == expected
    assert source_of(result.case, "hospitals.capacity").status == status
    assert any(told in notice for notice in result.read.notices)


@pytest.mark.parametrize("cell", ["NA", "n/a", "NULL", "?", "unknown", "-1", "9999", "#N/A", "about 5"])
def test_other_ways_to_say_that_beds_are_not_known(cell):
    assert [gap.rows for gap in listed(f"{ALDER_AND_BIRCH}Cedar,35.72,51.44,{cell}\n").gaps] == [(4,)]


def test_gaps_in_names_and_places():
    source = f"{ALDER_AND_BIRCH},35.72,51.44,10\nNULL,35.73,51.45,20\nElm,0,0,30\nFir,,,40\n"
    assert {gap.field: gap.rows for gap in listed(source).gaps} == {"lat": (6, 7), "name": (4, 5)}
    assert listed(source, gaps={"lat": 35.7, "name": "name"}).problems  # a place is never made up
    rows = listed(source, gaps={"lat": "leave out", "name": "name"}).rows
    assert [row["name"] for row in rows[2:]] == ["Unnamed at 35.7200, 51.4400", "Unnamed at 35.7300, 51.4500"]


def test_a_gap_can_keep_the_figure_that_the_case_has(city):
    case = applied(city, "hospitals", "name,beds\nHN,NA\nHC,7000\n", gaps={"capacity": "keep"})
    assert beds(case) == beds(city) | {"Centre hospitals": 7000}


def test_several_filters_at_once():
    source = "name,lat,lon,beds,type\nA,5,5,30,Public\nB,6,5,5,Public\nC,7,5,90,Dental\nD,8,5,,Army\n"
    filters = (files.Filter("type", "public, army", "is one of"), files.Filter("beds", "10", "is above"))
    found = listed(source, filters=filters)
    assert ([row["name"] for row in found.rows], found.notices) == (["A"], ("Filtering keeps 1 row of 4.",))
    assert listed(source, filters=(files.Filter("beds", "1", "exceeds"),)).problems[0].option == "filters"


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("Status", "Open", "Permanently closed"),
        ("operational_status", "Functional", "Non-functional"),
        ("Status", "Operational", "Under construction"),
        ("Durum", "Faal", "Kapalı"),
        ("وضعیت", "فعال", "غیرفعال"),
        ("active", "TRUE", "FALSE"),
        ("is_closed", "0", "1"),
        ("disused", "", "yes"),
    ],
)
def test_closed_hospitals_do_not_count_unless_the_planner_says_so(heading, good, bad):
    source = f"name,lat,lon,beds,{heading}\nAlder,35.7,51.4,300,{good}\nBirch,35.8,51.4,500,{bad}\n"
    found = listed(source)
    assert (found.problems, [row["name"] for row in found.rows]) == ((), ["Alder"])
    assert len(listed(source, answers={heading: "count"}).rows) == 2


def test_closed_under_another_heading_is_asked_about_and_an_unknown_status_is_told():
    source = "name,lat,lon,beds,{}\nAlder,35.7,51.4,300,{}\nBirch,35.8,51.4,500,{}\n"
    assert [problem.key for problem in listed(source.format("Sundays", "open", "closed")).problems] == ["Sundays"]
    assert "(A, X)" in listed(source.format("Status", "A", "X")).notices[0]


def test_a_closed_hospital_that_the_case_has_loses_its_beds(city):
    case = applied(city, "hospitals", "name,beds,status\nHN,4180,closed\nHC,7000,open\n")
    assert beds(case) == beds(city) | {"North hospitals": 0, "Centre hospitals": 7000}


@pytest.mark.parametrize(
    "twin",
    [
        "Alder Hospital,35.701,51.401,300",
        "ALDER,35.70,51.40,",
        "Alder General,35.7003,51.40,300",
        ",35.7003,51.40,300",
    ],
)
def test_a_hospital_that_is_listed_twice_counts_once(twin):
    found = listed(f"{ALDER_AND_BIRCH}{twin}\n")
    assert (found.problems, [row["capacity"] for row in found.rows]) == ((), [300, 200])


@pytest.mark.parametrize(
    ("answer", "expected"), [("once", [300, 200]), ("together", [340, 200]), ("apart", [300, 200, 40])]
)
def test_twins_with_other_figures_are_asked_about(answer, expected, city):
    case = answered(city, "hospitals", f"{ALDER_AND_BIRCH}Alder,35.7005,51.40,40\n", answer, "replace")
    assert [row.capacity for row in case.hospitals] == expected


def test_a_list_for_several_years(city):
    source = "name,lat,lon,beds,Year\nAlder,35.7,51.4,280,2024\nAlder,35.7,51.4,300,2019\n"
    assert beds(answered(city, "hospitals", source, "latest", "replace")) == {"Alder": 280}


def test_a_thousands_point_that_a_spreadsheet_has_taken_for_a_decimal_one(city):
    source = f"{ALDER_AND_BIRCH}Cedar,35.72,51.44,1.2\n"
    assert beds(answered(city, "hospitals", source, "thousands", "replace"))["Cedar"] == 1200


def test_a_download_comes_back_unchanged_though_it_has_twins_and_no_beds(city):
    twin = {"name": "North hospitals", "lat": 35.787, "lon": 51.44, "capacity": 0}
    case = change(city, {("hospitals", "HNW", column): value for column, value in twin.items()})
    result = preview(case, "hospitals", files.table_as_csv(case, "hospitals").decode(), "replace")
    assert (result.case, result.read.questions, result.read.gaps) == (case, (), ())


def test_a_closed_hospital_goes_when_the_table_is_replaced(city):
    first = applied(city, "hospitals", "unusable-rows-counted/table.csv", "replace", answers={"STATUS": "count"})
    assert sum(beds(first).values()) == 900
    assert beds(applied(first, "hospitals", "unusable-rows-counted/table.csv", "replace")) == {
        "Alder": 300,
        "Cedar": 100,
    }


def test_columns_that_only_look_like_a_status_raise_nothing():
    source = (
        "name,lat,lon,beds,Construction year,State\nAlder,35.7,51.4,300,1985,Tehran\nElm,35.8,51.4,9,2001,Qom\n"
    )
    found = listed(source)
    assert (len(found.rows), found.questions, found.notices) == (2, (), ())


@pytest.mark.parametrize(("heading", "cell"), [("Coordinates", "35.7, 51.4"), ("WKT", "POINT (51.4 35.7)")])
def test_latitude_and_longitude_in_one_cell(heading, cell):
    (row,) = listed(f'name,{heading},beds\nAlder,"{cell}",300\n').rows
    assert (row["lat"], row["lon"]) == (35.7, 51.4)


@pytest.mark.parametrize(("answer", "latitudes"), [("swap", [35.7, 35.71, 35.72]), ("leave out", [35.7, 35.71])])
def test_one_row_with_latitude_and_longitude_swapped(answer, latitudes, city):
    case = answered(city, "hospitals", f"{ALDER_AND_BIRCH}Cedar,51.44,35.72,100\n", answer, "replace")
    assert [row.lat for row in case.hospitals] == latitudes


def test_round_thousands_with_nothing_to_go_by_are_asked_about():
    source = "name;lat;lon;beds\nAlder;35.7012;51.4011;1.000\n"
    assert [problem.option for problem in listed(source).problems] == ["decimal"]
    (row,) = listed(source, decimal=",").rows
    assert (row["lat"], row["capacity"]) == (35.7012, 1000)
