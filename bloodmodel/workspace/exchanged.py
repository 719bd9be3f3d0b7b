"""An analysis's outcome with all its money in another currency. What it found still holds."""

from dataclasses import replace
from typing import Any

import pandas as pd

from bloodmodel.analysis.firmness import Firmness
from bloodmodel.analysis.information import InformationValue
from bloodmodel.analysis.inputs import NumericInput
from bloodmodel.analysis.sweeps import Swept
from bloodmodel.case.currency import converted
from bloodmodel.case.exchange import Exchange
from bloodmodel.case.schema import Case
from bloodmodel.hazard.stress import StressTest
from bloodmodel.plan.exchange import plan_in
from bloodmodel.plan.plan import Plan
from bloodmodel.workspace.jobs import Outcome

_MONEY_COLUMNS = (
    *("budget", "cost", "bound", "spent", "spending", "tail_cost"),
    *("extra_least", "extra_most", "cost_saved", "spending_saved"),
)


def outcome_in(outcome: Outcome, case: Case) -> Outcome:
    """In the currency of `case`, which is the one that it was of. Raises CaseError if a sum grows too large."""
    exchange = Exchange.of(case.currency, case.sources)
    if outcome.exchange in (None, exchange):
        return outcome
    factor = exchange.rate / outcome.exchange.rate
    result = _result_in(outcome.result, exchange, factor)
    details = outcome.details
    if isinstance(details, Plan):
        details = plan_in(details, exchange)
    elif isinstance(details, Swept) and (target := NumericInput(case, details.address)).is_money:
        shown = [converted(value, factor) for value in details.shown]
        details = replace(details, unit=target.spec.unit_in(case.currency), now=target.current(), shown=shown)
        if result is not None:
            result = result.assign(value=shown[: len(result)])
    return replace(outcome, result=result, details=details, exchange=exchange)


def _result_in(result: Any, exchange: Exchange, factor: float) -> Any:
    match result:
        case None:
            return None
        case Plan():
            return plan_in(result, exchange)
        case pd.DataFrame():
            return _table_in(result, exchange, factor)
        case Firmness():
            return replace(
                result, plan=plan_in(result.plan, exchange), sites=_table_in(result.sites, exchange, factor)
            )
        case InformationValue():
            return replace(
                result,
                plan=plan_in(result.plan, exchange),
                wait_and_see=result.wait_and_see.times(factor),
                evpi=result.evpi.times(factor),
                vss=result.vss and result.vss.times(factor),
            )
        case StressTest():
            summary = result.summary.copy()
            summary.loc[summary["figure"].isin(_MONEY_COLUMNS), ["value", "low", "high"]] *= factor
            return StressTest(plan_in(result.tested, exchange), summary)
    raise TypeError(f"{type(result).__name__} cannot be put in another currency")  # not shown


def _table_in(table: pd.DataFrame, exchange: Exchange, factor: float) -> pd.DataFrame:
    columns = {name: table[name] * factor for name in _MONEY_COLUMNS if name in table}
    if "plan" in table:
        columns["plan"] = pd.Series([plan and plan_in(plan, exchange) for plan in table["plan"]], dtype=object)
    return table.assign(**columns)
