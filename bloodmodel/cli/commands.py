"""The commands that solve. Errors pass up to `main`, which turns them into exit codes."""

import re
import signal
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from bloodmodel import wording
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.cli import output
from bloodmodel.cli.cases import load_case
from bloodmodel.lshaped.clock import Clock
from bloodmodel.model.risk import Risk
from bloodmodel.plan.commitment import Commitment
from bloodmodel.plan.options import OptionError, Options
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import Watch, solve_watched
from bloodmodel.report import check_destination, write_report


@contextmanager
def _cancelled_by_ctrl_c() -> Iterator[Watch]:
    """Ctrl+C then stops the solve as the time limit would, and keeps the best plan."""
    watch = Watch()
    if threading.current_thread() is not threading.main_thread():
        yield watch
        return
    before = signal.signal(signal.SIGINT, lambda *_: watch.cancel.set())
    try:
        yield watch
    finally:
        signal.signal(signal.SIGINT, before)


def _solved(arguments: Namespace, **method: Any) -> Plan:
    risk = Risk(arguments.risk_weight, arguments.risk_level)
    options = Options(arguments.gap, arguments.time_limit, risk=risk, **method)
    case = load_case(arguments)
    with _cancelled_by_ctrl_c() as watch:
        return solve_watched(case, options, watch=watch)


def _print(arguments: Namespace, plan: Plan, keys: dict[str, Any] | None = None, *sentences: str) -> None:
    if arguments.json:
        output.print_json(output.plan_json(plan) | (keys or {}))
    else:
        output.print_plan(plan, *sentences)


def solve(arguments: Namespace) -> None:
    _print(
        arguments, _solved(arguments, method=arguments.method, cuts=arguments.cuts, scheduler=arguments.scheduler)
    )


def evaluate(arguments: Namespace) -> None:
    sites, centres = (tuple(_listed(text)) for text in (arguments.open, arguments.open_centres))
    prestock = _amounts(arguments.prestock, "--prestock", "Name each centre once, as in C2=1082,C6=1313.")
    given = Commitment(sites, prestock, centres, _reserve(arguments.reserve))
    options, case = Options(arguments.gap, arguments.time_limit), load_case(arguments)
    with _cancelled_by_ctrl_c() as watch:
        _print(arguments, solve_watched(case, options, given, watch))


def _listed(text: str) -> Iterator[str]:
    return filter(None, map(str.strip, text.split(",")))


def _amounts(text: str, flag: str, remedy: str) -> dict[str, float]:
    amounts: dict[str, float] = {}
    for part in _listed(text):
        name, _, units = (piece.strip() for piece in part.rpartition("="))
        if not name or name in amounts or not re.fullmatch(r"\d+\.?\d*", units):
            raise OptionError(f'{flag} has "{part}". {remedy}')
        amounts[name] = float(units)
    return amounts


def _reserve(text: str) -> dict[str, dict[str, Any]]:
    remedy = "Name each place and product once, as in HN:blood=600, or each of its groups, as in C6:plasma:A+=900."
    reserve: dict[str, dict[str, Any]] = {}
    for name, units in _amounts(text, "--reserve", remedy).items():
        parts = re.fullmatch(rf"(.+):({'|'.join(PRODUCTS)})(?::(.+))?", name)
        kept = reserve.setdefault(parts[1], {}).setdefault(parts[2], {} if parts[3] else units) if parts else None
        if not parts or isinstance(kept, dict) != bool(parts[3]):
            raise OptionError(f'--reserve has "{name}". {remedy}')
        if isinstance(kept, dict):
            kept[parts[3]] = units
    return reserve


def analyse(arguments: Namespace) -> None:
    from bloodmodel.analysis import information_value  # pandas is slow to import

    case, clock = load_case(arguments), Clock()
    with _cancelled_by_ctrl_c() as watch:
        value = information_value(case, gap=arguments.gap, time_limit=arguments.time_limit, watch=watch)
    keys: dict[str, Any] = {
        "status": value.status,
        "seconds": clock.elapsed(),
        "mean_value_plan": "feasible" if value.vss else "infeasible",
    }
    for name in ("wait_and_see", "evpi", "vss"):
        interval = getattr(value, name)
        keys |= {name: interval and interval.value, f"{name}_interval": interval and [interval.low, interval.high]}
    _print(arguments, value.plan, keys, value.vss_summary, value.evpi_summary)


def report(arguments: Namespace) -> None:
    check_destination(arguments.output)
    plan = _solved(arguments)
    write_report(plan, arguments.output, language=arguments.language)
    print(f"Wrote {arguments.output}. {wording.assurance(plan)}")
