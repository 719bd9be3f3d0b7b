"""One workspace in one SQLite file. Each change is a transaction, so a kill loses at most that change."""

import gzip
import io
import json
import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import platformdirs

from bloodmodel import wording
from bloodmodel.case.catalogue import PAPER
from bloodmodel.case.exchange import Exchange
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.language import mark, say
from bloodmodel.plan.audit import AuditError
from bloodmodel.plan.plan import Plan
from bloodmodel.workspace import documents
from bloodmodel.workspace.setup import Setup

# Of the database and of the downloaded file. Format 2 adds the hospital model, and inputs that are set aside:
# all that format 1 holds is read as it stands.
FORMAT = 2
MOST_UNPACKED = 200 * 2**20
_KIND = "bloodmodel workspace"  # not shown
_SCHEMA_SQL = """
CREATE TABLE state (key TEXT PRIMARY KEY, value BLOB NOT NULL);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, created TEXT NOT NULL,
    summary TEXT NOT NULL, setup BLOB NOT NULL, plan BLOB NOT NULL
);
"""
_DAMAGED_WORKSHOP = mark(
    "The saved workshop is damaged, or is not a bloodmodel workspace. Open a downloaded copy instead."
)
_DAMAGED_RUN = mark("This run is damaged, or is not a bloodmodel workspace. Delete it, and solve again.")
_DAMAGED_FILE = mark("The file is damaged, or is not a bloodmodel workspace. Download the workspace again.")
_DAMAGE = (
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    OverflowError,
    RecursionError,
    EOFError,
    OSError,
    zlib.error,
)


class WorkspaceError(Exception):
    """A workspace cannot be read or written."""


@dataclass(frozen=True)
class Run:
    id: int
    name: str
    created: str
    summary: dict[str, Any]  # enough to list it without reading its plan


def data_folder() -> Path:
    return Path(os.environ.get("BLOODMODEL_DATA") or platformdirs.user_data_dir("bloodmodel", appauthor=False))


def inputs_key(plan: Plan) -> str:
    return key_of_inputs(plan.case.fingerprint(), plan.risk.weight, plan.risk.level)


def key_of_inputs(fingerprint: str, risk_weight: float, risk_level: float) -> str:
    """Equal for inputs that have the same optimum."""
    return f"{fingerprint}/{risk_weight:g}/{risk_level:g}" if risk_weight else fingerprint


def _aside_key(city: Case, model: str) -> str:
    return f"aside/{city.place_key()}/{model}"


def _packed(document: Any) -> bytes:
    return zlib.compress(json.dumps(document, allow_nan=False).encode(), 1)


def _unpacked(blob: bytes) -> Any:
    return json.loads(zlib.decompress(blob))


@contextmanager
def _reading(told: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, CaseError, AuditError):
        raise WorkspaceError(told) from None


@contextmanager
def _using() -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        raise WorkspaceError(
            say(
                "The saved workshop cannot be used ({error}). Check the data folder's rights and free space.",
                error=error,
            )
        ) from None


def _connect(path: Path | None) -> sqlite3.Connection:
    try:
        if path:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        return sqlite3.connect(path or ":memory:", check_same_thread=False, isolation_level=None)
    except (OSError, sqlite3.Error) as error:
        raise WorkspaceError(
            say("The data folder cannot be used ({error}). Set BLOODMODEL_DATA to another.", error=error)
        ) from None


def _prepare(database: sqlite3.Connection) -> bool:
    """Returns whether it was empty."""
    version: int = database.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT:
        raise WorkspaceError(say("The saved workshop is from a newer release. Upgrade bloodmodel to open it."))
    for statement in _SCHEMA_SQL.split(";") if version == 0 else ():
        database.execute(statement)
    if version < FORMAT:
        database.execute(f"PRAGMA user_version = {FORMAT}")
    return version == 0


def glance(path: Path) -> tuple[str, list[str]]:
    """A saved workshop's city and the names of its runs. The file is left as it is."""
    with _using(), closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
        setup = database.execute("SELECT value FROM state WHERE key = 'setup'").fetchone()
        names = [str(name) for (name,) in database.execute("SELECT name FROM runs ORDER BY id")]
    with _reading(_DAMAGED_WORKSHOP):
        return str(_unpacked(setup[0])["baseline"]["settings"]["name"]), names


