"""What can go wrong with a saved workshop, in words for the planner."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from bloodmodel.case.problems import CaseError
from bloodmodel.language import mark, say
from bloodmodel.plan.audit import AuditError

DAMAGED_WORKSHOP = mark(
    "The saved workshop is damaged. Download the workspace, then restart the app to rescue what can be read."
)
_UNREADABLE = (
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    OverflowError,
    RecursionError,
    EOFError,
    OSError,
    zlib.error,
    CaseError,
    AuditError,
)
_CODES_OF_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)  # the last: no such table
_PRIMARY_CODE = 0xFF  # the low byte of SQLite's extended result codes


class WorkspaceError(Exception):
    """A workspace cannot be read or written."""


class DamagedError(WorkspaceError):
    """What was saved is no longer what was written, so trying again will not help."""


@contextmanager
def reading(told: str = DAMAGED_WORKSHOP) -> Iterator[None]:
    """Turns whatever a malformed document raises into a DamagedError that says `told`."""
    try:
        yield
    except _UNREADABLE:
        raise DamagedError(told) from None


@contextmanager
def using_sqlite() -> Iterator[None]:
    """Turns SQLite's errors into WorkspaceErrors, and tells a damaged file from one that is out of reach."""
    try:
        yield
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", 0) & _PRIMARY_CODE in _CODES_OF_DAMAGE:
            raise DamagedError(DAMAGED_WORKSHOP) from None
        raise WorkspaceError(
            say(
                "The saved workshop cannot be used ({error}). Check the data folder's rights and free space.",
                error=error,
            )
        ) from None
