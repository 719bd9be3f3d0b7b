"""Case format 2: its rules, its files, and conversion."""

import io
import json
import shutil
import zipfile

import geopandas
import pytest
import shapely

from bloodmodel import Case, change, convert, export, files, load, solve
from bloodmodel.case.catalogue import HOSPITALS
from bloodmodel.case.draft import Draft
from bloodmodel.case.sources import source_of
from bloodmodel.case.validate import validate
from bloodmodel.report.assumptions import assumptions
from tests.case.test_validation import edit, problems_of
from tests.helpers import CASES, ROOT, check_case, random_case, village
from tests.hospital_cases import clinic, random_hospital_case


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(CASES / "town-hospitals", tmp_path / "case")


def test_the_shipped_case_has_exactly_the_check_cases_figures_with_persian_names_and_sources():
    case = load("tehran-hospitals")
    ours, theirs = Draft.of(case), Draft.of(check_case("tehran-hospitals"))
    assert ours.settings | {"description": None} == theirs.settings
    for name in HOSPITALS.tables.keys() - {"sources"}:
        assert [row | {"local_name": None} for row in ours.tables[name]] == [
            row | {"local_name": None} for row in theirs.tables[name]
        ]
        assert not any(row.get("local_name", "آ").isascii() for row in ours.tables[name])
    statuses = {
        "hospitals.capacity": "derived",
        "collection.release_hours": "published",
        "suppliers.units": "assumption",
    }
    assert {field: source_of(case, field).status for field in statuses} == statuses
    assert case.boundaries == load().boundaries


def test_a_case_of_the_papers_model_keeps_the_fingerprint_that_saved_workshops_hold():
    assert load().fingerprint() == "5b9b10066e4d7e72bc9c6b6ce72b823ec770cf24812d43a8e53987ed11d40527"


