"""Each figure of a case, with its status and basis."""

import pandas as pd

from bloodmodel import wording
from bloodmodel.analysis.inputs import field_label
from bloodmodel.case.catalogue import SETTINGS, TABLES
from bloodmodel.case.draft import Draft
from bloodmodel.case.schema import Case
from bloodmodel.case.sources import source_of

NOT_STATED = "not stated"
LIMITS = (
    "Costs are for one earthquake, taken as certain. Add a scenario with no deaths to weigh the chance of none.",
    "The plan minimises cost. Waiting and outside supply count only through their costs, unless you set a target.",
    "Blood is separated wherever its plasma and platelets save more cost than the unit itself. If separation uses "
    "the unit up, little blood may be left in a large earthquake: look at the shortage by product.",
    "The response knows the whole scenario from its first hour. Real responses learn as they go, and cost more.",
    "Centres do not pass blood to one another, units do not expire, and deliveries arrive within their period.",
    "Responses of equal cost can differ in how many units wait: one unit of blood that waits may cost as much as "
    "its plasma and platelets together. Read small changes in waiting with care.",
    "A district's shortage is its pro-rata share of its centre's, not a forecast for that district.",
    (
        "Plans within the gap of each other count as equally good. They may differ in a site, or in "
        "the split of stock."
    ),
)


def status_of(case: Case, field: str) -> str:
    return source.status if (source := source_of(case, field)) else NOT_STATED


def assumptions(case: Case) -> pd.DataFrame:
    """A table's column is given as its range."""
    draft, rows = Draft.of(case), []

    def add(field: str, group: str, label: str, value: str, unit: str) -> None:
        source = source_of(case, field)
        rows.append((group, label, value, unit, status_of(case, field), (source and source.basis) or ""))

    for name, table in TABLES.items():
        for column, spec in table.fields.items():
            values = [row[column] for row in draft.tables[name] if row[column] is not None]
            if values and spec.kind in ("number", "integer"):
                ends = dict.fromkeys(
                    f"{end:,.6g}" if end < 1e5 else wording.whole(end) for end in (min(values), max(values))
                )
                add(f"{name}.{column}", table.label, spec.label, " to ".join(ends), spec.unit_in(case.currency))
    add("compatibility.donor", "Blood groups", "Compatibility", str(len(case.compatibility)), "allowed pairs")
    for path, spec in SETTINGS.items():
        if spec.kind != "text" and draft.settings[path] is not None:
            add(
                path,
                "Settings",
                field_label(path),
                wording.entry(draft.settings[path]),
                spec.unit_in(case.currency),
            )
    return pd.DataFrame(rows, columns=["Group", "Figure", "Value", "Unit", "Status", "Basis"])
