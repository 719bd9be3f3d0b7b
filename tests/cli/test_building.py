"""Upload a table and New city, from Python and from the command."""

import shlex
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from bloodmodel import Boundaries, CaseError, Table, import_table, load, new_city
from bloodmodel.case.sources import source_of
from bloodmodel.cli import main
from tests.helpers import ROOT, shared
from tests.test_docs import blocks, run

TEHRAN = ROOT / "data/tehran"
MAP = TEHRAN / "districts.geojson"
CENTRE = [{"lat": 35.7, "lon": 51.4}]


@pytest.fixture(scope="module")
def shipped():
    return load("tehran-hospitals")


def type_commands(page, folder):
    (block,) = blocks(page, "sh")
    for line in block.replace("\\\n", " ").splitlines():
        command = [sys.executable, "-m", *shlex.split(line)]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr


def test_the_references_examples_as_typed(tmp_path):
    shutil.copytree(TEHRAN, tmp_path / "data/tehran")
    printed = run("".join(blocks("docs/reference.md", "python")), tmp_path)
    type_commands("docs/reference.md", tmp_path)
    scripted = load(tmp_path / "sketch.xlsx")
    typed = load(tmp_path / "sketch.zip")
    assert "What is new gets assumed figures" in printed
    assert (scripted.hospitals[-1].name, scripted.hospitals[-1].capacity) == ("Sina", 500)
    assert scripted.impacts == typed.impacts[:22]
    assert [(row.name, row.probability) for row in typed.scenarios] == [("Given earthquake", 0.8), ("Rey", 0.2)]
    assert min(row.available for row in typed.hospital_impacts if row.scenario == "new-1") == 0.4


@pytest.mark.long
def test_istanbuls_script_and_command_as_typed(tmp_path):
    for file in shared("reference/istanbul").iterdir():
        (tmp_path / file.name).symlink_to(file)
    run("".join(blocks("docs/istanbul.md", "python")), tmp_path)
    type_commands("docs/istanbul.md", tmp_path)
    case = load(tmp_path / "istanbul.xlsx")
    assert case.fingerprint() == load(tmp_path / "istanbul.zip").fingerprint()
    assert (len(case.districts), len(case.hospitals), len(case.centres)) == (39, 227, 2)
    assert sum(row.capacity for row in case.hospitals) == 31_385
    assert sum(row.deaths for row in case.impacts) == 14_145
    assert case.demand.injured_per_death == round(122_966 / 14_145, 2)
    left = {
        district.name: impact.site_available for district, impact in zip(case.districts, case.impacts, strict=True)
    }
    assert left["Bakırköy"] < left["Kadıköy"] < left["Sarıyer"] < left["Şile"] == 1  # further from the fault
    assert case.doubts == ()


def test_a_dataframe_is_laid_over_a_case_and_assumed_figures_follow(shipped):
    case = import_table(shipped, "hospitals", pd.DataFrame({"id": ["HN"], "beds": [418]}))
    assert next(row.on_hand for row in case.shelves if row.place == "HN") == 48
    assert "hospitals: 8 assumed figures are worked out again" in " ".join(case.notices)
    assert "Read from other headings: capacity (beds)." in " ".join(case.notices)


def test_a_new_citys_injured_and_filled_in_beds_have_their_sources():
    toll = [{"district": n, "dead": 10, "badly": 20, "lightly": 50} for n in range(1, 23)]
    hospitals = [{"name": name, "lat": 35.7, "lon": 51.4, "beds": beds} for name, beds in (("A", 90), ("B", None))]
    case = new_city(
        "City",
        Boundaries(MAP, columns={"id": "id"}),
        TEHRAN / "districts.csv",
        CENTRE,
        deaths=Table(toll, columns={"deaths": "dead", "injured": ["badly", "lightly"]}),
        hospitals=Table(hospitals, gaps={"capacity": 40}),
    )
    assert (case.demand.injured_per_death, [row.capacity for row in case.hospitals]) == (7, [90, 40])
    assert source_of(case, "demand.injured_per_death").basis == "1,540 injured for 220 deaths, as given."
    assert source_of(case, "hospitals.capacity").status == "assumption"
    assert "220 deaths give 108 patients" in " ".join(case.notices)


@pytest.mark.parametrize(
    ("table", "source", "choices", "told"),
    [
        ("hospital", [{"id": "HN"}], {}, 'Did you mean "hospitals"'),
        ("hospitals", "nowhere.csv", {}, "nowhere.csv: It cannot be opened"),
        ("hospitals", 7, {}, "Give a DataFrame or a list of dicts"),
        ("hospitals", [], {}, "It has no rows"),
        ("hospitals", Table([{"id": "HN", "n": 1}], columns={"capacty": "n"}), {}, 'Did you mean "capacity"'),
        ("hospitals", Table([{"id": "HN", "n": 1}], columns={"capacity": "m"}), {}, 'no column "m"'),
        ("hospitals", Table([{"id": "HN", "beds": 1}], decimal=";"), {}, "not a decimal mark"),
        ("hospitals", [{"id": "HN", "beds": 1}], {"mode": "append"}, "update, add, replace"),
        ("impacts", [{"district": "1", "deaths": 1}], {"new_scenario": "X"}, "a probability from 0"),
    ],
)
def test_a_slip_in_a_script_is_named(shipped, table, source, choices, told):
    with pytest.raises(CaseError, match=told):
        import_table(shipped, table, source, **choices)


def test_a_question_says_how_to_answer_it(shipped, tmp_path, capsys):
    file = tmp_path / "beds.csv"
    file.write_text("id,beds\nNord hospitals,900\n")
    with pytest.raises(CaseError) as raised:
        import_table(shipped, "hospitals", file)
    assert "match={'Nord hospitals': 'HN'}" in raised.value.__notes__[0]
    command = ["import", "tehran-hospitals", "hospitals", str(file), "-o", str(tmp_path / "out.zip")]
    assert main(command) == 2
    assert "To choose, add after beds.csv: --match 'Nord hospitals=HN'" in capsys.readouterr().err
    assert main([*command, "--match", "Nord hospitals=HN"]) == 0
    assert load(tmp_path / "out.zip").hospitals[0].capacity == 900


def test_a_gap_is_asked_about_by_its_field(shipped):
    hospitals = [{"name": name, "lat": 35.7, "lon": 51.4, "beds": beds} for name, beds in (("A", 90), ("B", None))]
    with pytest.raises(CaseError) as raised:
        import_table(shipped, "hospitals", hospitals, mode="add")
    assert "gaps={'capacity': 'leave out'}" in raised.value.__notes__[0]


def test_a_choice_for_the_wrong_kind_of_file_is_refused(tmp_path, capsys):
    command = ["new-city", "X", "-o", str(tmp_path / "out"), "--centre", "A,35.7,51.4"]
    assert (
        main([*command, "--population", str(TEHRAN / "districts.csv"), "--boundaries", str(MAP), "--add-up"]) == 2
    )
    assert "--add-up does not apply to" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
