"""One browser's workshop: its inputs, runs and jobs. All state of the app is here; pages only show it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from bloodmodel.case.conversion import convert
from bloodmodel.case.draft import Draft
from bloodmodel.case.problems import CaseError, Problem
from bloodmodel.case.schema import Case
from bloodmodel.files.loading import shipped_twin
from bloodmodel.lshaped.search import PROVEN_GAP
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError, solve_watched
from bloodmodel.workspace.jobs import Job, Worker
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.store import Run, Store, WorkspaceError, inputs_key, key_of_inputs

SOLVE = "solve"


@dataclass(frozen=True)
class Outcome:
    """How a job ended, and for which inputs and plan."""

    about: str
    result: Any = None
    error: Exception | None = None
    cancelled: bool = False
    details: Any = None  # what the page that asked needs to label the result


class Workshop:
    def __init__(self, opening_case: Case, path: Path | None, model: str | None = None) -> None:
        """With `model`, a saved workshop of the opening case turns to that model too."""
        self.lock = threading.RLock()
        self.worker = Worker()
        self.worker.warm_up()
        self.opening_case = opening_case
        self.warning = ""  # nothing is being saved
        self.mishap = ""  # one read or save failed; a page shows it once
        self.revision = 0  # counts changes to the inputs
        self.outcomes: dict[str, Outcome] = {}
        self.plan: Plan | None = None
        self.shown_run: int | None = None
        self.lately_shown: list[int] = []  # runs, the latest first
        self._plan_inputs = ""
        self.read_run = lru_cache(maxsize=6)(self._read_run)
        try:
            self.store = Store(path)
            self._load()
        except WorkspaceError as error:
            self.warning = f"{error} Until then, this workshop lasts only as long as the app runs."
            self.store = Store(None)
            self._load()
        if model and self.setup.baseline.place_key() == opening_case.place_key():
            self.switch_model(model)
        if not self.runs:
            self.solve()

    # Inputs

    def _load(self) -> None:
        saved = self.store.setup()
        self.setup = saved or Setup.of(self.opening_case)
        if not saved:
            self.store.save_setup(self.setup)
            self.store.put("opened", self.opening_case.fingerprint())
        self.case_has_changed_on_disk = self.store.get("opened") not in {
            case.fingerprint() for case in (self.opening_case, shipped_twin(self.opening_case)) if case
        }
        self.runs: list[Run] = self.store.runs()
        self._check_inputs()
        self._show(None, None)
        if (shown := self.store.get("shown")) is not None:
            self.show_run(shown)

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
    def editing(self) -> Iterator[Setup]:
        """Whatever is entered is kept and saved, valid or not."""
        with self._saving():
            try:
                yield self.setup
            finally:
                self._check_inputs()
                self.store.save_setup(self.setup)

    def use(self, case: Case) -> None:
        """Take a changed case as edits to the loaded one."""
        with self.editing() as setup:
            setup.draft = Draft.of(case)

    def open_case(self, case: Case) -> None:
        """Start on another case. The runs stay."""
        with self.editing():
            self._take(replace(Setup.of(case), solver=dict(self.setup.solver)))
        self.solve()

    def _take(self, setup: Setup, run: int | None = None) -> None:
        if setup.baseline.model != self.setup.baseline.model:
            self.store.set_aside(self.setup, self.shown_run)
        self.setup = setup
        self.outcomes.pop(SOLVE, None)
        self._show(None, None)
        self.store.put("shown", None)
        if run is not None:
            self.show_run(run)

    @property
    def model(self) -> str:
        return self.setup.baseline.model

    def switch_model(self, model: str) -> None:
        """Each model keeps its own inputs. A city that has none yet for this one gets a converted copy."""
        with self._saving():
            if model == self.model or self.worker.job:
                return
            if aside := self.store.aside(self.setup.baseline, model):
                with self.editing():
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

    # The plan on show

    def _show(self, plan: Plan | None, run: int | None) -> None:
        self._plan_inputs = inputs_key(plan) if plan else ""
        self.plan, self.shown_run = plan, run
        if run is not None:
            self.lately_shown = list(dict.fromkeys([run, *self.lately_shown]))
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

    def solve(self) -> None:
        with self.lock:
            if self.case is None or self.worker.job:
                return
            self.outcomes.pop(SOLVE, None)
            setup, inputs, options = self.setup.copy(), self.inputs, self.setup.options()
            # A warm solve may land on another near-tie, so the same question gets the answer it had before.
            same = {"inputs": inputs, "status": "optimal", "method": options.method, "cuts": options.cuts}
            for run in reversed(self.runs):
                if same.items() <= run.summary.items() and run.summary["gap"] <= max(options.gap, PROVEN_GAP):
                    self.show_run(run.id)
                    if self.shown_run == run.id:
                        return
            best: Plan | None = None

            def on_plan(plan: Plan) -> None:
                nonlocal best
                with self.lock:
                    self._show(best := plan, None)

            def on_end(plan: Plan | None, error: Exception | None) -> None:
                with self._saving():
                    plan = plan or (best and replace(best, status="cancelled"))
                    if error and not (plan and isinstance(error, NoPlanError)):
                        self.outcomes[SOLVE] = Outcome(inputs, error=error)
                    if plan:
                        self._show(plan, self.keep(plan, setup.description(), setup))
                        self.store.put("shown", self.shown_run)

            job = Job(SOLVE, "Solving", on_plan, on_end)
            self.worker.start(job, solve_watched, self.case, options, is_solve=True)

    def analyse(
        self,
        name: str,
        about: str,
        function: Callable[..., Any],
        *arguments: Any,
        details: Any = None,
        **options: Any,
    ) -> None:
        """Run an analysis; its outcome is then in `outcomes[name]`."""

        def on_end(result: Any, error: Exception | None) -> None:
            self.outcomes[name] = Outcome(about, result, error, job.cancelled, details)

        job = Job(name, "Working", lambda _: None, on_end)
        self.worker.start(job, function, *arguments, **options)

    @property
    def failure(self) -> Outcome | None:
        """Why the last solve gave no plan, for as long as that is news."""
        outcome = self.outcomes.get(SOLVE)
        is_old = outcome and isinstance(outcome.error, InfeasibleError) and outcome.about != self.inputs
        return None if is_old else outcome

    # Runs

    def _read_run(self, id_: int) -> tuple[Setup, Plan]:
        with self.lock:
            return self.store.read_run(id_)

    def run_name(self, id_: int | None) -> str:
        return next((f"{run.id}. {run.name}" for run in self.runs if run.id == id_), "")

    def comparable_runs(self) -> dict[int, str]:
        """The names of those of the model in use."""
        return {run.id: self.run_name(run.id) for run in self.runs if run.summary["model"] == self.model}

    def keep(self, plan: Plan, name: str, setup: Setup | None = None) -> int | None:
        """Save a plan as a run. Without a setup, its case is taken as edits to the loaded one."""
        with self._saving():
            solver = self.setup.solver | {"risk_weight": plan.risk.weight, "risk_level": plan.risk.level}
            id_ = self.store.add_run(
                name, setup or Setup(self.setup.baseline, Draft.of(plan.case), {}, solver), plan
            )
            self.runs = self.store.runs()
            return id_
        return None

    def show_run(self, id_: int) -> None:
        if not self.run_name(id_):  # deleted in another tab
            return
        with self._saving():
            self._show(self.read_run(id_)[1], id_)
            self.store.put("shown", id_)

    def restore(self, id_: int) -> None:
        """Go back to a run's inputs and plan."""
        if not self.run_name(id_):
            return
        with self.editing():
            self._take(self.read_run(id_)[0].copy(), id_)

    def rename(self, id_: int, name: str) -> None:
        with self._saving():
            self.store.rename_run(id_, name)
            self.runs = self.store.runs()

    def delete(self, id_: int) -> None:
        with self._saving():
            self.store.delete_run(id_)
            self.runs = self.store.runs()
            if id_ == self.shown_run:
                self._show(None, None)

    def download(self) -> bytes:
        with self.lock:
            return self.store.download()

    def take_in(self, content: bytes) -> None:
        """Raises WorkspaceError, and then nothing has changed."""
        with self.lock:
            self.store.take_in(content)
            self._load()
