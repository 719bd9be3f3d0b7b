"""The process in which solves run: `python -m bloodmodel.workspace.worker`.

It stays up between jobs, and ends with the app or when the pool ends it. Messages are pickled, as both ends of
the pipes are this program; nothing pickled is ever stored or taken from a user.
"""

import gc
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any

# On Windows, loading OpenBLAS hangs while a thread reads stdin: these imports must come before `_listen` starts.
from bloodmodel.case.problems import CaseError
from bloodmodel.language import say
from bloodmodel.lshaped.highs import SolverError, release_freed_memory
from bloodmodel.lshaped.progress import Progress
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.options import OptionError
from bloodmodel.plan.solving import NoPlanError, Watch, solve_watched

_SECONDS_BETWEEN_REPORTS = 0.1


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the app; its end closes the pipe
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # stray prints must not reach the pipe
    jobs: queue.Queue[Any] = queue.Queue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    gc.freeze()  # or each collection would go through all that was imported
    sending = threading.Lock()  # an analysis reports from two threads

    def send(kind: str, content: Any) -> None:
        with sending:
            replies.write(pickle.dumps((kind, pickle.dumps(content))))
            replies.flush()

    while True:
        function, arguments, options, cancel = jobs.get()
        watch = Watch(
            on_progress=_throttled(lambda progress: send("progress", progress)),
            on_plan=(lambda plan: send("plan", plan)) if function is solve_watched else None,
            on_step=lambda done, total: send("step", (done, total)),
            on_partial=lambda result: send("partial", result),
            cancel=cancel,
        )
        try:
            send("done", function(*arguments, **options, watch=watch))
        except (InfeasibleError, NoPlanError, CaseError, OptionError) as error:
            send("failed", error)
        except Exception as error:
            traceback.print_exc()
            unexpected = SolverError(
                say("The solver met an unexpected error; the terminal has the details. Try again.")
            )
            send("failed", error if isinstance(error, SolverError) else unexpected)
        gc.collect()
        release_freed_memory()


def _listen(jobs: queue.Queue[Any]) -> None:
    cancel = threading.Event()
    try:
        while True:
            if (message := pickle.load(sys.stdin.buffer)) == "cancel":
                cancel.set()
            else:
                jobs.put((*message, cancel := threading.Event()))
    finally:
        os._exit(0)


def _throttled(report: Callable[[Progress], None]) -> Callable[[Progress], None]:
    last = 0.0

    def now_and_then(progress: Progress) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_REPORTS:
            last = time.monotonic()
            report(progress)

    return now_and_then


if __name__ == "__main__":
    main()
