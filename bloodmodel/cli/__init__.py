"""The `bloodmodel` command."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import asdict
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version

import bloodmodel
from bloodmodel.bundle import DEFAULT_CASE
from bloodmodel.case.catalogue import CATALOGUES
from bloodmodel.case.problems import CaseError
from bloodmodel.cli import building, launcher
from bloodmodel.language import available
from bloodmodel.lshaped.clock import Clock
from bloodmodel.plan.options import CUTS, DEFAULT_GAP, METHODS, OptionError

FAILED, BAD_INPUT, INFEASIBLE, NO_PLAN = 1, 2, 3, 4


Command = Callable[[argparse.Namespace], None]


def _later(module: str, name: str) -> Command:
    """Imported only if it is the one to run."""
    return lambda arguments: getattr(import_module(f"bloodmodel.cli.{module}"), name)(arguments)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="bloodmodel", description="Plan a city's blood supply for an earthquake.")
    try:
        parser.add_argument("--version", action="version", version=version("bloodmodel"))
    except PackageNotFoundError:  # run from a clone that is not installed
        parser.add_argument("--version", action="version", version="not installed")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: Command, summary: str) -> argparse.ArgumentParser:
        sub = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.add_argument(
            "case",
            nargs="?",
            default=None if name == "app" else DEFAULT_CASE,
            metavar="CASE",
            help="a folder, .zip or .xlsx, tehran-hospitals, or tehran (the paper's model)"
            + ("" if name == "app" else ", which is the default"),
        )
        if name != "app":
            sub.add_argument("--encoding", metavar="NAME", help="of files that are not in UTF-8, such as cp1256")
            sub.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, if in doubt")
        sub.set_defaults(run=run, json=False)
        return sub

    def solving(
        sub: argparse.ArgumentParser, with_json: bool = True, with_risk: bool = False
    ) -> argparse.ArgumentParser:
        sub.add_argument(
            "--gap", type=float, default=DEFAULT_GAP, help="the gap to prove (default 0.001, or 0.1%%)"
        )
        sub.add_argument("--time-limit", type=float, metavar="S", help="stop after S seconds with the best plan")
        if with_risk:
            sub.add_argument(
                "--risk-weight", type=float, default=0.0, metavar="W", help="weight on CVaR (default 0)"
            )
            sub.add_argument(
                "--risk-level", type=float, default=0.9, metavar="A", help="CVaR's level (default 0.9)"
            )
        if with_json:
            sub.add_argument("--json", action="store_true", help="print one JSON object")
        return sub

    launcher.add_arguments(command("app", launcher.run_app, "open the dashboard in a browser"))

    solve = solving(
        command("solve", _later("commands", "solve"), "find the plan of least expected cost"), with_risk=True
    )
    solve.add_argument("--method", choices=METHODS, default=METHODS[0], help="extensive is the cross-check")
    solve.add_argument("--cuts", choices=CUTS, default=CUTS[0], help="a cut for each scenario, or the paper's one")
    solve.add_argument("--scheduler", metavar="ADDRESS", help="do the scenarios' work on this Dask cluster")

    evaluate = solving(
        command("evaluate", _later("commands", "evaluate"), "find the cost of sites and stock that you choose")
    )
    evaluate.add_argument("--open", default="", metavar="2,3,5", help="the districts with a facility")
    evaluate.add_argument(
        "--prestock", default="", metavar="C2=1082,C6=1313", help="units by centre, split by group share"
    )

    evaluate.add_argument(
        "--open-centres", default="", metavar="C22", help="hospital model: the backup centres to open"
    )
    evaluate.add_argument(
        "--reserve",
        default="",
        metavar="HN:blood=600,C6:plasma:A+=900",
        help="hospital model: units by place and product, and at a centre by group if you wish",
    )

    solving(
        command(
            "analyse",
            _later("commands", "analyse"),
            "solve, and value planning (VSS) and perfect information (EVPI)",
        )
    )

    report = solving(
        command("report", _later("commands", "report"), "solve, and write the briefing or the results"),
        with_json=False,
        with_risk=True,
    )
    report.add_argument("-o", "--output", required=True, metavar="OUT", help="OUT.html, OUT.xlsx or OUT.geojson")

    export = command("export", _later("cases", "export"), "write the case out, to edit or to pass on")
    export.add_argument("output", metavar="OUT", help="OUT.xlsx, OUT.zip or a folder")
    export.add_argument(
        "--model", choices=list(CATALOGUES), help="convert it; figures that this adds are assumptions"
    )

    for sub, what in ((report, "the briefing, or a workbook's sheets for reading"), (export, "a workbook's help")):
        sub.add_argument("--language", choices=available(), default="en", help=f"of {what} (default en)")

    command("check", _later("cases", "check"), "list everything that is wrong with a case")

    def building_command(name: str, run: Command, summary: str) -> argparse.ArgumentParser:
        sub = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(run=run, json=False)
        return sub

    building.add_import_arguments(
        building_command("import", building.import_table, "lay one table over a case, and write the result")
    )
    building.add_city_arguments(
        building_command("new-city", building.new_city, "make a case from a city's map and tables")
    )
    return parser


def _hints(error: CaseError, arguments: argparse.Namespace) -> list[str]:
    """The flags that would settle what reading left in doubt."""
    if "choices" in arguments:
        return list(building.flags_that_settle(error.problems[:10]))
    if arguments.run is launcher.run_app:
        return []
    questions = (p for p in error.problems if p.option in ("encoding", "decimal") and p.choices)
    return sorted({f"To choose, add a flag such as --{p.option} {p.choices[0]}" for p in questions})


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # Windows would redirect in cp1252, and a terminal may lack letters
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    arguments = _parser().parse_args(argv)

    def fail(code: int, status: str, heading: str, error: object, **details: object) -> int:
        if arguments.json:
            nothing: dict[str, object] = {
                "objective": None,
                "bound": None,
                "gap": None,
                "open_sites": [],
                "prestock": {},
            }
            about = {"seconds": clock.elapsed(), "message": str(error), **details}
            print(json.dumps({"status": status, **nothing, **about}, indent=2, allow_nan=False))
        print(f"{heading}\n{error}".strip(), file=sys.stderr)
        return code

    clock = Clock()
    try:
        arguments.run(arguments)
    except KeyboardInterrupt:
        return 130
    except CaseError as error:
        heading = f"The case has {len(error.problems):,} problem{'s' * (len(error.problems) > 1)}:"
        told = "\n".join([str(error), *_hints(error, arguments)])
        return fail(BAD_INPUT, "bad_input", heading, told, problems=[asdict(p) for p in error.problems])
    except OptionError as error:
        return fail(BAD_INPUT, "bad_input", "", error)
    except bloodmodel.InfeasibleError as error:
        conflicts = [asdict(conflict) for conflict in error.conflicts]
        return fail(INFEASIBLE, "infeasible", "No plan keeps all the limits.", error, conflicts=conflicts)
    except bloodmodel.NoPlanError as error:
        return fail(NO_PLAN, "cancelled" if error.cancelled else "time_limit", "", error)
    except bloodmodel.SolverError as error:
        return fail(FAILED, "error", "", error)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
