import io
import json
import shutil
import socket
import subprocess
import sys

import geopandas
import openpyxl
import pytest

from bloodmodel import change, export, load, solve, write_report
from bloodmodel.cli import main
from tests.helpers import ROOT, named_awkwardly, village
from tests.hospital_cases import clinic


@pytest.fixture
def run(capsys):
    def run(*arguments):
        code = main([*map(str, arguments)])
        out, err = capsys.readouterr()
        return code, json.loads(out) if "--json" in arguments else out, err

    return run


@pytest.fixture
def saved(tmp_path):
    def save(changes=None):
        export(change(village(), changes or {}), tmp_path / "village")
        return tmp_path / "village"

    return save


def test_solve_prints_the_keys_of_the_contract(run, saved):
    code, result, _ = run("solve", saved(), "--gap", 0, "--json")
    assert (code, result["status"], result["open_sites"]) == (0, "optimal", ["A"])
    assert (result["objective"], result["bound"], result["prestock"]["K"]["O"]) == pytest.approx((7800, 7800, 20))
    assert result["gap"] < 1e-8 < result["seconds"]
    assert "Expected cost: 7,800 USD" in run("solve", saved(), "--method", "extensive")[1]


def test_tehran_is_the_default_case(run):
    assert run("check")[:2] == (0, "Tehran is valid: 22 districts, 2 centres, 8 scenarios and 2 periods.\n")


def test_exit_codes(run, saved):
    code, result, _ = run("solve", saved({"products.blood.outside_limit": 0}), "--json")
    assert (code, result["status"], result["objective"], result["conflicts"][0]["scenario"]) == (
        3,
        "infeasible",
        None,
        "severe",
    )
    code, result, _ = run("solve", "--time-limit", 1e-9, "--json")
    assert (code, result["status"]) == (4, "time_limit")


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["solve", "nowhere"], "shipped case"),
        (["solve", "--gap", "nan"], "0.001 means"),
        (["solve", "--time-limit", "0"], "above 0"),
        (["solve", "--risk-weight", "1"], "0 to 0.99"),
        (["evaluate", "--open", "99"], "Use one of"),
        (["evaluate", "--prestock", "C2=lots"], "C2=1082"),
        (["evaluate", "--prestock", "C2=9000"], "4,000"),
        (["report", "-o", "x.pdf"], ".html"),
        (["app", "--port", "70000"], "--port"),
    ],
)
def test_bad_arguments_get_a_remedy(run, arguments, remedy):
    code, _, error = run(*arguments)
    assert code == 2
    assert remedy in error


