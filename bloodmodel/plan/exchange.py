"""A plan with all its money in another currency. Its decisions, and its gap, are the same."""

from dataclasses import replace

from bloodmodel.case.currency import case_in
from bloodmodel.case.exchange import Exchange
from bloodmodel.plan.plan import Plan


def plan_in(plan: Plan, exchange: Exchange) -> Plan:
    factor = exchange.rate / Exchange.of(plan.case.currency, plan.case.sources).rate
    return replace(
        plan,
        case=case_in(plan.case, exchange),
        objective=plan.objective * factor,
        bound=plan.bound * factor,
        costs=plan.costs * factor,
        history=tuple(
            replace(one, objective=one.objective * factor, bound=one.bound * factor) for one in plan.history
        ),
    )
