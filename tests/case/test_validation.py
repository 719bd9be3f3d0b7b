"""Validation, changes and the shipped case."""

import json
import re
import shutil
import subprocess
import sys
from collections import defaultdict

import pytest

from bloodmodel import Case, CaseError, change, load
from bloodmodel.case import limits
from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.case.draft import Draft
from bloodmodel.case.sources import source_of
from bloodmodel.case.validate import validate
from tests.helpers import ROOT, check_case, shared, village


def problems_of(action, *args):
    with pytest.raises(CaseError) as caught:
        action(*args)
    return caught.value.problems


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(ROOT / "data/tehran", tmp_path / "case")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def test_all_errors_come_at_once_with_place_and_remedy(folder):
    edit(folder / "case.toml", "detour = 1.3", "detour = 0")
    edit(folder / "districts.csv", "701000", "-5")
    edit(folder / "districts.csv", "candidate", "candidat")
    edit(folder / "impacts.csv", "rey-day,3,", "rey-day,99,")
    edit(folder / "blood_groups.csv", "B-,0.02", "B-,nan\nB-,inf")
    problems = problems_of(load, folder)
    assert {(p.table, p.row, p.column) for p in problems} == {
        ("case.toml", None, "distance.detour"),
        ("districts.csv", 2, "site"),
        ("districts.csv", 3, "population"),
        ("impacts.csv", 4, "district"),
        ("impacts.csv", None, "district"),
        ("blood_groups.csv", 8, "share"),
        ("blood_groups.csv", 9, "share"),
        ("blood_groups.csv", 9, "group"),
    }
    assert all(p.message and p.remedy for p in problems)
    assert 'Did you mean "candidate"?' in {p.remedy for p in problems}


