"""What a workshop saves, as setups, plans and plain values. `Database` keeps the bytes."""

import json
import os
import zlib
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import platformdirs

from bloodmodel import wording
from bloodmodel.case.catalogue import PAPER
from bloodmodel.case.exchange import Exchange
from bloodmodel.language import mark
from bloodmodel.plan.plan import Plan
from bloodmodel.workspace import documents
from bloodmodel.workspace.database import Body, Database, Heading
from bloodmodel.workspace.errors import reading
from bloodmodel.workspace.setup import Setup

SETUP = "setup"  # the key of the inputs in use
_DAMAGED_RUN = mark("This run is damaged, or is not a bloodmodel workspace. Delete it, and solve again.")


@dataclass(frozen=True)
class Run:
    id: int
    name: str
    created: str
    summary: dict[str, Any]  # enough to list it without reading its plan


def data_folder() -> Path:
    return Path(os.environ.get("BLOODMODEL_DATA") or platformdirs.user_data_dir("bloodmodel", appauthor=False))


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def inputs_key(plan: Plan) -> str:
    return key_of_inputs(plan.case.fingerprint(), plan.risk.weight, plan.risk.level)


def key_of_inputs(fingerprint: str, risk_weight: float, risk_level: float) -> str:
    """Equal for inputs that have the same optimum."""
    return f"{fingerprint}/{risk_weight:g}/{risk_level:g}" if risk_weight else fingerprint


def packed(document: Any) -> bytes:
    return zlib.compress(json.dumps(document, allow_nan=False).encode(), 1)


def unpacked(blob: bytes) -> Any:
    return json.loads(zlib.decompress(blob))


def packed_run(name: str, created: str, setup: Setup, plan: Plan) -> tuple[Heading, Body]:
    body = Body(packed(documents.setup_document(setup)), packed(documents.plan_document(plan)))
    story = wording.story(plan)
    summary = {
        "inputs": inputs_key(plan),
        "case": plan.case.name,
        **Exchange.of(plan.case.currency, plan.case.sources)._asdict(),
        "status": plan.status,
        "method": plan.method,
        "cuts": setup.solver["cuts"],
        "model": plan.case.model,
        "place": setup.city,
        "cost": story.cost,
        "gap": plan.gap,
        "sites": plan.open_sites,
        "stock": story.stock,
        "bytes": len(body.setup) + len(body.plan),
    }
    return Heading(name, created, json.dumps(summary)), body


def unpacked_run(body: Body) -> tuple[Setup, Plan]:
    """Validated and audited. Raises DamagedError."""
    with reading(_DAMAGED_RUN):
        return documents.read_setup(unpacked(body.setup)), documents.read_plan(unpacked(body.plan))


class Store:
    """Reading raises WorkspaceError. Writing never does: `database.failure` tells if it is not yet saved."""

    def __init__(self, path: Path | None, lazily: bool = False) -> None:
        self.database = Database(path, lazily)

    def __enter__(self) -> "Store":
        return self

    def __exit__(self, *_: object) -> None:
        self.database.close()

    def under(self, prefix: str) -> list[str]:
        """The keys that start with `prefix`."""
        return sorted(key for key in self.database.contents.values if key.startswith(prefix))

    def blob(self, key: str) -> bytes | None:
        return self.database.contents.values.get(key)

    def get(self, key: str) -> Any:
        blob = self.blob(key)
        with reading():
            return None if blob is None else unpacked(blob)

    def put(self, key: str, value: Any) -> None:
        """`value` is plain JSON. None removes the key."""
        self.database.put(key, None if value is None else packed(value))

    def setup(self) -> Setup | None:
        with reading():
            return documents.read_setup(self.get(SETUP)) if self.blob(SETUP) else None

    def save_setup(self, setup: Setup) -> None:
        self.put(SETUP, documents.setup_document(setup))

    def runs(self) -> list[Run]:
        with reading():
            return [
                Run(id_, name, created, {"model": PAPER.model} | json.loads(summary))  # format 1 knew no other
                for id_, (name, created, summary) in self.database.contents.headings.items()
            ]

    def add_run(self, name: str, setup: Setup, plan: Plan) -> int:
        return self.database.add_run(*packed_run(name, now(), setup, plan))

    def body(self, id_: int) -> Body:
        with reading(_DAMAGED_RUN):
            return self.database.body(id_)

    def read_run(self, id_: int) -> tuple[Setup, Plan]:
        return unpacked_run(self.body(id_))

    def setup_of(self, id_: int) -> Setup:
        with reading(_DAMAGED_RUN):
            return documents.read_setup(unpacked(self.body(id_).setup))
