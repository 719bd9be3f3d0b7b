"""Each figure of a case, with its status and basis."""

from collections import Counter
from typing import NamedTuple

import pandas as pd

from bloodmodel import wording
from bloodmodel.case.draft import Draft
from bloodmodel.case.schema import Case
from bloodmodel.case.sources import NOT_STATED, source_of, status_label
from bloodmodel.language import known, number, say, say_count, say_in, spoken


def status_of(case: Case, field: str) -> str:
    return source.status if (source := source_of(case, field)) else NOT_STATED


class Entry(NamedTuple):
    group: str
    figure: str
    value: str
    unit: str
    status: str  # as a case's file has it
    basis: str


def in_a_sentence(case: Case) -> str:
    counts = Counter(entry.status for entry in entries(case))
    figures = {"guessed": counts["assumption"] + counts[NOT_STATED], "all": counts.total()}
    if counts["edited"]:
        return say_count(
            "{guessed} of this case's {all} kinds of figure are assumptions or have no stated source, and {count} "
            "is your own.",
            "{guessed} of this case's {all} kinds of figure are assumptions or have no stated source, and {count} "
            "are your own.",
            counts["edited"],
            **figures,
        )
    return say(
        "{guessed} of this case's {all} kinds of figure are assumptions or have no stated source.", **figures
    )


def entries(case: Case) -> list[Entry]:
    """A table's column is given as its range."""
    draft, rows = Draft.of(case), []

    def add(field: str, group: str, label: str, value: str, unit: str) -> None:
        source = source_of(case, field)
        rows.append(
            Entry(group, label, value, unit, status_of(case, field), known((source and source.basis) or ""))
        )

    for name, table in draft.catalogue.tables.items():
        for column, spec in table.fields.items():
            values = [row[column] for row in draft.tables[name] if row[column] is not None]
            if f"{name}.{column}" == "scenarios.probability":
                ends: list[str] = [number(100 * end / sum(values), ".3g") for end in (min(values), max(values))]
                add(f"{name}.{column}", table.label, spec.label, wording.between(*ends), number("%"))
            elif values and spec.kind in ("number", "integer"):
                ends = [
                    number(end, ",.6g") if end < 1e5 else wording.whole(end) for end in (min(values), max(values))
                ]
                add(
                    f"{name}.{column}", table.label, spec.label, wording.between(*ends), spec.unit_in(case.currency)
                )
    add(
        "compatibility.donor",
        say("Blood groups"),
        say("Compatibility"),
        number(len(case.compatibility)),
        say("allowed pairs"),
    )
    for path, spec in draft.catalogue.settings.items():
        if (spec.kind != "text" or spec.identifier) and (value := draft.settings[path]) is not None:
            add(
                path,
                say("Settings"),
                draft.catalogue.label(path),
                wording.entry(value),
                spec.unit_in(case.currency),
            )
    return rows


def assumptions(case: Case) -> pd.DataFrame:
    rows = [[*map(spoken, entry._replace(status=status_label(entry.status)))] for entry in entries(case)]
    return pd.DataFrame(
        rows,
        columns=[say("Group"), say_in("input", "Figure"), say("Value"), say("Unit"), say("Status"), say("Basis")],
    )
