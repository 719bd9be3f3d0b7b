"""The least that must be spent before the earthquake to keep a case's targets and outside limits."""

from dataclasses import replace

from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.lshaped.clock import Clock
from bloodmodel.model.matrices import compile_case
from bloodmodel.plan.options import Options
from bloodmodel.plan.solving import Watch, blaming_extremes, run_method

_CLEAR_OF_THE_EDGE = 1e-6


def has_limits(case: Case) -> bool:
    """Without them, doing nothing is a plan."""
    has_targets = any(row.first_period_service for row in case.scenarios)
    return has_targets or any(case.products[product].outside_limit is not None for product in PRODUCTS)


def least_budget(case: Case, options: Options, watch: Watch) -> float | None:
    """One that has a plan, within the gap of the least. None if the solve ends without any."""
    with blaming_extremes(case):
        model = compile_case(case)
        only_limits = replace(model.problem, probability=0 * model.problem.probability)
        found = run_method(only_limits, options, Clock(options.time_limit, watch.cancel)).solution
    return found.objective * model.money * (1 + _CLEAR_OF_THE_EDGE) if found else None
