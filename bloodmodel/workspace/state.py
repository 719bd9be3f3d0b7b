"""What a workshop holds and saves: its inputs, its runs, and the plan on show. `Workshop` adds the solving."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from bloodmodel.analysis.compare import can_compare
from bloodmodel.case.currency import exchange_of
from bloodmodel.case.draft import Draft
from bloodmodel.case.exchange import Exchange
from bloodmodel.case.problems import CaseError, Problem
from bloodmodel.case.schema import Case
from bloodmodel.files.cases.loading import shipped_twin
from bloodmodel.language import reason, say, together
from bloodmodel.plan.plan import Plan
from bloodmodel.workspace.history import Change, History
from bloodmodel.workspace.jobs import Outcome
from bloodmodel.workspace.runs import Runs
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.store import Store, WorkspaceError, inputs_key, key_of_inputs

SOLVE = "solve"
_OTHER_COPY = "another running copy"  # not shown


class State:
    def __init__(self, opening_case: Case, path: Path | None, author: Callable[[], str]) -> None:
        self.lock = threading.RLock()
        self.opening_case, self.author, self.history = opening_case, author, History()
        self.warning = ""  # nothing is being saved
        self.mishap = ""  # one read or save failed; a page shows it once
        self.is_only_in_memory = False  # some entry is
        self.revision = 0  # counts changes to the inputs
        self.outcomes: dict[str, Outcome] = {}
        self.plan: Plan | None = None
        self.shown_run: int | None = None
        self._plan_inputs = ""
        try:
            self._open(Store(path, lazily=True))
        except WorkspaceError as error:
            self._warn(error)
            self._open(Store(None))

    def _open(self, store: Store) -> None:
        self.store, saved = store, store.setup()
        self.setup = saved or Setup.of(self.opening_case)
        if not saved:
            store.save_setup(self.setup)
            store.put("opened", self.opening_case.fingerprint())
        opened = store.get("opened")
        self.case_has_changed_on_disk = opened != self.opening_case.fingerprint() and opened != (
            (twin := shipped_twin(self.opening_case)) and twin.fingerprint()
        )
        self._check_inputs()
        self._read_runs()

    def _read_runs(self) -> None:
        self.solves_by_itself = bool(self.store.get("solves_by_itself"))
        self.runs = Runs(self.store, self.lock, lambda: self.exchange)
        self._show(None, None)
        with self.saving():
            if self.runs.name(shown := self.store.get("shown")):
                self._show(self.runs.read(shown)[1], shown)

    # Saving

    def _warn(self, error: WorkspaceError) -> None:
        self.warning = together(reason(error), say("Until then, this workshop lasts only as long as the app runs."))

    @contextmanager
    def saving(self) -> Iterator[None]:
        with self.lock:
            try:
                yield
            except WorkspaceError as error:
                self.mishap = reason(error)

    def _persist(self) -> None:
        try:
            self.store.persist()
        except WorkspaceError as error:
            self._warn(error)
        self.is_only_in_memory |= bool(self.warning)

    @contextmanager
    def keeping(self, is_an_entry: bool = True) -> Iterator[None]:
        """A change, made on top of all that another running copy has saved. The first entry makes the file."""
        with self.saving():
            if is_an_entry:
                self._persist()
            try:
                with ExitStack() as stack:
                    self.catch_up()  # it may take over a file, which cannot be done inside a transaction
                    with self.saving():  # if the file cannot be had, the change is still made here
                        stack.enter_context(self.store.alone())
                        self._read_others_changes()
                    yield
            except WorkspaceError:
                self.is_only_in_memory = True
                raise

    def catch_up(self) -> None:
        """Cookies ignore ports, so two running copies share a browser's file. They then act as two tabs do."""
        with self.saving():
            if self.store.has_file_to_take_over:
                self._persist()
            self._read_others_changes()

    def _read_others_changes(self) -> None:
        if not self.store.was_changed_elsewhere():
            return
        if setup := self.store.setup(if_changed=True):
            before, self.setup = self.setup, setup
            self._check_inputs()
            if before.baseline.model == self.model:
                self.history.remember(before)
            self.history.changes.append(Change(self.revision, _OTHER_COPY, setup.change_from(before)))
        self._read_runs()

    # Inputs

    @property
    def model(self) -> str:
        return self.setup.baseline.model

    @property
    def scope(self) -> str:
        """Names the open city and model, for the keys of widgets."""
        return self.setup.scope

    def form(self, name: str) -> dict[str, Any]:
        """A copy of what was typed into a form for this city and model, such as a plan that is being tested."""
        with self.saving():
            return dict(self.store.get(f"form/{self.scope}/{name}") or {})
        return {}

    def save_form(self, name: str, entries: dict[str, Any], scope: str | None = None) -> None:
        """`entries` are plain JSON. `scope` is the one that the form was drawn for, if that may have been left."""
        with self.keeping():
            self.store.put(f"form/{scope or self.scope}/{name}", entries)

    @property
    def exchange(self) -> Exchange:
        return exchange_of(self.setup.draft)

    def show_costs_in(self, exchange: Exchange) -> None:
        """All money is converted: the inputs now, and each run as it is read."""
        try:
            changed = self.setup.in_currency(exchange)
        except CaseError as error:
            self.mishap = together(say("At that rate a cost would be too large."), reason(error))
            return
        with self.editing():
            self.setup = changed

    def _follow_exchange(self) -> None:
        if self.plan and self.shown_run is not None:
            was = Exchange.of(self.plan.case.currency, self.plan.case.sources)
            if was != self.exchange and was.base == self.exchange.base:
                self.show_run(self.shown_run)

    def _check_inputs(self) -> None:
        self.revision += 1
        self.edited: Case | None = None  # without the what-ifs
        self.case: Case | None = None
        self.problems: tuple[Problem, ...] = ()
        self.inputs = ""
        try:
            self.edited = self.setup.edited_case()
            self.case = self.setup.with_what_ifs(self.edited)
        except CaseError as error:
            self.problems = error.problems
        else:
            solver = self.setup.solver
            self.inputs = key_of_inputs(self.case.fingerprint(), solver["risk_weight"], solver["risk_level"])
            self._follow_maps_and_sources()

    @contextmanager
    def editing(self, is_a_step: bool = True) -> Iterator[Setup]:
        """Whatever is entered is kept and saved, valid or not."""
        author = self.author()  # first: Streamlit may end a page's run inside it, and must not do so halfway
        with self.keeping():
            before = self.setup.copy()
            try:
                yield self.setup
            finally:
                self._check_inputs()
                self._follow_exchange()
                if self.setup != before:
                    if is_a_step and before.baseline.model == self.model:
                        self.history.remember(before)
                    self.history.changes.append(Change(self.revision, author, self.setup.change_from(before)))
                    self._after_a_change()
                self.store.save_setup(self.setup)

    def _after_a_change(self) -> None:
        """For `Workshop`, which may solve."""

    def step(self, back: bool) -> None:
        """Undo or redo. If those inputs were solved, their plan comes back too."""
        with self.keeping():
            if setup := self.history.step(self.setup.copy(), back):
                with self.editing(is_a_step=False):
                    self.setup = setup
                self._show_earlier_answer()

    def use(self, case: Case) -> None:
        """Take a changed case as edits to the loaded one."""
        with self.editing() as setup:
            setup.draft = Draft.of(case)

    def _take(self, setup: Setup, run: int | None = None) -> None:
        with self.editing():
            if (model := setup.baseline.model) != self.model:
                self.store.set_aside(self.setup, self.shown_run)
                if (aside := self.store.aside(setup.baseline, model)) and aside[0] != setup:
                    self.history.remember(aside[0])
            self.setup = setup
            self.outcomes.pop(SOLVE, None)
            self._show(None, None)
            self.store.put("shown", None)
            if run is not None:
                self.show_run(run)

    # The plan on show

    def _show(self, plan: Plan | None, run: int | None) -> None:
        self._plan_inputs = inputs_key(plan) if plan else ""
        self.plan, self.shown_run = plan, run
        self._follow_maps_and_sources()

    def _follow_maps_and_sources(self) -> None:
        """They are no inputs to the plan, so new ones apply without a solve."""
        if self.plan and self.case and not self.is_out_of_date and self.plan.case != self.case:
            self.plan = replace(self.plan, case=self.case)

    @property
    def is_out_of_date(self) -> bool:
        return self.plan is not None and self._plan_inputs != self.inputs

    @property
    def current_plan(self) -> Plan | None:
        """The plan on show, if it is finished and belongs to the inputs as they stand."""
        return self.plan if self.plan and not self.is_out_of_date and self.plan.status != "solving" else None

    def _show_earlier_answer(self) -> bool:
        for run in self.runs.answers(self.inputs, self.setup.options()):
            self.show_run(run)
            if self.shown_run == run:
                return True
        return False

    # Runs

    def baseline(self) -> tuple[int, Plan] | None:
        """The run that the plan on show is measured against, unless that is this plan."""
        with self.saving():
            run = self.runs.baseline(self.setup.baseline) if self.plan else None
            if (
                self.plan
                and run not in (None, self.shown_run)
                and can_compare(plan := self.runs.read(run)[1], self.plan)
            ):
                return run, plan
        return None

    def keep(self, plan: Plan, name: str, setup: Setup | None = None) -> int | None:
        """Save a plan as a run. Without a setup, its case is taken as edits to the loaded one."""
        with self.keeping():
            solver = self.setup.solver | {"risk_weight": plan.risk.weight, "risk_level": plan.risk.level}
            return self.runs.add(name, setup or Setup(self.setup.baseline, Draft.of(plan.case), {}, solver), plan)
        return None

    def show_run(self, id_: int) -> None:
        if not self.runs.name(id_):  # deleted in another tab
            return
        with self.saving():
            self._show(self.runs.read(id_)[1], id_)
            self.store.put("shown", id_)

    def restore(self, id_: int) -> None:
        """Go back to a run's inputs and plan."""
        with self.keeping():
            if self.runs.name(id_):
                self._take(self.runs.read(id_)[0].copy(), id_)

    def pin(self, id_: int) -> None:
        with self.keeping():
            self.runs.pin(id_)

    def rename(self, id_: int, name: str) -> None:
        with self.keeping():
            self.runs.rename(id_, name)

    def delete(self, id_: int) -> None:
        with self.keeping():
            self.runs.delete(id_)
            if id_ == self.shown_run:
                self._show(None, None)

    def download(self) -> bytes:
        with self.lock:
            self.catch_up()
            return self.store.download()

    def take_in(self, content: bytes) -> None:
        """Raises WorkspaceError, and then nothing has changed."""
        author = self.author()
        with self.lock:
            self.catch_up()
            before, shown = self.setup.copy(), self.shown_run
            self.store.take_in(content)
            self._persist()
            self._open(self.store)
            if before.baseline.model != self.model and not self.store.aside(before.baseline, before.baseline.model):
                self.store.set_aside(before, shown)
            self.history.remember(before)
            self.history.changes.append(Change(self.revision, author, say("A workspace was opened")))
