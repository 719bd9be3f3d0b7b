"""Which of the case's loads each row of suppliers is: by supplier, product, group and hour, never by position."""

import difflib
from collections import defaultdict
from collections.abc import Mapping, Sequence

from bloodmodel.case.catalogue import Key, TableSpec
from bloodmodel.case.draft import Row
from bloodmodel.case.names import folded
from bloodmodel.case.problems import Problem, shown
from bloodmodel.files.tables.findings import Findings, rows_named
from bloodmodel.language import say

LOAD = ("name", "product", "group", "arrival_hours")  # the fields that tell one load from another
_SAME = "same"
_OTHER = "other"


def respell_suppliers(file: str, rows: Mapping[int, Row], existing: Sequence[Row], findings: Findings) -> None:
    """Each supplier gets one spelling: the case's, or else its first in the file."""
    known = {folded(row[name]): row["name"] for row in existing for name in ("local_name", "name") if row.get(name)}
    spellings = dict(known)
    in_file = {folded(row["name"]) for row in rows.values()}
    unclaimed = [key for key, name in known.items() if folded(name) not in in_file]
    for row in rows.values():
        key = folded(row["name"])
        if key not in spellings:
            spellings[key] = row["name"]
            close = [
                other for other in unclaimed if min(len(key), len(other)) > 3 and (key in other or other in key)
            ]
            close += difflib.get_close_matches(key[:200], unclaimed, 1, 0.85)
            if close and _is_same_supplier(file, row["name"], known[close[0]], findings):
                spellings[key] = known[close[0]]
        row["name"] = spellings[key]


def _is_same_supplier(file: str, new: str, old: str, findings: Findings) -> bool:
    text = say("Is {new} the supplier that the case calls {old}?", new=shown(new), old=shown(old))
    choices = {_SAME: say("Yes: it has two names"), _OTHER: say("No: it is another")}
    return findings.ask(file, f"supplier {new}", text, choices) == _SAME


def keys_of_loads(
    file: str, rows: Mapping[int, Row], existing: Sequence[Row], spec: TableSpec, findings: Findings
) -> list[Key]:
    """For each row, the key that `spec.by_key` gives its load in the case, or one that no load there has."""
    old = spec.by_key(existing)
    by_supplier = defaultdict(list)
    for key in old:
        by_supplier[key[:2]].append(key)

    def alike(row: Row, fields: Sequence[str]) -> list[Key]:
        """A field that the file lacks tells nothing apart."""
        keys = by_supplier[row["name"], row["product"]]
        return [key for key in keys if all(old[key][name] == row[name] for name in fields if name in row)]

    found: dict[int, Key] = {}
    for number, row in rows.items():
        same = alike(row, ("group", "arrival_hours"))
        if len(same) > 1:
            message = say("The case has {count:,} such loads, and the row could be any of them.", count=len(same))
            remedy = say("Add a column for the group or the first arrival, to tell which.")
            findings.problems.append(Problem(file, number, None, message, remedy, row["name"]))
        if same:
            found[number] = same[0]
    # What is left may be a load whose hour has changed, or a further load.
    retimed: dict[int, Key] = {}
    claimed = set(found.values())
    for number in (number for number in rows if number not in found):
        free = [key for key in alike(rows[number], ("group",)) if key not in claimed]
        if free:
            hours = rows[number]["arrival_hours"]
            gaps = {key: abs(old[key]["arrival_hours"] - hours) for key in free}
            retimed[number] = min(gaps, key=gaps.__getitem__)
            claimed.add(retimed[number])
    if retimed and _are_retimed(file, list(retimed), findings):
        found |= retimed
    return [found.get(number, (row["name"], row["product"], number)) for number, row in rows.items()]


def _are_retimed(file: str, numbers: list[int], findings: Findings) -> bool:
    text = say(
        "The case has the same supplier, product and group as {rows}, but at another hour. Is it the same load?",
        rows=rows_named(numbers),
    )
    choices = {_SAME: say("Yes: its hour has changed"), _OTHER: say("No: it is a further load")}
    return findings.ask(file, "hours", text, choices, _SAME) == _SAME
