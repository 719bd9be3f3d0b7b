"""Work that runs in a worker process, so that no click on a page can drop it."""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import bloodmodel
from bloodmodel.lshaped.highs import SolverError
from bloodmodel.lshaped.progress import Progress
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError

_SECONDS_TO_OBEY_CANCEL = 8


@dataclass
class Job:
    name: str
    label: str
    on_plan: Callable[[Plan], None]
    on_end: Callable[[Any, Exception | None], None]  # the result, or what went wrong
    started: float = field(default_factory=time.monotonic)
    progress: Progress | None = None
    step: tuple[int, int] | None = None
    about: Any = None  # equal for jobs that do the same
    is_aside: bool = False  # nobody asked for it, so any other job may take its place
    cancelled: bool = False
    superseded: bool = False
    has_news: threading.Event = field(default_factory=threading.Event)  # a first plan, or the end


class Worker:
    """Runs one job at a time. If its process dies, the job fails and the next job gets a new process."""

    def __init__(self) -> None:
        self.job: Job | None = None
        self.process: subprocess.Popen[bytes] | None = None
        self._next: tuple[Job, Any] | None = None
        self._lock = threading.RLock()
        self._writer = ThreadPoolExecutor(1)

    def warm_up(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self.process is None:
                # -P keeps the current folder off the path; a clone that is not installed is put on it.
                home = Path(bloodmodel.__file__).parent.parent
                paths = [str(home)] * (home / "pyproject.toml").is_file() + [os.environ.get("PYTHONPATH", "")]
                environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
                command = [sys.executable, "-P", "-m", "bloodmodel.workspace.worker"]
                self.process = subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
                )
                threading.Thread(target=self._listen, args=(self.process,), daemon=True).start()
            return self.process

    def start(self, job: Job, function: Callable[..., Any], *arguments: Any, **options: Any) -> None:
        """A job that is running is cancelled, and this one follows it."""
        with self._lock:
            if self.job is None:
                self.job = job
                self._send(self.warm_up(), (function, arguments, options))
            else:
                self.job.superseded, self._next = True, (job, (function, arguments, options))
                self._stop()

    @property
    def is_busy(self) -> bool:
        return (job := self.job) is not None and not (job.is_aside and self._next is None)

    def cancel(self) -> None:
        with self._lock:
            self._next = None
            self._stop()

    def _stop(self) -> None:
        with self._lock:
            job, process = self.job, self.process
            if job and process and not job.cancelled:
                job.cancelled = True
                self._send(process, "cancel")
                timer = threading.Timer(
                    _SECONDS_TO_OBEY_CANCEL, lambda: process.kill() if self.job is job else None
                )
                timer.daemon = True
                timer.start()

    def close(self) -> None:
        self._next = None
        if self.process:
            self.process.kill()

    def _send(self, process: subprocess.Popen[bytes], message: Any) -> None:
        content = pickle.dumps(message)

        def write() -> None:
            assert process.stdin
            with suppress(OSError, ValueError):  # a dead process is `_listen`'s to report
                process.stdin.write(content)
                process.stdin.flush()

        # A worker that is still starting does not read yet, and the page must not wait for it.
        self._writer.submit(write)

    def _listen(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdin
        assert process.stdout
        try:
            with suppress(EOFError, pickle.UnpicklingError, OSError):
                while True:
                    self._receive(*pickle.load(process.stdout))
        finally:
            process.kill()
            process.wait()
            for pipe in (process.stdin, process.stdout):
                with suppress(OSError):
                    pipe.close()
            with self._lock:
                self.process, job = None, self.job
            if job:
                died = SolverError(
                    "The solver's process stopped unexpectedly, perhaps for lack of memory. Try again."
                )
                self._receive("failed", NoPlanError(cancelled=True) if job.cancelled else died)

    def _receive(self, kind: str, content: Any) -> None:
        if (job := self.job) is None:
            return
        if kind == "progress":
            job.progress = content
        elif kind == "step":
            job.step = content
        elif kind == "plan":
            job.on_plan(content)
            job.has_news.set()
        else:
            try:
                job.on_end(*((content, None) if kind == "done" else (None, content)))
            finally:
                with self._lock:
                    (self.job, message), self._next = self._next or (None, None), None
                    if self.job:
                        self._send(self.warm_up(), message)
                job.has_news.set()
