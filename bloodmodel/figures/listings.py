"""Tables in the planner's words, for the app, the briefing and the terminal. Numbers in them are whole units."""

from collections import Counter, defaultdict

import pandas as pd

from bloodmodel import wording
from bloodmodel.case.catalogue import catalogue_of
from bloodmodel.plan.plan import Plan
from bloodmodel.wording.hospitals import PRODUCT_NAMES


def itineraries(plan: Plan, scenario: str) -> pd.DataFrame:
    """A row for each route that mobile units take, and a column for each period."""
    case, routes = plan.case, Counter[tuple[str, ...]]()
    districts, centres = ({row.id: row.name for row in table} for table in (case.districts, case.centres))
    periods = range(1, len(case.periods.hours) + 1)
    for _, legs in plan.table("itineraries").query("scenario == @scenario").groupby("unit"):
        stops = {
            leg.period: ("→ " if leg.action == "move" else "") + districts[leg.district]
            for leg in legs.itertuples()
        }
        routes[centres[legs["centre"].iloc[0]], *(stops.get(period, "") for period in periods)] += 1
    columns = ["Mobile units", "From", *(wording.period_name(case, period) for period in periods)]
    return pd.DataFrame([(count, *route) for route, count in routes.items()], columns=columns)


def from_outside(plan: Plan, scenario: str) -> pd.DataFrame:
    rows = plan.table("balance").query("scenario == @scenario")
    wide = rows.pivot_table("outside", "product", "group", "sum", sort=False)
    wide = wide[wide.sum(axis=1) >= 0.5].rename(index=PRODUCT_NAMES)
    return wide.assign(All=wide.sum(axis=1)).rename_axis(index="Product", columns=None).reset_index()


def requests(plan: Plan, scenario: str) -> pd.DataFrame:
    loads, rows = plan.table("arrivals").query("scenario == @scenario and units >= 0.5"), []
    for (name, period), load in loads.groupby(["supplier", "period"], sort=False):
        units = load.groupby("product")["units"].sum()
        when = f"hour {sum(plan.case.periods.hours[:period]):g}"
        rows.append(
            {"Supplier": name, "To arrive by": when}
            | {label: units.get(p, 0.0) for p, label in PRODUCT_NAMES.items()}
        )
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


def openings(plan: Plan) -> pd.DataFrame:
    case, states = plan.case, {"existing": "Exists", "required": "To open, as required", "candidate": "To open"}
    rows = [("Facility", d.name, d.site, d.site_cost) for d in case.districts if d.id in plan.open_sites]
    rows += [
        ("Blood centre", c.name, c.rule, c.site_cost if c.rule != "existing" else 0)
        for c in case.rows("centres")
        if c.id in plan.open_centres
    ]
    unit = catalogue_of(case).field("districts.site_cost").unit_in(case.currency)
    cells = [(kind, name, states[rule], 0 if rule == "existing" else cost or 0) for kind, name, rule, cost in rows]
    return pd.DataFrame(
        sorted(cells, key=lambda row: row[2] == "Exists"), columns=["What", "Where", "State", f"Cost ({unit})"]
    )


def prestock(plan: Plan) -> pd.DataFrame:
    stock = pd.DataFrame([plan.prestock[centre.id] for centre in plan.case.centres])
    stock.insert(0, "Blood centre", [centre.name for centre in plan.case.centres], allow_duplicates=True)
    return stock.assign(**{"All groups": stock.iloc[:, 1:].sum(axis=1)})


def scenario_costs(plan: Plan) -> pd.DataFrame:
    titles = {
        "demand": "Needed",
        "met_first_period": f"Given {wording.first_period(plan.case)}",
        "outside": "From outside",
    }
    blood = plan.table("shortage").query("product == 'blood'")[list(titles)].reset_index(drop=True)
    return _by_scenario(plan, {"cost": f"Cost ({plan.case.currency})"}).join(blood.rename(columns=titles))


def scenario_shortages(plan: Plan) -> pd.DataFrame:
    titles = {"urgent": "Urgent red cells", "missed_today": "Missed today", "missed": "With the plan"}
    return _by_scenario(
        plan, titles | {"unmet": "Non-urgent never given", "beyond_capacity": "Patients with no bed"}
    )


def _by_scenario(plan: Plan, titles: dict[str, str]) -> pd.DataFrame:
    rows = plan.table("scenarios")
    frame = pd.DataFrame(
        {"Scenario": rows["name"], "Chance, if one strikes": rows["probability"].map("{:.1%}".format)}
    )
    return frame.join(rows[list(titles)].rename(columns=titles))


