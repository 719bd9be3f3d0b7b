"""The generalised outline of Tehran and its approximate faults."""

import csv
import json
import os
import runpy
import tomllib
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

ROOT = Path(__file__).resolve().parents[2]
OUTLINE = ROOT / "data" / "outline"
TEHRAN = ROOT / "data" / "tehran"
REFERENCE = ROOT.parent / "shared" / "reference"
IDS = [str(number) for number in range(1, 23)]
METRES = "EPSG:32639"  # UTM zone 39 north

build = runpy.run_path(str(OUTLINE / "build.py"))["build"]


@pytest.fixture
def drawing():
    return tomllib.loads((OUTLINE / "tehran.toml").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def districts():
    return gpd.read_file(TEHRAN / "districts.geojson").set_index("id").geometry


@pytest.fixture(scope="module")
def faults():
    return gpd.read_file(TEHRAN / "faults.geojson").set_index("name").geometry


@pytest.mark.parametrize("name", ["districts.geojson", "faults.geojson"])
def test_committed_file_is_what_the_drawing_builds(drawing, name):
    assert (TEHRAN / name).read_text(encoding="utf-8") == build(drawing)[name], "Run data/outline/build.py"


@pytest.mark.parametrize(
    ("edges", "message"), [(["7-8", "8-13", "1-2"], "does not join"), (["7-8", "8-13"], "do not close")]
)
def test_broken_ring_is_refused(drawing, edges, message):
    drawing["districts"]["8"] = edges
    with pytest.raises(ValueError, match=message):
        build(drawing)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("districts.geojson", ["Generalised", "© OpenStreetMap contributors"]),
        ("faults.geojson", ["Approximate", "GEM Global Active Faults", "assumption"]),
    ],
)
def test_note_labels_and_credits(name, words):
    note = json.loads((TEHRAN / name).read_text(encoding="utf-8"))["note"]
    assert [word for word in words if word not in note] == []


def test_each_district_is_one_valid_anticlockwise_polygon(districts):
    assert list(districts.index) == IDS
    assert set(districts.geom_type) == {"Polygon"}
    assert districts.is_valid.all()
    assert districts.exterior.is_ccw.all()


def test_no_gaps_holes_or_overlaps(districts):
    assert shapely.coverage_is_valid(districts.to_numpy())
    city = districts.union_all()
    assert city.geom_type == "Polygon"
    assert not city.interiors
    assert city.area == pytest.approx(sum(district.area for district in districts), rel=1e-9)


def test_each_district_contains_its_point(districts):
    with (TEHRAN / "districts.csv").open(encoding="utf-8-sig", newline="") as file:
        points = {row["id"]: shapely.Point(float(row["lon"]), float(row["lat"])) for row in csv.DictReader(file)}
    assert [district for district in IDS if not districts[district].contains(points[district])] == []


def test_three_faults_are_lines(faults):
    assert list(faults.index) == ["North Tehran fault", "Mosha fault", "Rey fault"]
    assert set(faults.geom_type) == {"LineString"}


def test_rey_fault_runs_about_20_km_along_the_southern_edge(districts, faults):
    assert faults.to_crs(METRES)["Rey fault"].length == pytest.approx(20_000, rel=0.1)
    assert list(districts.index[districts.intersects(faults["Rey fault"])]) == ["20"]


def test_each_district_overlaps_the_real_one(districts):
    if not REFERENCE.is_dir():
        reason = "The real boundaries cannot be shipped, and ../shared/reference is absent"
        if "CI" in os.environ:
            pytest.fail(reason)
        pytest.skip(reason)
    real = gpd.read_file(REFERENCE / "tehran" / "districts.geojson").astype({"id": str}).set_index("id")
    real, drawn = real.geometry.loc[IDS].to_crs(METRES), districts.to_crs(METRES)
    overlap = drawn.intersection(real).area / drawn.union(real).area
    assert (overlap >= 0.8).all(), overlap.round(2).to_dict()
