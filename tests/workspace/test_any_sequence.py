"""Random sequences of what a planner does, held against a plain record of what the workshop should then hold."""

import random
from collections import Counter, defaultdict
from typing import NamedTuple

import pytest

from bloodmodel import change
from tests.helpers import village
from tests.workspace.waiting import until

FIELD = "mobile.capacity"  # both models have it, and a conversion carries it over
VALID = (11.0, 12.0, 13.0)
INVALID = "soon"
LATITUDES = {"Home": 0, "Away": 30}
STEPS = 60


def case_of(city, capacity):
    return change(village(), {"name": city, FIELD: capacity, ("districts", "A", "lat"): LATITUDES[city]})


class Inputs(NamedTuple):
    loaded: float
    capacity: float | str
    is_halved: bool = False

    @property
    def entries(self):
        return self.capacity, self.is_halved


class Record:
    """All is by place: a city and a model."""

    def __init__(self):
        self.place = ("Home", "paper")
        self.inputs = {self.place: Inputs(VALID[0], VALID[0])}
        self.last_model = {"Home": "paper"}
        self.past = defaultdict(list)
        self.future = defaultdict(list)
        self.earlier_edits = defaultdict(dict)  # by their entries
        self.runs = {}  # the place and the inputs, by number

    @property
    def now(self):
        return self.inputs[self.place]

    def has_run(self, inputs):
        return any(place == self.place and of.entries == inputs.entries for place, of in self.runs.values())

    def go(self, place):
        self.place = place
        self.last_model[place[0]] = place[1]

    def edit(self, inputs):
        if inputs != self.now:
            self.past[self.place].append(self.now)
            self.future[self.place].clear()
            self.inputs[self.place] = inputs
        self.earlier_edits[self.place].pop(inputs.entries, None)

    def step(self, source, target):
        if source[self.place]:
            target[self.place].append(self.now)
            self.inputs[self.place] = source[self.place].pop()
            self.earlier_edits[self.place].pop(self.now.entries, None)

    def replace(self, place, inputs):
        self.go(place)
        old = self.inputs.setdefault(place, inputs)
        is_the_opening_case = (place, old.entries) == (("Home", "paper"), (VALID[0], False))
        if not (self.has_run(old) or is_the_opening_case):
            self.earlier_edits[place][old.entries] = old
        self.edit(inputs)


def inputs_of(setup):
    return Inputs(setup.baseline.mobile.capacity, setup.draft.settings[FIELD], "donors_halved" in setup.what_ifs)


