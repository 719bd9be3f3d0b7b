"""Setups and plans as JSON. What is read back is validated and audited again, as it may come from anywhere."""

import base64
import json
import re
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from bloodmodel.case.catalogue import CATALOGUES, PAPER
from bloodmodel.case.draft import Draft
from bloodmodel.case.schema import Case
from bloodmodel.case.validate import validate
from bloodmodel.lshaped.progress import Counts, Progress
from bloodmodel.model.risk import Risk
from bloodmodel.plan.audit import passed_audit
from bloodmodel.plan.decisions import DECLARATIONS, Decisions, Entries
from bloodmodel.plan.plan import STATUSES, Plan
from bloodmodel.plan.today import as_today
from bloodmodel.workspace.setup import SOLVER_DEFAULTS, Setup
from bloodmodel.workspace.switches import KINDS

Document = dict[str, Any]


def _draft_document(draft: Draft) -> Document:
    return {
        "model": draft.model,
        "settings": draft.settings,
        "tables": draft.tables,
        "boundaries": draft.boundaries,
        "faults": draft.faults,
    }


def _draft(document: Document) -> Draft:
    """Fields and tables that the document lacks are blank: they were added after it was saved."""
    catalogue = CATALOGUES[document.get("model", PAPER.model)]  # format 1 knew no other
    settings = {path: document["settings"].get(path) for path in catalogue.settings}
    settings = {path: tuple(value) if isinstance(value, list) else value for path, value in settings.items()}
    tables = {
        name: [{column: row.get(column) for column in spec.fields} for row in document["tables"].get(name, ())]
        for name, spec in catalogue.tables.items()
    }
    cells = [*settings.values(), *(cell for rows in tables.values() for row in rows for cell in row.values())]
    if any(isinstance(cell, dict | list) for cell in cells):
        raise ValueError("not a case")  # not shown
    _check_map(document["boundaries"], "id", "Polygon")  # not shown
    _check_map(document["faults"], "name", "LineString")
    return Draft(settings, tables, document["boundaries"], document["faults"], model=catalogue.model)


@lru_cache(maxsize=8)
def _check_map(text: str | None, label: str, kind: str) -> None:
    for feature in json.loads(text)["features"] if text else ():
        geometry = shapely.from_geojson(json.dumps(feature["geometry"]), on_invalid="ignore")
        if not (geometry and geometry.geom_type.endswith(kind) and isinstance(feature["properties"][label], str)):
            raise ValueError("not a map")  # not shown


def _case(document: Document) -> Case:
    return validate(_draft(document))


def setup_document(setup: Setup) -> Document:
    cases = {"baseline": _draft_document(Draft.of(setup.baseline)), "draft": _draft_document(setup.draft)}
    return cases | {name: getattr(setup, name) for name in ("what_ifs", "solver", "typed", "origin", "city")}


def read_setup(document: Document) -> Setup:
    saved = document["what_ifs"]
    what_ifs = {key: kind(saved[key]) for key, kind in KINDS.items() if key in saved}
    solver = {key: type(usual)(document["solver"].get(key, usual)) for key, usual in SOLVER_DEFAULTS.items()}
    setup = Setup(
        _case(document["baseline"]),
        _draft(document["draft"]),
        what_ifs,
        solver,
        list(map(str, document.get("typed", ()))),
        str(document.get("origin", "")),  # formats 1 and 2 have no origin and no city
        str(document.get("city", "")),
    )
    if setup.draft.model != setup.baseline.model or not re.fullmatch("[0-9a-f]{16}", setup.city):
        raise ValueError("not one case")  # not shown
    setup.options()  # raises if they are out of range
    return setup


def _entries_document(decisions: Decisions) -> Document:
    """A large city's plan has a million entries, so they are kept short, and exact.

    Each entry's place in the flattened array is given as the step from the one before. The values are
    64-bit floats, little-endian, in Base64.
    """
    document = {}
    for name, entries in decisions.entries.items():
        shape = [len(decisions.labels[axis]) for axis in decisions.axes(name)]
        places = np.ravel_multi_index(tuple(entries.index.T), shape) if len(entries.value) else np.zeros(0, int)
        document[name] = {
            "steps": np.diff(places, prepend=0).tolist(),
            "values": base64.b64encode(entries.value.astype("<f8").tobytes()).decode(),
        }
    return document


def _entries(saved: Any, shape: list[int]) -> Entries:
    if isinstance(saved, list):  # formats 1 and 2
        index, value = saved
    else:
        places = np.cumsum(np.array(saved["steps"], np.int64))
        index = np.column_stack(np.unravel_index(places, shape)) if len(places) else []
        value = np.frombuffer(base64.b64decode(saved["values"], validate=True), "<f8")
    entries = Entries(np.array(index, np.int32).reshape(-1, len(shape)), np.array(value, float))
    if len(entries.index) != len(entries.value) or not np.isfinite(entries.value).all():
        raise ValueError("not a plan")  # not shown
    return entries


def _decisions(case: Case, labels: Document, document: Document) -> Decisions:
    declaration = DECLARATIONS[case.model]
    entries = {
        name: _entries(document[name], [len(labels[axis]) for axis in decision.axes])
        for name, decision in declaration.decisions.items()
    }
    return Decisions(declaration, {axis: tuple(ids) for axis, ids in labels.items()}, entries)


def plan_document(plan: Plan) -> Document:
    components = [component.name for component in plan.decisions.declaration.components]
    # JSON has no infinity, so the history's figures go as text.
    history = [asdict(step) | {"objective": str(step.objective), "bound": str(step.bound)} for step in plan.history]
    return {name: getattr(plan, name) for name in ("status", "objective", "bound", "seconds", "method")} | {
        "case": _draft_document(Draft.of(plan.case)),
        "risk": asdict(plan.risk),
        "labels": plan.decisions.labels,
        "decisions": _entries_document(plan.decisions),
        "today": plan.today and _entries_document(plan.today),
        "costs": dict(zip(components, plan.costs.T.tolist(), strict=True)),
        "history": history,
    }


def read_plan(document: Document) -> Plan:
    case = _case(document["case"])
    decisions = _decisions(case, document["labels"], document["decisions"])
    today = None
    case_today = as_today(case)
    if case_today and document["today"] is not None:  # a solve that was cut short may not have reached today
        today = _decisions(case, document["labels"], document["today"])
        passed_audit(case_today, today, None)
    history = tuple(
        Progress(
            float(step["seconds"]),
            str(step["phase"]),
            int(step["iteration"]),
            float(step["objective"]),
            float(step["bound"]),
            Counts(**step["counts"]),
        )
        for step in document["history"]
    )
    objective, bound, seconds = (float(document[name]) for name in ("objective", "bound", "seconds"))
    costs = np.array([document["costs"][one.name] for one in decisions.declaration.components], float).T
    risk = Risk(**{name: float(value) for name, value in document["risk"].items()})
    if (
        document["status"] not in STATUSES
        or not bound <= objective
        or not history
        or costs.shape[0] != len(case.scenarios)
    ):
        raise ValueError("not a plan")  # not shown
    plan = Plan(
        case,
        document["status"],
        objective,
        bound,
        seconds,
        str(document["method"]),
        risk,
        decisions,
        costs,
        history,
        (),
        today,
    )
    return replace(plan, checks=passed_audit(case, decisions, plan.expected_cost))
