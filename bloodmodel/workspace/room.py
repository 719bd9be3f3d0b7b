"""The workshops that are open in this app, and the pool that they share."""

import gc
import threading
import time
from collections.abc import Callable
from pathlib import Path
from weakref import WeakValueDictionary

from bloodmodel.workspace.pool import Pool
from bloodmodel.workspace.workshop import Workshop


class Room:
    """An idle workshop is let go. It lives on for as long as an open tab holds it, and then is only a file."""

    def __init__(self, idle_seconds: float = 30 * 60) -> None:
        self.pool, self._idle_seconds, self._lock = Pool(), idle_seconds, threading.Lock()
        self._alive: WeakValueDictionary[Path, Workshop] = WeakValueDictionary()
        self._last_used: dict[Workshop, float] = {}
        self._keeper: threading.Thread | None = None

    def workshop(self, file: Path, open_: Callable[[], Workshop]) -> Workshop:
        with self._lock:
            workshop = self._alive[file] = self._alive.get(file) or open_()
            self._last_used[workshop] = time.monotonic()
            if self._keeper is None:
                self._keeper = threading.Thread(target=self._keep, daemon=True)
                self._keeper.start()
        workshop.catch_up()
        return workshop

    def _keep(self) -> None:
        while True:
            time.sleep(self._idle_seconds / 10)
            self._save_again()
            self._release_idle()
            gc.collect()  # a workshop and its jobs refer to each other
            with self._lock:
                if not self._alive:
                    self._keeper = None
                    return

    def _save_again(self) -> None:
        """What could not be saved is tried again, even after its browser has gone."""
        with self._lock:
            unsaved = [workshop for workshop in self._last_used if workshop.is_only_in_memory]
        for workshop in unsaved:
            workshop.catch_up()

    def _release_idle(self) -> None:
        with self._lock:
            for workshop, used in list(self._last_used.items()):
                is_idle = time.monotonic() - used > self._idle_seconds and not workshop.worker.job
                if is_idle and not workshop.is_only_in_memory:
                    workshop.runs.forget_plans()
                    del self._last_used[workshop]

    def close(self) -> None:
        with self._lock:
            self._alive.clear()
            self._last_used.clear()
        self.pool.close()
