"""What the planner has entered: a case as loaded, the edits to it, the what-ifs on top, and solver settings."""

import copy
from dataclasses import dataclass, field
from typing import Any

from bloodmodel import wording
from bloodmodel.analysis.differences import differences
from bloodmodel.analysis.what_if import what_if
from bloodmodel.case.draft import Draft
from bloodmodel.case.problems import CaseError, Problem
from bloodmodel.case.schema import Case
from bloodmodel.case.sources import with_edits_marked
from bloodmodel.case.validate import validate
from bloodmodel.model.risk import Risk
from bloodmodel.plan.options import DEFAULT_GAP, OptionError, Options
from bloodmodel.workspace import switches

SOLVER_DEFAULTS: dict[str, Any] = {
    "gap": DEFAULT_GAP,
    "time_limit": 120.0,
    "method": "l-shaped",
    "cuts": "multi",
    "risk_weight": 0.0,
    "risk_level": 0.9,
}


@dataclass
class Setup:
    baseline: Case
    draft: Draft
    what_ifs: dict[str, Any] = field(default_factory=dict)  # a switch's argument, or True; "turnout" and "demand"
    solver: dict[str, Any] = field(default_factory=lambda: dict(SOLVER_DEFAULTS))

    @classmethod
    def of(cls, case: Case) -> "Setup":
        return cls(case, Draft.of(case))

    def copy(self) -> "Setup":
        return Setup(self.baseline, copy.deepcopy(self.draft), dict(self.what_ifs), dict(self.solver))

    def edited_case(self) -> Case:
        """Without the what-ifs. Raises CaseError."""
        return with_edits_marked(validate(self.draft), self.baseline)

    def with_what_ifs(self, edited: Case) -> Case:
        try:
            return what_if(edited, **switches.arguments(self.what_ifs))
        except (CaseError, OptionError) as error:
            message = error.problems[0].message if isinstance(error, CaseError) else str(error)
            raise CaseError(
                [Problem("What if", None, None, message, "Change that what-if, or switch it off.")]
            ) from None

    def options(self) -> Options:
        s = self.solver
        return Options(
            s["gap"], s["time_limit"], s["method"], s["cuts"], risk=Risk(s["risk_weight"], s["risk_level"])
        )

    def what_if_names(self) -> list[str]:
        return switches.names(self.what_ifs)

    def description(self) -> str:
        """A name for a run of these inputs."""
        parts, edits = self.what_if_names(), differences(Draft.of(self.baseline), self.draft)
        if len(edits) == 1:
            label, where, _, value, *_ = edits[0]
            parts.append(f"{label}{f' ({where})' if where else ''} {wording.entry(value)}")
        elif edits:
            parts.append(wording.counted(len(edits), "edit"))
        if self.solver["risk_weight"]:
            parts.append(f"Risk weight {self.solver['risk_weight']:g}")
        return ", ".join(parts) or f"{self.baseline.name} as loaded"
