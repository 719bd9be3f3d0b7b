"""A plan as tidy tables. Rows follow the order of the case's own tables."""

from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.plan.result import Result
from bloodmodel.plan.tables.hospitals import HospitalTables
from bloodmodel.plan.tables.paper import PaperTables
from bloodmodel.plan.tables.shared import Tables

_TABLES: dict[str, type[Tables]] = {PAPER.model: PaperTables, HOSPITALS.model: HospitalTables}


def tables_of(plan: Result) -> Tables:
    return _TABLES[plan.case.model](plan)
