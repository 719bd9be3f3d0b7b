"""The inputs in use, the steps of Undo, and the plan on show for them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from bloodmodel.case.currency import exchange_of
from bloodmodel.case.draft import Draft
from bloodmodel.case.exchange import Exchange
from bloodmodel.case.problems import CaseError, Problem
from bloodmodel.case.schema import Case
from bloodmodel.language import reason, say, together
from bloodmodel.plan.plan import Plan
from bloodmodel.workspace.cities import Cities
from bloodmodel.workspace.history import Change, History
from bloodmodel.workspace.runs import Runs
from bloodmodel.workspace.saving import Saving
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.store import inputs_key, key_of_inputs


class Editing(Saving):
    def __init__(self, opening_case: Case, path: Path | None, author: Callable[[], str]) -> None:
        super().__init__(path)
        self.opening_case = opening_case
        self.author = author
        self.history = History()
        self.revision = 0  # counts changes to the inputs
        self.plan: Plan | None = None
        self.shown_run: int | None = None
        self._plan_inputs = ""
        self.setup = self.store.setup() or Setup.of(opening_case)
        self._check_inputs()
        self._read_runs()

    def _read_runs(self) -> None:
        self.runs = Runs(self.store, self.lock, lambda: self.setup)
        self.cities = Cities(self.store, self.runs, self.opening_case)

    # Inputs

    @property
    def model(self) -> str:
        return self.setup.model

    @property
    def scope(self) -> str:
        """Names the open city and model, for the keys of widgets."""
        return self.setup.scope

    @property
    def exchange(self) -> Exchange:
        return exchange_of(self.setup.draft)

    def show_costs_in(self, exchange: Exchange) -> None:
        """All money is converted: the inputs now, and each run as it is read."""
        with self.editing():
            try:
                self.setup = self.setup.in_currency(exchange)
            except CaseError as error:
                self.mishap = together(say("At that rate a cost would be too large."), reason(error))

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
        """Whatever is entered is kept and saved, valid or not. If a run has the new inputs, it is shown."""
        author = self.author()  # first: Streamlit may end a page's run inside it, and must not do so halfway
        with self.keeping():
            before = self.setup.copy()
            try:
                yield self.setup
            finally:
                self.store.save_setup(self.setup)
                self._check_inputs()
                self._follow_exchange()
                if self.setup != before:
                    if is_a_step:
                        self.history.remember(before)
                    self.history.changes.append(Change(self.revision, author, self.setup.change_from(before)))
                    self._after_a_change()
                self._show_a_run_of_the_inputs()
                self.cities.earlier_edits.discard_like(self.setup)

    def _after_a_change(self) -> None:
        """For `Workshop`, which may solve."""

    def step(self, back: bool) -> None:
        """Undo or redo. If those inputs were solved, their plan comes back too."""
        with self.editing(is_a_step=False):
            if setup := self.history.step(self.setup.copy(), back):
                self.setup = setup

    def use(self, case: Case) -> None:
        """Take a changed case as edits to the loaded one."""
        with self.editing() as setup:
            setup.draft = Draft.of(case)

    # The plan on show

    def _show(self, plan: Plan | None, run: int | None) -> None:
        self._plan_inputs = inputs_key(plan) if plan else ""
        self.plan = plan
        self.shown_run = run
        self._follow_maps_and_sources()

    def show_run(self, id_: int | None) -> None:
        """With None, or a run that was deleted or is damaged, no plan is on show."""
        with self.keeping(is_an_entry=False):
            plan = None
            if id_ is not None and self.runs.has(id_):
                with self.saving():
                    plan = self.runs.read(id_)[1]
            self._show(plan, id_ if plan else None)
            self.store.put("shown", self.shown_run)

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

    def _show_a_run_of_the_inputs(self) -> None:
        """Unless the plan on show is of them already."""
        if self.case and (self.plan is None or self.is_out_of_date):
            self._show_first_that_fits(self.runs.best_first(self.setup, self.case))

    def _show_earlier_answer(self) -> bool:
        """Returns whether there is a run that a solve would only repeat."""
        return self.case is not None and self._show_first_that_fits(self.runs.answers(self.setup, self.case))

    def _show_first_that_fits(self, runs: list[int]) -> bool:
        for run in runs:
            with self.saving():
                if inputs_key(self.runs.read(run)[1]) == self.inputs:  # a change of currency rounds
                    self.show_run(run)
                    return True
        return False
