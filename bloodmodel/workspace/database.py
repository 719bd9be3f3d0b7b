"""A workshop's SQLite file, behind a copy in memory.

Every change is made in memory, where it cannot fail, and is then written in one transaction. A kill therefore loses
at most that change. If the write fails, as on a full disk, the change waits and goes with the next one.
"""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from bloodmodel.language import say
from bloodmodel.workspace.errors import DAMAGED_WORKSHOP, DamagedError, WorkspaceError, using_sqlite

# Of the database and of the downloaded file. Format 2 adds the hospital model, and the inputs of the model that is
# not in use. Format 3 adds other cities' inputs, earlier edits, forms, and a shorter way to write a plan. Each only
# adds, so an older file is read as it stands, and takes the new number when it is next written.
FORMAT = 3
_SCHEMA_SQL = (
    "CREATE TABLE state (key TEXT PRIMARY KEY, value BLOB NOT NULL)",
    """CREATE TABLE runs (
        id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, created TEXT NOT NULL,
        summary TEXT NOT NULL, setup BLOB NOT NULL, plan BLOB NOT NULL
    )""",
)


class Heading(NamedTuple):
    """The small part of a run, which is always in memory."""

    name: str
    created: str
    summary: str


class Body(NamedTuple):
    """The large part of a run, which is read when it is needed."""

    setup: bytes
    plan: bytes


@dataclass
class Contents:
    values: dict[str, bytes] = field(default_factory=dict)
    headings: dict[int, Heading] = field(default_factory=dict)
    last_run: int = 0  # a deleted run's number is not given again
    data_version: int | None = None  # SQLite's count of other connections' writes, when this was read


