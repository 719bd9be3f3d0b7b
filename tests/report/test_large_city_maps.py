"""Maps of a city with many hospitals."""

import base64
import json
from collections import Counter
from dataclasses import replace
from itertools import combinations

import pytest

from bloodmodel import change, solve
from bloodmodel.case.hospital_districts import hospital_districts
from bloodmodel.figures import maps, symbols
from bloodmodel.figures.deck import deck_of
from bloodmodel.figures.focus import WHOLE_CITY, Focus
from bloodmodel.figures.layout import Layout
from bloodmodel.figures.scene import base_scene
from bloodmodel.figures.svg import svg_of
from tests.hospital_cases import clinic
from tests.report.large_city import HOSPITALS, SIDE, home_of, large_city, large_plan


def scene_of(**options):
    return maps.plan_scene(large_plan(), "deaths", "big", **options)


def test_a_hospital_is_of_the_district_that_it_lies_in_or_else_the_nearest():
    case = large_city()
    assert hospital_districts(case) == {row.id: home_of(row.id) for row in case.hospitals}
    # Inside D0, and nearer to the point of D1, which is moved to their border.
    moves = {("districts", "D1", "lon"): SIDE, ("hospitals", "D8-0", "lon"): 0.9 * SIDE}
    moved = change(case, moves | {("hospitals", "D8-0", "lat"): SIDE / 2, ("hospitals", "D14-1", "lon"): 7 * SIDE})
    assert [hospital_districts(moved)[id_] for id_ in ("D8-0", "D14-1")] == ["D0", "D17"]
    assert hospital_districts(moved.model_copy(update={"boundaries": None}))["D8-0"] == "D1"


def test_many_hospitals_are_gathered_by_district_with_their_sums():
    scene = scene_of(period=2)
    counts = Counter(home_of(row.id) for row in large_city().hospitals)
    assert {marker.district: marker.gathers for marker in scene.gathered} == counts
    assert {marker.district: marker.gathers for marker in base_scene(large_city()).gathered} == counts
    rows = large_plan().table("hospitals").query("district == 'D14'")
    marker = next(marker for marker in scene.gathered if marker.district == "D14")
    assert marker.count == round(100 * (rows["from_shelf"] + rows["delivered"]).sum() / rows["demand"].sum())
    assert [marker.district for marker in scene.gathered if marker.kind == "cut_off"] == ["D14"]
    assert svg_of(scene).count("<image") < len(scene.markers) + len(counts) + 1


def test_the_plans_choices_keep_their_places_and_are_drawn_in_front():
    scene = scene_of(period=None)
    layout = Layout(scene, 600, 380)
    assert [one.marker.kind for one in layout.markers[:3]] == ["centre", "facility", "mobile"]
    assert layout.markers[0].shift == layout.markers[1].shift == (0, 0)
    assert max(one.size for one in layout.behind) < layout.marker_size
    drawing = svg_of(scene, 600, 380)
    last_hospital = max(drawing.find(symbols.picture(marker, is_pale=True)) for marker in scene.gathered)
    assert 0 < last_hospital < drawing.index('stroke="#B4508B"') < drawing.index(symbols.icon("facility"))
    layers = [layer.id for layer in deck_of(scene).layers]
    assert layers.index("gathered-0") < layers.index("lines-0") < layers.index("markers-0")


def test_with_webgl_each_hospital_takes_the_place_of_the_gathered_ones_as_the_map_is_zoomed():
    deck = json.loads(deck_of(scene_of()).to_json())
    layers = {layer["id"]: layer for layer in deck["layers"]}
    zoom = deck["initialViewState"]["zoom"]
    assert zoom < layers["gathered-0"]["visibleMaxZoom"] == layers["hospitals-0"]["visibleMinZoom"] < zoom + 1
    features = json.loads(base64.b64decode(layers["hospitals-0"]["data"].partition(",")[2]))["features"]
    assert len({feature["properties"].get("hospital") for feature in features} - {None}) == HOSPITALS


def test_a_hospital_that_is_found_is_named_among_its_neighbours():
    scene = scene_of(focus=Focus("D8", "D8-0"))
    layout = Layout(scene, 600, 380)
    assert not scene.gathered
    assert layout.markers[0].marker.hospital == "D8-0"
    assert layout.pixels_a_degree > 3 * Layout(scene_of(), 600, 380).pixels_a_degree
    assert all(layout.is_in_view(one.point) for one in scene.hospitals if home_of(one.hospital) == "D8")
    assert {"Şişli Etfal", "D8"} <= {label.text for label in layout.labels}


def test_outskirts_are_left_out_and_named_unless_they_matter():
    def beyond(case, needed=()):
        return [note for note in base_scene(case, focus=WHOLE_CITY, needed=needed).notes if "edge" in note]

    case = large_city()
    assert beyond(case) == ["Beyond the map's edge: Quarter W and Quarter N."]
    assert not beyond(case, needed=["W"])
    assert not beyond(change(case, {("districts", "W", "population"): 50_000}))
    struck = [dict(row) | {"deaths": 500} if row.district == "W" else dict(row) for row in case.impacts]
    assert not beyond(change(case, {"impacts": struck}))
    assert not base_scene(case).notes


@pytest.mark.parametrize("name", [None, "A very long name"])
def test_districts_are_named_and_no_name_covers_another(tehran_plan, name):
    scene = maps.plan_scene(tehran_plan, "deaths", "north-night")
    layout = Layout(replace(scene, areas=[replace(a, label=name or a.label) for a in scene.areas]), 590, 385)
    assert len(layout.labels) > 15 if name else len(layout.labels) == 22
    assert any(label.leader for label in layout.labels) == bool(name)
    for one, other in combinations(layout.labels, 2):
        apart = complex(*layout.xy(one.point)) + complex(*one.shift)
        apart -= complex(*layout.xy(other.point)) + complex(*other.shift)
        letters = (len(one.text) + len(other.text)) / 2
        assert abs(apart.real) > 0.5 * layout.font_size * letters or abs(apart.imag) > layout.font_size - 1


def test_deliveries_go_to_districts_and_add_up():
    scene = scene_of(overlays=["deliveries"])
    arrows = [line.tooltip for line in scene.lines if line.kind == "transfer"]
    assert all("→ Quarter" in tooltip for tooltip in arrows)
    sent = large_plan().table("transfers").query("period == 1")["units"].sum()
    assert sum(int(tooltip.split()[0]) for tooltip in arrows) == pytest.approx(sent, abs=len(arrows) / 2)


def test_a_hospital_is_coloured_up_to_the_hour_that_the_key_gives():
    plan = solve(clinic(), gap=0)
    first, whole = (maps.plan_scene(plan, "deaths", "big", period) for period in (1, None))
    (at_first,), (by_the_end,) = ([one.count for one in scene.markers if one.hospital] for scene in (first, whole))
    assert at_first != by_the_end == round(100 * plan.table("hospitals")["share_met"][0])
    assert "need met by hour 12" in symbols.legend_html(first)
    assert "need met by hour 24" in symbols.legend_html(whole)
