"""What the planner has entered: a case as loaded, the edits to it, the what-ifs on top, and solver settings."""

from dataclasses import dataclass, field, replace
from typing import Any

from bloodmodel import wording
from bloodmodel.analysis.differences import Difference
from bloodmodel.analysis.what_if import what_if
from bloodmodel.case.currency import case_in, converted, draft_in, exchange_of
from bloodmodel.case.draft import Draft
from bloodmodel.case.exchange import Exchange
from bloodmodel.case.problems import CaseError, Problem
from bloodmodel.case.schema import Case
from bloodmodel.case.sources import with_edits_marked
from bloodmodel.case.validate import validate
from bloodmodel.language import known, listed, named, reason, say, say_count, together
from bloodmodel.model.risk import Risk
from bloodmodel.plan.options import DEFAULT_GAP, OptionError, Options
from bloodmodel.workspace import edits, probabilities, switches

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
    origin: str = ""  # where the case came from, such as an uploaded file's name
    city: str = ""  # tells cities apart: by the districts as first loaded, unless it is given

    def __post_init__(self) -> None:
        self.city = self.city or self.baseline.place_key()

    @property
    def model(self) -> str:
        return self.baseline.model

    @property
    def scope(self) -> str:
        """Names the city and the model. Each such pair has its own inputs, and no edit changes this name."""
        return f"{self.city}-{self.model}"

    @classmethod
    def of(cls, case: Case) -> "Setup":
        return cls(case, Draft.of(case))

    def copy(self) -> "Setup":
        tables = {name: [dict(row) for row in rows] for name, rows in self.draft.tables.items()}
        draft = replace(self.draft, settings=dict(self.draft.settings), tables=tables)
        return replace(
            self, draft=draft, what_ifs=dict(self.what_ifs), solver=dict(self.solver), typed=list(self.typed)
        )

    def has_same_entries(self, other: "Setup") -> bool:
        """Whether they hold the same case, what-ifs and risk, however each came by them."""
        return (
            replace(self.draft, row_numbers={}) == replace(other.draft, row_numbers={})
            and self.what_ifs == other.what_ifs
            and self.options().risk == other.options().risk
        )

    def is_same(self, other: "Setup") -> bool:
        """Like ==, but blind to what is not saved, such as the notices from reading a case's files."""
        return (
            (self.city, self.origin, self.solver, self.typed)
            == (other.city, other.origin, other.solver, other.typed)
            and self.has_same_entries(other)
            and Draft.of(self.baseline) == Draft.of(other.baseline)
        )

    def edited_case(self) -> Case:
        """Without the what-ifs. Raises CaseError."""
        if problems := list(probabilities.unsettled(self.draft)):
            raise CaseError(problems)
        return with_edits_marked(validate(self.draft), self.baseline)

    def with_what_ifs(self, edited: Case) -> Case:
        try:
            return what_if(edited, **switches.arguments(self.what_ifs))
        except (CaseError, OptionError) as error:
            message = error.problems[0].message if isinstance(error, CaseError) else reason(error)
            raise CaseError(
                [Problem(say("What if"), None, None, message, say("Change that what-if, or switch it off."))]
            ) from None

    def in_currency(self, exchange: Exchange) -> "Setup":
        """Raises CaseError if a sum of the case as loaded grows too large."""
        factor = exchange.rate / exchange_of(self.draft).rate
        what_ifs = {
            key: converted(value, factor) if key == "budget" else value for key, value in self.what_ifs.items()
        }
        return replace(
            self,
            baseline=case_in(self.baseline, exchange),
            draft=draft_in(self.draft, exchange),
            what_ifs=what_ifs,
            solver=dict(self.solver),
            typed=list(self.typed),
        )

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
            parts.append(say("Risk weight {weight:.2g}", weight=self.solver["risk_weight"]))
        if parts:
            return listed(parts, _MOST_NAMED)
        if self.origin:
            return say("{case} from {origin}", case=self.baseline.label, origin=known(self.origin))
        return say("{case} as loaded", case=self.baseline.label)

    def change_from(self, earlier: "Setup") -> str:
        """In a few words."""
        if self.scope != earlier.scope:
            return listed([self.baseline.label, wording.STORIES[self.baseline.model].name])
        if exchange_of(self.draft) != exchange_of(earlier.draft):
            return say("The currency")
        old, new = earlier.what_if_names(), self.what_if_names()
        parts = [name for name in new if name not in old] + [
            say("{name} (off)", name=name) for name in old if name not in new
        ]
        parts += self._edits_since(earlier.draft) + [say("Solver settings")] * (self.solver != earlier.solver)
        return listed(parts, _MOST_NAMED) or say("The map or the sources")

    def _edits_since(self, earlier: Draft) -> list[str]:
        """One phrase for each field that differs."""
        by_field: dict[str, list[Difference]] = {}
        for one in edits.own_differences(earlier, self.draft):
            by_field.setdefault(one.label, []).append(one)
        names = {
            (name, row["id"]): named(str(row["name"]), row.get("local_name"))
            for name, rows in self.draft.tables.items()
            for row in rows
            if "id" in row and row.get("name")
        }
        parts: list[str] = []
        for label, found in by_field.items():
            first = found[0]
            if first.field == "probability" and (own := [one for one in found if one.where in self.typed]):
                parts += [
                    together(names.get((one.table, one.where), one.where), probabilities.as_typed(one.after))
                    for one in own
                ]
            elif not first.field:
                parts.append(
                    say_count(
                        "{table}: {count:,} row added or removed",
                        "{table}: {count:,} rows added or removed",
                        len(found),
                        table=label,
                    )
                )
            elif len(found) > 1:
                parts.append(
                    say_count("{field} ({count:,} row)", "{field} ({count:,} rows)", len(found), field=label)
                )
            else:
                where = names.get((first.table, first.where)) or first.where
                what = say("{field} ({where})", field=label, where=where) if where else label
                parts.append(together(what, wording.entry(first.after)))
        return parts
