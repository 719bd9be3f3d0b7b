"""Saving, and the workshop with its real worker process."""

import gzip
import json
import shutil
import sqlite3
import subprocess
import sys
import time
from dataclasses import replace

import pytest
import shapely

from bloodmodel import change, load, solve
from bloodmodel.case.validate import validate
from bloodmodel.files import Outline
from bloodmodel.workspace import edits
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.store import Store, WorkspaceError
from tests.helpers import ROOT, random_case, village
from tests.hospital_cases import clinic

STORED = ROOT / "tests" / "stored"


@pytest.fixture
def store(tmp_path):
    store, setup = Store(tmp_path / "w.sqlite"), Setup.of(village())
    setup.what_ifs["fleet_doubled"] = True
    store.add_run("=first", setup, solve(village()))
    setup.draft.settings["prestock.cost"] = -5
    store.save_setup(setup)
    return store


def contents(store):
    runs = [(run.name, run.created, *store.read_run(run.id)) for run in store.runs()]
    return store.setup(), [
        (*rest, p.case, p.objective, p.history, p.table("balance").to_dict()) for *rest, p in runs
    ]


def test_inputs_and_runs_come_back_whole_even_when_invalid(store, tmp_path):
    again = Store(tmp_path / "w.sqlite")
    assert again.setup().draft.settings["prestock.cost"] == -5
    assert again.read_run(1)[1].table("issues").equals(solve(village()).table("issues"))
    elsewhere = Store(tmp_path / "other.sqlite")
    elsewhere.take_in(store.download())
    assert contents(elsewhere) == contents(store)


def test_a_plan_cut_short_before_todays_figures_comes_back():
    store, plan = Store(None), replace(solve(clinic()), status="cancelled", today=None)
    store.save_setup(Setup.of(clinic()))
    store.add_run("Cut short", Setup.of(clinic()), plan)
    elsewhere = Store(None)
    elsewhere.take_in(store.download())
    read = elsewhere.read_run(1)[1]
    assert (read.today, read.status, read.objective) == (None, "cancelled", plan.objective)


def test_what_format_1_stored_still_opens(tmp_path):
    downloaded = Store(None)
    downloaded.take_in((STORED / "format-1.bloodmodel").read_bytes())
    for store in (downloaded, Store(shutil.copy(STORED / "format-1.sqlite", tmp_path / "w.sqlite"))):
        setup, plan = store.read_run(1)
        assert (store.runs()[0].name, plan.objective, plan.open_sites) == ("First", pytest.approx(7800), ["A"])
        assert setup.baseline.fingerprint() == village().fingerprint()
        assert (store.setup().what_ifs, store.setup().draft.settings["prestock.cost"]) == ({"turnout": 0.8}, 60)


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
        (lambda content: altered(content, lambda d: d.update(format=3)), "newer release"),
        (lambda content: altered(content, lambda d: d["runs"].append({})), "damaged"),
        (lambda content: altered(content, lambda d: d["runs"][0]["plan"].update(objective=5)), "damaged"),
        (lambda content: altered(content, lambda d: d["runs"][0]["plan"].update(bound=1e9)), "damaged"),
        (lambda content: altered(content, lambda d: d["setup"]["solver"].update(gap=7)), "damaged"),
        (lambda content: altered(content, lambda d: d["setup"]["draft"]["settings"].update(name={})), "damaged"),
    ],
)
def test_a_bad_workspace_file_changes_nothing(store, damage, message):
    before = contents(store)
    with pytest.raises(WorkspaceError, match=message):
        store.take_in(damage(store.download()))
    assert contents(store) == before


