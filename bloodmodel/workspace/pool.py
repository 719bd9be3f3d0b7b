"""The few worker processes that all workshops share, and the queue for them.

A workshop has one job at a time, so first come, first served is fair. Only one process at a time does long jobs,
which leaves the other for solves. Jobs are told their news outside the pool's lock, as they take their workshop's.
"""

import pickle
import threading
import time
import traceback
from dataclasses import dataclass, field
from typing import Any

from bloodmodel.language import mark
from bloodmodel.lshaped.highs import SolverError
from bloodmodel.plan.solving import NoPlanError
from bloodmodel.workspace.answers import Answers
from bloodmodel.workspace.jobs import Call, Job
from bloodmodel.workspace.process import Process

_DIED = mark("The solver's process stopped unexpectedly, perhaps for lack of memory. Try again.")
_SECONDS_BETWEEN_ROUNDS = 0.5


@dataclass(frozen=True)
class Limits:
    processes: int = 2  # each takes 150 to 400 MB
    slow_seconds: float = 20  # while all have been at their jobs for this long, one more serves the solves
    cancel_seconds: float = 8  # a process that has not obeyed by then is killed
    head_start_seconds: float = 10
    rest_seconds: float = 30 * 60


@dataclass(eq=False)
class _Task:
    call: Call
    jobs: list[Job]  # none in a head start
    is_long: bool
    process: Process | None = None
    started: float = 0.0
    stopped: float | None = None  # when it was told to
    latest: dict[str, Any] = field(default_factory=dict)  # of each kind of news, for those who join later


