"""Plan a city's blood supply for an earthquake. The names in `__all__` are public; all else is internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bloodmodel.case.change import change
    from bloodmodel.case.conversion import convert
    from bloodmodel.case.problems import CaseError
    from bloodmodel.case.schema import Case
    from bloodmodel.files import export
    from bloodmodel.files.cases.loading import load
    from bloodmodel.files.scripting.city import new_city
    from bloodmodel.files.scripting.sources import Boundaries, Table
    from bloodmodel.files.scripting.tables import import_table
    from bloodmodel.hazard.earthquake import add_shakemap
    from bloodmodel.lshaped.highs import SolverError
    from bloodmodel.plan.conflict import InfeasibleError
    from bloodmodel.plan.plan import Plan
    from bloodmodel.plan.solving import NoPlanError, solve
    from bloodmodel.report import write_report

__all__ = [
    "Boundaries",
    "Case",
    "CaseError",
    "InfeasibleError",
    "NoPlanError",
    "Plan",
    "SolverError",
    "Table",
    "add_shakemap",
    "change",
    "convert",
    "export",
    "import_table",
    "load",
    "new_city",
    "solve",
    "write_report",
]

# Each is imported when it is first used, so that `bloodmodel --help` and `check` do not wait for the solver.
_HOMES = {
    "case.change": ("change",),
    "case.conversion": ("convert",),
    "case.problems": ("CaseError",),
    "case.schema": ("Case",),
    "files": ("export",),
    "files.cases.loading": ("load",),
    "files.scripting.city": ("new_city",),
    "files.scripting.sources": ("Boundaries", "Table"),
    "files.scripting.tables": ("import_table",),
    "hazard.earthquake": ("add_shakemap",),
    "lshaped.highs": ("SolverError",),
    "plan.conflict": ("InfeasibleError",),
    "plan.plan": ("Plan",),
    "plan.solving": ("NoPlanError", "solve"),
    "report": ("write_report",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"bloodmodel.{home}"), name)
    raise AttributeError(f"module 'bloodmodel' has no attribute {name!r}")  # not shown


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
