"""Inputs that no run held when Open, Restore or the like replaced them. They are kept until they are discarded."""

import hashlib
from datetime import UTC, datetime
from typing import NamedTuple

from bloodmodel.workspace import documents
from bloodmodel.workspace.errors import reading
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.store import Store, packed

_PREFIX = "edits/"


class Edits(NamedTuple):
    key: str
    setup: Setup
    replaced: datetime
    is_news: bool  # the planner has not yet seen that they were replaced


class EarlierEdits:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._read: dict[bytes, Edits] = {}  # by what is stored, as every page lists them

    def of(self, scope: str = "") -> list[Edits]:
        """Those of one city and model, or else all, the latest first. Raises WorkspaceError."""
        blobs = {key: self._store.blob(key) or b"" for key in self._store.under(_PREFIX + scope)}
        self._read = {blob: self._read.get(blob) or self._edits(key) for key, blob in blobs.items()}
        return sorted(self._read.values(), key=lambda edits: edits.replaced, reverse=True)

    def _edits(self, key: str) -> Edits:
        saved = self._store.get(key)
        with reading():
            setup = documents.read_setup(saved["setup"])
            return Edits(key, setup, datetime.fromisoformat(saved["replaced"]), saved["is_news"])

    def add(self, setup: Setup, replaced: str | None = None) -> None:
        """With the time at which they were `replaced`, they come from a file and are no news."""
        self.discard_like(setup)
        document = documents.setup_document(setup)
        key = f"{_PREFIX}{setup.scope}/{hashlib.sha256(packed(document)).hexdigest()[:16]}"
        time = replaced or datetime.now(UTC).isoformat()
        self._store.put(key, {"setup": document, "replaced": time, "is_news": replaced is None})

    def mark_seen(self, scope: str) -> None:
        for key in self._store.under(_PREFIX + scope):
            self._store.put(key, self._store.get(key) | {"is_news": False})

    def discard(self, key: str) -> None:
        self._store.put(key, None)

    def discard_like(self, setup: Setup) -> None:
        """Once they are in use again, or a run holds them, they need no other keeping."""
        for edits in self.of(setup.scope):
            if edits.setup.has_same_entries(setup):
                self.discard(edits.key)

    def discard_city(self, city: str) -> None:
        for key in self._store.under(f"{_PREFIX}{city}-"):
            self.discard(key)
