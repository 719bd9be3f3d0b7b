"""A planner's files, with the choices that the app would ask for."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field, replace
from pathlib import Path
from typing import Any

from bloodmodel.case.catalogue import CATALOGUES
from bloodmodel.case.cells import as_text, is_blank
from bloodmodel.case.change import rows_of
from bloodmodel.case.names import Names
from bloodmodel.case.problems import CaseError, Problem, nearest_hint, refusal, shown
from bloodmodel.files.cases.new_city import suggest_name_column
from bloodmodel.files.cases.reader import read_file
from bloodmodel.files.maps.as_table import open_table
from bloodmodel.files.maps.boundaries import Outline, open_boundaries, outline_of, suggest_id_column
from bloodmodel.files.tables.extract import Extract
from bloodmodel.files.tables.grid import Grid
from bloodmodel.files.tables.numbers import MARKS
from bloodmodel.files.tables.upload import Filter, Selection, Upload, suggest_selection
from bloodmodel.language import listed, say, together

FilePath = str | os.PathLike[str]
_PUBLIC_NAMES = {"resolutions": "match", "sum_rows": "add_up"}  # of the choices that a problem can ask for


@dataclass(frozen=True)
class Table:
    """A table, and what to take from it. `source` is a file, a DataFrame or a list of dicts."""

    source: Any
    _: KW_ONLY
    columns: Mapping[str, str | Sequence[str] | None] = field(default_factory=dict)  # field -> heading
    fixed: Mapping[str, Any] = field(default_factory=dict)  # field -> its value in every row
    where: Mapping[str, Any] = field(default_factory=dict)  # heading -> the value that a row must have
    add_up: bool = False
    match: Mapping[str, str | None] = field(default_factory=dict)  # a name -> what it means, or None to leave out
    gaps: Mapping[str, str | float] = field(default_factory=dict)  # field -> what to do where it has no figure
    answers: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    header_row: int | None = None
    header_rows: int = 1
    encoding: str | None = None
    decimal: str | None = None
    layer: str | None = None
    crs: str | None = None


@dataclass(frozen=True)
class Boundaries:
    """A map of districts, and which of its columns name them."""

    source: FilePath
    _: KW_ONLY
    columns: Mapping[str, str] = field(default_factory=dict)  # "id" and "name" -> the map's column
    leave_out: Collection[str] = ()
    merge: bool = False
    keep_apart: bool = False
    encoding: str | None = None
    layer: str | None = None
    crs: str | None = None


def as_table(source: Any) -> Table:
    return source if isinstance(source, Table) else Table(source)


def read_outline(source: Boundaries | FilePath) -> Outline:
    """Raises CaseError."""
    wanted = source if isinstance(source, Boundaries) else Boundaries(source)
    path = Path(wanted.source)
    _check_fields(path.name, wanted.columns, ("id", "name"))
    layer = open_boundaries(
        path.name, read_file(path), layer=wanted.layer, crs=wanted.crs, encoding=wanted.encoding
    )
    id_column = wanted.columns.get("id") or suggest_id_column(layer) or "id"
    name_column = wanted.columns.get("name") or suggest_name_column(layer)
    left_out = [as_text(id_) for id_ in wanted.leave_out]
    outline = outline_of(
        layer, id_column, name_column, leave_out=left_out, merge=wanted.merge, keep_apart=wanted.keep_apart
    )
    return replace(outline, notices=(*layer.notices, *outline.notices))


def opened(table: Table, name: str, model: str, known: Mapping[str, Names]) -> tuple[Upload, Selection]:
    """For reading `table` as the case's table `name`. `known` are the ids that it may name. Raises CaseError."""
    spec = CATALOGUES[model].table(name)
    upload = _upload(table, name, known)
    _check_fields(upload.name, [*table.columns, *table.fixed, *table.gaps], spec.fields)
    if table.decimal not in (None, *MARKS):
        message = say("{value} is not a decimal mark.", value=shown(table.decimal))
        raise refusal(upload.name, message, say('Give "." or ",".'))
    suggested = suggest_selection(upload, name, table.sheet, model)
    # A heading that is put to one use is not also taken for another.
    taken = [heading for heading in table.columns.values() if isinstance(heading, str)]
    columns = {
        column: heading
        for column, heading in suggested.columns.items()
        if heading not in taken and column not in table.fixed
    }
    return upload, replace(
        suggested,
        columns={column: heading for column, heading in (columns | dict(table.columns)).items() if heading},
        header_row=suggested.header_row if table.header_row is None else table.header_row,
        header_rows=table.header_rows,
        fixed=table.fixed,
        filters=tuple(Filter(heading, as_text(value)) for heading, value in table.where.items()),
        sum_rows=table.add_up,
        decimal=table.decimal,
        resolutions={text: _id_of(meant, known) for text, meant in table.match.items()},
        answers=table.answers,
        gaps=table.gaps,
    )


