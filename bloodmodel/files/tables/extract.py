"""Taking the selected rows out of an upload: filtered, told apart, matched to ids, mended and summed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from bloodmodel.case import limits
from bloodmodel.case.blood import blood_group, component, is_platelet_dose
from bloodmodel.case.catalogue import PLACES, Key, TableSpec
from bloodmodel.case.cells import as_text, is_blank
from bloodmodel.case.draft import Row
from bloodmodel.case.names import Names, folded
from bloodmodel.case.problems import CaseError, Problem, refusal, shown
from bloodmodel.case.schema import Source
from bloodmodel.case.sources import assumed
from bloodmodel.files.tables import sites
from bloodmodel.files.tables.findings import Findings, Question
from bloodmodel.files.tables.gaps import Gap, GapFiller, key_of
from bloodmodel.files.tables.identity import Identifier
from bloodmodel.files.tables.loads import keys_of_loads, respell_suppliers
from bloodmodel.files.tables.matching import Matcher, Unmatched, unmatched_problems
from bloodmodel.files.tables.merging import Merger
from bloodmodel.files.tables.namesakes import Marker, markers, tell_namesakes_apart
from bloodmodel.files.tables.occasions import notice_one_period
from bloodmodel.files.tables.selected import Selected, selected
from bloodmodel.files.tables.sums import Sum
from bloodmodel.files.tables.twins import settle_twins
from bloodmodel.files.tables.unusable import unusable_rows
from bloodmodel.files.tables.upload import Selection, Upload
from bloodmodel.language import listed, say, stored

_ANY_GROUP_WORDS = ("mixed", "mix", "all", "any", "allgroups")


@dataclass(frozen=True)
class Extract:
    rows: tuple[Row, ...]  # parsed, with the selected fields only
    unmatched: tuple[Unmatched, ...]
    problems: tuple[Problem, ...]  # unmatched names, open questions and open gaps among them
    notices: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()  # answered or not
    sums: tuple[Sum, ...] = ()
    gaps: tuple[Gap, ...] = ()  # settled or not
    assumed: tuple[Source, ...] = ()  # marks for the figures that were filled in
    keys: tuple[Key, ...] = ()  # of each row: the one that it has among the existing rows, or a new one
    mix: Mapping[str, float] = field(default_factory=dict)  # the units by blood group that were added up
    emptied: frozenset[Key] = frozenset()  # existing rows that the file has only as closed or expired; they get a 0


def extract(
    upload: Upload,
    selection: Selection,
    known: Mapping[str, Names],
    new_ids: bool = False,
    existing: Sequence[Row] = (),
) -> Extract:
    """Ids are matched to the tables in `known`, and rows to the `existing` ones of their own table.

    With `new_ids`, the table's own ids need not match.
    """
    findings = Findings(selection.answers)
    matcher = Matcher(known, selection.resolutions)
    try:
        readings = [
            _Reading(upload, part, matcher, new_ids, existing, findings) for part in _for_each_product(selection)
        ]
        rows = [pair for reading in readings for pair in reading.rows().items()]
    except CaseError as error:
        return Extract((), (), error.problems)
    file = readings[0].file
    unmatched = matcher.unmatched()
    any_matched = any(reading.any_matched for reading in readings)
    problems = findings.problems + unmatched_problems(file, unmatched, known, any_matched, selection.table)
    if not rows and not problems:
        problems.append(
            Problem(file, None, None, say("No row is left."), say("Check the header row and the filters."))
        )
    placed = (replace(p, column=", ".join(selection.headings(p.column or "")) or p.column) for p in problems)
    mix: dict[str, float] = defaultdict(float)
    for reading in readings:
        for group, units in reading.merger.mix.items():
            mix[group] += units
    return Extract(
        rows=tuple(row for _, row in rows),
        unmatched=unmatched,
        problems=CaseError(dict.fromkeys(placed)).problems,
        notices=tuple(dict.fromkeys(findings.notices)),
        questions=tuple(findings.questions.values()),
        sums=tuple(one for reading in readings for one in reading.merger.sums),
        gaps=tuple({gap.field: gap for reading in readings for gap in reading.filler.gaps}.values()),
        assumed=(*(mark for reading in readings for mark in reading.filler.assumed), *_same_for_all(selection)),
        keys=tuple(key for reading in readings for key in reading.keys),
        mix=dict(mix),
        emptied=frozenset(key for reading in readings for key in reading.emptied),
    )


def _same_for_all(selection: Selection) -> list[Source]:
    """One figure for the beds of every hospital can only be a guess."""
    if "capacity" not in selection.fixed:
        return []
    return assumed(stored("One figure for all, as the list had none."), "hospitals.capacity")


def _for_each_product(selection: Selection) -> list[Selection]:
    """A sheet with a column for each component is read once for each."""
    fields = selection.spec.fields
    if "product" not in fields or "product" in selection.columns:
        return [selection]
    amounts = [name for name in selection.columns if name in fields and fields[name].is_amount]
    columns: dict[str | None, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name in amounts:
        for heading in selection.headings(name):
            columns[component(heading)][name].append(heading)
    if not columns or None in columns or (len(columns) == 1 and "product" in selection.fixed):
        return [selection]
    rest = {name: heading for name, heading in selection.columns.items() if name not in amounts}
    return [
        replace(selection, columns=rest | own, fixed={**selection.fixed, "product": product})
        for product, own in columns.items()
    ]


class _Reading:
    """One pass over an upload, from its cells to the rows of a table."""

    def __init__(
        self,
        upload: Upload,
        selection: Selection,
        matcher: Matcher,
        new_ids: bool,
        existing: Sequence[Row],
        findings: Findings,
    ) -> None:
        self.selection = selection
        self.spec = selection.spec
        self.matcher = matcher
        self.new_ids = new_ids
        self.existing = existing
        self.findings = findings
        self.table = selected(upload, selection, findings)
        self.file = self.table.grid.file
        self.filler = GapFiller(self.file, self.spec, self.spec.by_key(existing), selection.gaps, findings)
        self.merger = Merger(self.table, selection, findings)
        self.any_matched = False
        self.keys: list[Key] = []
        self.emptied: list[Key] = []

    def rows(self) -> dict[int, Row]:
        """By the number of the first row of the file that went into each."""
        unusable = unusable_rows(self.table, self.spec.name, self.findings)
        marks = self._tell_rows_apart(unusable)
        matched = self._matched(unusable)
        self.any_matched = bool(matched)
        emptied = self._emptied({number: matched.pop(number) for number in unusable & matched.keys()})
        self._notice_doses(matched)
        notice_one_period(self.table, self.findings)
        rows = self.filler.parsed(matched)
        if self.spec.may_repeat:
            respell_suppliers(self.file, rows, self.existing, self.findings)
        rows = self.merger.merged(rows, marks)
        if self.spec.may_repeat:
            self.keys = keys_of_loads(self.file, rows, self.existing, self.spec, self.findings)
            return rows
        present = self.spec.by_key(rows.values())
        self.emptied = [key for key in emptied if key not in present]
        rows |= dict(emptied[key] for key in self.emptied)
        self.keys = list(self.spec.by_key(rows.values()))
        return rows

    def _tell_rows_apart(self, unusable: set[int]) -> list[Marker]:
        """Gives hospitals and centres their ids. For other rows, returns the columns that mark a larger area."""
        table = self.table
        if self.spec.name in sites.TABLES:
            _check_length(table, self.spec)
            others = self.matcher.known.get(PLACES, Names({})).names
            closed = {number: table.rows.pop(number) for number in unusable}
            first_of = settle_twins(table, self.spec, others, self.selection.sum_rows, self.findings)
            table.rows.update(closed)
            identifier = Identifier(table, self.existing, others, self.new_ids, self.findings)
            identifier.assign(first_of, self.selection.resolutions)
            return []
        if self.spec.name in ("shelves", "suppliers"):
            return []
        marks = markers(table, self.spec)
        tell_namesakes_apart(table, marks, self.spec, self.matcher.known, self.findings)
        return marks

    def _targets(self, row: Row) -> dict[str, str]:
        targets = self.spec.targets(row)
        if len(self.spec.key) == 1:
            targets = targets | {self.spec.key[0]: self.spec.name}
        return {column: table for column, table in targets.items() if table in self.matcher.known}

    def _matched(self, unusable: set[int]) -> dict[int, Row]:
        """The rows whose references are all placed, with the case's own ids in them."""
        rows = {}
        # Only a road's target depends on its row.
        targets = None if "kind" in self.spec.fields else self._targets({})
        for number, cells in self.table.rows.items():
            row = {**cells, **self.selection.fixed}
            if self.spec.may_repeat and folded(as_text(row.get("group"))) in _ANY_GROUP_WORDS:
                row["group"] = ""
            is_placed = True
            for column, target in (self._targets(row) if targets is None else targets).items():
                if not is_blank(row.get(column)):
                    row[column] = self._id_of(as_text(row[column]), column, target, number in unusable)
                    is_placed = is_placed and row[column] is not None
            if is_placed:
                rows[number] = row
        return rows

    def _id_of(self, text: str, column: str, target: str, is_unusable: bool) -> str | None:
        if is_unusable:  # its name is not worth a question
            return self.matcher.find(text, target)
        if self.new_ids and target == self.spec.name and not self.matcher.is_left_out(text):
            usual = blood_group(text) if target == "blood_groups" else None
            return self.matcher.find(text, target) or usual or text
        return self.matcher.id_of(text, target, column)

    def _emptied(self, unusable: Mapping[int, Row]) -> dict[Key, tuple[int, Row]]:
        """Merely left out, a closed hospital or a shelf of expired units would keep the case's figure."""
        name = "capacity" if self.spec.name == "hospitals" else "on_hand"
        if name not in self.table.columns and name != "capacity":
            return {}
        found = {}
        for number, row in unusable.items():
            key = key_of(row, self.spec)
            if key in self.filler.existing and name in self.spec.fields:
                found[key] = (number, dict(zip(self.spec.key, key, strict=True)) | {name: 0.0})
        return found

    def _notice_doses(self, rows: Mapping[int, Row]) -> None:
        if "product" not in self.spec.fields:
            return
        texts = dict.fromkeys(as_text(row["product"]) for row in rows.values())
        texts |= dict.fromkeys(
            heading for name in self.selection.columns for heading in self.selection.headings(name)
        )
        if doses := list(filter(is_platelet_dose, texts)):
            self.findings.notices.append(
                say(
                    "{names}: each counts as one unit of platelets. A dose holds those of four to six donations, "
                    "so check that the case's need for a patient is in the same unit.",
                    names=listed(map(shown, doses)),
                )
            )


def _check_length(table: Selected, spec: TableSpec) -> None:
    """Each place is measured against the others, which would take minutes for the list of a continent."""
    if len(table.rows) > limits.FEATURES:
        message = say(
            "It has {count:,} rows, and a case can have {most:,}.",
            count=len(table.rows),
            most=limits.TABLE_ROWS[spec.name],
        )
        raise refusal(table.grid.file, message, say("Add a filter that keeps only the city's."))