class Pool:
    def __init__(self, limits: Limits | None = None) -> None:
        self._limits, self._answers, self._lock = limits or Limits(), Answers(), threading.RLock()
        self._tasks: list[_Task] = []  # in the order in which they came
        self._resting: dict[Process, float] = {}  # since when, the latest last
        self._keeper: threading.Thread | None = None

    @property
    def processes(self) -> list[Process]:
        with self._lock:
            return [*(task.process for task in self._tasks if task.process), *self._resting]

    def warm_up(self) -> None:
        with self._lock:
            if not self.processes:
                self._resting[self._new_process()] = time.monotonic()

    def submit(self, job: Job, call: Call, afresh: bool = False) -> None:
        """If the answer is known, the job has ended by the time that this returns. `afresh` ignores that answer."""
        with self._lock:
            if answer := None if afresh else self._answers.get(call.key):
                news = [answer]
            elif task := next((t for t in self._tasks if t.call.key == call.key and t.stopped is None), None):
                if not (task.jobs or task.process):  # a head start holds no place in the queue
                    self._tasks.remove(task)
                    self._tasks.append(task)
                task.jobs.append(job)
                news = list(task.latest.items())
            else:
                self._tasks.append(_Task(call, [job], job.is_long))
                news = []
            self._dispatch()
        for kind, content in news:
            job.receive(kind, content)

    def get_ahead(self, calls: list[Call]) -> None:
        """Work on what is likely to be asked next, in turn, for as long as nobody needs the pool."""
        with self._lock:
            keys = {call.key for call in calls}
            for task in [task for task in self._tasks if not task.jobs and task.call.key not in keys]:
                self._drop(task)
            if not any(task.jobs for task in self._tasks):
                begun = {task.call.key for task in self._tasks if task.stopped is None}
                new = [call for call in calls if call.key not in begun and not self._answers.get(call.key)]
                self._tasks += [_Task(call, [], is_long=False) for call in new]
                self._dispatch()

    def cancel(self, job: Job) -> None:
        """The work stops only if nobody else is waiting for it."""
        with self._lock:
            task = self._task_of(job)
            if task is None or job.cancelled:
                return
            job.cancelled = True
            if task.process and len(task.jobs) == 1:
                self._drop(task)
                return
            task.jobs.remove(job)
            if not task.jobs:
                self._drop(task)
        job.receive("failed", NoPlanError(cancelled=True))

    def place(self, job: Job) -> int | None:
        """In the queue for its kind of job, from 1. None once it is being worked on."""
        with self._lock:
            task = self._task_of(job)
            if task is None or task.process:
                return None
            return [other for other in self._waiting() if other.is_long == task.is_long].index(task) + 1

    def close(self) -> None:
        """Ends every process and every job. The pool can be used again."""
        with self._lock:
            processes, jobs = self.processes, [job for task in self._tasks for job in task.jobs]
            self._tasks, self._resting = [], {}
            self._answers.clear()
        for process in processes:
            process.kill()
        for job in jobs:
            job.cancelled = job.superseded = True
        _tell(jobs, "failed", NoPlanError(cancelled=True))

    def _task_of(self, job: Job) -> _Task | None:
        return next((task for task in self._tasks if job in task.jobs), None)

    def _drop(self, task: _Task) -> None:
        if task.process is None:
            self._tasks.remove(task)
        elif task.stopped is None:
            task.stopped = time.monotonic()
            task.process.send("cancel")

    def _waiting(self) -> list[_Task]:
        waiting = [task for task in self._tasks if task.jobs and task.process is None]
        return sorted(waiting, key=lambda task: all(job.is_aside for job in task.jobs))

    def _dispatch(self) -> None:
        now, limits = time.monotonic(), self._limits
        if waiting := self._waiting():
            for head_start in [task for task in self._tasks if not task.jobs]:
                self._drop(head_start)
        elif self._resting and not any(task.process for task in self._tasks):
            waiting = self._tasks[:1]
        for task in waiting:
            running = [other for other in self._tasks if other.process]
            are_slow = not task.is_long and all(now - other.started >= limits.slow_seconds for other in running)
            if len(running) >= limits.processes + are_slow or (task.is_long and any(t.is_long for t in running)):
                continue
            if self._resting:
                task.process = self._resting.popitem()[0]
            elif any(other.stopped and now - other.stopped < _SECONDS_BETWEEN_ROUNDS for other in running):
                return  # that one is likely to be free before a new one has started
            else:
                task.process = self._new_process()
            task.started = now
            task.process.send(task.call.message)

    def _new_process(self) -> Process:
        if self._keeper is None:
            self._keeper = threading.Thread(target=self._keep, daemon=True)
            self._keeper.start()
        return Process(self._on_reply, self._on_exit)

    def _keep(self) -> None:
        """Does what falls due with time alone, for as long as there are processes."""
        while True:
            time.sleep(_SECONDS_BETWEEN_ROUNDS)
            with self._lock:
                now, limits = time.monotonic(), self._limits
                for task in self._tasks:
                    if task.process and task.stopped and now - task.stopped > limits.cancel_seconds:
                        task.process.kill()
                    if task.process and not task.jobs and now - task.started > limits.head_start_seconds:
                        self._drop(task)
                self._dispatch()
                for process, since in list(self._resting.items()):
                    if now - since > limits.rest_seconds or len(self.processes) > limits.processes:
                        del self._resting[process]
                        process.kill()
                if not self.processes:
                    self._keeper = None
                    self._answers.clear()
                    return

    def _on_reply(self, process: Process, kind: str, pickled: bytes) -> None:
        content = pickle.loads(pickled)
        with self._lock:
            task = next((task for task in self._tasks if task.process is process), None)
            if task is None:
                return
            jobs, task.latest[kind] = list(task.jobs), content
            if kind in ("done", "failed"):
                if task.stopped is None:
                    self._answers.add(task.call.key, kind, content, len(pickled))
                self._tasks.remove(task)
                if not process.is_killed:
                    self._resting[process] = time.monotonic()
                self._dispatch()
        _tell(jobs, kind, content)

    def _on_exit(self, process: Process) -> None:
        with self._lock:
            self._resting.pop(process, None)
            task = next((task for task in self._tasks if task.process is process), None)
            if task is None:
                return
            self._tasks.remove(task)
            self._dispatch()
        _tell(task.jobs, "failed", NoPlanError(cancelled=True) if task.stopped else SolverError(_DIED))


def _tell(jobs: list[Job], kind: str, content: Any) -> None:
    for job in jobs:
        try:
            job.receive(kind, content)
        except Exception:  # one workshop's trouble must not leave the others waiting
            traceback.print_exc()
