"""A full disk, a kill during a save, and a file that is cut short."""

import signal
import sqlite3
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from bloodmodel import change, solve
from bloodmodel.workspace import folder, links
from bloodmodel.workspace.state import State
from tests.helpers import village

COST = "prestock.cost"


@pytest.fixture(scope="module")
def plans():
    return {cost: solve(change(village(), {COST: cost})) for cost in (10, 20, 30, 40, 50, 60)}


def enter(state, value, path=COST):
    with state.editing() as setup:
        setup.draft.settings[path] = value


def held(state):
    return state.setup.draft.settings[COST], [run.name for run in state.runs.all]


def taken_home(state):
    elsewhere = State(village(), None)
    elsewhere.take_in(state.download())
    return elsewhere


@contextmanager
def full_disk():
    """The system refuses every write that would leave a file longer than nothing."""
    resource = pytest.importorskip("resource", reason="Windows has no limit on a file's size")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.mark.parametrize("was_saved_before", [True, False])
def test_on_a_full_disk_the_download_has_everything_and_saving_resumes(tmp_path, plans, was_saved_before):
    file = tmp_path / "w.sqlite"
    state = State(village(), file)
    names = []
    if was_saved_before:
        state.keep(plans[10], "Before")
        names.append("Before")
    with full_disk():
        state.keep(plans[20], "Unsaved")
        state.rename(1, "Renamed")
        enter(state, 33)
        warning = state.warning
        is_only_in_memory = state.is_only_in_memory
        at_home = taken_home(state)
    expected = (33, ["Renamed", *[*names, "Unsaved"][1:]])
    assert "free space" in warning
    assert is_only_in_memory
    assert held(at_home) == expected
    assert held(State(village(), file)) == (70, names)

    state.catch_up()  # as every page does
    assert (state.warning, state.is_only_in_memory) == ("", False)
    assert held(State(village(), file)) == expected


def test_saving_resumes_once_the_data_folder_can_be_made(tmp_path):
    (tmp_path / "folder").write_text("a file is in the way")
    state = State(village(), tmp_path / "folder" / "w.sqlite")
    enter(state, 33)
    assert "The data folder cannot be used" in state.warning
    (tmp_path / "folder").unlink()
    enter(state, 34)
    assert (state.warning, held(State(village(), tmp_path / "folder" / "w.sqlite"))) == ("", (34, []))


def test_what_two_copies_entered_while_one_could_not_save_is_all_kept(tmp_path, plans):
    one, other = (State(village(), tmp_path / "w.sqlite") for _ in range(2))
    one.keep(plans[10], "Both")
    with full_disk():
        one.keep(plans[20], "One's")
        enter(one, 33)
    other.keep(plans[30], "The other's")
    enter(other, 44)
    one.catch_up()
    again = State(village(), tmp_path / "w.sqlite")
    assert held(again) == (33, ["Both", "The other's", "One's"])
    assert [edits.setup.draft.settings[COST] for edits in again.earlier_edits()] == [44]


def test_no_link_is_given_for_a_run_that_could_not_be_written(tmp_path, plans):
    state = State(village(), tmp_path / "w.sqlite")
    state.keep(plans[10], "To share")
    with full_disk():
        links.share(state, 1)
    assert links.code_of(state, 1) is None
    assert "free space" in state.mishap


@pytest.fixture
def file(data_folder, plans):
    """Another browser's workshop, with a run for each cost and an edit after those."""
    file = data_folder / f"{'a' * 32}.sqlite"
    state = State(village(), file)
    for cost, plan in plans.items():
        state.keep(plan, f"Cost {cost}")
    enter(state, 33)
    state.store.database.close()
    return file


def listed():
    return [(earlier.city, len(earlier.runs)) for earlier in folder.earlier_workshops("b" * 32)]


def test_a_kill_during_a_save_loses_nothing_and_the_workshop_is_listed(file, plans):
    script = f"""
import os, sqlite3
connection = sqlite3.connect({str(file)!r})
connection.execute("DELETE FROM runs")
connection.execute("UPDATE state SET value = randomblob(9000000)")  # spills to the file
os._exit(9)
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 9
    assert file.stat().st_size > 1e6
    assert listed() == [(village().name, 6)]
    assert held(State(village(), file)) == (33, [f"Cost {cost}" for cost in plans])


def test_a_workshop_on_a_network_share_is_listed(file, monkeypatch):
    """As an address, such a path names its server, which SQLite refuses."""
    monkeypatch.setattr(Path, "as_uri", lambda path: f"file://server{path.as_posix()}")
    with pytest.raises(sqlite3.OperationalError, match="authority"):
        sqlite3.connect(file.as_uri(), uri=True)
    assert listed() == [(village().name, 6)]


def test_what_reads_of_a_file_that_is_cut_short_is_rescued(file, plans):
    whole = file.read_bytes()
    counts = []
    for turn, size in enumerate([len(whole) - 100, *range(len(whole) - 4096, 0, -2 * 4096), 700], start=1):
        file.write_bytes(whole[:size])
        is_listed = bool(listed())
        state = State(village(), file)
        assert "was damaged" in state.rescue_notice
        assert (state.warning, state.mishap) == ("", "")
        assert file.with_suffix(f".damaged-{turn}").read_bytes() == whole[:size]
        assert is_listed or not state.runs.all
        for run in state.runs.all:
            assert state.runs.read(run.id)[1].objective == plans[10 * run.id].objective
        assert ("as you left them" in state.rescue_notice) == (held(state)[0] == 33)
        assert held(taken_home(state)) == held(state)
        again = State(village(), file)
        assert (held(again), again.rescue_notice) == (held(state), "")
        counts.append(len(state.runs.all))
    assert counts == sorted(counts, reverse=True)
    assert (counts[0] >= 5, counts[1] >= 4, counts[-1]) == (True, True, 0)


def test_a_file_that_is_no_workshop_is_kept_and_a_new_one_is_saved(tmp_path):
    file = tmp_path / "w.sqlite"
    file.write_bytes(b"no database" * 100)
    state = State(village(), file)
    enter(state, 33)
    assert "w.damaged-1" in state.rescue_notice
    assert file.with_suffix(".damaged-1").read_bytes() == b"no database" * 100
    assert held(State(village(), file)) == (33, [])


def test_if_the_inputs_in_use_are_lost_those_that_were_left_stand_in(file):
    state = State(village(), file)
    town = change(village(), {("districts", "A", "lat"): 30})
    state.take_in(State(town, None).download())
    state.store.database.put("setup", b"damaged")
    again = State(village(), file)
    assert (held(again)[0], len(again.runs.all)) == (33, 6)
    assert "these are earlier ones" in again.rescue_notice


def test_a_download_says_when_it_lacks_a_damaged_run(file):
    connection = sqlite3.connect(file)
    with connection:
        connection.execute("UPDATE runs SET plan = x'00' WHERE id = 2")
    connection.close()
    state = State(village(), file)
    assert len(taken_home(state).runs.all) == 5
    assert "lacks 1 run" in state.mishap
