"""Boundaries in the forms that a GIS writes."""

import json
import random
import sqlite3
from contextlib import closing

import geopandas
import pytest
import shapely

from bloodmodel import CaseError, change
from bloodmodel.files import (
    case_as_xlsx,
    match_boundaries,
    open_boundaries,
    outline_of,
    read_case,
    suggest_id_column,
    with_boundaries,
)
from bloodmodel.files.archive import pack, unpack
from tests.files.test_bad_input import damaged, refused
from tests.helpers import shared, village

SQUARE = shapely.box(-0.1, -0.1, 0.1, 0.1)


@pytest.fixture(scope="module")
def frame(tehran):
    frame = geopandas.GeoDataFrame.from_features(json.loads(tehran.boundaries), crs=4326)
    return frame.assign(label=[d.local_name for d in tehran.districts]).rename(columns={"id": "code"})


def saved(frame, folder, suffix, **options):
    frame.to_file(folder / f"map.{suffix}", driver="KML" if suffix == "kml" else None, **options)
    if suffix == "shp":
        return pack({f"gis/{path.name}": path.read_bytes() for path in folder.glob("map.*")})
    return (folder / f"map.{suffix}").read_bytes()


def geojson(*features, **members):
    listed = [{"properties": {"id": id_}, "geometry": shape.__geo_interface__} for id_, shape in features]
    return json.dumps({"features": listed} | members).encode()


@pytest.mark.parametrize(("suffix", "crs"), [("geojson", 32639), ("shp", 32639), ("gpkg", 3857), ("kml", 4326)])
def test_each_format_gives_the_same_flat_outline(suffix, crs, frame, tehran, tmp_path):
    raised = frame.to_crs(crs)
    layer = open_boundaries("map", saved(raised.set_geometry(raised.force_3d(1200)), tmp_path, suffix))
    assert {"code", "label"} <= set(layer.columns)
    case = with_boundaries(tehran, outline_of(layer, "label"))
    found = geopandas.GeoDataFrame.from_features(json.loads(case.boundaries), crs=4326)
    assert found["id"].tolist() == frame["code"].tolist()
    assert not found.has_z.any()
    assert shapely.hausdorff_distance(found.geometry.array, frame.geometry.array).max() < 1e-6


def test_a_kmz_is_read(frame, tmp_path):
    assert len(open_boundaries("a.kmz", pack({"doc.kml": saved(frame, tmp_path, "kml")})).shapes) == 22


def test_real_boundaries_replace_the_outline_and_survive_a_workbook(tehran):
    layer = open_boundaries("a.geojson", shared("reference/tehran/districts.geojson").read_bytes())
    case = with_boundaries(tehran, outline_of(layer, suggest_id_column(layer, tehran)))
    assert len(case.boundaries) > 100_000
    assert "OpenStreetMap" in json.loads(case.boundaries)["note"]
    assert read_case("a.xlsx", case_as_xlsx(case)) == case


def test_a_crossed_polygon_is_repaired_and_a_label_point_left_out():
    bow = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    (shape,) = open_boundaries("a", geojson(("A", bow), ("A", shapely.Point(1, 1)))).shapes
    assert (shape.is_valid, shape.area) == (True, 2)


def test_names_that_do_not_match_are_resolved_by_the_user():
    case = change(village(), {("districts", "A", "name"): "Eyüpsultan"})
    outline = outline_of(open_boundaries("a", geojson(("EYÜP", SQUARE))), "id")
    match = match_boundaries(case, outline)
    assert (match.missing, [(u.text, u.suggestions) for u in match.unmatched]) == (("A",), [("EYÜP", ("A",))])
    with pytest.raises(CaseError, match="No feature stands for district A"):
        with_boundaries(case, outline)
    assert '"id": "A"' in with_boundaries(case, outline, {"EYÜP": "A"}).boundaries


def test_features_that_share_an_id_are_merged_only_on_request():
    layer = open_boundaries("a", geojson((1, shapely.box(0, 0, 1, 1)), (1.0, shapely.box(1, 0, 2, 1))))
    with pytest.raises(CaseError, match="used twice"):
        outline_of(layer, "id")
    assert outline_of(layer, "id", merge=True).shapes["1"].equals(shapely.box(0, 0, 2, 1))


def test_swapped_coordinates_are_refused(frame, tehran):
    swapped = shapely.transform(frame.geometry.array, lambda points: points[:, ::-1])
    layer = open_boundaries("a", geojson(*zip(frame["code"], swapped, strict=True)))
    with pytest.raises(CaseError, match="swapped"):
        with_boundaries(tehran, outline_of(layer, "id"))


def option_asked(content):
    with pytest.raises(CaseError) as caught:
        open_boundaries("a", content)
    return caught.value.problems[0].option


def test_a_missing_coordinate_system_is_asked_for(frame, tmp_path):
    members = unpack("", saved(frame.to_crs(32639), tmp_path, "shp"))
    del members["gis/map.prj"]
    assert option_asked(pack(members)) == option_asked(geojson((1, shapely.box(5e5, 4e6, 6e5, 5e6)))) == "crs"
    assert (
        open_boundaries("a", pack(members), crs="32639")
        .shapes[0]
        .equals_exact(frame.geometry[0], 1, normalize=True)
    )


def test_a_shapefile_with_no_declared_code_page(frame, tmp_path):
    members = unpack("", saved(frame[:2].assign(label=["Şişli", "Üsküdar"]), tmp_path, "shp", encoding="cp1254"))
    del members["gis/map.cpg"]
    assert open_boundaries("a", pack(members)).properties[0]["label"] == "Şişli"