def _upload(table: Table, name: str, known: Mapping[str, Names]) -> Upload:
    if isinstance(table.source, str | os.PathLike):
        path = Path(table.source)
        spellings = [text for names in known.values() for text in names.spellings()]
        choices: dict[str, Any] = {"layer": table.layer, "crs": table.crs, "encoding": table.encoding}
        return open_table(path.name, read_file(path), known_names=spellings, **choices)
    rows = rows_of(name, table.source)
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    if not headings:
        raise refusal(name, say("It has no rows."), say("Add at least one."))
    lines = [["" if is_blank(row.get(heading)) else row[heading] for heading in headings] for row in rows]
    return Upload(name, {name: Grid.of(name, [headings, *lines])})


def _check_fields(file: str, given: Iterable[str], fields: Collection[str]) -> None:
    for name in given:
        if name not in fields:
            raise refusal(file, say("There is no field {value}.", value=shown(name)), nearest_hint(name, fields))


def _id_of(meant: str | None, known: Mapping[str, Names]) -> str | None:
    if meant is None:
        return None
    text = as_text(meant)
    return next((id_ for names in known.values() if (id_ := names.match(text))), text)


def headings_read(selection: Selection) -> str:
    """A script's user sees no preview, so is told of each heading that is not its field's own name."""
    pairs = [
        say("{what} ({name})", what=column, name=listed(selection.headings(column)))
        for column, heading in selection.columns.items()
        if heading != column
    ]
    return say("Read from other headings: {names}.", names=listed(pairs)) if pairs else ""


def answers_taken(selection: Selection, found: Extract) -> list[str]:
    """The app shows each question with its usual answer chosen. A script's user is told of those answers."""
    return [
        together(question.text, say("The answer taken: “{answer}”.", answer=question.choices[question.answer]))
        for question in found.questions
        if question.answer is not None and selection.answers.get(question.id) != question.answer
    ]


def told_of(upload: Upload, notices: Iterable[str]) -> list[str]:
    """Each notice, after the name of the file that it is about."""
    return [say("{place}: {problem}", place=upload.name, problem=notice) for notice in notices if notice]


def refused(problems: Iterable[Problem], found: Extract) -> CaseError:
    """With each choice that would settle a problem under its public name."""
    keys = {  # in the order of their problems
        "resolutions": (name.text for name in found.unmatched),
        "gaps": (gap.field for gap in found.gaps if gap.answer is None),
    }
    renamed = []
    for problem in problems:
        key = next(keys[problem.option], None) if problem.option in keys else problem.key
        renamed.append(replace(problem, option=_PUBLIC_NAMES.get(problem.option or "", problem.option), key=key))
    return CaseError(renamed)


@contextmanager
def with_choices_noted() -> Iterator[None]:
    """A traceback then says which argument settles each question."""
    try:
        yield
    except CaseError as error:
        for problem in error.problems[:10]:
            if problem.option:
                note = f"To choose, give {problem.table} an argument such as {_argument(problem)}"  # not shown
                error.add_note(note)
        raise


def _argument(problem: Problem) -> str:
    choice = problem.choices[0] if problem.choices else None
    if problem.option in ("add_up", "merge"):
        return f"{problem.option}=True"  # not shown
    if problem.option in ("match", "gaps", "answers"):
        others = f", of {problem.choices}" if len(problem.choices) > 1 else ""  # not shown
        return f"{problem.option}={ ({problem.key: choice}) }{others}"
    return f"{problem.option}={choice or 'EPSG:32639'!r}"
