"""Small inputs in the shapes of real files, each with its right result."""

import json
import os
import subprocess
import sys

import pytest
import shapely

from bloodmodel import CaseError, change, files, load, solve, write_report
from bloodmodel.figures.deck import deck_of
from bloodmodel.figures.maps import plan_scene
from bloodmodel.files.archive import unpack
from bloodmodel.hazard import earthquake
from tests.helpers import ROOT, shared

AWKWARD = ROOT / "tests" / "awkward"


def file(path):
    return path.rpartition("/")[2], (AWKWARD / path).read_bytes()


def outline(path, **options):
    return files.outline_of(files.open_boundaries(*file(path), **options), "id", "name")


def people(folder, name, figure, table="pop.csv", **options):
    selection = files.Selection("districts", {"id": name, "population": figure}, **options)
    drawn = f"{folder}/map.geojson" if (AWKWARD / folder / "map.geojson").exists() else "scaled-heading/map.geojson"
    return files.read_figures(files.open_table(*file(f"{folder}/{table}")), selection, outline(drawn))


@pytest.mark.parametrize(
    ("folder", "table", "name", "figure", "expected"),
    [
        ("subtotals-summed", "pop.csv", "District", "People", [300, 50, 70]),
        ("column-number-row", "pop.csv", "District", "People", [1000, 2000, 3000]),
        ("scaled-heading", "pop.csv", "Name", "Population (thousands)", [12_500, 20_250, 301_100]),
        ("indic-digit-thousands", "pop.csv", "Name", "People", [12_345, 20_500, 300]),
        ("merged-cells-down", "pop.xlsx", "District", "People", [300, 700, 500]),
        ("population-in-map", "map.zip", "name", "people", [1000, 2000, 3000]),
        ("population-in-map", "map.dbf", "name", "people", [1000, 2000, 3000]),
        ("name-ends-in-00", "pop.csv", "Tract", "People", [500, 600]),
        ("strict-xlsx", "pop.xlsx", "Name", "People", [1000]),
    ],
)
def test_populations(folder, table, name, figure, expected):
    found = people(folder, name, figure, table, sum_rows=True)
    assert (found.problems, list(found.by_district.values())) == ((), expected)


@pytest.mark.parametrize("sum_rows", [False, True])
def test_namesakes_in_two_provinces_are_asked_about(sum_rows):
    def read(**answers):
        return people("namesakes-summed", "District", "People", sum_rows=sum_rows, answers=answers)

    (question,) = read().questions
    assert (read().by_district, read().problems[0].option) == ({}, "answers")
    assert read(**{question.id: next(iter(question.choices))}).by_district == {"1": 1000, "2": 2000, "3": 3000}


def test_mexico_city_is_not_added_to_its_boroughs_namesakes():
    census = files.open_upload("2020.csv", shared("reference/uploads/2020.csv").read_bytes())
    names = [cells[1] for cells in census.grid().rows.values() if cells[0].strip().startswith("09 ")]
    city = files.Outline(dict.fromkeys(names), {name: name for name in names}, "")

    def read(**options):
        selection = files.Selection(
            "districts", {"id": "Column B", "population": "Total"}, sum_rows=True, **options
        )
        return files.read_figures(census, selection, city)

    others = {
        cells[1].strip(): None for cells in census.grid().rows.values() if cells[1:] and cells[1] not in names
    }
    (question,) = read(resolutions=others).questions
    assert next(iter(question.choices)) == "only 09"
    found = read(resolutions=others, answers={question.id: "only 09"})
    assert (found.problems, sum(found.by_district.values())) == ((), 9_209_944)


def test_degrees_that_are_labelled_as_metres():
    layer = files.open_boundaries(*file("degrees-labelled-metres/map.geojson"))
    assert files.outline_of(layer, "id").point("1") == (50.025, 10.025)
    assert "read as degrees" in layer.notices[0]
    assert files.open_boundaries(*file("degrees-labelled-metres/map.geojson"), crs="4326").notices == ()
    with pytest.raises(CaseError, match="look like degrees"):
        files.open_boundaries(*file("degrees-labelled-metres/map.geojson"), crs="32632")


@pytest.mark.parametrize("name", ["map.geojson", "map.zip"])
def test_a_feature_with_no_shape_is_left_out_with_a_notice(name):
    layer = files.open_boundaries(*file(f"null-shape/{name}"))
    assert [row["name"] for row in layer.properties] == ["Alder", "Birch"]
    assert "Cedar" in layer.notices[0]


def test_maps_on_longitude_180():
    assert abs(outline("antimeridian/projected.zip").point("2")[1]) > 179.9
    assert outline("antimeridian/east-of-180.geojson").point("2") == (-43.9, -176.55)
    assert outline("antimeridian/rounding.geojson").shapes["2"].bounds == (179.9, -17, 180, -16.9)
    city = files.new_city(
        "Fiji", outline("antimeridian/projected.zip"), dict.fromkeys("123", 9000), [{"lat": -16.85, "lon": 179.9}]
    )
    assert city.notices == ()