class Database:
    """Not for two threads at once. With no path, it lasts only as long as the process."""

    def __init__(self, path: Path | None, lazily: bool = False) -> None:
        """`lazily` makes no file until `note_entry` is called. Raises DamagedError."""
        self.failure: WorkspaceError | None = None  # why the file could not be read or written at the last try
        self._path = path
        self._may_make_file = not lazily
        self._connection: sqlite3.Connection | None = None
        self._is_alone = False
        self.adopt(Contents())
        if saved := self.news():
            self.adopt(saved)
        elif isinstance(self.failure, DamagedError):
            self.close()
            raise self.failure

    def close(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None

    # In memory

    def put(self, key: str, value: bytes | None) -> None:
        """None removes the key."""
        if value == self.contents.values.get(key):
            return
        with self.alone():
            self._unsaved_keys.add(key)
            if value is None:
                del self.contents.values[key]
            else:
                self.contents.values[key] = value

    def add_run(self, heading: Heading, body: Body, id_: int | None = None) -> int:
        """Returns its number, which is the next one unless `id_` is given."""
        id_ = id_ or self.contents.last_run + 1
        with self.alone():
            self.contents.last_run = max(self.contents.last_run, id_)
            self.contents.headings[id_] = heading
            self._unsaved_bodies[id_] = body
            self._unsaved_runs.add(id_)
        return id_

    def rename_run(self, id_: int, name: str) -> None:
        if heading := self.contents.headings.get(id_):
            with self.alone():
                self.contents.headings[id_] = heading._replace(name=name)
                self._unsaved_runs.add(id_)

    def delete_run(self, id_: int) -> None:
        with self.alone():
            self.contents.headings.pop(id_, None)
            self._unsaved_bodies.pop(id_, None)
            self._unsaved_runs.add(id_)

    def body(self, id_: int) -> Body:
        """Raises WorkspaceError, or KeyError if there is no such run."""
        if id_ in self._unsaved_bodies or self._connection is None:
            return self._unsaved_bodies[id_]
        with using_sqlite():
            rows = self._connection.execute("SELECT setup, plan FROM runs WHERE id = ?", (id_,)).fetchall()
        if not rows:
            raise KeyError(id_)
        return Body(*rows[0])

    def note_entry(self) -> None:
        """The coming change is the planner's own work, which is worth a file."""
        self._may_make_file = True
        self._has_entry = True

    @property
    def has_unsaved_entries(self) -> bool:
        return self._has_entry and self._has_unsaved

    @property
    def _has_unsaved(self) -> bool:
        return bool(self._unsaved_keys or self._unsaved_runs)

    def _forget_unsaved(self) -> None:
        self._unsaved_keys: set[str] = set()
        self._unsaved_runs: set[int] = set()
        self._unsaved_bodies: dict[int, Body] = {}
        self._has_entry = False

    # Reading the file

    def news(self) -> Contents | None:
        """What the file holds, if another running copy has written it since it was read here."""
        try:
            with using_sqlite():
                connection = self._connect(may_make_file=False)
                news = self._read(connection) if connection and self._is_behind(connection) else None
        except WorkspaceError as error:
            self.failure = error
            return None
        if not self._has_unsaved:
            self.failure = None
        return news

    def adopt(self, contents: Contents) -> None:
        """They take the place of all that is in memory, saved or not."""
        self.contents = contents
        self._forget_unsaved()

    def _connect(self, may_make_file: bool) -> sqlite3.Connection | None:
        path = self._path
        # Unlike Path.exists, this does not raise where the folder may not be read.
        if self._connection or path is None or not (may_make_file or os.path.exists(path)):  # noqa: PTH110
            return self._connection
        try:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._connection = sqlite3.connect(path, check_same_thread=False, isolation_level=None)
        except (OSError, sqlite3.Error) as error:
            raise WorkspaceError(
                say("The data folder cannot be used ({error}). Set BLOODMODEL_DATA to another.", error=error)
            ) from None
        return self._connection

    def _is_behind(self, connection: sqlite3.Connection) -> bool:
        is_empty = _pragma(connection, "user_version") == 0  # as a first save that failed leaves it
        return not is_empty and _pragma(connection, "data_version") != self.contents.data_version

    def _read(self, connection: sqlite3.Connection) -> Contents:
        connection.execute("SAVEPOINT reading")  # so that all is read of one moment
        try:
            if _pragma(connection, "user_version") > FORMAT:
                raise WorkspaceError(
                    say("The saved workshop is from a newer release. Upgrade bloodmodel to open it.")
                )
            if self.contents.data_version is None and not self._is_whole(connection):
                raise DamagedError(DAMAGED_WORKSHOP)
            runs = connection.execute("SELECT id, name, created, summary FROM runs ORDER BY id").fetchall()
            return Contents(
                dict(connection.execute("SELECT key, value FROM state").fetchall()),
                {id_: Heading(*heading) for id_, *heading in runs},
                connection.execute("SELECT max(seq) FROM sqlite_sequence").fetchone()[0] or 0,
                _pragma(connection, "data_version"),
            )
        finally:
            if connection.in_transaction:
                connection.execute("RELEASE reading")

    def _is_whole(self, connection: sqlite3.Connection) -> bool:
        """SQLite's own check takes a last page that is cut short for one that ends in zeros."""
        with suppress(OSError):
            if self._path and self._path.stat().st_size % _pragma(connection, "page_size"):
                return False
        return bool(connection.execute("PRAGMA quick_check(1)").fetchall() == [("ok",)])

    # Writing the file

    @contextmanager
    def alone(self) -> Iterator[None]:
        """No other running copy writes meanwhile. All that is unsaved is written at the end, however that comes."""
        if self._is_alone:
            yield
            return
        self._is_alone = True
        try:
            with suppress(WorkspaceError):  # the change is made all the same, and `_save` tries again
                self._lock(may_make_file=False)
            yield
        finally:
            self._is_alone = False
            self._save()

    def _lock(self, may_make_file: bool) -> sqlite3.Connection | None:
        connection = self._connect(may_make_file)
        if connection and not connection.in_transaction:
            with using_sqlite():
                connection.execute("BEGIN IMMEDIATE")
        return connection

    def _save(self) -> None:
        try:
            with using_sqlite():
                connection = self._lock(self._may_make_file) if self._has_unsaved else None
                # What another copy has written is never overwritten unread.
                if connection and not self._is_behind(connection):
                    self._write(connection)
        except WorkspaceError as error:
            self.failure = error
        finally:
            if self._connection:
                with suppress(sqlite3.Error):
                    self._connection.rollback()
            self._has_entry = self.has_unsaved_entries

    def _write(self, connection: sqlite3.Connection) -> None:
        contents = self.contents
        if _pragma(connection, "user_version") == 0:
            for statement in _SCHEMA_SQL:
                connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {FORMAT}")
        for key in sorted(self._unsaved_keys):
            if key in contents.values:
                connection.execute("INSERT OR REPLACE INTO state VALUES (?, ?)", (key, contents.values[key]))
            else:
                connection.execute("DELETE FROM state WHERE key = ?", (key,))
        for id_ in sorted(self._unsaved_runs):
            if id_ in self._unsaved_bodies:
                row = (id_, *contents.headings[id_], *self._unsaved_bodies[id_])
                connection.execute("INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?)", row)
            elif id_ in contents.headings:
                connection.execute("UPDATE runs SET name = ? WHERE id = ?", (contents.headings[id_].name, id_))
            else:
                connection.execute("DELETE FROM runs WHERE id = ?", (id_,))
        connection.execute("UPDATE sqlite_sequence SET seq = ?", (contents.last_run,))
        data_version = _pragma(connection, "data_version")
        connection.commit()
        contents.data_version = data_version
        self.failure = None
        self._forget_unsaved()


def _pragma(connection: sqlite3.Connection, name: str) -> int:
    return int(connection.execute(f"PRAGMA {name}").fetchall()[0][0])
