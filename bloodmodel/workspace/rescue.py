"""Reading what can still be read of a workshop's file, which may be cut short or otherwise damaged."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from bloodmodel.language import say, say_count, together
from bloodmodel.workspace import documents
from bloodmodel.workspace.cities import LEFT, left_key
from bloodmodel.workspace.database import Body, Heading
from bloodmodel.workspace.errors import DAMAGED_WORKSHOP, DamagedError, WorkspaceError, reading, using_sqlite
from bloodmodel.workspace.store import SETUP, Store, packed, unpacked, unpacked_run

_MOST_RUNS = 5000  # the numbers that are tried, where the table of runs cannot be listed


def open_store(path: Path | None) -> tuple[Store, str]:
    """The workshop at `path`, and if it was damaged, what to tell the planner of its rescue."""
    store = None
    try:
        store = Store(path, lazily=True)
        for key in store.under(""):
            store.get(key)
        store.setup()
        store.runs()
    except DamagedError:
        if store:
            store.database.close()
        assert path is not None, "only a file can be damaged"
        return _rescued(path)
    return store, ""


def glance(path: Path) -> tuple[str, list[str]]:
    """A saved workshop's city and the names of its runs. Raises WorkspaceError if it shows neither."""
    with _tolerant(path) as connection:
        headings = [heading for _, heading in _headings(connection)]
        saved = _rows(connection, "SELECT value FROM state WHERE key = ?", SETUP)
    names = [str(heading.name) for heading in headings]
    with suppress(DamagedError), reading():
        return str(unpacked(saved[0][0])["baseline"]["settings"]["name"]), names
    with reading():
        return str(json.loads(headings[-1].summary)["case"]), names


def _rescued(path: Path) -> tuple[Store, str]:
    """The damaged file gets another name, and what reads of it starts a new one."""
    values: dict[str, bytes] = {}
    runs: dict[int, tuple[Heading, Body]] = {}
    with suppress(WorkspaceError), _tolerant(path) as connection:
        values = dict(_sound_values(connection))
        runs = dict(_sound_runs(connection))
    if SETUP in values:
        inputs = say("Your inputs are as you left them.")
    elif earlier := _earlier_inputs(values, runs):
        inputs = say("Your latest inputs were lost, so these are earlier ones.")
        values[SETUP] = earlier
    else:
        inputs = say("Your inputs were lost. If you have a downloaded workspace, open it on the Data page.")

    try:
        kept = path.rename(_free_name(path))
        store = Store(path)
        whereabouts = say("The damaged file is kept in the data folder as {name}.", name=kept.name)
    except OSError:
        store = Store(None)
        store.database.failure = DamagedError(DAMAGED_WORKSHOP)
        whereabouts = say("The damaged file is left as it is.")
    with store.database.alone():
        store.database.note_entry()
        for key, value in values.items():
            store.database.put(key, value)
        for id_, run in runs.items():
            store.database.add_run(*run, id_)
    rescued = say_count("{count:,} run was rescued.", "{count:,} runs were rescued.", len(runs))
    return store, together(say("The saved workshop was damaged."), rescued, inputs, whereabouts)


def _earlier_inputs(values: dict[str, bytes], runs: dict[int, tuple[Heading, Body]]) -> bytes | None:
    """The last run's, unless its city and model were left with others. With no run, any that were left."""
    keys = [key for key in values if key.startswith(LEFT)]
    if runs:
        body = runs[max(runs)][1]
        setup = documents.read_setup(unpacked(body.setup))
        keys = [key for key in keys if key == left_key(setup.city, setup.model)]
        if not keys:
            return body.setup
    return packed(unpacked(values[keys[0]])["setup"]) if keys else None


def _free_name(path: Path) -> Path:
    names = (path.with_suffix(f".damaged-{number}") for number in count(1))
    return next(name for name in names if not name.exists())


@contextmanager
def _tolerant(path: Path) -> Iterator[sqlite3.Connection]:
    """A connection that may write only because SQLite must undo a save that was killed before it can read.

    It goes by the plain path: SQLite refuses a Windows share that is given as a file:// address.
    """
    if not path.is_file():  # connecting would make it
        raise DamagedError(DAMAGED_WORKSHOP)
    with using_sqlite(), closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.execute("PRAGMA writable_schema = ON")  # or SQLite reads nothing of a file that is cut short
        connection.execute("PRAGMA query_only = ON")
        yield connection


def _rows(connection: sqlite3.Connection, query: str, *arguments: Any) -> list[Any]:
    """Those that come before the first damage."""
    rows = []
    with suppress(sqlite3.DatabaseError):
        for row in connection.execute(query, arguments):
            rows.append(row)
    return rows


def _headings(connection: sqlite3.Connection) -> Iterator[tuple[int, Heading]]:
    """Each run is asked for by its number, so that damage hides only the runs that it touches."""
    last = _rows(connection, "SELECT CAST(seq AS INTEGER) FROM sqlite_sequence")
    for id_ in range(1, min(last[0][0] or 0, _MOST_RUNS) + 1 if last else _MOST_RUNS):
        for row in _rows(connection, "SELECT name, created, summary FROM runs WHERE id = ?", id_):
            yield id_, Heading(*row)


def _sound_runs(connection: sqlite3.Connection) -> Iterator[tuple[int, tuple[Heading, Body]]]:
    for id_, heading in _headings(connection):
        with suppress(DamagedError), reading():
            body = Body(*_rows(connection, "SELECT setup, plan FROM runs WHERE id = ?", id_)[0])
            unpacked_run(body)
            dict(json.loads(heading.summary))
            yield id_, (heading, body)


def _sound_values(connection: sqlite3.Connection) -> Iterator[tuple[str, bytes]]:
    for (key,) in _rows(connection, "SELECT key FROM state"):
        with suppress(DamagedError), reading():
            value = _rows(connection, "SELECT value FROM state WHERE key = ?", key)[0][0]
            document = unpacked(value)  # zlib's checksum shows damage
            if key == SETUP:
                documents.read_setup(document)
            elif key.startswith(LEFT):
                documents.read_setup(document["setup"])
            yield key, value
