"""The saved workshop and the downloaded workspace: whole, of older formats, and refused."""

import gzip
import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from bloodmodel import load, solve
from bloodmodel.case import limits
from bloodmodel.workspace.database import FORMAT
from bloodmodel.workspace.documents import plan_document, read_plan
from bloodmodel.workspace.errors import WorkspaceError
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.state import State
from bloodmodel.workspace.transfer import is_too_large_to_open
from tests.helpers import ROOT, village
from tests.hospital_cases import clinic, random_hospital_case
from tests.workspace.test_workspace import finished

STORED = ROOT / "tests" / "stored"


@pytest.fixture
def state(tmp_path):
    state = State(village(), tmp_path / "w.sqlite")
    state.keep(solve(village()), "=first", replace(Setup.of(village()), what_ifs={"fleet_doubled": True}))
    with state.editing() as setup:
        setup.draft.settings["prestock.cost"] = -5
    return state


def contents(state):
    runs = [(run.name, run.created, *state.runs.read(run.id)) for run in state.runs.all]
    return state.setup.draft, [
        (*rest, plan.case, plan.objective, plan.history, plan.table("balance").to_dict()) for *rest, plan in runs
    ]


def test_inputs_and_runs_come_back_whole_even_when_invalid(state, tmp_path):
    again = State(village(), tmp_path / "w.sqlite")
    assert again.setup.draft.settings["prestock.cost"] == -5
    assert again.runs.read(1)[1].table("issues").equals(solve(village()).table("issues"))
    elsewhere = State(village(), tmp_path / "other.sqlite")
    elsewhere.take_in(state.download())
    assert contents(elsewhere) == contents(state)


def test_a_plan_cut_short_before_todays_figures_comes_back():
    plan = replace(solve(clinic()), status="cancelled", today=None)
    state = State(clinic(), None)
    state.keep(plan, "Cut short")
    elsewhere = State(clinic(), None)
    elsewhere.take_in(state.download())
    read = elsewhere.runs.read(1)[1]
    assert (read.today, read.status, read.objective) == (None, "cancelled", plan.objective)


def test_every_decision_comes_back_to_the_last_bit():
    plan = solve(random_hospital_case(3))
    read = read_plan(json.loads(json.dumps(plan_document(plan))))
    for before, after in ((plan.decisions, read.decisions), (plan.today, read.today)):
        for name, entries in before.entries.items():
            assert after.entries[name].index.tolist() == entries.index.tolist()
            assert after.entries[name].value.tolist() == entries.value.tolist()


def test_a_workspace_is_known_to_be_too_large_before_it_is_downloaded(state, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    plan = solve(village())
    while not is_too_large_to_open(state.runs):
        assert len(state.download()) <= limits.FILE_BYTES
        state.keep(plan, "One more")
    assert len(state.runs.all) > 1


def test_opening_a_workspace_again_adds_only_what_is_new(state):
    elsewhere = State(village(), None)
    for _ in range(2):
        elsewhere.take_in(state.download())
    assert contents(elsewhere) == contents(state)
    assert elsewhere.earlier_edits() == []

    elsewhere.keep(solve(village(), gap=0), "Made there")
    state.take_in(elsewhere.download())
    assert [run.name for run in state.runs.all] == ["=first", "Made there"]


def test_a_name_given_to_a_run_on_either_computer_stays(state):
    state.keep(solve(village()), Setup.of(village()).description(), Setup.of(village()))
    elsewhere = State(village(), None)
    elsewhere.take_in(state.download())
    state.rename(1, "Named here")
    elsewhere.rename(2, "Named there")
    state.take_in(elsewhere.download())
    assert [run.name for run in state.runs.all] == ["Named here", "Named there"]


def sites(document):
    return document["runs"][0]["plan"]["decisions"]["site"]


def altered(content, alter):
    document = json.loads(gzip.decompress(content))
    alter(document)
    return gzip.compress(json.dumps(document).encode())


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda _: b"", "damaged"),
        (lambda content: content[:-40], "damaged"),
        (lambda _: gzip.compress(b"[1]"), "damaged"),
        (lambda content: altered(content, lambda d: d.update(format=FORMAT + 1)), "newer release"),
        (lambda content: altered(content, lambda d: d["runs"].append({})), "damaged"),
        (lambda content: altered(content, lambda d: d["runs"][0]["plan"].update(objective=5)), "damaged"),
        (lambda content: altered(content, lambda d: d["runs"][0]["plan"].update(bound=1e9)), "damaged"),
        (lambda content: altered(content, lambda d: sites(d).update(steps=[7])), "damaged"),
        (lambda content: altered(content, lambda d: sites(d).update(steps=[0, 0])), "damaged"),
        (lambda content: altered(content, lambda d: sites(d).update(values="?")), "damaged"),
        (lambda content: altered(content, lambda d: d["setup"]["solver"].update(gap=7)), "damaged"),
        (lambda content: altered(content, lambda d: d["setup"].update(city="a/b")), "damaged"),
        (lambda content: altered(content, lambda d: d["setup"]["draft"]["settings"].update(name={})), "damaged"),
        (lambda content: altered(content, lambda d: d["forms"].update(own=7)), "damaged"),
        (lambda content: altered(content, lambda d: d["forms"].update(own={"a": float("nan")})), "damaged"),
        (lambda content: altered(content, lambda d: d["earlier_edits"].append({"setup": d["setup"]})), "damaged"),
    ],
)
def test_a_bad_workspace_file_changes_nothing(state, damage, message):
    before = contents(state)
    with pytest.raises(WorkspaceError, match=message):
        state.take_in(damage(state.download()))
    assert contents(state) == before


