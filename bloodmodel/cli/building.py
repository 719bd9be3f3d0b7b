"""The commands that do what Upload a table and New city do."""

import shlex
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Iterator
from dataclasses import fields
from typing import Any

import bloodmodel
from bloodmodel.case.catalogue import CATALOGUES, HOSPITALS
from bloodmodel.case.problems import Problem
from bloodmodel.case.size import size_of
from bloodmodel.plan.options import OptionError

_OUT = "OUT.xlsx, OUT.zip or a folder"
_FLAGS = {"columns": "--column", "fixed": "--set", "answers": "--answer"}  # where it is not the argument's name


class _File(Action):
    """Names a file, and makes it the one that the next choices are for."""

    def __call__(self, parser: ArgumentParser, namespace: Namespace, values: Any, flag: str | None = None) -> None:
        namespace.choices = {}
        setattr(namespace, self.dest, (values, namespace.choices))


class _Choice(Action):
    """A choice of how to read the file that was named last. Pairs and lists gather."""

    def __call__(self, parser: ArgumentParser, namespace: Namespace, values: Any, flag: str | None = None) -> None:
        if namespace.choices is None:
            parser.error(f"{flag} must follow the file that it is for")
        if self.nargs == 0:
            namespace.choices[self.dest] = True
        elif self.dest == "leave_out" or isinstance(values, tuple):
            namespace.choices.setdefault(self.dest, []).append(values)
        else:
            namespace.choices[self.dest] = values


def _pair(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not sign:
        raise ArgumentTypeError(f'"{text}" has no "="')
    return name, value


def _centre(text: str) -> dict[str, Any]:
    try:
        name, lat, lon = text.rsplit(",", 2)
        return {"name": name, "lat": float(lat), "lon": float(lon)}
    except ValueError:
        raise ArgumentTypeError(
            f'"{text}" is not a name, a latitude and a longitude, as in North,41.1,29'
        ) from None


def _flag(argument: str) -> str:
    return _FLAGS.get(argument, f"--{argument.replace('_', '-')}")


def _add_choices(parser: ArgumentParser, for_boundaries: bool) -> None:
    group = parser.add_argument_group("how to read a file", "Each is for the file that is named last before it.")
    parser.set_defaults(choices=None)

    def add(argument: str, help_: str, **kind: Any) -> None:
        group.add_argument(_flag(argument), dest=argument, action=_Choice, help=help_, **kind)

    add(
        "columns",
        "the heading of a field; give a field twice to add columns up",
        type=_pair,
        metavar="FIELD=HEADING",
    )
    add("fixed", "a value for all rows", type=_pair, metavar="FIELD=VALUE")
    add("where", "only the rows with this value", type=_pair, metavar="HEADING=VALUE")
    add("add_up", "add up the rows of one place", nargs=0)
    add("match", "what a name stands for; with nothing after =, leave it out", type=_pair, metavar="NAME=MEANT")
    add(
        "gaps",
        "where a field has no figure: 'leave out', median, keep or a number",
        type=_pair,
        metavar="FIELD=HOW",
    )
    add("answers", "the answer to a question that reading raised", type=_pair, metavar="QUESTION=ANSWER")
    add("sheet", "of a workbook", metavar="NAME")
    add("header_row", "the last row of headings; 0 if there is none", type=int, metavar="N")
    add("header_rows", "the rows that the headings take", type=int, metavar="N")
    add("encoding", "if it is not in UTF-8, such as cp1256", metavar="NAME")
    add("decimal", "the decimal mark, if in doubt", choices=(".", ","), metavar="MARK")
    add("layer", "of a map that has several", metavar="NAME")
    add("crs", "a map's coordinate system, such as EPSG:32639", metavar="CODE")
    if for_boundaries:
        add("leave_out", "a district of the boundaries to leave out", metavar="ID")
        add("merge", "merge the boundaries that share an id", nargs=0)
        add("keep_apart", "keep apart those that share an id and lie far apart", nargs=0)


def add_import_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a folder, .zip or .xlsx, tehran-hospitals, or tehran")
    parser.add_argument("table", metavar="TABLE", help="the case's table, such as hospitals or shelves")
    parser.add_argument("file", metavar="FILE", action=_File, help="a CSV file, a workbook, or a map")
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help=_OUT)
    parser.add_argument(
        "--mode",
        choices=("update", "add", "replace"),
        default="update",
        help="update rows (the default), also add new ones, or replace the table",
    )
    parser.add_argument("--new-scenario", metavar="NAME", help="for impacts: add them as a scenario of this name")
    parser.add_argument("--probability", type=float, metavar="P", help="of the new scenario, from 0 to under 1")
    _add_choices(parser, for_boundaries=False)


