"""How each hospital fares, and the sums by district. Maps, tables and response cards all start here."""

import pandas as pd

from bloodmodel.plan.plan import Plan

_UNITS = ["demand", "from_shelf", "delivered", "missed", "unmet"]


def outcomes(plan: Plan, scenario: str, product: str = "blood", period: int | None = None) -> pd.DataFrame:
    """A row for each hospital, by its id, in the case's order. The figures run to the end of `period`, or of all.

    `is_cut_off` is of that period, or else of any time.
    """
    each = plan.table("hospitals")
    each = each[each["scenario"] == scenario].set_index("hospital")
    balance = plan.table("hospital_balance")
    balance = balance[(balance["scenario"] == scenario) & (balance["product"] == product)]
    if period is None:
        is_cut_off = each["cut_off_hours"] > 0
    else:
        balance = balance[balance["period"] <= period]
        is_cut_off = balance.groupby("hospital")["reach"].last() < 1
    rows = each[["district", "patients", "cut_off_hours"]].join(balance.groupby("hospital")[_UNITS].sum())
    return rows.assign(is_cut_off=is_cut_off, met=_share_met(rows))


def _share_met(rows: pd.DataFrame) -> pd.Series:
    """Where nothing is needed, all of it is met."""
    given = rows["from_shelf"] + rows["delivered"]
    return (given / rows["demand"]).where(rows["demand"] > 1e-6, 1.0)


def worst_first(rows: pd.DataFrame) -> pd.DataFrame:
    """By the urgent units missed, then by the others never given, each as the tables round it, then by need."""
    order = rows[["missed", "unmet", "demand"]].round().sort_values(["missed", "unmet", "demand"], ascending=False)
    return rows.loc[order.index]


def summed(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of `outcomes`, added up by district. `least_met` keeps a sum from hiding a hospital that gets little."""
    groups = rows.groupby("district", sort=False)
    sums = groups[["patients", *_UNITS]].sum()
    return sums.assign(
        hospitals=groups.size(),
        cut_off=groups["is_cut_off"].sum(),
        met=_share_met(sums),
        least_met=groups["met"].min(),
    )
