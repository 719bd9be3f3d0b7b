"""One browser's workshop: its inputs, runs and jobs. All state of the app is here; pages only show it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bloodmodel.analysis.compare import can_compare
from bloodmodel.analysis.shock import Shock, hold
from bloodmodel.case.conversion import convert
from bloodmodel.case.draft import Draft
from bloodmodel.case.problems import CaseError, Problem
from bloodmodel.case.schema import Case
from bloodmodel.files.cases.loading import shipped_twin
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.options import OptionError
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError, solve_watched
from bloodmodel.workspace.history import Change, History
from bloodmodel.workspace.jobs import Job, Worker
from bloodmodel.workspace.runs import Runs
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.store import Store, WorkspaceError, inputs_key, key_of_inputs

SOLVE, HELD = "solve", "held"


@dataclass(frozen=True)
class Outcome:
    """How a job ended, and for which inputs and plan."""

    about: str
    result: Any = None
    error: Exception | None = None
    cancelled: bool = False
    details: Any = None  # what the page that asked needs to label the result


class Workshop:
    def __init__(
        self, opening_case: Case, path: Path | None, model: str | None = None, author: Callable[[], str] = str
    ) -> None:
        """With `model`, a saved workshop of the opening case turns to that model too. `author` tells tabs apart."""
        self.lock = threading.RLock()
        self.worker = Worker()
        self.worker.warm_up()
        self.opening_case, self.author, self.history = opening_case, author, History()
        self.warning = ""  # nothing is being saved
        self.mishap = ""  # one read or save failed; a page shows it once
        self.revision = 0  # counts changes to the inputs
        self.outcomes: dict[str, Outcome] = {}
        self.plan: Plan | None = None
        self.shown_run: int | None = None
        self._plan_inputs = ""
        try:
            self._open(Store(path))
        except WorkspaceError as error:
            self.warning = f"{error} Until then, this workshop lasts only as long as the app runs."
            self._open(Store(None))
        if model and self.setup.baseline.place_key() == opening_case.place_key():
            self.switch_model(model)
        if not self.runs.all:
            self.solve()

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
        self.solves_by_itself = bool(store.get("solves_by_itself"))
        self.runs = Runs(store, self.lock)
        self._check_inputs()
        self._show(None, None)
        if (shown := store.get("shown")) is not None:
            self.show_run(shown)

    # Inputs

    @property
    def model(self) -> str:
        return self.setup.baseline.model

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
    def _saving(self) -> Iterator[None]:
        with self.lock:
            try:
                yield
            except WorkspaceError as error:
                self.mishap = str(error)

    @contextmanager
    def editing(self, is_a_step: bool = True) -> Iterator[Setup]:
        """Whatever is entered is kept and saved, valid or not."""
        author = self.author()  # first: Streamlit may end a page's run inside it, and must not do so halfway
        with self._saving():
            before = self.setup.copy()
            try:
                yield self.setup
            finally:
                self._check_inputs()
                if self.setup != before:
                    if is_a_step and before.baseline.model == self.model:
                        self.history.remember(before)
                    self.history.changes.append(Change(self.revision, author, self.setup.change_from(before)))
                    if self.solves_by_itself and self.current_plan is None:
                        self.solve()
                self.store.save_setup(self.setup)

    def step(self, back: bool) -> None:
        """Undo or redo. If those inputs were solved, their plan comes back too."""
        with self.lock:
            if setup := self.history.step(self.setup.copy(), back):
                with self.editing(is_a_step=False):
                    self.setup = setup
                self._show_earlier_answer()

    def use(self, case: Case) -> None:
        """Take a changed case as edits to the loaded one."""
        with self.editing() as setup:
            setup.draft = Draft.of(case)

    def open_case(self, case: Case) -> None:
        """Start on another case. The runs stay."""
        self._take(replace(Setup.of(case), solver=dict(self.setup.solver)))
        self.solve()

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

    def switch_model(self, model: str) -> None:
        """Each model keeps its own inputs. A city that has none yet for this one gets a converted copy."""
        with self._saving():
            if model == self.model:
                return
            if aside := self.store.aside(self.setup.baseline, model):
                self._take(*aside)
                if self.plan is None:
                    self.solve()
                return
            try:
                self.open_case(
                    shipped_twin(self.setup.baseline) or convert(self.edited or self.setup.baseline, model)
                )
            except CaseError as error:
                self.mishap = f"The case cannot be converted. {error.problems[0]}"

    def accept_case_on_disk(self, and_open: bool) -> None:
        with self._saving():
            self.case_has_changed_on_disk = False
            self.store.put("opened", self.opening_case.fingerprint())
        if and_open:
            self.open_case(self.opening_case)

    def solve_by_itself(self, is_on: bool) -> None:
        with self._saving():
            self.solves_by_itself = is_on
            if is_on and self.current_plan is None:
                self.solve()
            self.store.put("solves_by_itself", is_on)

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

    # Jobs

    def _show_earlier_answer(self) -> bool:
        for run in self.runs.answers(self.inputs, self.setup.options()):
            self.show_run(run)
            if self.shown_run == run:
                return True
        return False

    def solve(self) -> None:
        """It takes the place of whatever is running, unless that is this very solve."""
        with self.lock:
            setup, inputs, options, running = self.setup.copy(), self.inputs, self.setup.options(), self.worker.job
            if self.case is None or (running and not running.cancelled and running.about == (inputs, options)):
                return
            self.outcomes.pop(SOLVE, None)
            if self._show_earlier_answer():
                if running and running.name == SOLVE:
                    running.superseded = True
                    self.worker.cancel()
                return
            best: Plan | None = None

            def is_wanted() -> bool:
                """A plan for earlier inputs is still shown, as out of date, unless a better one is."""
                return (
                    not job.superseded
                    and setup.baseline.model == self.model
                    and (inputs == self.inputs or self.current_plan is None)
                )

            def on_plan(plan: Plan) -> None:
                nonlocal best
                with self.lock:
                    best = plan
                    if is_wanted():
                        self._show(plan, None)

            def on_end(plan: Plan | None, error: Exception | None) -> None:
                with self._saving():
                    if job.superseded:
                        return
                    plan = plan or (best and replace(best, status="cancelled"))
                    if error and not (plan and isinstance(error, NoPlanError)):
                        self.outcomes[SOLVE] = Outcome(inputs, error=error)
                    if plan:
                        run = self.keep(plan, setup.description(), setup)
                        if is_wanted() or self.plan is best:
                            self._show(plan, run)
                            self.store.put("shown", run)

            job = Job(SOLVE, "Solving", on_plan, on_end, about=(inputs, options))
            self.worker.start(job, solve_watched, self.case, options, is_solve=True)

    def about(self, needs_plan: bool) -> str:
        """What an analysis that starts now is of."""
        return f"{self.inputs}/{self.shown_run}" if needs_plan else self.inputs

    def analyse(
        self,
        name: str,
        about: str,
        function: Callable[..., Any],
        *arguments: Any,
        details: Any = None,
        is_aside: bool = False,
        **options: Any,
    ) -> None:
        """Run an analysis; its outcome is then in `outcomes[name]`. Does nothing while other work is waited for."""

        def on_end(result: Any, error: Exception | None) -> None:
            if not (is_aside and job.superseded):
                self.outcomes[name] = Outcome(about, result, error, job.cancelled, details)

        job = Job(name, "Working", lambda _: None, on_end, is_aside=is_aside)
        with self.lock:
            if not (self.worker.job if is_aside else self.worker.is_busy):
                self.worker.start(job, function, *arguments, **options)

    def results(self) -> dict[str, Outcome]:
        """Of the analyses that were finished for the inputs and plan as they stand."""
        return {
            name: outcome
            for name, outcome in dict(self.outcomes).items()
            if outcome.about in (self.about(True), self.about(False)) and not (outcome.error or outcome.cancelled)
        }

    @property
    def failure(self) -> Outcome | None:
        """Why the last solve gave no plan, for as long as that is news."""
        outcome = self.outcomes.get(SOLVE)
        is_old = outcome and isinstance(outcome.error, InfeasibleError) and outcome.about != self.inputs
        return None if is_old else outcome

    # Runs

    def baseline(self) -> tuple[int, Plan] | None:
        """The run that the plan on show is measured against, unless that is this plan."""
        with self._saving():
            run = self.runs.baseline(self.setup.baseline) if self.plan else None
            if (
                self.plan
                and run not in (None, self.shown_run)
                and can_compare(plan := self.runs.read(run)[1], self.plan)
            ):
                return run, plan
        return None

    def shock(self, start: bool = True) -> Shock | None:
        """The current plan against the baseline. None until the baseline's plan has been tried on these inputs."""
        if not ((plan := self.current_plan) and (baseline := self.baseline())):
            return None
        shock, about = Shock(baseline[1], plan, None), f"{self.inputs}/held/{baseline[0]}"
        if shock.has_same_inputs:
            return shock
        if (outcome := self.outcomes.get(HELD)) and outcome.about == about:
            does_not_fit = isinstance(outcome.error, InfeasibleError | OptionError)
            return replace(shock, held=outcome.result) if outcome.result or does_not_fit else None
        if start:
            options = replace(self.setup.options(), method="l-shaped")
            self.analyse(HELD, about, hold, shock.baseline, plan.case, options, is_aside=True)
        return None

    def keep(self, plan: Plan, name: str, setup: Setup | None = None) -> int | None:
        """Save a plan as a run. Without a setup, its case is taken as edits to the loaded one."""
        with self._saving():
            solver = self.setup.solver | {"risk_weight": plan.risk.weight, "risk_level": plan.risk.level}
            return self.runs.add(name, setup or Setup(self.setup.baseline, Draft.of(plan.case), {}, solver), plan)
        return None

    def show_run(self, id_: int) -> None:
        if not self.runs.name(id_):  # deleted in another tab
            return
        with self._saving():
            self._show(self.runs.read(id_)[1], id_)
            self.store.put("shown", id_)

    def restore(self, id_: int) -> None:
        """Go back to a run's inputs and plan."""
        with self._saving():
            if self.runs.name(id_):
                self._take(self.runs.read(id_)[0].copy(), id_)

    def pin(self, id_: int) -> None:
        with self._saving():
            self.runs.pin(id_)

    def rename(self, id_: int, name: str) -> None:
        with self._saving():
            self.runs.rename(id_, name)

    def delete(self, id_: int) -> None:
        with self._saving():
            self.runs.delete(id_)
            if id_ == self.shown_run:
                self._show(None, None)

    def download(self) -> bytes:
        with self.lock:
            return self.store.download()

    def take_in(self, content: bytes) -> None:
        """Raises WorkspaceError, and then nothing has changed."""
        with self.lock:
            before, shown = self.setup.copy(), self.shown_run
            self.store.take_in(content)
            self._open(self.store)
            if before.baseline.model != self.model and not self.store.aside(before.baseline, before.baseline.model):
                self.store.set_aside(before, shown)
            self.history.remember(before)
            self.history.changes.append(Change(self.revision, self.author(), "A workspace was opened"))