class Planner:
    """Each action is done to the workshop and to the record. One that is not possible just now does nothing."""

    def __init__(self, open_workshop, seed):
        self.open_workshop = open_workshop
        self.random = random.Random(seed)
        self.file = "first"
        self.workshop = open_workshop(case_of("Home", VALID[0]), self.file)
        self.record = Record()

    def edit(self):
        capacity = self.random.choice([*VALID, INVALID])
        with self.workshop.editing() as setup:
            setup.draft.settings[FIELD] = capacity
        self.record.edit(self.record.now._replace(capacity=capacity))

    def what_if(self):
        with self.workshop.editing() as setup:
            if not setup.what_ifs.pop("donors_halved", False):
                setup.what_ifs["donors_halved"] = True
        self.record.edit(self.record.now._replace(is_halved=not self.record.now.is_halved))

    def undo(self):
        self.workshop.step(back=True)
        self.record.step(self.record.past, self.record.future)

    def redo(self):
        self.workshop.step(back=False)
        self.record.step(self.record.future, self.record.past)

    def switch_model(self):
        city, model = self.record.place
        other = "paper" if model == "hospitals" else "hospitals"
        now = self.record.now
        converted = now.loaded if now.capacity == INVALID else now.capacity
        self.workshop.switch_model(other)
        self.record.go((city, other))
        self.record.inputs.setdefault((city, other), Inputs(converted, converted))

    def switch_city(self):
        others = {name: city for city, name in self.workshop.city_names().items() if name != self.record.place[0]}
        if not others:
            return
        name, city = others.popitem()
        self.workshop.switch_city(city)
        self.record.go((name, self.record.last_model[name]))

    def open_case(self):
        city = self.random.choice(list(LATITUDES))
        capacity = self.random.choice(VALID)
        self.workshop.open_case(case_of(city, capacity))
        self.record.replace((city, "paper"), Inputs(capacity, capacity))

    def solve(self):
        self.workshop.solve()
        self.settle()
        assert self.record.has_run(self.record.now) == (self.record.now.capacity != INVALID)

    def restore(self):
        if not self.record.runs:
            return
        run = self.random.choice(list(self.record.runs))
        self.workshop.restore(run)
        self.record.replace(*self.record.runs[run])
        assert self.workshop.shown_run == run

    def bring_back(self):
        if not self.workshop.earlier_edits():
            return
        edits = self.random.choice(self.workshop.earlier_edits())
        self.workshop.bring_back(edits)
        self.record.replace(self.record.place, inputs_of(edits.setup))

    def delete(self):
        if not self.record.runs:
            return
        run = self.random.choice([*self.record.runs, self.workshop.shown_run or max(self.record.runs)])
        self.workshop.delete(run)
        del self.record.runs[run]

    def restart(self):
        self.workshop.store.database.close()
        self.workshop = self.open_workshop(case_of("Home", VALID[0]), self.file, solves_at_first=False)
        self.record.past.clear()
        self.record.future.clear()

    def move_to_another_computer(self):
        content = self.workshop.download()
        self.file += "+"
        self.restart()
        self.workshop.take_in(content)
        self.restart()
        self.record.runs = dict(enumerate(self.record.runs.values(), start=1))

    def settle(self):
        """Opening a case or a model may solve too. A new run must be of the inputs in use, and repeat none."""
        until(lambda: self.workshop.worker.job is None)
        record = self.record
        for run in self.workshop.runs.all:
            if run.id not in record.runs:
                assert not record.has_run(record.now)
                record.runs[run.id] = (record.place, record.now)
                record.earlier_edits[record.place].pop(record.now.entries, None)

    def check(self):
        workshop = self.workshop
        record = self.record
        assert (workshop.setup.baseline.name, workshop.model) == record.place
        assert inputs_of(workshop.setup) == record.now
        assert sorted(workshop.city_names().values()) == sorted(record.last_model)
        assert [inputs_of(setup) for setup in workshop.history.past[workshop.scope]] == record.past[record.place]
        assert [inputs_of(setup) for setup in workshop.history.future[workshop.scope]] == record.future[
            record.place
        ]
        earlier_edits = Counter(inputs_of(edits.setup) for edits in workshop.earlier_edits())
        assert earlier_edits == Counter(record.earlier_edits[record.place].values())
        assert [run.id for run in workshop.runs.all] == list(record.runs)
        assert list(workshop.runs.like()) == [
            run for run, (place, _) in record.runs.items() if place == record.place
        ]
        assert (workshop.warning, workshop.mishap, workshop.failure) == ("", "", None)

        assert (workshop.current_plan is not None) == record.has_run(record.now)
        if workshop.plan:
            place, inputs = record.runs[workshop.shown_run]
            assert place == record.place
            assert workshop.is_out_of_date == (inputs.entries != record.now.entries)
            donors = workshop.plan.case.districts[0].donation_capacity
            assert (workshop.plan.case.mobile.capacity, donors == 75) == inputs.entries


WEIGHTS = {
    Planner.edit: 4,
    Planner.what_if: 2,
    Planner.undo: 3,
    Planner.redo: 2,
    Planner.switch_model: 1,
    Planner.switch_city: 2,
    Planner.open_case: 1,
    Planner.solve: 1,
    Planner.restore: 2,
    Planner.bring_back: 1,
    Planner.delete: 1,
    Planner.restart: 1,
    Planner.move_to_another_computer: 1,
}


@pytest.mark.parametrize("seed", range(4))
def test_the_workshop_holds_what_was_done_to_it(open_workshop, seed):
    planner = Planner(open_workshop, seed)
    planner.settle()
    planner.workshop.rename(1, "An entry, so that there is a file")
    for _ in range(STEPS):
        (action,) = planner.random.choices(list(WEIGHTS), list(WEIGHTS.values()))
        print(action.__name__)  # shown if the test fails
        action(planner)
        planner.settle()
        planner.check()
