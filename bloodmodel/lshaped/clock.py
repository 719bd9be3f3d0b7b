"""When to stop: a time limit, or a request from another thread."""

import copy
import math
import threading
import time


class Stopped(Exception):
    """Raised inside a solve to unwind it; the best plan so far is kept."""


class Clock:
    def __init__(self, limit: float | None = None, cancel: threading.Event | None = None) -> None:
        self.started = time.monotonic()
        self.limit = math.inf if limit is None else limit
        self.cancel = cancel or threading.Event()

    def extended(self, seconds: float) -> "Clock":
        """A clock with the same start and a later limit. Cancelling either stops both."""
        longer = copy.copy(self)
        longer.limit = self.limit + seconds
        return longer

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def remaining(self) -> float:
        return max(self.limit - self.elapsed(), 0.0)

    def expired(self) -> bool:
        return self.cancel.is_set() or self.elapsed() >= self.limit

    def check(self) -> None:
        if self.expired():
            raise Stopped
