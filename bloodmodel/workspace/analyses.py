"""A workshop's analyses: starting one, and knowing whether its result still holds."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from bloodmodel.analysis.budget import never_worse
from bloodmodel.analysis.shock import Shock, hold
from bloodmodel.case.currency import case_in
from bloodmodel.case.exchange import Exchange
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.language import mark
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.options import OptionError, Options
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError
from bloodmodel.workspace.exchanged import outcome_in
from bloodmodel.workspace.jobs import Call, Job, Outcome
from bloodmodel.workspace.seat import Seat
from bloodmodel.workspace.state import State
from bloodmodel.workspace.store import key_of_inputs

HELD = "held"
BUDGET = "budget"


class _Shown(NamedTuple):
    """An outcome as it was last shown, and what it was made from."""

    ended: Outcome
    exchange: Exchange
    plan: Plan | None
    outcome: Outcome


class Analyses(State):
    worker: Seat
    _last_key = ("", "")  # the inputs, and their key in the first currency
    _job_exchange: Exchange | None = None

    def about(self, needs_plan: bool) -> str:
        """What an analysis that starts now is of. It is the same in every currency."""
        inputs = self._inputs_in_first_currency()
        return f"{inputs}/{self.shown_run}" if needs_plan else inputs

    def _inputs_in_first_currency(self) -> str:
        with self.lock:
            exchange = self.exchange
            if self.case is None or not exchange.is_converted:
                return self.inputs
            if self._last_key[0] != self.inputs:
                key = self.inputs
                with suppress(CaseError):
                    case = case_in(self.case, Exchange(exchange.base, exchange.base, 1))
                    solver = self.setup.solver
                    key = key_of_inputs(case.fingerprint(), solver["risk_weight"], solver["risk_level"])
                self._last_key = (self.inputs, key)
            return self._last_key[1]

    def analyse(
        self,
        name: str,
        about: str,
        function: Callable[..., Any],
        subject: Case | Plan,
        *arguments: Any,
        details: Any = None,
        is_aside: bool = False,
        is_long: bool = True,
        **options: Any,
    ) -> None:
        """Start an analysis, which `outcome` then gives. Does nothing while other work is waited for."""
        outcomes = self.outcomes  # those of this city and model, whichever is open when the work ends
        case = subject.case if isinstance(subject, Plan) else subject
        exchange = Exchange.of(case.currency, case.sources)

        def on_end(result: Any, error: Exception | None) -> None:
            # The part that was done is kept, also where the work goes on for someone else.
            so_far = options.get("earlier") if job.partial is None else job.partial
            if isinstance(error, NoPlanError) and so_far is not None:
                result = so_far
                error = None
            if not (is_aside and job.superseded):
                limits = (options.get("gap"), options.get("time_limit"))
                outcomes[name] = Outcome(about, result, error, job.cancelled, details, exchange, *limits)

        job = Job(name, mark("Working"), on_end, about=about, details=details, is_long=is_long, is_aside=is_aside)
        with self.lock:
            if not (self.worker.job if is_aside else self.worker.is_busy):
                # Who asks the very same again wants it worked out again.
                had = self.outcomes.get(name)
                is_again = had is not None and had.about == about and not (is_aside or had.cancelled)
                self._job_exchange = exchange
                self.worker.start(job, Call(function, subject, *arguments, **options), afresh=is_again)

    @property
    def partial(self) -> Any:
        """The running analysis's points so far, if they are of the inputs, plan and currency as they stand."""
        job = self.worker.job
        if job is None or job.partial is None or self._job_exchange != self.exchange:
            return None
        return job.partial if job.about in (self.about(True), self.about(False)) else None

    @cached_property
    def _shown_outcomes(self) -> dict[str, _Shown]:
        return {}

    def outcome(self, name: str, about: str | None = None) -> Outcome | None:
        """How an analysis ended, in the present currency. None unless it is of the inputs and plan as they stand.

        Its result may be unfinished or unproven: its `completeness` tells.
        """
        with self.lock:
            ended = self.outcomes.get(name)
            subjects = (about,) if about else (self.about(True), self.about(False))
            if ended is None or self.case is None or ended.about not in subjects:
                return None
            case, exchange, plan = self.case, self.exchange, self.current_plan
        last = self._shown_outcomes.get(name)
        if last and last.ended is ended and last.exchange == exchange and (name != BUDGET or last.plan is plan):
            return last.outcome
        try:
            outcome = outcome_in(ended, case)
        except CaseError:
            return None
        if name == BUDGET and outcome.result is not None:
            outcome = replace(outcome, result=never_worse(outcome.result, plan))
        self._shown_outcomes[name] = _Shown(ended, exchange, plan if name == BUDGET else None, outcome)
        return outcome

    def results(self) -> dict[str, Outcome]:
        """Of the analyses that ran to their end, for the inputs and plan as they stand."""
        return {
            name: outcome
            for name in list(self.outcomes)
            if (outcome := self.outcome(name)) and not (outcome.error or outcome.cancelled)
        }

    def shock(self, start: bool = True) -> Shock | None:
        """The current plan against the baseline. None until the baseline's plan has been tried on these inputs."""
        if not ((plan := self.current_plan) and (baseline := self.baseline())):
            return None
        shock, about = Shock(baseline[1], plan, None), f"{self.about(False)}/held/{baseline[0]}"
        if shock.has_same_inputs:
            return shock
        if outcome := self.outcome(HELD, about):
            does_not_fit = isinstance(outcome.error, InfeasibleError | OptionError)
            return replace(shock, held=outcome.result) if outcome.result or does_not_fit else None
        if start:
            self.analyse(HELD, about, hold, *self._to_hold(shock.baseline, plan.case), is_aside=True, is_long=False)
        return None

    def _to_hold(self, baseline: Plan, case: Case) -> tuple[Plan, Case, Options]:
        return baseline, case, replace(self.setup.options(), method="l-shaped")
