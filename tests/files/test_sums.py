"""Tables of finer rows, with what statistical offices put among them."""

import random

import pytest
import shapely

from bloodmodel import files
from bloodmodel.case.catalogue import HOSPITALS
from bloodmodel.files.tables.scales import scale_in
from tests.files.test_boundaries import geojson
from tests.files.test_tables import written

NAMES = ["Alder", "Birch", "Cedar", "Dogwood", "Elm"]
CITY = files.Outline(dict.fromkeys(NAMES), {name: name for name in NAMES}, "")


def read(rows, figure="People", city=CITY, **options):
    selection = files.Selection("districts", {"id": "District", "population": figure}, sum_rows=True, **options)
    return files.read_figures(files.open_upload("t.csv", written(rows, ";").encode()), selection, city)


def wards(chance):
    return {name: [chance.randint(500, 9000) for _ in range(chance.randint(2, 5))] for name in NAMES}


@pytest.mark.parametrize(
    "label", ["Total", "SUBTOTAL", "Total for {}", "{} total", "All wards", "جمع", "合计", "Итого", "", "-"]
)
@pytest.mark.parametrize("seed", range(3))
def test_totals_among_the_parts_do_not_count(label, seed):
    parts, rows = wards(chance := random.Random(seed)), [("District", "Ward", "People")]
    for name, figures in parts.items():
        own = [(name, f"{name[0]}-ward {n}", figure) for n, figure in enumerate(figures)]
        own.insert(chance.choice([0, len(own)]), (name, label.format(name), sum(figures)))
        rows += own
    found = read(rows)
    assert (found.problems, found.by_district) == ((), {name: sum(figures) for name, figures in parts.items()})
    assert [sum(not part.is_counted for part in one.parts) for one in found.sums] == [1] * 5


def test_totals_in_two_directions():
    figures = {("Urban", "Men"): 10, ("Urban", "Women"): 20, ("Rural", "Men"): 300, ("Rural", "Women"): 400}
    rows = [
        (
            "Alder",
            area,
            sex,
            sum(n for (a, s), n in figures.items() if area in (a, "Total") and sex in (s, "Both sexes")),
        )
        for area in ("Total", "Urban", "Rural")
        for sex in ("Both sexes", "Men", "Women")
    ]
    assert read([("District", "Area", "Sex", "People"), *rows]).by_district == {"Alder": 730}


@pytest.mark.parametrize(
    ("rows", "answers"),
    [
        ("Alder,North,100 Alder,South,200 Alder,Yhteensä,300", {"total": 300, "part": 600}),
        ("Alder,North,100 Alder,South,200 Alder,Total,340", {"total": 340, "parts": 300, "all": 640}),
        ("Alder,North,100 Alder,North,100 Alder,South,50", {"once": 150, "twice": 250}),
        ("Alder,2010,100 Alder,2020,120 Birch,2010,5 Birch,2020,7", {"only 2020": 120, "together": 220}),
        ("Alder,07001,100 Birch,07002,5 Cedar,07003,7 Alder,12004,900", {"only 07": 100, "together": 1000}),
    ],
)
def test_what_may_not_be_parts_is_asked_about(rows, answers):
    table = [("District", "Part", "People"), *(row.split(",") for row in rows.split())]
    (problem,) = read(table).problems
    for answer, people in answers.items():
        found = read(table, answers={problem.key: answer})
        assert (found.problems, found.by_district["Alder"]) == ((), people)


@pytest.mark.parametrize("seed", range(20))
def test_plain_parts_are_added_with_no_question(seed):
    parts = wards(random.Random(seed))
    rows = [
        ("Westmark", name, ["North", "South", "East", "West", "Quay"][n], figure, figure // 3)
        for name, figures in parts.items()
        for n, figure in enumerate(figures)
    ]
    found = read([("Province", "District", "Ward", "People", "Homes"), *rows])
    assert (found.questions, found.by_district) == ((), {name: sum(figures) for name, figures in parts.items()})


def test_namesakes_far_apart_can_be_districts_of_their_own():
    boxes = [shapely.box(x, 0, x + 0.1, 0.1) for x in (0, 0.1, 2)]
    layer = files.open_boundaries("a", geojson(*(("Alder", box) for box in boxes)))
    for row, province in zip(layer.properties, ("Westmark", "Westmark", "Eastmark"), strict=True):
        row["province"] = province
    assert "keep them apart" in files.outline_of(layer, "id", merge=True).notices[0]
    city = files.outline_of(layer, "id", merge=True, keep_apart=True)
    found = read(
        [("Province", "District", "People"), ("Eastmark", "Alder", 900), ("Westmark", "Alder", 100)], city=city
    )
    assert found.by_district == {"Alder (Eastmark)": 900, "Alder (Westmark)": 100}
    assert city.shapes["Alder (Westmark)"].equals(shapely.box(0, 0, 0.2, 0.1))


@pytest.mark.parametrize(
    ("field", "factor", "headings"),
    [
        (
            "districts.population",
            1e3,
            "Pop ('000); Pop (000s); Pop x 1,000; POP_THOUS; in 1000; Población (miles); جمعیت (هزار نفر); "
            "Nüfus (bin); тыс. чел.; 人口（千人）",
        ),
        ("districts.population", 1e4, "常住人口(万人)"),
        ("districts.population", 1e5, "Population in lakhs"),
        (
            "districts.site_cost",
            1e6,
            "Cost (million rials); Kosten in Mio. EUR; Cost (000,000); هزینه (میلیون ریال)",
        ),
        ("road_distances.km", 1e-3, "Distance (m); length_metres"),
        ("road_distances.km", 1.609344, "Distance (miles)"),
        ("impacts.donors_available", 0.01, "Donors (%); pct_available"),
        ("districts.site_capacity", 1 / 7, "Units per week"),
        ("hospital_impacts.cut_off_hours", 24, "Cut off (days)"),
        (
            "districts.population",
            1,
            "Population 2000; POP2020; Total; Milton; Binghamton; Census of 9 million people; 10,000 and over",
        ),
    ],
)
def test_a_headings_scale(field, factor, headings):
    found = {text: scale_in(text, HOSPITALS.field(field)) for text in headings.split("; ")}
    assert {text: scale.factor if scale else 1 for text, scale in found.items()} == dict.fromkeys(found, factor)


def test_a_scale_in_a_row_of_units_is_taken_and_one_in_a_title_or_a_rate_is_asked_about():
    rows = [("Alder", "12.5"), ("Birch", "1.250")]
    assert read([("District", "People"), ("", "thousands"), *rows], header_row=1).by_district == {
        "Alder": 12_500,
        "Birch": 1250,
    }
    titled = [("Residents, in thousands",), ("District", "People"), *rows]
    (problem,) = read(titled).problems
    assert read(titled, answers={problem.key: "scaled"}).by_district["Alder"] == 12_500
    assert read([("District", "Per 1,000"), *rows], "Per 1,000").problems[0].choices == ("plain",)


def test_a_filter_on_a_column_that_is_not_filled_down_says_what_it_drops():
    rows = [
        ("Province", "District", "People"),
        ("West", "Alder", 1),
        ("", "Alder", 2),
        ("East", "Birch", 4),
        ("", "Birch", 8),
    ]
    assert "no value in row 3, which" in read(rows, filters=(files.Filter("Province", "West"),)).notices[0]
