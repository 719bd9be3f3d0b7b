"""What the planner has entered: a case as loaded, the edits to it, the what-ifs on top, and solver settings."""

from dataclasses import dataclass, field, replace
from typing import Any

from bloodmodel import wording
from bloodmodel.analysis.differences import Difference, differences
from bloodmodel.analysis.what_if import what_if
from bloodmodel.case.draft import Draft
from bloodmodel.case.problems import CaseError, Problem
from bloodmodel.case.schema import Case
from bloodmodel.case.sources import with_edits_marked
from bloodmodel.case.validate import validate
from bloodmodel.model.risk import Risk
from bloodmodel.plan.options import DEFAULT_GAP, OptionError, Options
from bloodmodel.workspace import probabilities, switches

SOLVER_DEFAULTS: dict[str, Any] = {
    "gap": DEFAULT_GAP,
    "time_limit": 120.0,
    "method": "l-shaped",
    "cuts": "multi",
    "risk_weight": 0.0,
    "risk_level": 0.9,
}
_MOST_NAMED = 3


@dataclass
class Setup:
    baseline: Case
    draft: Draft
    what_ifs: dict[str, Any] = field(default_factory=dict)  # a switch's argument, or True; "turnout" and "demand"
    solver: dict[str, Any] = field(default_factory=lambda: dict(SOLVER_DEFAULTS))
    typed: list[str] = field(default_factory=list)  # the scenarios whose probability was typed, the latest last

    @classmethod
    def of(cls, case: Case) -> "Setup":
        return cls(case, Draft.of(case))

    def copy(self) -> "Setup":
        tables = {name: [dict(row) for row in rows] for name, rows in self.draft.tables.items()}
        draft = replace(self.draft, settings=dict(self.draft.settings), tables=tables)
        return Setup(self.baseline, draft, dict(self.what_ifs), dict(self.solver), list(self.typed))

    def edited_case(self) -> Case:
        """Without the what-ifs. Raises CaseError."""
        if problems := list(probabilities.unsettled(self.draft)):
            raise CaseError(problems)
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
        parts = self.what_if_names() + self._edits_since(Draft.of(self.baseline))
        if self.solver["risk_weight"]:
            parts.append(f"Risk weight {self.solver['risk_weight']:.2g}")
        return _listed(parts) or f"{self.baseline.name} as loaded"

    def change_from(self, earlier: "Setup") -> str:
        """In a few words."""
        if (self.baseline.model, self.baseline.place_key()) != (
            earlier.baseline.model,
            earlier.baseline.place_key(),
        ):
            return f"{self.baseline.name}, {wording.STORIES[self.baseline.model].name.lower()}"
        old, new = earlier.what_if_names(), self.what_if_names()
        parts = [name for name in new if name not in old] + [f"{name} (off)" for name in old if name not in new]
        parts += self._edits_since(earlier.draft) + ["Solver settings"] * (self.solver != earlier.solver)
        return _listed(parts) or "The map or the sources"

    def _edits_since(self, earlier: Draft) -> list[str]:
        """One phrase for each field that differs."""
        by_field: dict[str, list[Difference]] = {}
        for one in differences(earlier, self.draft):
            by_field.setdefault(one.label, []).append(one)
        names = {(name, row.get("id")): row.get("name") for name, rows in self.draft.tables.items() for row in rows}
        parts = []
        for label, found in by_field.items():
            first = found[0]
            if first.field == "probability" and (own := [one for one in found if one.where in self.typed]):
                parts += [f"{names[one.table, one.where]} {probabilities.as_typed(one.after)}" for one in own]
            elif not first.field:
                parts.append(f"{label}: {wording.counted(len(found), 'row')} added or removed")
            elif len(found) > 1:
                parts.append(f"{label} ({len(found):,} rows)")
            else:
                where = f" ({names.get((first.table, first.where)) or first.where})" if first.where else ""
                parts.append(f"{label}{where} {wording.entry(first.after)}")
        return parts


def _listed(parts: list[str]) -> str:
    more = len(parts) - _MOST_NAMED
    return ", ".join(parts[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
