"""Taking the selected rows out of an upload: filtered, matched to ids and summed."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from bloodmodel.case.catalogue import TableSpec
from bloodmodel.case.cells import BadValue, as_text, is_blank, parse
from bloodmodel.case.draft import Row
from bloodmodel.case.names import Names, folded
from bloodmodel.case.problems import CaseError, Problem, shown
from bloodmodel.files.tables.findings import Findings, Question, rows_named
from bloodmodel.files.tables.matching import Matcher, Unmatched
from bloodmodel.files.tables.namesakes import Marker, markers
from bloodmodel.files.tables.selected import Selected, selected
from bloodmodel.files.tables.sums import Adder, Groups, Sum
from bloodmodel.files.tables.upload import Selection, Upload
from bloodmodel.language import listed, mark_in, say, together

_APART, _TOGETHER = "apart", "together"
_TARGETS = {
    "districts": mark_in("of the", "districts"),
    "centres": mark_in("of the", "centres"),
    "hospitals": mark_in("of the", "hospitals"),
    "places": mark_in("of the", "places"),
    "scenarios": mark_in("of the", "scenarios"),
    "blood_groups": mark_in("of the", "blood groups"),
}


@dataclass(frozen=True)
class Extract:
    rows: tuple[Row, ...]  # parsed, with the selected fields only
    unmatched: tuple[Unmatched, ...]
    problems: tuple[Problem, ...]  # unmatched names and open questions among them
    notices: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()  # answered or not
    sums: tuple[Sum, ...] = ()


def extract(upload: Upload, selection: Selection, known: Mapping[str, Names], new_ids: bool = False) -> Extract:
    """Ids are matched to the tables in `known`. With `new_ids`, the table's own ids need not match."""
    spec, findings = selection.spec, Findings(selection.answers)
    try:
        table = selected(upload, selection, findings)
    except CaseError as error:
        return Extract((), (), error.problems)
    file, problems = table.grid.file, findings.problems
    if table.skipped:
        findings.notices.append(
            say("Left out as headings, notes or totals: {rows}.", rows=rows_named(table.skipped))
        )
    keys = {n: tuple(folded(as_text(row.get(column, ""))) for column in spec.key) for n, row in table.rows.items()}
    marks = [] if spec.may_repeat else markers(table.grid, keys, table.spare)
    _tell_namesakes_apart(table, keys, marks, selection, known, findings)
    matcher = Matcher(known, selection.resolutions)
    rows = _matched(table, selection, matcher, new_ids, problems)
    merged, sums = (
        (list(rows.values()), []) if spec.may_repeat else _merged(table, rows, marks, selection, findings)
    )
    unmatched = matcher.unmatched()
    problems += _unmatched_problems(file, unmatched, known, any_matched=bool(rows))
    if not merged and not problems:
        problems.append(
            Problem(file, None, None, say("No row is left."), say("Check the header row and the filters."))
        )
    placed = CaseError(replace(p, column=selection.columns.get(p.column or "", p.column)) for p in problems)
    return Extract(
        tuple(merged),
        unmatched,
        placed.problems,
        tuple(findings.notices),
        tuple(findings.questions.values()),
        tuple(sums),
    )


def _targets(spec: TableSpec, row: Row, known: Mapping[str, Names]) -> dict[str, str]:
    return {
        column: table
        for column, table in (
            spec.targets(row) | {spec.key[0]: spec.name} if len(spec.key) == 1 else spec.targets(row)
        ).items()
        if table in known
    }


def _tell_namesakes_apart(
    table: Selected,
    keys: Mapping[int, Any],
    marks: list[Marker],
    selection: Selection,
    known: Mapping[str, Names],
    findings: Findings,
) -> None:
    """Two rows of Alder become "Alder (Westmark)" and "Alder (Eastmark)", on request or if the case has two."""
    spec, rows_of = selection.spec, defaultdict(list)
    column = "district" if "district" in spec.key else spec.key[0]
    names = known.get(spec.references.get(column, spec.name), Names({}))
    for number, key in keys.items() if column in table.columns else ():
        rows_of[key].append(number)
    for numbers in (numbers for numbers in rows_of.values() if len(numbers) > 1):
        name = as_text(table.rows[numbers[0]][column])
        mark = next((mark for mark in marks if len({mark.values[number] for number in numbers}) > 1), None)
        if mark and selection.answers.get(mark.heading) == _APART:
            _ask_which(table, mark, name, numbers, Counter(mark.values.values()), findings)
        elif not names.is_shared(name):
            continue
        for number in numbers:
            table.rows[number][column] = f"{name} ({mark.values[number] if mark else f'row {number}'})"