def reserve(plan: Plan) -> pd.DataFrame:
    """A row for each place that keeps something."""
    rows, frame = plan.table("reserve"), []
    for _, kept in rows.groupby("place", sort=False):
        cells = {"Place": kept["name"].iloc[0]}
        for row in kept.itertuples():
            is_kept, name = row.units >= 0.5, PRODUCT_NAMES[row.product]
            cells[name] = row.units
            cells[f"{name}: days of use"] = f"{row.days_of_use:.1f}" if is_kept and row.daily_use else ""
            if row.product == "blood":
                cells["Group O"] = wording.percent(row.group_o / row.units) if is_kept else ""
        if kept["units"].max() >= 0.5:
            frame.append(cells | {f"Cost a year ({plan.case.currency})": kept["cost"].sum()})
    unused = [
        PRODUCT_NAMES[product] for product, units in rows.groupby("product")["units"].max().items() if units < 0.5
    ]
    return pd.DataFrame(frame).drop(
        columns=[*unused, *(f"{name}: days of use" for name in unused)], errors="ignore"
    )


def reserve_by_group(plan: Plan) -> pd.DataFrame:
    """Of the centres. Groups that suit the same patients are told as one: the split between them is a tie."""
    case, rows = plan.case, []
    names = {centre.id: centre.name for centre in case.centres}
    suits: dict[tuple[str, str], set[str]] = defaultdict(set)
    for pair in case.compatibility:
        suits[pair.product, pair.donor].add(pair.recipient)
    for id_, products in plan.commitment.reserve.items():
        for product, units in products.items():
            if isinstance(units, dict) and sum(units.values()) >= 0.5:
                alike: dict[frozenset[str], list[str]] = defaultdict(list)
                for group in units:
                    alike[frozenset(suits[product, group])].append(group)
                totals = {" or ".join(groups): sum(units[group] for group in groups) for groups in alike.values()}
                told = "; ".join(
                    f"{wording.whole(total)} of {groups}" for groups, total in totals.items() if total >= 0.5
                )
                rows.append({"Blood centre": names[id_], "Product": PRODUCT_NAMES[product], "Units": told})
    return pd.DataFrame(rows)


def hospitals(plan: Plan, scenario: str, product: str) -> pd.DataFrame:
    each = plan.table("hospitals").query("scenario == @scenario").set_index("hospital")
    periods = plan.table("hospital_balance").query("scenario == @scenario and product == @product")
    totals = (
        periods.groupby("hospital")[["demand", "from_shelf", "delivered", "missed", "unmet"]].sum().loc[each.index]
    )
    met = map(wording.share, totals["from_shelf"] + totals["delivered"], totals["demand"])
    titles = {"demand": "Needed", "from_shelf": "From its shelf", "delivered": "Delivered"}
    titles |= {"missed": "Urgent, missed", "unmet": "Never given"}
    cut_off = [f"{hours:g} hours" if hours else "" for hours in each["cut_off_hours"]]
    frame = pd.DataFrame({"Hospital": each["name"], "Patients": each["patients"], "Cut off for": cut_off})
    return frame.join(totals.rename(columns=titles)).assign(**{"Need met": list(map(wording.percent, met))})


def _by_period(plan: Plan, flows: pd.DataFrame, start: str, end: str, titles: tuple[str, str]) -> pd.DataFrame:
    """A row for each pair of ends, and a column for each period."""
    case = plan.case
    names = {row.id: row.name for row in case.stores}
    wide = flows.pivot_table("units", [start, end], "period", "sum", 0, sort=False)
    wide = wide.reindex(columns=range(1, len(case.periods.hours) + 1), fill_value=0)
    wide = wide[wide.max(axis=1) >= 0.5].rename(columns=lambda period: wording.period_name(case, period))
    frame = wide.reset_index().rename_axis(columns=None)
    for column in {start, end} & {"centre", "hospital"}:
        frame[column] = frame[column].map(names)
    return frame.rename(columns=dict(zip((start, end), titles, strict=True)))


def transfers(plan: Plan, scenario: str, product: str) -> pd.DataFrame:
    flows = plan.table("transfers").query("scenario == @scenario and product == @product")
    return _by_period(plan, flows.sort_values(["centre", "hospital"]), "centre", "hospital", ("From", "To"))


def arrivals(plan: Plan, scenario: str, product: str) -> pd.DataFrame:
    flows = plan.table("arrivals").query("scenario == @scenario and product == @product")
    return _by_period(plan, flows, "supplier", "centre", ("From", "To"))


def as_text(frame: pd.DataFrame) -> list[list[str]]:
    """With the headings first."""
    cells = [[cell if isinstance(cell, str) else wording.whole(cell) for cell in row] for row in frame.to_numpy()]
    return [list(map(str, frame.columns)), *cells]
