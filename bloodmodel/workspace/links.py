"""Runs that are shared by a link. Each is a file of its own, so a link gives away nothing else of a workshop."""

import re
import secrets
from functools import lru_cache
from pathlib import Path

from bloodmodel.language import say
from bloodmodel.plan.plan import Plan
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.state import State
from bloodmodel.workspace.store import Store, WorkspaceError, data_folder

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
    with Store(file, lazily=True) as shared:
        if not (runs := shared.runs()):
            raise WorkspaceError(say("This link's run is damaged. Ask for a new link."))
        return runs[0].name, *shared.read_run(runs[0].id)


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
            if not workshop.runs.name(run):
                run = workshop.runs.add(name, setup, plan)
                workshop.store.put(_RECEIVED, received | {code: run})
            if not _has_unsolved_inputs(workshop, setup):
                workshop.restore(run)
            return run
    return None


def _has_unsolved_inputs(workshop: State, coming: Setup) -> bool:
    """Among those in use, and those that are set aside for the model that is coming."""
    aside = workshop.store.aside(coming.baseline, coming.baseline.model)
    at_stake = [workshop.setup] + ([aside[0]] if aside and coming.baseline.model != workshop.model else [])
    return not all(
        setup == Setup.of(workshop.opening_case) or workshop.store.has_run_of(setup) for setup in at_stake
    )