def _matched(
    table: Selected, selection: Selection, matcher: Matcher, new_ids: bool, problems: list[Problem]
) -> dict[int, Row]:
    spec, rows = selection.spec, {}
    for number, cells in table.rows.items():
        row = cells | dict(selection.fixed)
        placed = True
        for column, target in _targets(spec, row, matcher.known).items():
            if not is_blank(row.get(column)):
                text = as_text(row[column])
                if new_ids and target == spec.name and not matcher.is_left_out(text):
                    row[column] = matcher.find(text, target) or text
                else:
                    row[column] = matcher.id_of(text, target, column)
                    placed &= row[column] is not None
        if placed:
            try:
                rows[number] = {column: parse(value, spec.fields[column]) for column, value in row.items()}
            except BadValue:
                problems += _bad_cells(table.grid.file, number, cells | dict(selection.fixed), spec)
    return rows


def _bad_cells(file: str, number: int, row: Row, spec: TableSpec) -> list[Problem]:
    problems = []
    for column, value in row.items():
        try:
            parse(value, spec.fields[column])
        except BadValue as bad:
            problems.append(Problem(file, number, column, bad.message, bad.remedy))
    return problems


def _ask_which(
    table: Selected, mark: Marker, name: str, numbers: list[int], counts: Counter[str], findings: Findings
) -> str | None:
    values = list(dict.fromkeys(filter(None, (mark.values[number] for number in numbers))))
    text = say(
        "The rows of {value} differ in {column} ({names}), so they may not be parts of one whole. Which are meant?",
        value=shown(name),
        column=shown(mark.heading),
        names=listed(values, 5),
    )
    choices = {
        f"only {value}": say("Only those of {value}", value=value) for value, _ in counts.most_common(40) if value
    }
    choices |= {_APART: say("All, kept apart"), _TOGETHER: say("All, added up")}
    return findings.ask(table.grid.file, mark.heading, text, choices)


def _of_one_whole(
    table: Selected, groups: Groups, marks: list[Marker], spec: TableSpec, findings: Findings
) -> Groups | None:
    """Without the namesakes that are not meant. None until the planner has said which those are."""
    for mark in marks:
        counts = Counter(mark.values[number] for numbers in groups.values() for number in numbers)
        kept = dict(groups)
        for key, numbers in groups.items():
            if len({mark.values[number] for number in numbers} - {""}) < 2:
                continue
            name = " / ".join(
                as_text(table.rows[numbers[0]][column]) for column in spec.key if column in table.columns
            )
            if (answer := _ask_which(table, mark, name, numbers, counts, findings)) is None:
                return None
            if answer not in (_APART, _TOGETHER):
                kept[key] = [number for number in numbers if f"only {mark.values[number]}" == answer]
        groups = {key: numbers for key, numbers in kept.items() if numbers}
    return groups


def _merged(
    table: Selected, rows: dict[int, Row], marks: list[Marker], selection: Selection, findings: Findings
) -> tuple[list[Row], list[Sum]]:
    by_key, spec = defaultdict(list), selection.spec
    for number, row in rows.items():
        by_key[tuple(row[column] for column in spec.key)].append(number)
    if (groups := _of_one_whole(table, by_key, marks, spec, findings)) is None:
        return [], []
    if selection.sum_rows or _TOGETHER in (question.answer for question in findings.questions.values()):
        columns = {name: at for name, at in table.columns.items() if name not in selection.fixed}
        return Adder(table.grid, rows, columns, list(table.spare), spec, findings).add_up(groups)
    for key, (first, *others) in groups.items():
        if others:
            remedy = say("Filter the rows, remove one, or add them up if they are parts of one place.")
            message = say("It repeats row {row}.", row=first)
            findings.problems.append(
                Problem(table.grid.file, others[0], None, message, remedy, " / ".join(key), "sum_rows")
            )
    return [rows[numbers[0]] for numbers in groups.values()], []


def _unmatched_problems(
    file: str, unmatched: tuple[Unmatched, ...], known: Mapping[str, Names], any_matched: bool
) -> list[Problem]:
    if len(unmatched) > 3 and not any_matched:
        first = unmatched[0]
        examples = listed(shown(entry.text) for entry in unmatched[:3])
        message = say(
            "No row names one of the {what}: the column holds {examples} and so on.",
            what=_TARGETS[first.table],
            examples=examples,
        )
        remedy = say("Choose the sheet and column that hold their names or ids, or match the names by hand.")
        return [Problem(file, None, first.field, message, remedy)]
    problems = []
    for entry in unmatched:
        names = known[entry.table].names
        likeliest = [(*names[id_], id_)[0] for id_ in entry.suggestions[:1]]
        hint = say("Is it {name}?", name=shown(likeliest[0])) if likeliest else None
        message = say(
            "{value} does not name one of the {what}.", value=shown(entry.text), what=_TARGETS[entry.table]
        )
        remedy = together(hint, say("Match it by hand, or leave it out."))
        problems.append(Problem(file, None, entry.field, message, remedy, None, "resolutions", entry.suggestions))
    return problems
