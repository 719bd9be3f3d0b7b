"""Each figure of a case, with its status and basis."""

import pandas as pd

from bloodmodel import wording
from bloodmodel.case.draft import Draft
from bloodmodel.case.schema import Case
from bloodmodel.case.sources import source_of

NOT_STATED = "not stated"


def status_of(case: Case, field: str) -> str:
    return source.status if (source := source_of(case, field)) else NOT_STATED


def in_a_sentence(case: Case) -> str:
    counts = assumptions(case)["Status"].value_counts()
    guessed, edited = counts.get("assumption", 0) + counts.get(NOT_STATED, 0), counts.get("edited", 0)
    told = f"{guessed} of this case's {counts.sum()} kinds of figure are assumptions or have no stated source"
    return told + (f", and {edited} {'is' if edited == 1 else 'are'} your own." if edited else ".")


def assumptions(case: Case) -> pd.DataFrame:
    """A table's column is given as its range."""
    draft, rows = Draft.of(case), []

    def add(field: str, group: str, label: str, value: str, unit: str) -> None:
        source = source_of(case, field)
        rows.append((group, label, value, unit, status_of(case, field), (source and source.basis) or ""))

    for name, table in draft.catalogue.tables.items():
        for column, spec in table.fields.items():
            values = [row[column] for row in draft.tables[name] if row[column] is not None]
            if f"{name}.{column}" == "scenarios.probability":
                ends = dict.fromkeys(f"{100 * end / sum(values):.3g}" for end in (min(values), max(values)))
                add(f"{name}.{column}", table.label, spec.label, " to ".join(ends), "%")
            elif values and spec.kind in ("number", "integer"):
                ends = dict.fromkeys(
                    f"{end:,.6g}" if end < 1e5 else wording.whole(end) for end in (min(values), max(values))
                )
                add(f"{name}.{column}", table.label, spec.label, " to ".join(ends), spec.unit_in(case.currency))
    add("compatibility.donor", "Blood groups", "Compatibility", str(len(case.compatibility)), "allowed pairs")
    for path, spec in draft.catalogue.settings.items():
        if (spec.kind != "text" or spec.identifier) and draft.settings[path] is not None:
            add(
                path,
                "Settings",
                draft.catalogue.label(path),
                wording.entry(draft.settings[path]),
                spec.unit_in(case.currency),
            )
    return pd.DataFrame(rows, columns=["Group", "Figure", "Value", "Unit", "Status", "Basis"])