def test_a_file_from_a_newer_release_is_left_alone(open_workshop, tmp_path):
    file = tmp_path / "w.sqlite"
    sqlite3.connect(file).execute(f"PRAGMA user_version = {FORMAT + 1}").connection.close()
    before = file.read_bytes()
    workshop = finished(open_workshop(village()))
    workshop.rename(1, "An entry")
    assert "newer release" in workshop.warning
    assert workshop.current_plan
    assert file.read_bytes() == before


def opened(name, case, tmp_path):
    """A stored workspace as downloaded and as saved; then each after this release has written it anew."""
    downloaded = State(case, tmp_path / "downloaded.sqlite")
    downloaded.take_in((STORED / f"{name}.bloodmodel").read_bytes())
    yield downloaded
    yield State(case, tmp_path / "downloaded.sqlite")

    file = tmp_path / "saved.sqlite"
    shutil.copy(STORED / f"{name}.sqlite", file)
    saved = State(case, file)
    yield saved
    saved.save_form("any", {"entry": 1})
    with closing(sqlite3.connect(file)) as connection:
        assert connection.execute("PRAGMA user_version").fetchall() == [(FORMAT,)]
    yield State(case, file)

    count = len(saved.runs.all)
    saved.take_in((STORED / f"{name}.bloodmodel").read_bytes())
    assert len(saved.runs.all) == count
    elsewhere = State(case, None)
    elsewhere.take_in(saved.download())
    yield elsewhere


def test_what_format_1_stored_still_opens(tmp_path):
    for state in opened("format-1", village(), tmp_path):
        setup, plan = state.runs.read(1)
        assert (state.runs.like(), plan.objective, plan.open_sites) == ({1: "1. First"}, pytest.approx(7800), ["A"])
        assert setup.baseline.fingerprint() == village().fingerprint()
        assert (state.setup.what_ifs, state.setup.draft.settings["prestock.cost"]) == ({"turnout": 0.8}, 60)
        assert (state.warning, state.mishap, state.rescue_notice, state.earlier_edits()) == ("", "", "", [])


def test_what_format_2_stored_still_opens(tmp_path):
    for state in opened("format-2", clinic(), tmp_path):
        setup, plan = state.runs.read(1)
        assert (plan.objective, plan.expected("missed_today")) == pytest.approx((15_600, 30))
        assert setup.baseline.fingerprint() == clinic().fingerprint()
        assert state.setup.what_ifs == {"demand": "high", "provinces_late": 6}
        assert state.cities.left(state.setup.city, "paper").setup.draft.settings["prestock.cost"] == 60
        assert (state.warning, state.mishap, state.rescue_notice, state.earlier_edits()) == ("", "", "", [])


def test_what_format_3_stored_still_opens(tmp_path):
    for state in opened("format-3", clinic(), tmp_path):
        assert list(state.city_names().values()) == [clinic().name, "Town"]
        assert (state.shown_run, state.is_out_of_date, state.runs.baseline()) == (2, False, 2)
        assert state.runs.name(2) == "2. Donors halved"
        setup, plan = state.runs.read(1)
        assert (plan.objective, plan.expected("missed_today")) == pytest.approx((15_600, 30))
        assert setup.baseline.fingerprint() == clinic().fingerprint()
        assert [edits.setup.draft.settings["collection.release_hours"] for edits in state.earlier_edits()] == [
            "soon"
        ]
        assert state.form("example") == {"sites": ["A"], "stock": {"K": 12.5}}
        assert state.cities.left(state.setup.city, "paper").setup.draft.settings["prestock.cost"] == 60
        town = state.cities.left(list(state.city_names())[1], "paper").setup
        assert (town.origin, town.what_ifs) == ("town.xlsx", {"turnout": 0.8})
        assert (state.warning, state.mishap, state.rescue_notice) == ("", "", "")


def test_a_workshop_saved_on_tehran_by_format_1_opens_as_it_was_left(open_workshop, tmp_path):
    shutil.copy(STORED / "format-1-tehran.sqlite", tmp_path / "w.sqlite")
    workshop = open_workshop(load("tehran-hospitals"))
    assert (workshop.model, workshop.worker.job, workshop.case_has_changed_on_disk) == ("paper", None, False)
    assert (workshop.shown_run, workshop.is_out_of_date, workshop.case.prestock.cost) == (2, False, 120)
    assert (workshop.warning, workshop.mishap) == ("", "")
    assert workshop.runs.read(1)[1].open_sites == ["11", "14", "15", "19"]
