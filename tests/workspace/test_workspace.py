"""The workshop, with its real worker process."""

import sqlite3
import time
from contextlib import closing

import pytest
import shapely

from bloodmodel import change
from bloodmodel.case.validate import validate
from bloodmodel.files import Outline
from bloodmodel.workspace import edits
from bloodmodel.workspace.setup import Setup
from tests.helpers import random_case, village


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


def test_one_damaged_run_does_not_hide_the_rest(open_workshop, tmp_path):
    damaged = finished(open_workshop(village()))
    damaged.rename(1, "Saved")
    with closing(sqlite3.connect(tmp_path / "w.sqlite")) as connection, connection:
        connection.execute("UPDATE runs SET plan = x'00'")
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
    assert list(workshop.runs.like()) == [1]

    elsewhere = finished(open_workshop(village(), "other"))
    elsewhere.take_in(workshop.download())
    for again in (open_workshop(village()), elsewhere):
        again.switch_model("hospitals")
        assert again.setup.draft.settings["collection.release_hours"] == "soon"
    asked_by_name = open_workshop(village(), model="paper")
    assert (asked_by_name.model, len(asked_by_name.runs.all)) == ("paper", 2)