@pytest.mark.parametrize(
    ("file", "old", "new", "told"),
    [
        ("case.toml", 'model = "hospitals"', "", 'Add model = "hospitals"'),
        ("case.toml", 'model = "hospitals"', 'model = "hospital"', 'Did you mean "hospitals"'),
        ("case.toml", "format = 2", "format = 1", "Write format = 2"),
        ("case.toml", "cost = 184", "cost = 184\nseparable_share = 1", "belongs to the paper's model"),
        ("case.toml", "[0.5, 0.3, 0]", "[0.5, 0.3]", "2 shares for 3 periods"),
        ("case.toml", "[0.5, 0.3, 0]", "[5, 0.3, 0]", "from 0 to 1"),
        ("case.toml", '"O+"', '"Z"', "not in blood_groups.csv"),
        ("case.toml", "rotation_days = 8.0", "", "Give both, or neither"),
        ("case.toml", "rotation_days = 8.0", "rotation_days = 8.0\nreserve_cost = 1", "Use prestock.cost"),
        ("case.toml", "catchment_km = 5.0", "catchment_km = 0", "above 0"),
        ("districts.csv", "site_capacity", "site_capacity,centre", "belongs to the paper's model"),
        ("centres.csv", "2,,existing", "2,,candidate", "no everyday stock"),
        ("hospitals.csv", "H3,", "K1,", "A centre has this id"),
        ("hospitals.csv", "10.055,20.055", "20.055,10.055", "swapped"),
        ("shelves.csv", "K1,blood,65", "K1,blood,500", "storage for only 484"),
        ("shelves.csv", "K1,blood", "K9,blood", "not in centres.csv or hospitals.csv"),
        ("suppliers.csv", "O-", "Q-", "not in blood_groups.csv"),
        ("suppliers.csv", "Next town,plasma", "Next town,blood", "repeats row 2"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named(folder, file, old, new, told):
    edit(folder / file, old, new)
    assert told in " ".join(map(str, problems_of(load, folder)))


def test_one_centre_must_be_sure_to_be_open():
    (problem,) = problems_of(change, clinic(), {("centres", "K", "site"): "candidate", "shelves": []})
    assert problem.remedy == "Make one existing or required."


def test_a_table_or_field_of_the_other_model_is_an_error_that_says_so(folder, tmp_path):
    paper = shutil.copytree(CASES / "town", tmp_path / "paper")
    shutil.copy(paper / "centre_demand.csv", folder)
    assert "belongs to the paper's model" in str(problems_of(load, folder)[0])
    shutil.copy(folder / "hospitals.csv", paper)
    assert "belongs to the hospital model" in str(problems_of(load, paper)[0])
    for changes in ({"collection.release_hours": 24}, {"hospitals": []}, {("centres", "K", "site"): "existing"}):
        assert "belongs to the hospital model" in str(problems_of(change, village(), changes)[0])


def test_a_planners_own_list_of_hospitals_beside_an_old_case_is_left_alone(tmp_path):
    export(village(), tmp_path)
    (tmp_path / "hospitals.csv").write_text("name,phone\nSina,123\n")
    export(load(tmp_path), tmp_path)
    assert (load(tmp_path), (tmp_path / "hospitals.csv").is_file()) == (village(), True)
    assert (tmp_path / "case.toml").read_text().startswith('format = 1\nname = "Village"')


@pytest.mark.parametrize("form", ["folder", "a.zip", "a.xlsx"])
def test_each_form_keeps_the_case_whole(form, tmp_path):
    for case in (load("tehran-hospitals"), clinic(), *map(random_hospital_case, range(6)), village()):
        export(case, tmp_path / form)
        assert load(tmp_path / form) == case == Case.model_validate_json(case.model_dump_json())


def test_each_table_can_be_uploaded_on_its_own_and_a_supplier_may_send_two_loads():
    case = clinic()
    first = dict(case.suppliers[0])
    case = change(case, {"suppliers": [first, first | {"arrival_hours": 20}]})
    assert change(case, {("suppliers", "Next town", "blood", "#2", "units"): 1}).table("suppliers")[
        "units"
    ].tolist() == [60, 1]
    for name in filter(case.rows, case.tables):
        upload = files.open_upload("a.csv", files.table_as_csv(case, name))
        assert (
            files.apply_import(case, upload, files.suggest_selection(upload, name, model=case.model), "replace")
            == case
        )


def points_as(form, tmp_path):
    shapes = [shapely.Point(0.02, 0.01), shapely.box(0.03, 0, 0.05, 0.02)]
    frame = geopandas.GeoDataFrame({"name": ["Sina", "Emam"], "beds": [300, 900]}, geometry=shapes, crs=4326)
    if form == "geojson":
        return json.dumps(frame.to_geo_dict(drop_id=True)).encode()
    frame = frame.set_geometry([shape.centroid for shape in shapes], crs=4326)
    frame.to_crs(4326 if form == "kml" else 3857).to_file(
        tmp_path / f"h.{form}", driver="KML" if form == "kml" else None
    )
    if form != "shp":
        return (tmp_path / f"h.{form}").read_bytes()
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for part in tmp_path.glob("h.*"):
            archive.write(part, part.name)
    return packed.getvalue()


@pytest.mark.parametrize("form", ["geojson", "kml", "gpkg", "shp"])
def test_hospitals_from_a_file_of_points_get_assumed_stock_and_damage(form, tmp_path):
    upload = files.open_table("h", points_as(form, tmp_path))
    selection = files.suggest_selection(upload, "hospitals", model="hospitals")
    selection.columns["capacity"] = "beds"
    case = files.apply_import(clinic(), upload, selection, "replace")
    assert [(h.name, h.lat, h.lon, h.capacity) for h in case.hospitals] == [
        ("Sina", 0.01, 0.02, 300),
        ("Emam", 0.01, 0.04, 900),
    ]
    ids = {hospital.id for hospital in case.hospitals}
    assert ({row.place for row in case.shelves}, {row.hospital for row in case.hospital_impacts}) == (
        {"K", *ids},
        ids,
    )
    assert source_of(case, "shelves.on_hand").status == "assumption"


def test_a_converted_case_keeps_its_figures_and_marks_each_new_one(tehran):
    case = convert(tehran, "hospitals")
    assert (len(case.hospitals), case.impacts, case.blood_groups) == (22, tehran.impacts, tehran.blood_groups)
    old, new = (
        {tuple(row) for row in assumptions(one)[["Figure", "Value", "Status"]].to_numpy()} for one in (tehran, case)
    )
    assert {status for _, _, status in new - old} == {"assumption"}
    cut_off = case.table("hospital_impacts").groupby("scenario")["cut_off_hours"].max()
    assert (cut_off["rey-night"], cut_off["mosha-day"]) == (12, 0)


def test_conversion_follows_the_cases_money_and_goes_both_ways():
    in_rials = change(village(), {"products.blood.outside_cost": 300 * 42_000})
    assert convert(in_rials, "hospitals").products.blood.urgent_cost == 5000 * 42_000
    back = convert(load("tehran-hospitals"), "paper")
    assert [centre.id for centre in back.centres] == ["C2", "C6"]
    assert solve(convert(convert(random_case(14), "hospitals"), "paper")).status == "optimal"
    assert "not a model" in str(problems_of(convert, village(), "wards")[0])


def spelt(case, spelling):
    draft = Draft.of(case)
    for row in (*draft.tables["blood_groups"], *draft.tables["compatibility"]):
        for column in row.keys() & {"group", "donor", "recipient"}:
            row[column] = spelling.get(row[column], row[column])
    return validate(draft)


def test_conversion_finds_the_urgent_group_however_it_is_spelt(tehran):
    spelling = json.loads((ROOT / "tests/awkward/urgent-group-lost/spelling.json").read_text())
    products = convert(spelt(tehran, spelling | {"A+": "A Pos"}), "hospitals").products
    assert (products.blood.urgent_group, products.plasma.urgent_group) == ("0+", "A Pos")


def test_conversion_says_when_it_finds_no_urgent_group(tehran):
    converted = convert(spelt(tehran, {"O+": "first", "O-": "second"}), "hospitals")
    assert converted.products.blood.urgent_group is None
    assert "may get red cells of any group" in " ".join(converted.notices)
    assert convert(spelt(tehran, {"O+": "first"}), "hospitals").products.blood.urgent_group == "O-"
