"""Rechecks a plan's balances, limits and cost from the case alone.

It repeats the model's arithmetic on purpose and imports none of its code, so that a slip in either shows.
"""

from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.case.schema import Case
from bloodmodel.language import clauses, known, say, stored
from bloodmodel.lshaped.highs import SolverError
from bloodmodel.plan.audit.checks import Check, equal
from bloodmodel.plan.audit.hospitals import HospitalRecheck
from bloodmodel.plan.audit.paper import PaperRecheck
from bloodmodel.plan.audit.shared import Recheck
from bloodmodel.plan.decisions import Decisions

_RECHECKS: dict[str, type[Recheck]] = {PAPER.model: PaperRecheck, HOSPITALS.model: HospitalRecheck}


class AuditError(SolverError):
    """A plan failed its audit, so it is not returned."""


def audit(case: Case, decisions: Decisions, claimed_cost: float | None) -> tuple[Check, ...]:
    recheck = _RECHECKS[case.model](case, decisions)
    if claimed_cost is None:
        return tuple(recheck.checks())
    cost = equal(stored("The expected cost adds up"), recheck.expected_cost(), claimed_cost, recheck.coin)
    return (*recheck.checks(), cost)


def passed_audit(case: Case, decisions: Decisions, expected_cost: float | None) -> tuple[Check, ...]:
    """No plan reaches a user without this."""
    checks = audit(case, decisions, expected_cost)
    if failed := [check for check in checks if not check.passed]:
        faults = clauses(
            say("{check} (out by {error:.6g})", check=known(one.name), error=one.worst) for one in failed
        )
        raise AuditError(say("The plan failed its audit, so it is not shown: {faults}.", faults=faults))
    return checks
