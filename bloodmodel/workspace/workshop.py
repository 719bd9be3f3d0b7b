"""One browser's workshop: its inputs, runs and jobs. All state of the app is here; pages only show it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from bloodmodel.analysis.shock import hold
from bloodmodel.case.conversion import convert
from bloodmodel.case.currency import case_in
from bloodmodel.case.draft import Draft
from bloodmodel.case.exchange import Exchange
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.files.cases.loading import shipped_twin
from bloodmodel.language import mark, say, stored, together
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError, solve_watched
from bloodmodel.workspace import links
from bloodmodel.workspace.analyses import Analyses
from bloodmodel.workspace.errors import WorkspaceError
from bloodmodel.workspace.jobs import Call, Job, Outcome
from bloodmodel.workspace.pool import Pool
from bloodmodel.workspace.seat import Seat
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.state import SOLVE

_SECONDS_WORTH_A_HEAD_START = 5


class Workshop(Analyses):
    def __init__(
        self,
        opening_case: Case,
        path: Path | None,
        pool: Pool,
        model: str | None = None,
        author: Callable[[], str] = str,
        solves_at_first: bool = True,
    ) -> None:
        """With `model`, a saved workshop of the opening case turns to that model too. `author` tells tabs apart."""
        self.worker = Seat(pool)
        pool.warm_up()
        super().__init__(opening_case, path, author)
        if model and model != self.model and self.setup.city == opening_case.place_key():
            self.switch_model(model)
        if solves_at_first and not self.runs.all:
            self.solve()

    # Changes that lead to a solve

    def _after_a_change(self) -> None:
        if self.current_plan or self.case is None:
            return
        if self.solves_by_itself:
            self.solve()
        elif self._usual_seconds() < _SECONDS_WORTH_A_HEAD_START:
            self._get_ahead(self.case)

    def _usual_seconds(self) -> float:
        plan = self.plan
        is_like = plan and plan.status == "optimal" and plan.method == self.setup.solver["method"]
        return plan.seconds if plan and is_like else math.inf

    def _get_ahead(self, case: Case) -> None:
        """Most edits are followed by Solve. Nothing of this is shown or kept until that is pressed."""
        options = self.setup.options()
        if self.runs.answers(self.setup, case):
            return
        calls = [Call(solve_watched, case, options)]
        with suppress(WorkspaceError):
            if (run := self.runs.baseline()) is not None:
                calls.append(Call(hold, *self._to_hold(self.runs.read(run)[1], case)))
        self.worker.pool.get_ahead(calls)

    # Cities and models

    def open_case(self, case: Case, origin: str = "", city: str = "") -> None:
        """Start on another case, and keep all edits so far. `origin` is its file's name, if it was uploaded."""
        self._take(Setup(case, Draft.of(case), solver=dict(self.setup.solver), origin=origin, city=city))
        self.solve()

    def convert_to(self, model: str) -> None:
        """Open a copy of the edited case in the other model, as the same city. Raises CaseError."""
        converted = convert(self.edited or self.setup.baseline, model)
        self.open_case(converted, stored("the other model"), self.setup.city)

    def switch_city(self, city: str) -> None:
        """Go back to a city as it was left."""
        with self.keeping():
            if self.go_back_to(city) and self.plan is None:
                self.solve()

    def switch_model(self, model: str) -> None:
        """Each model keeps its own inputs. A city that has none yet for this one gets a converted copy."""
        with self.keeping():
            if model == self.model:
                return
            if self.go_back_to(self.setup.city, model):
                if self.plan is None:
                    self.solve()
                return
            try:
                if twin := self._shipped_twin():
                    self.open_case(twin, city=self.setup.city)
                else:
                    self.convert_to(model)
            except CaseError as error:
                self.mishap = together(say("The case cannot be converted."), str(error.problems[0]))

    def _shipped_twin(self) -> Case | None:
        """In the workshop's currency. Raises CaseError."""
        exchange = self.exchange
        if not exchange.is_converted:
            return shipped_twin(self.setup.baseline)
        twin = shipped_twin(case_in(self.setup.baseline, Exchange(exchange.base, exchange.base, 1)))
        return case_in(twin, exchange) if twin else None

    def remove_city(self, city: str) -> None:
        with self.keeping():
            if city == self.setup.city:
                return
            job = self.worker.job
            if job and job.name == SOLVE and job.details.city == city:  # its run would bring the city back
                job.superseded = True
                self.worker.cancel()
            for run in self.runs.of_city(city):
                links.withdraw(self, run.id)
            super().remove_city(city)

    def accept_case_on_disk(self, and_open: bool) -> None:
        with self.keeping():
            self.case_has_changed_on_disk = False
            self.store.put("opened", self.opening_case.fingerprint())
        if and_open:
            self.open_case(self.opening_case)

    def solve_by_itself(self, is_on: bool) -> None:
        with self.keeping():
            self.solves_by_itself = is_on
            if is_on and self.current_plan is None:
                self.solve()
            self.store.put("solves_by_itself", is_on)

    # Jobs

    def solve(self) -> None:
        """It takes the place of whatever is running, unless that is this very solve."""
        with self.keeping(is_an_entry=False):
            setup = self.setup.copy()
            inputs = self.inputs
            options = setup.options()
            outcomes = self.outcomes
            running = self.worker.job
            about = (setup.scope, inputs, options)
            if self.case is None or (running and not running.cancelled and running.about == about):
                return
            outcomes.pop(SOLVE, None)
            if self._show_earlier_answer():
                if running and self.is_solve_of_open_city(running):
                    running.superseded = True
                    self.worker.cancel()
                return
            best: Plan | None = None
            is_over = False

            def is_wanted() -> bool:
                """A plan for earlier inputs is still shown, as out of date, unless a better one is."""
                return (
                    not job.superseded
                    and setup.scope == self.scope
                    and (inputs == self.inputs or self.current_plan is None)
                )

            def on_plan(plan: Plan) -> None:
                nonlocal best
                with self.lock:
                    best = plan
                    if is_wanted() and not is_over:  # a plan may be on its way as Cancel is pressed
                        self._show(plan, None)

            def on_end(plan: Plan | None, error: Exception | None) -> None:
                nonlocal is_over
                with self.keeping(is_an_entry=False):
                    is_over = True
                    if job.superseded:
                        return
                    plan = plan or (best and replace(best, status="cancelled"))
                    if error and not (plan and isinstance(error, NoPlanError)):
                        outcomes[SOLVE] = Outcome(inputs, error=error)
                    if plan:
                        run = self._add_run(setup.description(), setup, plan)
                        if is_wanted() or self.plan is best:
                            self._show(plan, run)
                            self.store.put("shown", run)

            job = Job(SOLVE, mark("Solving"), on_end, on_plan, about=about, details=setup)
            job.usual_seconds = self._usual_seconds()
            self.worker.start(job, Call(solve_watched, self.case, options))

    def is_solve_of_open_city(self, job: Job | None) -> bool:
        """A solve goes on when its city or model is left, and ends as a run there."""
        return job is not None and job.name == SOLVE and job.details.scope == self.scope

    @property
    def failure(self) -> Outcome | None:
        """Why the last solve gave no plan, for as long as that is news."""
        outcome = self.outcomes.get(SOLVE)
        is_old = outcome and isinstance(outcome.error, InfeasibleError) and outcome.about != self.inputs
        return None if is_old else outcome
