"""Why a case has no plan: which scenario, which limit, and the numbers that conflict."""

from collections.abc import Sequence
from contextlib import suppress

from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.language import say, together
from bloodmodel.lshaped.clock import Clock, Stopped
from bloodmodel.model.matrices import CompiledModel
from bloodmodel.plan.conflict.hospitals import HospitalExplainer
from bloodmodel.plan.conflict.paper import PaperExplainer
from bloodmodel.plan.conflict.search import Conflict, Explainer

_EXPLAINERS: dict[str, type[Explainer]] = {PAPER.model: PaperExplainer, HOSPITALS.model: HospitalExplainer}


class InfeasibleError(Exception):
    """No plan keeps all of the case's limits. `conflicts` says which, and by how much."""

    def __init__(self, conflicts: Sequence[Conflict]) -> None:
        self.conflicts = tuple(conflicts)
        super().__init__(self.conflicts)

    def __str__(self) -> str:
        return together(*(conflict.message for conflict in self.conflicts), between="\n")


def explain(model: CompiledModel, clock: Clock) -> list[Conflict]:
    conflicts: list[Conflict] = []
    with suppress(Stopped):
        _EXPLAINERS[model.inputs.case.model](model, clock).find(conflicts)
    message = say(
        "No plan keeps the budget, the first-period targets and the outside limits together, and the search for "
        "the one at fault ended without an answer. Relax them one at a time, or allow more time."
    )
    return conflicts or [Conflict(None, "several", None, None, message)]
