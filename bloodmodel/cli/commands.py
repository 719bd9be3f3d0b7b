"""What each command does. Errors pass up to `main`, which turns them into exit codes."""

import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bloodmodel import wording
from bloodmodel.case.folder import load
from bloodmodel.case.schema import Case
from bloodmodel.cli import output
from bloodmodel.plan.options import Options
from bloodmodel.plan.solving import Watch, solve_watched

Command = Callable[[Namespace], None]


def _load(arguments: Namespace) -> Case:
    case = load(arguments.case)
    for notice in case.notices:
        print(f"Notice: {notice}", file=sys.stderr)
    return case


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


def check(arguments: Namespace) -> None:
    case = _load(arguments)
    sizes = (
        wording.counted(len(rows), noun)
        for noun, rows in (
            ("district", case.districts),
            ("centre", case.centres),
            ("scenario", case.scenarios),
            ("period", case.periods.hours),
        )
    )
    print(f"{case.name} is valid: {wording.joined(sizes)}.")


def solve(arguments: Namespace) -> None:
    options = Options(arguments.gap, arguments.time_limit, arguments.method, arguments.cuts, arguments.scheduler)
    case = _load(arguments)
    with _cancelled_by_ctrl_c() as watch:
        plan = solve_watched(case, options, watch)
    if arguments.json:
        output.print_json(output.plan_json(plan))
    else:
        output.print_plan(plan)
