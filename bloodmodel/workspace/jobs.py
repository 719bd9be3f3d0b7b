"""Work that runs in a worker process, so that no click on a page can drop it."""

import hashlib
import io
import math
import pickle
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from bloodmodel.case.exchange import Exchange
from bloodmodel.case.schema import Case
from bloodmodel.lshaped.progress import Progress
from bloodmodel.plan.plan import Plan


class _ByContent(pickle.Pickler):
    def persistent_id(self, value: Any) -> str | None:
        """Equal cases pickle differently. Maps and notes count too, or one browser's would reach another."""
        return f"{value.model} {value.model_dump_json()}" if isinstance(value, Case) else None


class Call:
    """A function for a worker, which adds the argument `watch`. Calls with the same `key` give the same result."""

    def __init__(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> None:
        self.message, content = (function, arguments, options), io.BytesIO()
        pickler = _ByContent(content)
        pickler.fast = True  # with no memo, it does not matter which equal parts are one object
        pickler.dump(self.message)
        self.key = hashlib.sha256(content.getbuffer()).digest()


@dataclass(eq=False)
class Job:
    """One workshop's wait for a call. Others may be waiting for the same call."""

    name: str
    label: str
    on_end: Callable[[Any, Exception | None], None]  # the result, or what went wrong
    on_plan: Callable[[Plan], None] = lambda plan: None
    about: Any = None  # the inputs that it is for
    details: Any = None  # what the page that asked needs to label the result
    is_long: bool = False  # a series of solves
    is_aside: bool = False  # nobody asked for it, so any other job may take its place
    usual_seconds: float = math.inf  # what the like of it took last time
    started: float = field(default_factory=time.monotonic)
    progress: Progress | None = None
    step: tuple[int, int] | None = None
    partial: Any = None  # an analysis's points so far
    cancelled: bool = False
    superseded: bool = False
    has_news: threading.Event = field(default_factory=threading.Event)  # a first plan, or the end
    has_ended: threading.Event = field(default_factory=threading.Event)

    def receive(self, kind: str, content: Any) -> None:
        if kind in ("progress", "step", "partial"):
            setattr(self, kind, content)
        elif kind == "plan":
            self.on_plan(content)
            self.has_news.set()
        else:
            try:
                self.on_end(*((content, None) if kind == "done" else (None, content)))
            finally:
                self.has_ended.set()
                self.has_news.set()


@dataclass(frozen=True)
class Outcome:
    """How a job ended, and for which inputs and plan."""

    about: str
    result: Any = None
    error: Exception | None = None
    cancelled: bool = False
    details: Any = None
    exchange: Exchange | None = None  # the currency that its sums are in
    gap: float | None = None  # that each of its solves was to prove
    time_limit: float | None = None  # that each of them had