def test_a_port_in_use_gets_a_message(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, error = run("app", "--port", taken.getsockname()[1])
    assert (code, "cannot listen" in error) == (2, True)


def test_check_lists_every_problem(run, tmp_path):
    folder = shutil.copytree(ROOT / "data" / "tehran", tmp_path / "case")
    for file, old, new in (("districts.csv", "1976", "-1"), ("scenarios.csv", "0.1875", "often")):
        (folder / file).write_text((folder / file).read_text("utf-8").replace(old, new), "utf-8")
    code, _, error = run("check", folder)
    assert code == 2
    assert "districts.csv, row 2 (1), donation_capacity" in error
    assert "scenarios.csv, row 4 (north-day), probability" in error


def test_scaled_probabilities_are_announced(run, saved):
    _, result, error = run("solve", saved({("scenarios", "mild", "probability"): 1.5}), "--json")
    assert "sum to 2" in error
    assert "sum to 2" in result["notices"][0]


def test_evaluate_and_analyse(run, saved):
    assert run("evaluate", saved(), "--prestock", "K=20", "--json")[1]["objective"] == pytest.approx(9050)
    result = run("analyse", saved(), "--gap", 0, "--json")[1]
    # For the mean demand of 125, the facility alone is best.
    foreseen = (1400 + 12_900) / 2
    assert [result[key] for key in ("wait_and_see", "evpi", "vss")] == pytest.approx(
        [foreseen, 7800 - foreseen, 8150 - 7800], abs=1e-3
    )


def test_export_and_report(run, tmp_path, tehran):
    assert run("export", "tehran", tmp_path / "t.xlsx")[0] == 0
    assert load(tmp_path / "t.xlsx") == tehran
    assert run("report", tmp_path / "t.xlsx", "-o", tmp_path / "b.html")[0] == 0
    page = (tmp_path / "b.html").read_text("utf-8")
    assert all(
        text in page for text in ("Open 4 permanent", "proven gap", "assumption [", "<svg xmlns", "A teaching case")
    )


def test_names_stay_text_in_the_results(tmp_path, tehran):
    plan = solve(named_awkwardly(tehran), gap=0.01)
    for name in ("r.xlsx", "r.geojson", "r.html"):
        write_report(plan, tmp_path / name, compared_with=plan)
    workbook = openpyxl.load_workbook(io.BytesIO((tmp_path / "r.xlsx").read_bytes()))
    cells = [cell for sheet in workbook for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert not any(cell.data_type == "f" for cell in cells)
    features = geopandas.read_file(tmp_path / "r.geojson")
    assert features.query("kind == 'facility'")["id"].tolist() == plan.open_sites
    assert {"<b>x</b>", "=1+1", "*a*"} <= set(features.query("kind == 'district'")["name"])
    body = (tmp_path / "r.html").read_text("utf-8").partition("<body>")[2]
    assert "<b>x" not in body
    assert "&lt;b&gt;x&lt;/b&gt;" in body


def test_the_commands_on_the_hospital_model(run, tmp_path):
    export(clinic(), tmp_path / "clinic")
    code, result, _ = run("solve", tmp_path / "clinic", "--gap", 0, "--json")
    assert (code, result["open_centres"], result["yearly_cost"]) == (0, ["K"], pytest.approx(5500))
    assert result["reserve"]["H"] == pytest.approx({"blood": 10, "plasma": 0, "platelets": 0})
    assert run("evaluate", tmp_path / "clinic", "--json")[1]["objective"] == pytest.approx(41_200)
    own = ("evaluate", tmp_path / "clinic", "--open", "A", "--reserve")
    assert run(*own, "H:blood=10,K:blood:O=20,K:blood:A=20", "--json")[1]["objective"] == pytest.approx(15_600)
    assert [run(*own, text)[0] for text in ("H=10", "K:blood=1,K:blood:O=2", "H:blood=11")] == [2, 2, 2]
    assert "from 30 today to 5" in run("analyse", tmp_path / "clinic")[1]

    for name in ("a.html", "a.xlsx", "a.geojson"):
        assert run("report", tmp_path / "clinic", "-o", tmp_path / name)[0] == 0
    page = (tmp_path / "a.html").read_text("utf-8")
    assert ("What to keep where" in page, "Expected cost" in page) == (True, False)
    assert {"reserve", "supply", "transfers"} < set(openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames)
    assert "hospital" in set(geopandas.read_file(tmp_path / "a.geojson")["kind"])


def test_the_default_case_is_the_papers_and_it_can_be_converted(run, tmp_path):
    assert "hospital" not in run("check")[1]
    assert "8 hospitals" in run("check", "tehran-hospitals")[1]
    run("export", "tehran", tmp_path / "a.xlsx", "--model", "hospitals")
    assert "22 hospitals" in run("check", tmp_path / "a.xlsx")[1]


@pytest.mark.parametrize("argument", ["--help", "check"])
def test_help_and_check_do_not_import_the_solver(argument):
    command = [sys.executable, "-X", "importtime", "-m", "bloodmodel", argument]
    done = subprocess.run(command, check=True, capture_output=True, text=True, cwd=ROOT)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "bloodmodel.cli" in imported
    assert not imported & {"pyomo", "highspy", "bloodmodel.lshaped.solver", "pandas", "streamlit"}