def test_a_city_on_longitude_180_shakes_and_is_drawn_in_one_piece(tmp_path):
    case = change(load(AWKWARD / "antimeridian/case"), {("districts", id_, "site"): "excluded" for id_ in "123"})
    alder, _, cedar = earthquake.impacts(case, earthquake.Earthquake((-16.85, 179.98), 7.5, total_deaths=90))
    assert cedar["intensity"] == pytest.approx(alder["intensity"], abs=0.3)
    assert case.notices == ()
    plan = solve(
        change(case, {("districts", id_, "donation_capacity"): 0 for id_ in "12"} | {"collection.coverage_km": 0})
    )
    scene = plan_scene(plan, "deaths", "S1")
    drawn = [row["point"][0] for layer in deck_of(scene).layers for row in layer.data if "point" in row]
    assert scene.bounds[0] < min(drawn) < max(drawn) < scene.bounds[2] < scene.bounds[0] + 1
    write_report(plan, tmp_path / "a.geojson")
    features = json.loads((tmp_path / "a.geojson").read_text("utf-8"))["features"]
    parts = shapely.get_parts([shapely.geometry.shape(feature["geometry"]) for feature in features])
    assert "LineString" in {part.geom_type for part in parts}
    assert max(part.bounds[2] - part.bounds[0] for part in parts) < 1


def test_exported_rings_run_anticlockwise(tmp_path):
    case = load(AWKWARD / "far-centre/case-right")
    document = json.loads(case.boundaries)
    for feature in document["features"]:
        feature["geometry"]["coordinates"][0].reverse()
    case = case.model_copy(update={"boundaries": json.dumps(document)})  # as an earlier release saved them
    write_report(solve(case), tmp_path / "a.geojson")
    for text in (unpack("", files.case_as_zip(case))["districts.geojson"], (tmp_path / "a.geojson").read_bytes()):
        shapes = [shapely.geometry.shape(feature["geometry"]) for feature in json.loads(text)["features"]]
        assert [shape.exterior.is_ccw for shape in shapes if shape.area] == [True] * 3


def test_whole_cases():
    assert (
        load(AWKWARD / "dms-coordinates/case").centres[0].lat,
        load(AWKWARD / "dms-coordinates/case").centres[0].lon,
    ) == (50.025, 10.025)
    dashed = load(AWKWARD / "dash-for-nil/case")
    assert (dashed.impacts[1].deaths, dashed.notices) == (
        0,
        ("impacts.csv has a dash for the deaths in row 3. It was read as 0.",),
    )
    assert [row.deaths for row in load(AWKWARD / "hxl-row/case").impacts] == [500] * 3
    assert len(load(AWKWARD / "strict-xlsx/case.xlsx").districts) == 3
    assert load(AWKWARD / "indic-digit-thousands/case").impacts[0].deaths == 1500


@pytest.mark.parametrize(
    ("folder", "told"),
    [
        (
            "far-centre/case",
            "Centre C1 (Centre 1) is 7,400 km from every district. Has it lost or gained a minus sign?",
        ),
        ("roads-in-metres/case", "The road distances are about 1,000 times the straight line."),
    ],
)
def test_geography_that_cannot_be_loads_with_a_notice(folder, told):
    (notice,) = load(AWKWARD / folder).notices
    assert notice.startswith(told)


@pytest.mark.parametrize(
    ("name", "page"), [("gbk.csv", "gb18030"), ("greek.csv", "cp1253"), ("hebrew.csv", "cp1255")]
)
def test_the_right_code_page_is_taken_or_offered(name, page):
    _, content = given = file(f"other-code-pages/{name}")
    right = content.decode(page).splitlines()[1].split(",")
    assert files.open_upload(*given, encoding=page).grid().rows[2] == right
    try:
        assert files.open_upload(*given).grid().rows[2] == right
    except CaseError as error:
        assert f": {page})" in str(error)


def test_a_shapefiles_language_byte_counts_and_a_wrong_cpg_does_not():
    assert outline("other-code-pages/map.zip").names["1"] == "青森台区"
    with pytest.raises(CaseError, match="Peñón"):
        outline("other-code-pages/wrong-cpg.zip")
    assert outline("other-code-pages/wrong-cpg.zip", encoding="cp1252").names["1"] == "Peñón"


def test_the_command_takes_an_encoding_and_redirects_utf8(tmp_path):
    def run(*arguments):
        command = [sys.executable, "-m", "bloodmodel", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})

    folder = AWKWARD / "other-code-pages/case"
    assert load(folder, encoding="cp932").districts[0].name == "青森台区"
    assert "青森台区" in run("evaluate", folder, "--encoding", "cp932", "--open", "1").stdout.decode()
    refused = run("check", folder, "--encoding", "martian")
    assert (refused.returncode, b"cp932 (Japanese" in refused.stderr) == (2, True)
    assert b"7,400 km" in run("check", AWKWARD / "far-centre/case").stderr
