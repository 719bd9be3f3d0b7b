"""Runs that are shared by a link. Each is a file of its own, so a link gives away nothing else of a workshop."""

import re
import secrets
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from bloodmodel.language import say
from bloodmodel.plan.plan import Plan
from bloodmodel.workspace.errors import DamagedError, WorkspaceError
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.state import State
from bloodmodel.workspace.store import Store, data_folder

_GIVEN, _RECEIVED = "links", "received"  # in a workshop's file: codes by run, and runs by code


def _file(code: str) -> Path:
    return data_folder() / "shared" / f"{code}.sqlite"


def _is_live(code: str) -> bool:
    return bool(re.fullmatch("[0-9a-f]{16}", code)) and _file(code).is_file()


def code_of(workshop: State, run: int) -> str | None:
    """If the run is being shared."""
    with workshop.saving():
        code = (workshop.store.get(_GIVEN) or {}).get(str(run))
        return code if code and _is_live(code) else None
    return None


def share(workshop: State, run: int) -> None:
    with workshop.keeping():
        name = next((one.name for one in workshop.runs.all if one.id == run), None)
        if name is None or code_of(workshop, run):
            return
        code = secrets.token_hex(8)
        with Store(_file(code)) as shared:
            shared.add_run(name, *workshop.runs.read(run))
            if shared.database.failure:
                raise shared.database.failure
        workshop.store.put(_GIVEN, (workshop.store.get(_GIVEN) or {}) | {str(run): code})


def withdraw(workshop: State, run: int) -> None:
    """Copies that were taken stay with those who took them."""
    if code := code_of(workshop, run):
        try:
            _file(code).unlink(missing_ok=True)
        except OSError as error:
            workshop.mishap = say("The link still works ({error}). Check the data folder's rights.", error=error)


@lru_cache(maxsize=2)  # a room opens one link all at once
def _read(file: Path) -> tuple[str, Setup, Plan]:
    with suppress(DamagedError), Store(file, lazily=True) as shared:
        if shared.database.failure:
            raise shared.database.failure
        if runs := shared.runs():
            return runs[0].name, *shared.read_run(runs[0].id)
    raise WorkspaceError(say("This link's run is damaged. Ask for a new link."))


def receive(workshop: State, code: str) -> int | None:
    """Add the link's run to the workshop, once. It is put on show, unless inputs that no run holds would go."""
    with workshop.saving():
        if not _is_live(code):
            raise WorkspaceError(
                say("This link leads to no run: it is mistyped, or was withdrawn. Ask for a new one.")
            )
        name, setup, plan = _read(_file(code))
        with workshop.keeping():
            received = workshop.store.get(_RECEIVED) or {}
            given = {one: int(run) for run, one in (workshop.store.get(_GIVEN) or {}).items()}
            run: int = (received | given).get(code, 0)
            if not workshop.runs.has(run):
                run = workshop.runs.add(name, setup, plan)
                workshop.store.put(_RECEIVED, received | {code: run})
            if not workshop.cities.has_edits_in_the_way(workshop.setup, setup):
                workshop.restore(run)
            return run
    return None
