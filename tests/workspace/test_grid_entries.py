"""What a grid sends is made once, in order, and in the row that it was typed in."""

import pytest

from bloodmodel.case.draft import Draft
from bloodmodel.ui.grid.inbox import Inbox
from bloodmodel.workspace import edits
from bloodmodel.workspace.grid_entries import Entry, RowKeys, enter
from bloodmodel.workspace.plan_form import PlanForm
from bloodmodel.workspace.setup import Setup
from tests.helpers import village
from tests.hospital_cases import clinic


class Table:
    """A grid as it was drawn: its keys are those of that moment."""

    def __init__(self, setup, name):
        self.setup = setup
        self.row_keys = RowKeys(setup.draft.catalogue.tables[name])
        self.keys = self.row_keys.of(setup.draft)

    def send(self, *cells, **parts):
        return enter(self.setup, self.row_keys, Entry.of({"cells": cells, **parts}), new_row={})

    def column(self, name):
        return [row[name] for row in self.setup.draft.tables[self.row_keys.table.name]]


def test_a_row_keeps_its_key_while_the_cells_that_name_it_are_typed(tehran):
    table = Table(Setup.of(tehran), "districts")
    first, second = table.keys[:2]
    table.send((first, "id", "north"))
    table.send((second, "id", "1"))  # the id that the first row had
    table.send((first, "donation_capacity", "11"))
    table.send((second, "donation_capacity", "22"))
    assert table.column("id")[:2] == ["north", "1"]
    assert table.column("donation_capacity")[:2] == [11, 22]
    assert table.row_keys.of(table.setup.draft) == table.keys


def test_an_entry_finds_its_row_after_another_tab_has_removed_one(tehran):
    table = Table(Setup.of(tehran), "districts")
    edits.remove(table.setup.draft, "districts", "1")
    notes = table.send((table.keys[0], "donation_capacity", "11"), (table.keys[1], "donation_capacity", "22"))
    assert table.column("donation_capacity")[:2] == [22, tehran.districts[2].donation_capacity]
    assert "left out" in notes[0]


def test_new_rows_that_are_still_alike_are_told_apart():
    table = Table(Setup.of(clinic()), "suppliers")
    count = len(table.keys)
    for key in "abc":
        table.send((key, "product", "blood"), added=[key])
    table.send(removed=["a"])
    table.send(("c", "units", "3"))
    table.send(("b", "units", "2"))
    assert table.column("units")[count:] == [2, 3]


def test_an_added_or_removed_hospital_is_one_change():
    loaded = Draft.of(clinic())
    draft = Draft.of(clinic())
    edits.add_like(draft, "hospitals", loaded.tables["hospitals"][0]["id"], "Sina")
    assert len(draft.tables["shelves"]) > len(loaded.tables["shelves"])
    for before, after in ((loaded, draft), (draft, loaded)):
        assert [(one.table, one.where) for one in edits.own_differences(before, after)] == [("hospitals", "Sina")]


class Stopped(BaseException):
    """As Streamlit stops a run."""


def queue(*numbers):
    return [{"number": number, "grid": "donors", "step": str(number)} for number in numbers]


def test_each_entry_is_made_once_however_often_it_is_sent_or_its_run_stopped():
    made = []
    mishaps = {"2": Stopped, "4": ValueError}

    def receive(entry):
        if entry.step in mishaps:
            raise mishaps.pop(entry.step)
        made.append(entry.step)
        return []

    inbox = Inbox(receivers={"donors": receive})
    with pytest.raises(Stopped):
        inbox.receive(queue(1, 2))
    inbox.receive(queue(1, 2, 3))
    with pytest.raises(ValueError):
        inbox.receive(queue(3, 4, 5))
    inbox.receive(queue(3, 4, 5))
    assert made == ["1", "2", "3", "5"]


def test_after_a_restart_entries_wait_for_their_grid_and_are_then_counted_as_lost():
    inbox = Inbox()
    assert (inbox.receive(queue(7), may_wait=True), inbox.received) == (0, 0)
    assert (inbox.receive(queue(7)), inbox.received) == (1, 7)


def test_a_plan_to_test_is_there_after_a_restart_and_nonsense_in_it_is_passed_over(open_workshop):
    form = PlanForm(open_workshop(village(), solves_at_first=False))
    form.put("sites", ["A", "gone", ["A"]])
    form.put("stock", {"C": {"units": 12.0, "colour": "red"}, "D": 5})
    form.put("start", {"not": "a name"})
    form = PlanForm(open_workshop(village(), solves_at_first=False))
    assert form.ids("sites", {"A", "B"}, usual=["B"]) == ["A"]
    assert form.ids("centres", {"A", "B"}, usual=["B"]) == ["B"]
    assert form.cells("stock", ["units"]) == {"C": {"units": 12}}
    assert form.choice("start", ["first", "second"]) == "first"
