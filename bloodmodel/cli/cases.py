"""The commands that solve nothing, and so do not import the solver."""

import sys
from argparse import Namespace

from bloodmodel import files
from bloodmodel.case.conversion import convert
from bloodmodel.case.schema import Case
from bloodmodel.case.size import size_of
from bloodmodel.files.cases.loading import load


def print_notices(case: Case) -> None:
    for notice in case.notices:
        print(f"Notice: {notice}", file=sys.stderr)


def load_case(arguments: Namespace) -> Case:
    case = load(arguments.case, encoding=arguments.encoding, decimal=arguments.decimal)
    print_notices(case)
    return case


def check(arguments: Namespace) -> None:
    case = load_case(arguments)
    count = len(case.notices)
    look = f" Read the {count:,} notice{'s' * (count > 1)} before you rely on it." * bool(count)
    print(f"{case.name} is valid: {size_of(case)}.{look}")


def export(arguments: Namespace) -> None:
    case = load_case(arguments)
    files.export(convert(case, arguments.model or case.model), arguments.output, language=arguments.language)
    print(f"Wrote {arguments.output}.")
