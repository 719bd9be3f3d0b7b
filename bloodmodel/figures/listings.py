"""Tables in the planner's words, for the app, the briefing and the terminal. Numbers in them are whole units."""

from collections import Counter, defaultdict

import pandas as pd

from bloodmodel import wording
from bloodmodel.case.catalogue import catalogue_of
from bloodmodel.case.problems import either
from bloodmodel.language import clauses, isolated, number, say, say_in, spoken
from bloodmodel.plan.plan import Plan
from bloodmodel.wording import PRODUCT_NAMES


def itineraries(plan: Plan, scenario: str) -> pd.DataFrame:
    """A row for each route that mobile units take, and a column for each period."""
    case, routes = plan.case, Counter[tuple[str, ...]]()
    districts, centres = (wording.names_of(case, table) for table in ("districts", "centres"))
    periods = range(1, len(case.periods.hours) + 1)
    for _, legs in plan.table("itineraries").query("scenario == @scenario").groupby("unit"):
        stops = {
            leg.period: say("→ {place}", place=districts[leg.district])
            if leg.action == "move"
            else districts[leg.district]
            for leg in legs.itertuples()
        }
        routes[centres[legs["centre"].iloc[0]], *(stops.get(period, "") for period in periods)] += 1
    columns = [
        say("Mobile units"),
        say_in("place", "From"),
        *(wording.period_name(case, period) for period in periods),
    ]
    return pd.DataFrame([(count, *route) for route, count in routes.items()], columns=columns)


def from_outside(plan: Plan, scenario: str) -> pd.DataFrame:
    rows = plan.table("balance").query("scenario == @scenario")
    wide = rows.pivot_table("outside", "product", "group", "sum", sort=False)
    wide = wide[wide.sum(axis=1) >= 0.5].rename(
        index=lambda product: spoken(PRODUCT_NAMES[product]), columns=isolated
    )
    return (
        wide.assign(**{say("All"): wide.sum(axis=1)}).rename_axis(index=say("Product"), columns=None).reset_index()
    )


def requests(plan: Plan, scenario: str) -> pd.DataFrame:
    loads, rows = plan.table("arrivals").query("scenario == @scenario and units >= 0.5"), []
    for (name, period), load in loads.groupby(["supplier", "period"], sort=False):
        units = load.groupby("product")["units"].sum()
        when = say("hour {hour:g}", hour=sum(plan.case.periods.hours[:period]))
        rows.append(
            {say("Supplier"): wording.supplier_name(plan.case, name), say("To arrive by"): when}
            | {spoken(label): units.get(p, 0.0) for p, label in PRODUCT_NAMES.items()}
        )
    return pd.DataFrame(rows)


def balance(plan: Plan, scenario: str, product: str) -> pd.DataFrame:
    case, rows = plan.case, plan.table("balance").query("scenario == @scenario and product == @product")
    by_period = rows.groupby(["period", "group"])[["demand", "met", "waiting", "outside", "stock"]].sum()
    totals = by_period.groupby("group").sum()
    columns = {say("Needed"): totals["demand"], say("Given from the city"): totals["met"]}
    last = len(case.periods.hours)
    for period in range(1, last + 1):
        hour = sum(case.periods.hours[:period])
        if period < last:
            columns[say("Waiting at hour {hour:g}", hour=hour)] = by_period.loc[period, "waiting"]
        columns[say("In stock at hour {hour:g}", hour=hour)] = by_period.loc[period, "stock"]
    frame = pd.DataFrame(columns | {say("From outside"): totals["outside"]}).loc[
        [row.group for row in case.blood_groups]
    ]
    return (
        pd.concat([frame.rename(index=isolated), frame.sum().to_frame(say("All")).T])
        .rename_axis(say("Group"))
        .reset_index()
    )


def openings(plan: Plan) -> pd.DataFrame:
    case, states = (
        plan.case,
        {"existing": say("Exists"), "required": say("To open, as required"), "candidate": say("To open")},
    )
    rows = [(say("Facility"), d.label, d.site, d.site_cost) for d in case.districts if d.id in plan.open_sites]
    rows += [
        (say("Blood centre"), c.label, c.rule, c.site_cost if c.rule != "existing" else 0)
        for c in case.rows("centres")
        if c.id in plan.open_centres
    ]
    unit = catalogue_of(case).field("districts.site_cost").unit_in(case.currency)
    cells = [(kind, name, states[rule], 0 if rule == "existing" else cost or 0) for kind, name, rule, cost in rows]
    return pd.DataFrame(
        sorted(cells, key=lambda row: row[2] == say("Exists")),
        columns=[say("What"), say("Where"), say("State"), wording.with_unit(say("Cost"), unit)],
    )


