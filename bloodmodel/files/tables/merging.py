"""From the rows of a file to one row for each key: chosen among, added up or averaged."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from bloodmodel.case.cells import as_text
from bloodmodel.case.draft import Row
from bloodmodel.case.problems import MOST_LISTED, Problem
from bloodmodel.files.tables.findings import TOGETHER, Findings, rows_named
from bloodmodel.files.tables.loads import LOAD
from bloodmodel.files.tables.mix import groups_of_rows
from bloodmodel.files.tables.namesakes import Marker, of_one_whole
from bloodmodel.files.tables.repeats import means, settle_repeats
from bloodmodel.files.tables.selected import Selected
from bloodmodel.files.tables.sums import Adder, Groups, Sum
from bloodmodel.files.tables.upload import Selection
from bloodmodel.language import say


class Merger:
    def __init__(self, table: Selected, selection: Selection, findings: Findings) -> None:
        self.table = table
        self.file = table.grid.file
        self.selection = selection
        self.spec = selection.spec
        self.findings = findings
        self.sums: list[Sum] = []
        self.mix: dict[str, float] = defaultdict(float)  # the units of each blood group that went into the sums

    def merged(self, rows: dict[int, Row], marks: list[Marker]) -> dict[int, Row]:
        """One row for each key, by the number of its first. Empty while a question is open."""
        key = LOAD if self.spec.may_repeat else self.spec.key
        by_key = defaultdict(list)
        for number, row in rows.items():
            by_key[tuple(row.get(column) for column in key)].append(number)
        has_groups = "product" in self.spec.key and "group" not in self.table.columns
        blood_groups = groups_of_rows(self.table) if has_groups else {}
        whole = of_one_whole(self.table, by_key, marks, self.spec, self.findings)
        settled = whole is not None and settle_repeats(self.table, whole, blood_groups, self.spec, self.findings)
        if not settled:
            return {}
        answers = (question.answer for question in self.findings.questions.values())
        if self.selection.sum_rows or TOGETHER in answers or _are_by_group(settled.groups, blood_groups):
            columns = {name: at for name, at in self.table.columns.items() if name not in self.selection.fixed}
            adder = Adder(
                self.table.grid, rows, columns, list(self.table.spare), self.spec, self.findings, blood_groups
            )
            merged, self.sums = adder.add_up(settled.groups)
        else:
            merged = self._firsts(rows, settled.groups)
        self._notice_blanks(rows, settled.groups, settled.is_mean)
        self._count_mix(rows, settled.groups, blood_groups)
        return means(merged, settled.divisors, self.spec, key) if settled.is_mean else merged

    def _firsts(self, rows: Mapping[int, Row], groups: Groups) -> dict[int, Row]:
        for key, (first, *others) in groups.items():
            if others and len(self.findings.problems) <= MOST_LISTED:
                remedy = say("Filter the rows, remove one, or add them up if they are parts of one place.")
                message = say("It repeats row {row}.", row=first)
                name = " / ".join(as_text(part) for part in key if part is not None)
                self.findings.problems.append(
                    Problem(self.file, others[0], None, message, remedy, name, "sum_rows")
                )
        return {numbers[0]: rows[numbers[0]] for numbers in groups.values()}

    def _notice_blanks(self, rows: Mapping[int, Row], groups: Groups, is_mean: bool) -> None:
        several = [number for numbers in groups.values() if is_mean or len(numbers) > 1 for number in numbers]
        for name in (name for name in self.table.columns if self.spec.fields[name].is_amount):
            blank = sorted(number for number in several if rows[number][name] is None)
            if 0 < len(blank) < len(several):
                self.findings.notices.append(
                    say(
                        "The {label} is blank in {rows}. Sums and means are of the other rows.",
                        label=self.spec.fields[name].noun,
                        rows=rows_named(blank),
                    )
                )

    def _count_mix(self, rows: Mapping[int, Row], groups: Groups, blood_groups: Mapping[int, str]) -> None:
        name = "units" if self.spec.may_repeat else "on_hand"
        for number in (number for numbers in groups.values() for number in numbers):
            if number in blood_groups:
                self.mix[blood_groups[number]] += rows[number].get(name) or 0
            for group, units in self.table.by_group.get(name, {}).get(number, {}).items():
                self.mix[group] += units


def _are_by_group(groups: Groups, blood_groups: Mapping[int, str]) -> bool:
    """Rows that differ in their blood group are parts of one stock, so the planner need not say so."""
    counts = (Counter(map(blood_groups.get, numbers)) for numbers in groups.values())
    return bool(blood_groups) and all(max(count.values()) == 1 for count in counts)