class Store:
    """Not for two threads at once. With no path, it lasts only as long as the process."""

    def __init__(self, path: Path | None, lazily: bool = False) -> None:
        """`lazily` makes no file until `persist` is called."""
        self._file_to_make = path if lazily and path and not os.path.exists(path) else None  # noqa: PTH110
        self._database = _connect(None if self._file_to_make else path)
        self._known_setup: bytes | None = None  # as it was last read or written here
        with self._transaction() as database:
            _prepare(database)
            self._known_version: int | None = self._version()

    def __enter__(self) -> "Store":
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def persist(self) -> None:
        """If another running copy has made the file meanwhile, that takes the place of what is here."""
        if self._file_to_make is None:
            return
        state, runs = self._rows("SELECT * FROM state"), self._rows("SELECT * FROM runs")
        path, self._file_to_make = self._file_to_make, None
        in_memory, self._database = self._database, _connect(path)
        try:
            with self._transaction() as database:
                if is_new := _prepare(database):
                    database.executemany("INSERT INTO state VALUES (?, ?)", state)
                    database.executemany("INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?)", runs)
                version = self._version() if is_new else None
        except WorkspaceError:
            self._database = in_memory
            raise
        self._known_version = version

    @property
    def has_file_to_take_over(self) -> bool:
        return self._file_to_make is not None and os.path.exists(self._file_to_make)  # noqa: PTH110

    def _version(self) -> int:
        with _using():
            return int(self._database.execute("PRAGMA data_version").fetchone()[0])

    def was_changed_elsewhere(self) -> bool:
        """By another running copy, since this was last asked."""
        known, self._known_version = self._known_version, self._version()
        return known != self._known_version

    @contextmanager
    def alone(self) -> Iterator[None]:
        """No other running copy writes meanwhile. What is saved in here stays, however the block ends."""
        if self._database.in_transaction:
            yield
            return
        with _using():
            self._database.execute("BEGIN IMMEDIATE")
        try:
            yield
        finally:
            with _using(), self._database:  # which commits, or rolls back if it cannot
                pass

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        """All of it, or nothing."""
        database = self._database
        with self.alone(), _using():
            database.execute("SAVEPOINT part")
            try:
                yield database
            except BaseException:
                if database.in_transaction:  # a full disk ends it
                    database.execute("ROLLBACK TO part")
                raise
            finally:
                if database.in_transaction:
                    database.execute("RELEASE part")

    def _rows(self, query: str, *arguments: Any) -> list[Any]:
        with self._transaction() as database:
            return database.execute(query, arguments).fetchall()

    def get(self, key: str) -> Any:
        rows = self._rows("SELECT value FROM state WHERE key = ?", key)
        with _reading(_DAMAGED_WORKSHOP):
            return _unpacked(rows[0][0]) if rows else None

    def put(self, key: str, value: Any) -> None:
        self._rows("INSERT OR REPLACE INTO state VALUES (?, ?)", key, _packed(value))

    def setup(self, if_changed: bool = False) -> Setup | None:
        """With `if_changed`, only one that another running copy has saved."""
        rows = self._rows("SELECT value FROM state WHERE key = 'setup'")
        if not rows or (if_changed and rows[0][0] == self._known_setup):
            return None
        self._known_setup = rows[0][0]
        with _reading(_DAMAGED_WORKSHOP):
            return documents.read_setup(_unpacked(rows[0][0]))

    def save_setup(self, setup: Setup) -> None:
        packed = _packed(documents.setup_document(setup))
        self._rows("INSERT OR REPLACE INTO state VALUES ('setup', ?)", packed)
        self._known_setup = packed

    def set_aside(self, setup: Setup, shown: int | None) -> None:
        """Keep the inputs of one model of a city while the other is in use."""
        aside = {"setup": documents.setup_document(setup), "shown": shown}
        self.put(_aside_key(setup.baseline, setup.baseline.model), aside)

    def aside(self, city: Case, model: str) -> tuple[Setup, int | None] | None:
        with _reading(_DAMAGED_WORKSHOP):
            saved = self.get(_aside_key(city, model))
            return (documents.read_setup(saved["setup"]), saved["shown"]) if saved else None

    def pinned(self) -> list[int]:
        """The runs that were made a baseline, the latest last."""
        return list(self.get("pinned") or ())

    def runs(self) -> list[Run]:
        rows = self._rows("SELECT id, name, created, summary FROM runs ORDER BY id")
        return [
            Run(id_, name, created, {"model": PAPER.model} | json.loads(summary))
            for id_, name, created, summary in rows
        ]

    def add_run(self, name: str, setup: Setup, plan: Plan) -> int:
        with self._transaction() as database:
            return _insert(database, name, datetime.now(UTC).isoformat(timespec="seconds"), setup, plan)

    def read_run(self, id_: int) -> tuple[Setup, Plan]:
        rows = self._rows("SELECT setup, plan FROM runs WHERE id = ?", id_)
        with _reading(_DAMAGED_RUN):
            return documents.read_setup(_unpacked(rows[0][0])), documents.read_plan(_unpacked(rows[0][1]))

    def setup_of(self, id_: int) -> Setup:
        rows = self._rows("SELECT setup FROM runs WHERE id = ?", id_)
        with _reading(_DAMAGED_RUN):
            return documents.read_setup(_unpacked(rows[0][0]))

    def has_run_of(self, setup: Setup) -> bool:
        wanted = json.loads(json.dumps(documents.setup_document(setup)))
        with _reading(_DAMAGED_RUN):
            return any(_unpacked(blob) == wanted for (blob,) in self._rows("SELECT setup FROM runs ORDER BY -id"))

    def rename_run(self, id_: int, name: str) -> None:
        self._rows("UPDATE runs SET name = ? WHERE id = ?", name, id_)

    def delete_run(self, id_: int) -> None:
        self._rows("DELETE FROM runs WHERE id = ?", id_)

    def download(self) -> bytes:
        """Gzipped JSON."""
        rows = self._rows("SELECT id, name, created, setup, plan FROM runs ORDER BY id")
        shown, pinned = self.get("shown"), self.pinned()
        runs = [
            {
                "name": name,
                "created": created,
                "shown": id_ == shown,
                "pinned": id_ in pinned,
                "setup": _unpacked(setup),
                "plan": _unpacked(plan),
            }
            for id_, name, created, setup, plan in rows
        ]
        document = {"kind": _KIND, "format": FORMAT, "setup": self.get("setup"), "runs": runs}
        aside = self._rows("SELECT value FROM state WHERE key LIKE 'aside/%' ORDER BY key")
        document["aside"] = [_unpacked(value)["setup"] for (value,) in aside]
        return gzip.compress(json.dumps(document).encode(), 6)

    def take_in(self, content: bytes) -> None:
        """Add a downloaded workspace's runs to these, and take its inputs. All of it, or nothing."""
        with _reading(_DAMAGED_FILE):
            text = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MOST_UNPACKED + 1)
            if len(text) > MOST_UNPACKED:
                raise WorkspaceError(
                    say(
                        "The file unpacks to over {most_unpacked} MB. Delete runs, and download it again.",
                        most_unpacked=MOST_UNPACKED >> 20,
                    )
                )
            document = json.loads(text)
            if document["kind"] != _KIND:
                raise ValueError(_KIND)
            if document["format"] > FORMAT:
                raise WorkspaceError(say("The file is from a newer release. Upgrade bloodmodel to open it."))
            setup = documents.read_setup(document["setup"])
            pinned = self.pinned()
            with self._transaction() as database:
                state: dict[str, Any] = {"setup": documents.setup_document(setup), "shown": None, "pinned": pinned}
                for other in map(documents.read_setup, document.get("aside", ())):
                    key = _aside_key(other.baseline, other.baseline.model)
                    state[key] = {"setup": documents.setup_document(other), "shown": None}
                for run in document["runs"]:
                    created = datetime.fromisoformat(run["created"]).isoformat(timespec="seconds")
                    parts = documents.read_setup(run["setup"]), documents.read_plan(run["plan"])
                    id_ = _insert(database, str(run["name"]), created, *parts)
                    state |= {"shown": id_} if run["shown"] else {}
                    state["pinned"] += [id_] if run.get("pinned") else []
                database.executemany(
                    "INSERT OR REPLACE INTO state VALUES (?, ?)", [(k, _packed(v)) for k, v in state.items()]
                )


def _insert(database: sqlite3.Connection, name: str, created: str, setup: Setup, plan: Plan) -> int:
    summary = {
        "inputs": inputs_key(plan),
        "case": plan.case.name,
        **Exchange.of(plan.case.currency, plan.case.sources)._asdict(),
        "status": plan.status,
        "method": plan.method,
        "cuts": setup.solver["cuts"],
        "model": plan.case.model,
        "place": setup.baseline.place_key(),
        "cost": wording.story(plan).cost,
        "gap": plan.gap,
        "sites": plan.open_sites,
        "stock": wording.story(plan).stock,
    }
    row = (
        name,
        created,
        json.dumps(summary),
        _packed(documents.setup_document(setup)),
        _packed(documents.plan_document(plan)),
    )
    return database.execute("INSERT INTO runs VALUES (NULL, ?, ?, ?, ?, ?)", row).lastrowid or 0