def test_a_kill_during_a_save_loses_nothing_saved_before(store, tmp_path):
    before = contents(store)
    script = f"""
import os, pathlib
from bloodmodel.workspace.store import Store
with Store(pathlib.Path({str(tmp_path / "w.sqlite")!r}))._transaction() as database:
    database.execute("DELETE FROM runs")
    database.execute("UPDATE state SET value = randomblob(9000000)")  # spills to the file
    os._exit(9)
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 9
    assert (tmp_path / "w.sqlite").stat().st_size > 1e6
    assert contents(Store(tmp_path / "w.sqlite")) == before


def test_edits_keep_the_tables_in_step():
    draft = Setup.of(random_case(14)).draft
    for table, like in (("districts", "D0"), ("scenarios", "S0"), ("centres", "K0"), ("blood_groups", "O")):
        edits.add_like(draft, table, like, "copy")
        edits.set_cell(draft, table, 0, "group" if table == "blood_groups" else "id", "renamed")
        assert len(getattr(validate(draft), table)) == len(getattr(random_case(14), table)) + 1
        edits.remove(draft, table, "renamed")
        assert "renamed" not in validate(draft).model_dump_json()


def finished(workshop):
    for _ in range(1200):
        if workshop.worker.job is None:
            return workshop
        time.sleep(0.05)
    raise AssertionError("the job hangs")


def test_a_workshop_from_first_plan_to_restart(open_workshop):
    workshop = finished(open_workshop(village()))
    assert workshop.current_plan.objective == pytest.approx(7800)
    with workshop.editing() as setup:
        setup.draft.settings["policy.budget"] = 0.0
    assert (workshop.is_out_of_date, workshop.current_plan) == (True, None)
    workshop.solve()
    assert finished(workshop).current_plan.objective == pytest.approx(9600)

    with workshop.editing() as setup:
        setup.draft.settings["policy.budget"] = None
    workshop.solve()
    assert (finished(workshop).shown_run, len(workshop.runs.all)) == (1, 2)  # the same question, the same answer

    workshop.rename(2, "Nothing to spend")
    workshop.restore(2)
    restarted = open_workshop(village())
    assert (restarted.runs.name(restarted.shown_run), restarted.case.policy.budget) == ("2. Nothing to spend", 0)
    assert restarted.current_plan.objective == pytest.approx(9600)
    restarted.delete(2)
    assert (restarted.plan, [run.id for run in restarted.runs.all]) == (None, [1])
    assert open_workshop(change(village(), {"prestock.cost": 1})).case_has_changed_on_disk


def test_a_plan_for_inputs_that_changed_during_the_solve_is_out_of_date(open_workshop, pool):
    pool.close()  # so that the answer is not known
    workshop = open_workshop(village())
    with workshop.editing() as setup:
        setup.draft.settings["prestock.cost"] = 1.0
    assert finished(workshop).is_out_of_date
    assert workshop.runs.read(1)[0].draft.settings["prestock.cost"] == 70


def test_one_damaged_run_does_not_hide_the_rest(open_workshop):
    damaged = finished(open_workshop(village()))
    damaged.rename(1, "Saved")
    damaged.store._rows("UPDATE runs SET plan = x'00'")
    workshop = open_workshop(village())
    assert (workshop.plan, workshop.warning, "damaged" in workshop.mishap) == (None, "", True)
    workshop.solve()
    assert finished(workshop).shown_run == 2


def test_new_boundaries_reach_the_map_without_a_solve(open_workshop):
    workshop = finished(open_workshop(village()))
    outline = Outline({"A": shapely.box(-1, -1, 1, 1)}, {"A": "A"}, "")
    with workshop.editing() as setup:
        setup.draft.boundaries = outline.geojson()
    assert workshop.current_plan.case.boundaries == outline.geojson()


def start_long_solve(workshop):
    with workshop.editing() as setup:
        setup.solver |= {"gap": 0.0, "risk_weight": 0.9}
    workshop.solve()
    assert workshop.worker.job.has_news.wait(60)


def test_cancel_and_a_dead_worker_keep_the_best_plan_and_the_next_solve_works(open_workshop, tehran):
    workshop = finished(open_workshop(tehran))
    start_long_solve(workshop)
    workshop.worker.cancel()
    assert (finished(workshop).current_plan.status, workshop.failure) == ("cancelled", None)

    start_long_solve(workshop)
    for process in workshop.worker.pool.processes:
        process.kill()
    assert "stopped unexpectedly" in str(finished(workshop).failure.error)
    assert workshop.current_plan.status == "cancelled"

    with workshop.editing() as setup:
        setup.solver |= {"gap": 0.01, "risk_weight": 0.0}
        setup.what_ifs["donors_halved"] = True
    workshop.solve()
    assert (finished(workshop).current_plan.status, workshop.failure) == ("optimal", None)


@pytest.mark.parametrize("message", ["newer release", "cannot be used"])
def test_a_file_that_cannot_be_read_is_left_alone(open_workshop, tmp_path, message):
    file = tmp_path / "w.sqlite"
    if message == "newer release":
        sqlite3.connect(file).execute("PRAGMA user_version = 3").connection.close()
    else:
        file.write_bytes(b"no database" * 100)
    before = file.read_bytes()
    workshop = finished(open_workshop(village()))
    assert message in workshop.warning
    assert workshop.current_plan
    assert file.read_bytes() == before


def test_what_format_2_stored_still_opens(tmp_path):
    downloaded = Store(None)
    downloaded.take_in((STORED / "format-2.bloodmodel").read_bytes())
    for store in (downloaded, Store(shutil.copy(STORED / "format-2.sqlite", tmp_path / "w.sqlite"))):
        setup, plan = store.read_run(1)
        assert (plan.objective, plan.expected("missed_today")) == pytest.approx((15_600, 30))
        assert setup.baseline.fingerprint() == clinic().fingerprint()
        assert store.setup().what_ifs == {"demand": "high", "provinces_late": 6}
        assert store.aside(clinic(), "paper")[0].draft.settings["prestock.cost"] == 60


def test_a_workshop_saved_on_tehran_by_format_1_opens_as_it_was_left(open_workshop, tmp_path):
    shutil.copy(STORED / "format-1-tehran.sqlite", tmp_path / "w.sqlite")
    workshop = open_workshop(load("tehran-hospitals"))
    assert (workshop.model, workshop.worker.job, workshop.case_has_changed_on_disk) == ("paper", None, False)
    assert (workshop.shown_run, workshop.is_out_of_date, workshop.case.prestock.cost) == (2, False, 120)
    assert (workshop.warning, workshop.mishap, workshop.runs.read(1)[1].open_sites) == (
        "",
        "",
        ["11", "14", "15", "19"],
    )


def test_switching_models_loses_no_edits_or_runs(open_workshop):
    workshop = finished(open_workshop(village()))
    with workshop.editing() as setup:
        setup.draft.settings["prestock.cost"] = 60.0
    workshop.switch_model("hospitals")
    assert (finished(workshop).current_plan.case.model, workshop.case.prestock.cost) == ("hospitals", 60)
    with workshop.editing() as setup:
        setup.draft.settings["collection.release_hours"] = "soon"
    workshop.switch_model("paper")
    assert (workshop.case.prestock.cost, workshop.shown_run, workshop.is_out_of_date) == (60, 1, True)
    assert list(workshop.runs.like(workshop.setup.baseline)) == [1]

    elsewhere = finished(open_workshop(village(), "other"))
    elsewhere.take_in(workshop.download())
    for again in (open_workshop(village()), elsewhere):
        again.switch_model("hospitals")
        assert again.setup.draft.settings["collection.release_hours"] == "soon"
    asked_by_name = open_workshop(village(), model="paper")
    assert (asked_by_name.model, len(asked_by_name.runs.all)) == ("paper", 2)