def add_city_arguments(parser: ArgumentParser) -> None:
    def add_file(flag: str, help_: str, to: Any = parser, **more: Any) -> None:
        to.add_argument(flag, action=_File, metavar="FILE", help=help_, **more)

    parser.add_argument("name", metavar="NAME", help="the city's")
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help=_OUT)
    add_file("--boundaries", "a map of the districts", required=True)
    add_file("--population", "a table with the fields id and population", required=True)
    add_file("--deaths", "in one earthquake: a table with the fields district, deaths and, if known, injured")
    add_file("--hospitals", "a table or a map with the fields name, lat, lon and capacity (beds)")
    centres = parser.add_mutually_exclusive_group(required=True)
    centres.add_argument(
        "--centre", action="append", type=_centre, metavar="NAME,LAT,LON", help="a blood centre; it may be repeated"
    )
    add_file("--centres", "or a table of them, with the fields name, lat and lon", centres)
    parser.add_argument("--earthquake", metavar="NAME", help="of the earthquake that the deaths are for")
    parser.add_argument("--model", choices=list(CATALOGUES), default=HOSPITALS.model, help="default hospitals")
    parser.add_argument("--currency", default="USD", metavar="NAME", help="default USD")
    parser.add_argument("--per-dollar", type=float, default=1.0, metavar="RATE", help="converts the default costs")
    _add_choices(parser, for_boundaries=True)


def _source(kind: Any, named: tuple[str, dict[str, Any]] | None) -> Any:
    """A `Table` or `Boundaries`, from a file's name and the flags that followed it."""
    if named is None:
        return None
    file, choices = named
    for argument in choices.keys() - {field.name for field in fields(kind)}:
        raise OptionError(f"{_flag(argument)} does not apply to {file}. Put it after the file that it is for.")
    pairs: dict[str, Any] = {}
    for argument in choices.keys() & {"fixed", "where", "answers"}:
        pairs[argument] = dict(choices[argument])
    if "columns" in choices:
        pairs["columns"] = _columns(choices["columns"])
    if "match" in choices:
        pairs["match"] = {name: meant or None for name, meant in choices["match"]}
    if "gaps" in choices:
        pairs["gaps"] = {field: _number_or_text(how) for field, how in choices["gaps"]}
    return kind(file, **choices | pairs)


def _columns(pairs: list[tuple[str, str]]) -> dict[str, Any]:
    headings: dict[str, list[str]] = {}
    for field, heading in pairs:
        headings.setdefault(field, []).append(heading)
    return {field: its[0] if len(its) == 1 else its for field, its in headings.items()}


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _write(case: "bloodmodel.Case", output: str) -> None:
    from bloodmodel.cli.cases import print_notices  # reading files is slow to import, and --help need not wait

    print_notices(case)
    bloodmodel.export(case, output)
    print(f"Wrote {output}: {size_of(case)}.")


def import_table(arguments: Namespace) -> None:
    case = bloodmodel.import_table(
        bloodmodel.load(arguments.case),
        arguments.table,
        _source(bloodmodel.Table, arguments.file),
        mode=arguments.mode,
        new_scenario=arguments.new_scenario,
        probability=arguments.probability,
    )
    _write(case, arguments.output)


def new_city(arguments: Namespace) -> None:
    case = bloodmodel.new_city(
        arguments.name,
        _source(bloodmodel.Boundaries, arguments.boundaries),
        _source(bloodmodel.Table, arguments.population),
        arguments.centre or _source(bloodmodel.Table, arguments.centres),
        deaths=_source(bloodmodel.Table, arguments.deaths),
        hospitals=_source(bloodmodel.Table, arguments.hospitals),
        earthquake=arguments.earthquake,
        model=arguments.model,
        currency=arguments.currency,
        per_dollar=arguments.per_dollar,
    )
    _write(case, arguments.output)


def flags_that_settle(problems: Iterable[Problem]) -> Iterator[str]:
    """For each problem that is a question, a line that shows how to answer it."""
    for problem in problems:
        if not problem.option:
            continue
        if problem.option in ("add_up", "merge"):
            values = []
        elif problem.option in ("match", "gaps", "answers"):
            values = [f"{problem.key}={choice}" for choice in problem.choices[:6] or ("",)]
        else:
            values = list(problem.choices[:3] or ("EPSG:32639",))
        flag = _flag(problem.option)
        shown = " or ".join(f"{flag} {shlex.quote(value)}" for value in values) or flag
        yield f"To choose, add after {problem.table}: {shown}"
