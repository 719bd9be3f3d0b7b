"""No plan reaches a user without passing its audit."""

from bloodmodel.case.schema import Case
from bloodmodel.plan.audit import AuditError, Check, audit
from bloodmodel.plan.decisions import Decisions


def passed_audit(case: Case, decisions: Decisions, expected_cost: float) -> tuple[Check, ...]:
    checks = audit(case, decisions, expected_cost)
    if failed := [f"{check.name} (out by {check.worst:.6g})" for check in checks if not check.passed]:
        raise AuditError(f"The plan failed its audit, so it is not shown: {'; '.join(failed)}.")
    return checks