def test_one_of_several_layers_is_chosen(frame, tmp_path):
    saved(frame, tmp_path, "gpkg", layer="districts")
    content = saved(frame[:3], tmp_path, "gpkg", layer="north")
    assert option_asked(content) == "layer"
    assert len(open_boundaries("a", content, layer="north").shapes) == 3


def test_no_map_makes_the_reader_open_another_file(frame, tmp_path):
    other = tmp_path / "other.geojson"
    other.write_bytes(geojson(("secret", SQUARE)))
    vrt = f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    vrt = f"{vrt}</OGRVRTDataSource>".encode()
    shapefile = unpack("", saved(frame, tmp_path, "shp"))
    saved(frame, tmp_path, "gpkg")
    with closing(sqlite3.connect(tmp_path / "map.gpkg")) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        sql = f"CREATE VIRTUAL TABLE v USING VirtualOGR('{other}')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, ?)", [sql])
    pipeline = {"type": "gdal_streamed_alg", "command_line": f"gdal vector pipeline ! read {other}"}
    for content, told in [
        (vrt, "not KML"),
        (pack({"a.kml": vrt}), "not KML"),
        (pack(shapefile | {"gis/map.shp": vrt}), "not a shapefile"),
        (pack(shapefile | {"gis/map.prj": f"+proj=longlat +nadgrids={other}".encode()}), "another file"),
        ((tmp_path / "map.gpkg").read_bytes(), "another file"),
        (str(other).encode(), "not a map"),
        (json.dumps(pipeline).encode(), "not a GeoJSON"),
        (geojson(("A", SQUARE), crs={"type": "link", "properties": {"href": str(other)}}), "not followed"),
        (f"<kml><NetworkLink><Link><href>{other}</href></Link></NetworkLink></kml>".encode(), "not followed"),
        (f'<!DOCTYPE kml [<!ENTITY a SYSTEM "{other.as_uri()}">]><kml>&a;</kml>'.encode(), "entities"),
    ]:
        with pytest.raises(CaseError, match=told):
            open_boundaries("a.geojson", content)


@pytest.mark.parametrize("suffix", ["geojson", "shp", "gpkg", "kml"])
def test_damaged_maps_raise_only_the_products_error(suffix, frame, tmp_path):
    chance, whole = random.Random(3), saved(frame[:2], tmp_path, suffix)

    def spoilt():
        if suffix != "shp":
            return damaged(whole, chance)
        name = chance.choice(sorted(members := unpack("", whole)))
        return pack(members | {name: damaged(members[name], chance)})

    assert sum(refused(open_boundaries, "a", spoilt()) for _ in range(50)) > 10


TOPOLOGY = {
    "type": "Topology",
    "transform": {"scale": [0.01, 0.01], "translate": [10, 50]},
    "arcs": [[[5, 0], [0, 5]], [[5, 5], [-5, 0], [0, -5], [5, 0]], [[5, 0], [5, 0], [0, 5], [-5, 0]]],
    "objects": {
        "districts": {
            "type": "GeometryCollection",
            "geometries": [
                {"type": None, "id": "C"},
                {"type": "Polygon", "arcs": [[0, 1]], "id": "A", "properties": {"name": "Älder"}},
                {"type": "MultiPolygon", "arcs": [[[2, -1]]], "id": "B"},
            ],
        }
    },
}


def test_topojson_is_read():
    layer = open_boundaries("a", json.dumps(TOPOLOGY).encode())
    outline = outline_of(layer, "id", "name")
    assert (outline.names, outline.point("B")) == ({"A": "Älder", "B": "B"}, (50.025, 10.075))
    assert '"C"' in layer.notices[0]
    assert option_asked(json.dumps(TOPOLOGY | {"objects": dict.fromkeys("ab")}).encode()) == "layer"


def test_topojson_that_is_damaged_or_uses_an_arc_without_end():
    chance, whole = random.Random(4), json.dumps(TOPOLOGY).encode()
    assert sum(refused(open_boundaries, "a", damaged(whole, chance)) for _ in range(100)) > 30
    huge = {"arcs": [[[1, 1]] * 2000], "objects": {"a": {"type": "Polygon", "arcs": [[0] * 2000]}}}
    with pytest.raises(CaseError, match="vertices"):
        open_boundaries("a", json.dumps(TOPOLOGY | huge).encode())


def test_kml_with_a_prefix_that_is_not_declared(frame, tmp_path):
    content = saved(frame[:2], tmp_path, "kml").replace(b"<Document", b'<Document xsi:schemaLocation="a b"')
    assert len(open_boundaries("a.kml", content).shapes) == 2


@pytest.mark.parametrize("seed", range(10))
def test_a_district_anywhere_near_180_keeps_its_area_and_its_middle(seed):
    west = random.Random(seed).uniform(179.7, 180.1)
    box = shapely.box(west, -17, west + 0.2, -16.8)
    for drawn in (
        box,
        shapely.transform(box, lambda xy: (xy + 180) % 360 - 180),
        shapely.transform(box, lambda xy: xy - (360, 0)),
    ):
        outline = outline_of(open_boundaries("a", geojson(("A", drawn))), "id")
        assert outline.shapes["A"].area == pytest.approx(0.04)
        assert outline.point("A")[1] % 360 == pytest.approx(west + 0.1)


def test_a_system_that_does_not_fit_the_place_is_pointed_out():
    far_east = geojson(("A", shapely.box(3e6, 4e6, 3.01e6, 4.01e6)), crs={"properties": {"name": "EPSG:32639"}})
    assert "outside the area" in open_boundaries("a", far_east).notices[0]
