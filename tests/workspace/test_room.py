"""Many workshops on one pool: the queue, shared answers, links, and files."""

import gc
import weakref

import pytest

from bloodmodel import NoPlanError
from bloodmodel.workspace import links
from bloodmodel.workspace.jobs import Call, Job
from bloodmodel.workspace.room import Room
from bloodmodel.workspace.workshop import Workshop
from tests.helpers import village
from tests.workspace.test_workspace import finished
from tests.workspace.waiting import until, until_released


class Asked:
    def __init__(self, pool, folder, name, is_long=False):
        self.file, self.log, self.ending = folder / name, folder / "started", None
        self.job = Job(name, "", lambda *ending: setattr(self, "ending", ending), is_long=is_long)
        pool.submit(self.job, Call(until_released, folder, name))

    def started(self):
        return until(lambda: self.log.exists() and self.log.read_text().split().count(self.file.name))

    def release(self):
        self.file.touch()
        return until(lambda: self.ending)[0]


def test_the_queue_is_fair_and_bounded_and_cancel_gives_up_a_place(pool, tmp_path):
    a, b, c, d, e = asked = [Asked(pool, tmp_path, name) for name in "abcde"]
    assert [pool.place(one.job) for one in asked] == [None, None, 1, 2, 3]
    pool.cancel(d.job)
    assert isinstance(d.ending[1], NoPlanError)
    assert pool.place(e.job) == 2
    first = a.release()
    assert (pool.place(c.job), pool.place(e.job)) == (None, 1)
    assert len({pid for _, pid in (first, c.release(), e.release(), b.release())}) == 2
    assert "d" not in a.log.read_text()


def test_one_question_is_worked_out_once_and_cancel_ends_only_ones_own_wait(pool, tmp_path):
    first, second = (Asked(pool, tmp_path, "same") for _ in range(2))
    first.started()
    pool.cancel(first.job)
    assert (first.job.has_ended.is_set(), second.job.has_ended.is_set()) == (True, False)
    assert second.release() == Asked(pool, tmp_path, "same").ending[0]
    assert first.started() == 1


def test_analyses_wait_for_each_other_and_a_solve_for_neither(pool, tmp_path):
    long, longer = (Asked(pool, tmp_path, name, is_long=True) for name in ("long", "longer"))
    assert Asked(pool, tmp_path, "quick").release()[0] == "quick"
    assert (long.ending, pool.place(longer.job)) == (None, 1)
    assert [one.release()[0] for one in (long, longer)] == ["long", "longer"]


def enter(workshop, path, value):
    with workshop.editing() as setup:
        setup.draft.settings[path] = value


def test_a_visitor_leaves_no_file_until_the_first_entry(open_workshop, tmp_path):
    workshop = finished(open_workshop(village()))
    assert (len(workshop.runs.all), list(tmp_path.glob("*.sqlite"))) == (1, [])
    enter(workshop, "prestock.cost", 20)
    again = open_workshop(village())
    assert (len(again.runs.all), again.setup.draft.settings["prestock.cost"]) == (1, 20)


def test_two_running_copies_build_on_each_other(open_workshop):
    one, other = (finished(open_workshop(village())) for _ in range(2))
    enter(one, "prestock.cost", 20)
    enter(other, "mobile.capacity", 45)
    enter(one, "separation.cost_per_unit", 3)
    settings = open_workshop(village()).setup.draft.settings
    assert [settings[path] for path in ("prestock.cost", "mobile.capacity", "separation.cost_per_unit")] == [
        20,
        45,
        3,
    ]


def test_a_link_gives_a_copy_of_one_run_until_it_is_withdrawn(open_workshop):
    host, guest, late = (finished(open_workshop(village(), name)) for name in ("host", "guest", "late"))
    enter(host, "prestock.cost", 20)
    host.solve()
    links.share(finished(host), 2)
    code = links.code_of(host, 2)
    assert [links.receive(guest, code) for _ in range(2)] == [2, 2]
    assert guest.current_plan.objective == pytest.approx(6800)
    enter(guest, "prestock.cost", 30)
    assert host.setup.draft.settings["prestock.cost"] == 20
    links.withdraw(host, 2)
    assert (links.receive(late, code), len(guest.runs.all)) == (None, 2)
    assert "withdrawn" in late.mishap


def test_an_idle_workshop_leaves_memory_and_comes_back(pool, tmp_path):
    room, file = Room(idle_seconds=0.2), tmp_path / "w.sqlite"
    workshop = finished(room.workshop(file, lambda: Workshop(village(), file, pool)))
    enter(workshop, "prestock.cost", 20)
    gone = weakref.ref(workshop)
    del workshop
    until(lambda: gc.collect() is not None and gone() is None)
    assert room.workshop(file, lambda: Workshop(village(), file, pool)).setup.draft.settings["prestock.cost"] == 20
