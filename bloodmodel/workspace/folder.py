"""The data folder: which file is a browser's, and the earlier workshops that it may reopen."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from bloodmodel.language import say
from bloodmodel.workspace.errors import WorkspaceError
from bloodmodel.workspace.rescue import glance
from bloodmodel.workspace.store import data_folder

_NAME = "[0-9a-f]{32}"


class Earlier(NamedTuple):
    name: str
    changed: float
    city: str
    runs: list[str]


def _pointer(browser: str) -> Path:
    return data_folder() / f"{browser}.reopened"


def file_of(browser: str) -> Path:
    """The browser's own, unless it has reopened another."""
    with suppress(OSError, ValueError):
        if re.fullmatch(_NAME, name := _pointer(browser).read_text("ascii")):
            return data_folder() / f"{name}.sqlite"
    return data_folder() / f"{browser}.sqlite"


def reopen(browser: str, name: str) -> None:
    """The workshop that it leaves stays as it is, and is then an earlier one. Raises WorkspaceError."""
    try:
        draft = _pointer(browser).with_suffix(".reopening")
        draft.write_text(name, "ascii")
        draft.replace(_pointer(browser))
    except OSError as error:
        raise WorkspaceError(
            say("It cannot be reopened ({error}). Check the data folder's rights.", error=error)
        ) from None


def other_files(browser: str) -> list[Path]:
    """Everybody's: they are for the owner of this computer alone."""
    own = file_of(browser)
    with suppress(OSError):
        return [file for file in data_folder().glob("*.sqlite") if re.fullmatch(_NAME, file.stem) and file != own]
    return []


def earlier_workshops(browser: str) -> Iterator[Earlier]:
    """The latest first, without those that cannot be read."""
    dated = []
    for file in other_files(browser):
        with suppress(OSError):
            dated.append((file.stat().st_mtime, file))
    for changed, file in sorted(dated, reverse=True):
        with suppress(WorkspaceError):
            yield Earlier(file.stem, changed, *glance(file))
