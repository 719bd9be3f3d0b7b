"""Plan a city's blood supply for an earthquake. The names in `__all__` are public; all else is internal."""

from bloodmodel.case.change import change
from bloodmodel.case.conversion import convert
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.files import export
from bloodmodel.files.cases.loading import load
from bloodmodel.hazard.earthquake import add_shakemap
from bloodmodel.lshaped.highs import SolverError
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import NoPlanError, solve
from bloodmodel.report import write_report

__all__ = [
    "Case",
    "CaseError",
    "InfeasibleError",
    "NoPlanError",
    "Plan",
    "SolverError",
    "add_shakemap",
    "change",
    "convert",
    "export",
    "load",
    "solve",
    "write_report",
]
