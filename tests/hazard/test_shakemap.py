"""Scenarios from ShakeMap grids."""

import random
import tracemalloc

import numpy as np
import pytest

from bloodmodel import CaseError, add_shakemap, load
from bloodmodel.case import limits
from bloodmodel.case.sources import source_of
from bloodmodel.files.archive import pack
from bloodmodel.files.maps.shakemap import load_shakemap, read_shakemap
from tests.files.test_bad_input import damaged, refused
from tests.helpers import ROOT, shared


def grid(west=51.0, east=52.0, south=35.0, north=36.0, steps=11, more_fields=0, least=6):
    """MMI rises from `least` in the south-west by 2 to the east and 1 to the north."""
    names = ["LON", "LAT", "MMI", *(f"F{n}" for n in range(more_fields))]
    shares = np.linspace(0, 1, steps)
    lines = (
        f"{(west + x * ((east - west) % 360) + 180) % 360 - 180:.4f} {south + y * (north - south):.4f} "
        f"{least + 2 * x + y:.4f}{' 0.1234' * more_fields}"
        for y in shares[::-1].tolist()
        for x in shares.tolist()
    )
    return "\n".join(
        [
            '<shakemap_grid><event magnitude="7.1" lat="35.5" lon="51.5" event_description="Made up"/>',
            f'<grid_specification lon_min="{west}" lon_max="{east}" lat_min="{south}" lat_max="{north}" '
            f'nlon="{steps}" nlat="{steps}"/>',
            *(f'<grid_field index="{n}" name="{name}"/>' for n, name in enumerate(names, 1)),
            "<grid_data>",
            *lines,
            "</grid_data></shakemap_grid>",
        ]
    ).encode()


@pytest.mark.parametrize(
    ("name", "lat", "lon", "mmi"),
    [("new-york", 40.75, -73.99, 6.485), ("new-york", 40.65, -73.95, 7.159), ("indonesia", 5.03, 96.62, 1.785)],
)
def test_published_grids_plain_and_zipped(name, lat, lon, mmi):
    path = shared(f"reference/shakemap/{name}.xml")
    zipped = pack({"uncertainty.xml": b"<a/>", "download/grid.xml": path.read_bytes()})
    for read in (load_shakemap(path), read_shakemap("grid.xml.zip", zipped)):
        assert read.intensity(lat, lon) == pytest.approx(mmi, abs=0.002)


def test_a_scenario_with_damage_to_hospitals(tmp_path):
    (path := tmp_path / "grid.xml").write_bytes(grid())
    case = add_shakemap(load("tehran-hospitals"), path, 0.2, total_deaths=50_000)
    added = [row for row in case.impacts if row.scenario == case.scenarios[-1].id]
    assert (case.scenarios[-1].name, case.scenarios[-1].probability) == ("Made up M7.1", 0.2)
    assert [row.intensity for row in added] == [round(6 + 2 * (d.lon - 51) + d.lat - 35, 1) for d in case.districts]
    assert sum(row.deaths for row in added) == 50_000
    assert any(row.scenario == added[0].scenario and row.available < 1 for row in case.hospital_impacts)
    assert "ShakeMap of Made up" in source_of(case, "impacts.intensity").basis


def test_districts_outside_the_grid_get_a_message(tehran, tmp_path):
    (path := tmp_path / "grid.xml").write_bytes(grid(west=51.27))
    with pytest.raises(ValueError, match="no intensity for District 21, District 22"):
        add_shakemap(tehran, path, 0.1)
    assert add_shakemap(tehran, path, 0.1, unharmed_outside=True).impacts[-1].deaths == 0
    path.write_bytes(grid(west=10, east=11))
    with pytest.raises(ValueError, match="No district lies within"):
        add_shakemap(tehran, path, 0.1, unharmed_outside=True)


@pytest.mark.parametrize("east", [-179.5, 180.5])
def test_a_grid_across_180_in_a_country_whose_buildings_must_be_given(east, tmp_path):
    (path := tmp_path / "grid.xml").write_bytes(grid(179.5, east, -17.85, -16.85))
    fiji = load(ROOT / "tests/awkward/antimeridian/case")
    with pytest.raises(ValueError, match="Give buildings="):
        add_shakemap(fiji, path, 0.1)
    assert add_shakemap(fiji, path, 0.1, buildings=(11, 0.12)).impacts[-1].intensity == 8.2
    by_name = add_shakemap(fiji, path, 0.1, buildings="Fiji")
    assert by_name == add_shakemap(fiji, path, 0.1, buildings=(12.897710, 0.140544))


def test_shaking_above_nine_kills_no_more_but_still_does_more_damage(tehran, tmp_path):
    def added(least):
        (tmp_path / "grid.xml").write_bytes(grid(least=least))
        return add_shakemap(tehran, tmp_path / "grid.xml", 0.1, buildings="Turkey").impacts[-1]

    strong = added(8)
    stronger = added(9)
    assert 9 < strong.intensity < stronger.intensity
    assert stronger.donors_available < strong.donors_available
    assert strong.deaths == stronger.deaths == pytest.approx(0.025915 * tehran.districts[-1].population, abs=2)


def test_a_large_grid_is_never_in_memory_whole(tmp_path):
    (path := tmp_path / "grid.xml").write_bytes(grid(steps=250, more_fields=25))
    tracemalloc.start()
    read = load_shakemap(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert read.intensity(35.5, 51.5) == pytest.approx(7.5, abs=1e-3)
    assert peak < path.stat().st_size / 2


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        (b"<shakemap_grid>", b'<!DOCTYPE a [<!ENTITY b SYSTEM "other.xml">]><shakemap_grid>', "entities"),
        (b"<shakemap_grid>", b"<kml>", "not a ShakeMap"),
        (b'"MMI"', b'"STDMMI"', "uncertainty.xml"),
        (b'nlon="11"', b'nlon="99999999"', "points"),
        (b"51.0000 36.0000 7.0000", b"", "incomplete"),
        (b"36.0000 7.0000", b"36.0000 70", "from 0 to 12"),
        (b"<grid_data>", b"<!--" + b" " * 2_000_000, "too much"),
    ],
    ids=lambda part: repr(part[:12]),
)
def test_what_is_refused(old, new, told):
    with pytest.raises(CaseError, match=told):
        read_shakemap("grid.xml", grid().replace(old, new))


def test_a_grid_is_refused_for_its_size_before_any_of_it_is_parsed(tmp_path, monkeypatch):
    """Its first line is wrong too, which the parser would be the first to tell."""
    monkeypatch.setattr(limits, "GRID_BYTES", 1_000_000)
    content = b"<kml>" + b" " * 1_000_000
    (tmp_path / "grid.xml").write_bytes(content)
    (tmp_path / "grid.zip").write_bytes(pack({"grid.xml": content}))
    for path in (tmp_path / "grid.xml", tmp_path / "grid.zip"):
        with pytest.raises(CaseError, match="larger than the limit of 1 MB"):
            load_shakemap(path)


def test_damaged_grids_raise_only_the_products_error():
    chance, whole = random.Random(6), grid(steps=3)
    spoilt = (damaged(content, chance) for _ in range(150) for content in (whole, pack({"grid.xml": whole})))
    assert sum(refused(read_shakemap, "grid.xml", content) for content in spoilt) > 150