@pytest.mark.parametrize(
    ("file", "old", "new", "told"),
    [
        ("case.toml", "format = 1", "format = 3", "Upgrade bloodmodel"),
        ("case.toml", "format = 1", "", "format = 1"),
        ("case.toml", "cost = 150.0", "cots = 150.0", 'Did you mean "prestock.cost"'),
        ("case.toml", "cost = 150.0", "cost = inf", "not a plain number"),
        ("case.toml", "cost = 150.0", "cost = " + "9" * 5000, "cannot be read"),
        ("case.toml", "[1.0, 0.0]", "[0.5, 0.2]", "sum to 0.7"),
        ("case.toml", "[24, 48]", "[24, 48, 24]", "2 shares for 3 periods"),
        ("centres.csv", "35.748,51.374", "51.374,35.748", "swapped"),
        ("centres.csv", "35.748,51.374", "139.7,35.7", "swapped"),
        ("centres.csv", "1000,6", "1000,6.5", "not a whole number"),
        ("districts.csv", "35.803,51.462", "51.462,35.803", "swapped"),
        ("districts.csv", "site_cost", "site_costs", 'Did you mean "site_cost"'),
        ("districts.csv", "population", "population (thousands)", "no such column"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named(folder, file, old, new, told):
    edit(folder / file, old, new)
    assert any(told in str(problem) for problem in problems_of(load, folder))


def test_swapping_every_point_is_seen_from_the_boundaries(tehran):
    swapped = {
        name: tehran.table(name).rename(columns={"lat": "lon", "lon": "lat"}) for name in ("districts", "centres")
    }
    assert len(problems_of(change, tehran, swapped)) == 24


def test_missing_empty_and_misnamed_files(folder):
    (folder / "centres.csv").unlink()
    (folder / "scenarios.csv").write_bytes(b"")
    (folder / "centre_impact.csv").write_text("scenario,centre,stock_surviving\nrey-day,C2,0.5\n")
    told = {p.table: str(p) for p in problems_of(load, folder)}
    assert "missing" in told["centres.csv"]
    assert "empty" in told["scenarios.csv"]
    assert "centre_impacts.csv" in told["centre_impact.csv"]


@pytest.mark.parametrize(
    "source", ["nowhere", "a\0b", "x" * 5000, ROOT / "tests", ROOT / "pyproject.toml"], ids=repr
)
def test_what_is_no_case_is_refused(source):
    assert len(problems_of(load, source)) == 1


def test_probabilities_are_scaled_with_a_notice():
    from bloodmodel.model.build import prepare

    case = change(village(), {("scenarios", "mild", "probability"): 1.5})
    assert village().notices == ()
    assert case.notices == ("Scenario probabilities sum to 2, not 1. Each is divided by that sum.",)
    assert prepare(case).probability.tolist() == [0.75, 0.25]


def test_change_makes_a_new_case_and_marks_the_edits(tehran):
    case = change(tehran, {"prestock.cost": 99, ("districts", 5, "population"): "12"})
    assert (case.prestock.cost, case.districts[4].population, tehran.prestock.cost) == (99, 12, 150)
    assert {s.field for s in case.sources if s.status == "edited"} == {"prestock.cost", "districts.population"}
    assert case.fingerprint() != tehran.fingerprint()
    assert change(tehran, {name: tehran.table(name) for name in PAPER.tables}) == tehran


def test_change_lists_every_bad_change(tehran):
    changes = {"prestock.cost": -1, "nonsense": 1, ("districts", "99", "lat"): 1, "centres": 5}
    assert len(problems_of(change, tehran, changes)) == 4


def test_a_case_moved_to_another_city_loses_the_old_map(tehran):
    moved = {name: tehran.table(name).assign(lon=lambda t: t.lon + 20) for name in ("districts", "centres")}
    assert change(tehran, moved).boundaries is None


def test_json_round_trip(tehran):
    assert Case.model_validate_json(tehran.model_dump_json()) == tehran


def test_tehran_has_the_shared_figures_with_persian_names_and_a_status_for_each(tehran):
    ours, theirs = Draft.of(tehran), Draft.of(check_case("tehran"))
    assert [row["local_name"] for row in ours.tables["districts"]][::21] == ["منطقه ۱", "منطقه ۲۲"]
    ours.tables["districts"] = [row | {"local_name": None} for row in ours.tables["districts"]]
    assert ours.tables | {"sources": []} == theirs.tables
    assert ours.settings | {"description": None} == theirs.settings | {"description": None}
    fields = [
        *PAPER.settings,
        *(f"{name}.{column}" for name, spec in PAPER.tables.items() for column in spec.fields),
    ]
    assert all(source_of(tehran, field) for field in fields)


@pytest.mark.parametrize(
    ("name", "districts", "scenarios"),
    [
        ("tehran", 22, 8),
        ("tehran-200", 22, 200),
        ("tehran-impossible", 22, 8),
        ("tehran-service", 22, 8),
        ("town", 5, 3),
        ("town-budget", 6, 3),
    ],
)
def test_shared_cases_load(name, districts, scenarios, tehran):
    case = check_case(f"{name}")
    assert (len(case.districts), len(case.scenarios)) == (districts, scenarios)
    assert case.boundaries == (tehran.boundaries if districts == 22 else None)


def test_a_cases_own_boundaries_replace_the_outline(folder, tehran):
    shutil.copyfile(shared("reference/tehran/districts.geojson"), folder / "districts.geojson")
    case = load(folder)
    assert len(case.boundaries) > 5 * len(tehran.boundaries)
    assert "ODbL" in json.loads(case.boundaries)["note"]
    assert case.fingerprint() == tehran.fingerprint()


def sized(scenarios, districts, periods=2):
    draft = Draft.of(village())
    first = {name: rows[0] for name, rows in draft.tables.items() if rows}
    draft.tables["scenarios"] = [first["scenarios"] | {"id": f"S{n}"} for n in range(scenarios)]
    draft.tables["districts"] = [first["districts"] | {"id": f"D{n}"} for n in range(districts)]
    draft.settings |= {"periods.hours": [1] * periods, "periods.demand_share": [1 / periods] * periods}
    return draft


@pytest.mark.parametrize(("scenarios", "districts"), [(5000, 22), (8, 400)])
def test_the_limits_admit_large_cases(scenarios, districts):
    tables = sized(scenarios, districts).tables | {"impacts": range(scenarios * districts)}
    assert list(limits.check_case(tables | {"road_distances": range(districts**2)}, [24] * 6)) == []


@pytest.mark.parametrize(
    "size", [(10_001, 1, 2), (1, 1001, 2), (1, 1, 101), (1000, 300, 1), (1000, 100, 30), (1, 700, 3), (40, 500, 2)]
)
def test_what_is_past_a_limit_is_refused_by_change_too(size):
    draft = sized(*size)
    (problem,) = problems_of(validate, draft)
    assert "the limit is" in problem.message
    assert problems_of(change, village(), draft.settings | draft.tables) == (problem,)


def test_a_flood_of_problems_is_cut_short():
    draft = sized(900, 1)
    problems = problems_of(validate, draft)
    assert len(problems) == 501
    assert "more problems" in problems[-1].message


def test_the_manual_names_every_field():
    manual = (ROOT / "docs/case-format.md").read_text(encoding="utf-8")
    sections = defaultdict(str)
    for part in manual.split("\n### ")[1:]:
        sections[part.split("`")[1]] += part
    for spec in (*PAPER.tables.values(), *HOSPITALS.tables.values()):
        assert set(spec.fields) <= set(re.findall(r"^\| `(\w+)`", sections[spec.file], re.M))
    for path in PAPER.settings | HOSPITALS.settings:
        assert "`{}`".format(re.sub(r"^products\.\w+", "products.P", path)) in sections["case.toml"]


def test_loading_needs_no_heavy_library():
    heavy = "{'pandas', 'geopandas', 'openpyxl', 'xlsxwriter'}"
    code = f"import sys, bloodmodel; bloodmodel.load(); print({heavy} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True).stdout == "set()\n"
    )
