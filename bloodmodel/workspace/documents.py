"""Setups and plans as JSON. What is read back is validated and audited again, as it may come from anywhere."""

import json
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from bloodmodel.case.catalogue import SETTINGS, TABLES
from bloodmodel.case.draft import Draft
from bloodmodel.case.schema import Case
from bloodmodel.case.validate import validate
from bloodmodel.lshaped.progress import Counts, Progress
from bloodmodel.model.risk import Risk
from bloodmodel.plan.checked import passed_audit
from bloodmodel.plan.decisions import AXES, COMPONENTS, Decisions, Entries
from bloodmodel.plan.plan import STATUSES, Plan
from bloodmodel.workspace.setup import SOLVER_DEFAULTS, SWITCHES, Setup

Document = dict[str, Any]


def _draft_document(draft: Draft) -> Document:
    return {
        "settings": draft.settings,
        "tables": draft.tables,
        "boundaries": draft.boundaries,
        "faults": draft.faults,
    }


def _draft(document: Document) -> Draft:
    """Fields and tables that the document lacks are blank: they were added after it was saved."""
    settings = {path: document["settings"].get(path) for path in SETTINGS}
    settings = {path: tuple(value) if isinstance(value, list) else value for path, value in settings.items()}
    tables = {
        name: [{column: row.get(column) for column in spec.fields} for row in document["tables"].get(name, ())]
        for name, spec in TABLES.items()
    }
    cells = [*settings.values(), *(cell for rows in tables.values() for row in rows for cell in row.values())]
    if any(isinstance(cell, dict | list) for cell in cells):
        raise ValueError("not a case")
    _check_map(document["boundaries"], "id", "Polygon")
    _check_map(document["faults"], "name", "LineString")
    return Draft(settings, tables, document["boundaries"], document["faults"])


@lru_cache(maxsize=8)
def _check_map(text: str | None, label: str, kind: str) -> None:
    for feature in json.loads(text)["features"] if text else ():
        geometry = shapely.from_geojson(json.dumps(feature["geometry"]), on_invalid="ignore")
        if not (geometry and geometry.geom_type.endswith(kind) and isinstance(feature["properties"][label], str)):
            raise ValueError("not a map")


def _case(document: Document) -> Case:
    return validate(_draft(document))


def setup_document(setup: Setup) -> Document:
    cases = {"baseline": _draft_document(Draft.of(setup.baseline)), "draft": _draft_document(setup.draft)}
    return cases | {"what_ifs": setup.what_ifs, "solver": setup.solver}


def read_setup(document: Document) -> Setup:
    kinds: dict[str, Any] = {"turnout": float, "budget": float, "centre_lost": str, "likelier_fault": str}
    saved = document["what_ifs"]
    what_ifs = {key: kinds.get(key, bool)(saved[key]) for key in ("turnout", *SWITCHES) if key in saved}
    solver = {key: type(usual)(document["solver"].get(key, usual)) for key, usual in SOLVER_DEFAULTS.items()}
    setup = Setup(_case(document["baseline"]), _draft(document["draft"]), what_ifs, solver)
    setup.options()  # raises if they are out of range
    return setup


def plan_document(plan: Plan) -> Document:
    entries = {name: [e.index.tolist(), e.value.tolist()] for name, e in plan.decisions.entries.items()}
    # JSON has no infinity, so the history's figures go as text.
    history = [asdict(step) | {"objective": str(step.objective), "bound": str(step.bound)} for step in plan.history]
    return {name: getattr(plan, name) for name in ("status", "objective", "bound", "seconds", "method")} | {
        "case": _draft_document(Draft.of(plan.case)),
        "risk": asdict(plan.risk),
        "labels": plan.decisions.labels,
        "decisions": entries,
        "costs": dict(zip(COMPONENTS, plan.costs.T.tolist(), strict=True)),
        "history": history,
    }


def read_plan(document: Document) -> Plan:
    entries = {}
    for name, axes in AXES.items():
        index, value = document["decisions"][name]
        entries[name] = Entries(np.array(index, np.int32).reshape(-1, len(axes)), np.array(value, float))
    decisions = Decisions({axis: tuple(labels) for axis, labels in document["labels"].items()}, entries)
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
    costs = np.array([document["costs"][name] for name in COMPONENTS], float).T
    case, risk = _case(document["case"]), Risk(**{name: float(value) for name, value in document["risk"].items()})
    if (
        document["status"] not in STATUSES
        or not bound <= objective
        or not history
        or costs.shape[0] != len(case.scenarios)
    ):
        raise ValueError("not a plan")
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
    )
    return replace(plan, checks=passed_audit(case, decisions, plan.expected_cost))
