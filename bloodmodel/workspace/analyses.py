"""A workshop's analyses: starting one, and knowing whether its result still holds."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from bloodmodel.analysis.shock import Shock, hold
from bloodmodel.case.schema import Case
from bloodmodel.language import mark
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.options import OptionError, Options
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError
from bloodmodel.workspace.jobs import Call, Job, Outcome
from bloodmodel.workspace.seat import Seat
from bloodmodel.workspace.state import State

HELD = "held"


class Analyses(State):
    worker: Seat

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
        is_long: bool = True,
        **options: Any,
    ) -> None:
        """Run an analysis; its outcome is then in `outcomes[name]`. Does nothing while other work is waited for."""
        outcomes = self.outcomes  # those of this city and model, whichever is open when the work ends

        def on_end(result: Any, error: Exception | None) -> None:
            if isinstance(error, NoPlanError) and job.cancelled and isinstance(job.partial, pd.DataFrame):
                result, error = job.partial, None  # the rows so far, where the work goes on for someone else
            if not (is_aside and job.superseded):
                outcomes[name] = Outcome(about, result, error, job.cancelled, details)

        job = Job(name, mark("Working"), on_end, about=about, details=details, is_long=is_long, is_aside=is_aside)
        with self.lock:
            if not (self.worker.job if is_aside else self.worker.is_busy):
                # Who asks the very same again hopes for better, as after a solve that ran out of time.
                had = self.outcomes.get(name)
                is_again = had is not None and had.about == about and not (is_aside or had.cancelled)
                self.worker.start(job, Call(function, *arguments, **options), afresh=is_again)

    @property
    def partial(self) -> Any:
        """The running analysis's points so far, if they are of the inputs and plan as they stand."""
        job = self.worker.job
        return job.partial if job and job.about in (self.about(True), self.about(False)) else None

    def results(self) -> dict[str, Outcome]:
        """Of the analyses that were finished for the inputs and plan as they stand."""
        return {
            name: outcome
            for name, outcome in dict(self.outcomes).items()
            if outcome.about in (self.about(True), self.about(False)) and not (outcome.error or outcome.cancelled)
        }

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
            self.analyse(HELD, about, hold, *self._to_hold(shock.baseline, plan.case), is_aside=True, is_long=False)
        return None

    def _to_hold(self, baseline: Plan, case: Case) -> tuple[Plan, Case, Options]:
        return baseline, case, replace(self.setup.options(), method="l-shaped")
