"""The city as it is today, against which a plan of the hospital model is measured."""

import logging
from dataclasses import replace

import numpy as np

from bloodmodel.case.hospitals import HospitalCase
from bloodmodel.case.schema import Case
from bloodmodel.lshaped.clock import Clock, Stopped
from bloodmodel.lshaped.highs import SolverError, release_freed_memory
from bloodmodel.lshaped.solver import respond_to
from bloodmodel.model.matrices import CompiledModel, compile_case
from bloodmodel.model.searchable import Searchable, smallest_form
from bloodmodel.plan.audit import passed_audit
from bloodmodel.plan.commitment import Commitment
from bloodmodel.plan.decisions import Decisions
from bloodmodel.plan.decode import decode
from bloodmodel.plan.ties import settle_ties

_GAP = 0.002
_last: dict[str, Decisions] = {}  # most edits, and most variants of an analysis, leave today as it was


def as_today(case: Case) -> Case | None:
    """The case with no budget or targets, and without what it requires to be built. None if its model has no today.

    A required centre that has everyday stock, or that the city cannot do without, counts as there already.
    """
    if not isinstance(case, HospitalCase):
        return None
    stocked = {row.place for row in case.shelves if row.on_hand}
    planned = {row.id for row in case.centres if row.rule == "required" and row.id not in stocked}
    if all(row.id in planned for row in case.centres if row.is_standing):
        planned = set()
    unbuilt = {"site": "candidate"}
    return case.model_copy(
        update={
            "policy": type(case.policy)(),
            "districts": tuple(
                row.model_copy(update=unbuilt) if row.site == "required" else row for row in case.districts
            ),
            "centres": tuple(row.model_copy(update=unbuilt) if row.id in planned else row for row in case.centres),
            "scenarios": tuple(row.model_copy(update={"first_period_service": None}) for row in case.scenarios),
        }
    )


def known_today(model: CompiledModel) -> Decisions | None:
    """Today's responses, if the last solve has left them."""
    case = as_today(model.inputs.case)
    return _last.get(_what_matters(case).fingerprint()) if case else None


def responses_today(searched: Searchable, clock: Clock) -> Decisions | None:
    """Audited, like a plan's. None if the clock runs out or the solver fails, as a plan stands without them."""
    case = as_today(searched.model.inputs.case)
    if case is None:
        return None
    release_freed_memory()  # or these LPs would add to the peak of the plan's
    try:
        decisions = _audited_responses(case, searched, clock)
    except Stopped:
        return None
    except SolverError:
        logging.getLogger(__name__).exception("Today's figures could not be worked out.")  # not shown
        return None
    _last.clear()
    _last[_what_matters(case).fingerprint()] = decisions
    return decisions


def _audited_responses(case: Case, searched: Searchable, clock: Clock) -> Decisions:
    """`case` is today's, and `searched` is the plan's model, which is used again if it has the same tables."""
    model = searched.model
    worth = 1.0  # of the model's money in that of `case`, which is in the plan's model's
    if any(case.rows(table) != model.inputs.case.rows(table) for table in case.tables):
        model = compile_case(case, clock.check, stock_is_given=True)
        searched = smallest_form(model, clock.check)
        worth = model.money
    alike = replace(searched.problem, probability=np.full(len(case.scenarios), 1 / len(case.scenarios)))
    solution = respond_to(alike, Commitment().vector(model), _GAP, clock)
    if solution is None:
        raise Stopped
    solution, derived = settle_ties(model, searched.in_full(solution), "solving", clock)
    decisions = decode(model, solution.x, solution.responses, derived)[0]
    passed_audit(case, decisions, solution.objective * worth)
    return decisions


def _what_matters(case: Case) -> Case:
    """Without the probabilities, and the choice and cost of new facilities."""
    districts = [
        row.model_copy(update={"site_cost": 0.0, "site": "existing" if row.site == "existing" else "candidate"})
        for row in case.districts
    ]
    return case.model_copy(
        update={
            "districts": tuple(districts),
            "scenarios": tuple(row.model_copy(update={"probability": 1.0}) for row in case.scenarios),
        }
    )
