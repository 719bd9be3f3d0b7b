"""A whole workspace as one file of gzipped JSON, and adding such a file to a workshop."""

import gzip
import io
import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from bloodmodel.case import limits
from bloodmodel.language import english, mark, say
from bloodmodel.workspace import documents
from bloodmodel.workspace.cities import FORMS, Cities, Left
from bloodmodel.workspace.database import FORMAT, Body, Heading
from bloodmodel.workspace.errors import DamagedError, WorkspaceError, reading
from bloodmodel.workspace.runs import Runs
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.store import Store, packed, packed_run, unpacked

MOST_UNPACKED = 200 * 2**20
_SHARE_FOR_RUNS = 0.95  # of a file; the rest is for the inputs
_KIND = "bloodmodel workspace"  # not shown
_DAMAGED_FILE = mark("The file is damaged, or is not a bloodmodel workspace. Download the workspace again.")


class _Run(NamedTuple):
    heading: Heading
    body: Body
    is_shown: bool
    pin: int  # 0 if it was never a baseline, and else the higher the later


@dataclass
class Workspace:
    """A file's contents, all of it checked."""

    setup: Setup
    left: list[Setup]
    earlier_edits: list[tuple[Setup, str]]  # each with the time at which it was replaced
    forms: dict[str, dict[str, Any]]
    runs: list[_Run]


def document_of(setup: Setup, store: Store, runs: Runs, cities: Cities) -> documents.Document:
    """Of the workshop as it stands, saved or not. A damaged run is left out."""
    return {
        "kind": _KIND,
        "format": FORMAT,
        "setup": documents.setup_document(setup),
        "aside": cities.all_left(setup),
        "earlier_edits": [
            {"setup": documents.setup_document(edits.setup), "replaced": edits.replaced.isoformat()}
            for edits in cities.earlier_edits.of()
        ],
        "forms": {key.removeprefix(FORMS): store.get(key) for key in store.under(FORMS)},
        "runs": list(_run_documents(store, runs)),
    }


def _run_documents(store: Store, runs: Runs) -> Iterator[documents.Document]:
    shown = store.get("shown")
    pins = {id_: place for place, id_ in enumerate(runs.pinned, start=1)}
    for run in runs.all:
        with suppress(DamagedError), reading():
            body = store.body(run.id)
            yield {
                "name": run.name,
                "created": run.created,
                "shown": run.id == shown,
                "pinned": pins.get(run.id, 0),
                "setup": unpacked(body.setup),
                "plan": unpacked(body.plan),
            }


def is_too_large_to_open(runs: Runs) -> bool:
    """Whether a download would be refused as an upload. It is about as large as the runs are when stored."""
    return sum(run.summary.get("bytes", 0) for run in runs.all) > _SHARE_FOR_RUNS * limits.FILE_BYTES


def as_file(document: documents.Document) -> bytes:
    return gzip.compress(json.dumps(document).encode(), 6)


def read_file(content: bytes) -> Workspace:
    """Raises WorkspaceError."""
    with reading(_DAMAGED_FILE):
        text = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MOST_UNPACKED + 1)
        if len(text) > MOST_UNPACKED:
            raise WorkspaceError(
                say(
                    "The file unpacks to over {most_unpacked} MB. Delete runs, and download it again.",
                    most_unpacked=MOST_UNPACKED >> 20,
                )
            )
        return read_document(json.loads(text))


def read_document(document: documents.Document) -> Workspace:
    """Of any format: what an older one lacks is empty. Raises WorkspaceError."""
    with reading(_DAMAGED_FILE):
        if document["kind"] != _KIND:
            raise ValueError(_KIND)
        if document["format"] > FORMAT:
            raise WorkspaceError(say("The file is from a newer release. Upgrade bloodmodel to open it."))
        setup = documents.read_setup(document["setup"])
        # Format 2 also holds an outdated copy of the inputs in use.
        left = [
            other for other in map(documents.read_setup, document.get("aside", ())) if other.scope != setup.scope
        ]
        earlier_edits = [
            (documents.read_setup(edits["setup"]), _time(edits["replaced"]))
            for edits in document.get("earlier_edits", ())
        ]
        forms = {key: dict(entries) for key, entries in document.get("forms", {}).items()}
        for part in (document["setup"], document.get("aside"), document.get("earlier_edits"), forms):
            packed(part)  # JSON is read with NaN in it, but could not be saved so
        return Workspace(setup, left, earlier_edits, forms, [_read_run(run) for run in document["runs"]])


def _time(text: str) -> str:
    time = datetime.fromisoformat(text)
    return (time if time.tzinfo else time.astimezone()).isoformat()


def _read_run(run: documents.Document) -> _Run:
    setup = documents.read_setup(run["setup"])
    heading, body = packed_run(str(run["name"]), _time(run["created"]), setup, documents.read_plan(run["plan"]))
    return _Run(heading, body, bool(run["shown"]), int(run.get("pinned", 0)))


def merge(workspace: Workspace, in_use: Left, store: Store, runs: Runs, cities: Cities) -> list[Setup]:
    """Add a workspace to the store, and put its inputs in use. Returns the inputs that it replaced."""
    shown = _merge_runs(workspace.runs, store, runs)
    for setup, replaced_at in workspace.earlier_edits:
        if not runs.holds(setup):
            cities.earlier_edits.add(setup, replaced_at)
    replaced = [cities.make_way(in_use, workspace.setup)]
    for setup in workspace.left:
        replaced.append(cities.keep_replaced(workspace.setup, setup))
        cities.leave(setup, None)
    for key, entries in workspace.forms.items():
        if not store.get(FORMS + key):  # the file keeps its own, while ours would be lost
            store.put(FORMS + key, entries)
    store.save_setup(workspace.setup)
    store.put("shown", shown)
    return [setup for setup in replaced if setup]


def _merge_runs(coming: list[_Run], store: Store, runs: Runs) -> int | None:
    """A run that the workshop already has is not added again. Returns the one that was on show."""
    shown = None
    pins = {}
    unmatched = list(runs.all)
    for run in coming:
        twin = next((own for own in unmatched if _is_same_run(store, own.id, run)), None)
        if twin is None:
            id_ = runs.add_packed(run.heading, run.body)
        else:
            id_ = twin.id
            unmatched.remove(twin)
            if twin.name != run.heading.name and twin.name == english(store.setup_of(id_).description()):
                runs.rename(id_, run.heading.name)  # it was named there, and not here
        if run.is_shown:
            shown = id_
        if run.pin:
            pins[id_] = run.pin
    for id_ in sorted(pins, key=pins.__getitem__):
        runs.pin(id_)
    return shown


def _is_same_run(store: Store, id_: int, run: _Run) -> bool:
    """The same solve of the same inputs, whichever release stored it."""
    if store.database.contents.headings[id_].created != run.heading.created:
        return False
    with suppress(DamagedError), reading():
        own, other = unpacked(store.body(id_).plan), unpacked(run.body.plan)
        is_same_plan = all(own[part] == other[part] for part in ("seconds", "objective"))
        return is_same_plan and store.setup_of(id_).is_same(documents.read_setup(unpacked(run.body.setup)))
    return False
