"""The Response page's tables, in the planner's words."""

import pandas as pd

from bloodmodel import wording
from bloodmodel.plan.plan import Plan


def itineraries(plan: Plan, scenario: str) -> pd.DataFrame:
    """A row for each mobile unit, and a column for each period."""
    case, rows = plan.case, []
    districts, centres = ({row.id: row.name for row in table} for table in (case.districts, case.centres))
    for unit, legs in plan.table("itineraries").query("scenario == @scenario").groupby("unit"):
        stops = {wording.period_name(case, n): "at base" for n in range(1, len(case.periods.hours) + 1)}
        for leg in legs.itertuples():
            place = districts[leg.district]
            stops[wording.period_name(case, leg.period)] = {"launch": place, "move": f"→ {place}", "stay": "stays"}[
                leg.action
            ]
        rows.append({"Unit": unit, "From": centres[legs["centre"].iloc[0]], **stops, "km": legs["km"].sum()})
    return pd.DataFrame(rows)


def balance(plan: Plan, scenario: str, product: str) -> pd.DataFrame:
    case, rows = plan.case, plan.table("balance").query("scenario == @scenario and product == @product")
    by_period = rows.groupby(["period", "group"])[["demand", "met", "waiting", "outside", "stock"]].sum()
    totals = by_period.groupby("group").sum()
    columns = {"Needed": totals["demand"], "Given from the city": totals["met"]}
    last = len(case.periods.hours)
    for period in range(1, last + 1):
        hour = sum(case.periods.hours[:period])
        if period < last:
            columns[f"Waiting at hour {hour:g}"] = by_period.loc[period, "waiting"]
        columns[f"In stock at hour {hour:g}"] = by_period.loc[period, "stock"]
    frame = pd.DataFrame(columns | {"From outside": totals["outside"]}).loc[
        [row.group for row in case.blood_groups]
    ]
    return pd.concat([frame, frame.sum().to_frame("All").T]).rename_axis("Group").reset_index()