def prestock(plan: Plan) -> pd.DataFrame:
    stock = pd.DataFrame([plan.prestock[centre.id] for centre in plan.case.centres]).rename(columns=isolated)
    stock.insert(0, say("Blood centre"), [centre.label for centre in plan.case.centres], allow_duplicates=True)
    return stock.assign(**{say("All groups"): stock.iloc[:, 1:].sum(axis=1)})


def scenario_costs(plan: Plan) -> pd.DataFrame:
    titles = {
        "demand": say("Needed"),
        "met_first_period": say("Given {when}", when=wording.first_period(plan.case)),
        "outside": say("From outside"),
    }
    blood = plan.table("shortage").query("product == 'blood'")[list(titles)].reset_index(drop=True)
    return _by_scenario(plan, {"cost": wording.with_unit(say("Cost"), plan.case.currency)}).join(
        blood.rename(columns=titles)
    )


def scenario_shortages(plan: Plan) -> pd.DataFrame:
    titles = {
        "urgent": say("Urgent red cells"),
        "missed_today": say("Missed today"),
        "missed": say("With the plan"),
    }
    frame = _by_scenario(
        plan, titles | {"unmet": say("Non-urgent never given"), "beyond_capacity": say("Patients with no bed")}
    )
    if plan.today is None:
        frame[titles["missed_today"]] = spoken(say("not worked out"))
    return frame


def _by_scenario(plan: Plan, titles: dict[str, str]) -> pd.DataFrame:
    rows = plan.table("scenarios")
    frame = pd.DataFrame(
        {
            say("Scenario"): rows["scenario"].map(wording.names_of(plan.case, "scenarios")),
            say("Chance, if one strikes"): rows["probability"].map(lambda chance: number(chance, ".1%")),
        }
    )
    return frame.join(rows[list(titles)].rename(columns=titles))


def days_of_use(product: str) -> str:
    return say("{product}: days of use", product=PRODUCT_NAMES[product])


def reserve_by_group(plan: Plan) -> pd.DataFrame:
    """Of the centres. Groups that suit the same patients are told as one: the split between them is a tie."""
    case, rows = plan.case, []
    names = wording.names_of(case, "centres")
    suits: dict[tuple[str, str], set[str]] = defaultdict(set)
    for pair in case.compatibility:
        suits[pair.product, pair.donor].add(pair.recipient)
    for id_, products in plan.commitment.reserve.items():
        for product, units in products.items():
            if isinstance(units, dict) and sum(units.values()) >= 0.5:
                alike: dict[frozenset[str], list[str]] = defaultdict(list)
                for group in units:
                    alike[frozenset(suits[product, group])].append(group)
                totals = {either(groups): sum(units[group] for group in groups) for groups in alike.values()}
                told = clauses(
                    say("{units} of {groups}", units=wording.whole(total), groups=groups)
                    for groups, total in totals.items()
                    if total >= 0.5
                )
                rows.append(
                    {
                        say("Blood centre"): names[id_],
                        say("Product"): spoken(PRODUCT_NAMES[product]),
                        say("Units"): told,
                    }
                )
    return pd.DataFrame(rows)


def by_period(plan: Plan, flows: pd.DataFrame, ends: list[str]) -> pd.DataFrame:
    """A row for each pair of ends, and a column for each period."""
    case = plan.case
    wide = flows.pivot_table("units", ends, "period", "sum", 0, sort=False)
    wide = wide.reindex(columns=range(1, len(case.periods.hours) + 1), fill_value=0)
    wide = wide[wide.max(axis=1) >= 0.5].rename(columns=lambda period: wording.period_name(case, period))
    return wide.reset_index().rename_axis(columns=None)


def arrivals(plan: Plan, scenario: str, product: str) -> pd.DataFrame:
    flows = plan.table("arrivals").query("scenario == @scenario and product == @product")
    flows["supplier"] = [wording.supplier_name(plan.case, name) for name in flows["supplier"]]
    frame = by_period(plan, flows, ["supplier", "centre"])
    frame["centre"] = frame["centre"].map(wording.names_of(plan.case, "centres"))
    return frame.rename(columns={"supplier": say_in("place", "From"), "centre": say_in("place", "To")})


def as_text(frame: pd.DataFrame) -> list[list[str]]:
    """With the headings first."""
    cells = [[cell if isinstance(cell, str) else wording.whole(cell) for cell in row] for row in frame.to_numpy()]
    return [list(map(str, frame.columns)), *cells]
