"""How a workshop's changes reach its file, and how another running copy's changes reach the workshop."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bloodmodel.language import reason, say, together
from bloodmodel.workspace.database import Contents
from bloodmodel.workspace.errors import WorkspaceError
from bloodmodel.workspace.rescue import open_store


class Saving(ABC):
    def __init__(self, path: Path | None) -> None:
        self.lock = threading.RLock()
        self.store, self.rescue_notice = open_store(path)
        self.mishap = ""  # one read failed, or one action; a page shows it once
        self._is_keeping = False

    @property
    def warning(self) -> str:
        """Why nothing is being saved, for as long as that is so."""
        if (failure := self.store.database.failure) is None:
            return ""
        return together(
            reason(failure),
            say("Until then, your changes last only as long as the app runs. A download has them all."),
        )

    @property
    def is_only_in_memory(self) -> bool:
        """Whether some of the planner's work would be lost with this object."""
        return bool(self.warning) or self.store.database.has_unsaved_entries

    @contextmanager
    def saving(self) -> Iterator[None]:
        """A use of the store. If something cannot be read, the block ends there and the planner is told."""
        with self.lock:
            try:
                yield
            except WorkspaceError as error:
                self.mishap = reason(error)

    @contextmanager
    def keeping(self, is_an_entry: bool = True) -> Iterator[None]:
        """A change, made on top of all that another running copy has saved. The first entry makes the file."""
        database = self.store.database
        with self.saving(), database.alone():
            is_outermost = not self._is_keeping
            self._is_keeping = True
            try:
                if is_outermost and (news := database.news()):
                    with self.saving():
                        self._take_news(news)
                if is_an_entry:
                    database.note_entry()
                yield
            finally:
                self._is_keeping = not is_outermost

    def catch_up(self) -> None:
        """Read what another running copy has saved, and save what could not be saved before.

        Cookies ignore ports, so two running copies share a browser's file. They then act as two tabs do.
        """
        with self.keeping(is_an_entry=False):
            pass

    @abstractmethod
    def _take_news(self, news: Contents) -> None:
        """Go on from what another running copy has written."""
