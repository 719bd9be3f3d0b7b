"""The tables that have a row for each hospital. Of many, they name a few and sum the rest by district.

Numbers in them are whole units.
"""

import pandas as pd

from bloodmodel import wording
from bloodmodel.case.hospital_districts import hospital_districts
from bloodmodel.case.schema import Case
from bloodmodel.figures.focus import WHOLE_CITY, Focus, has_many_hospitals
from bloodmodel.figures.hospital_outcomes import outcomes, summed, worst_first
from bloodmodel.figures.listings import by_period, days_of_use
from bloodmodel.language import number, say, say_count, say_in, spoken
from bloodmodel.plan.plan import Plan
from bloodmodel.wording import PRODUCT_NAMES

MOST_NAMED = 10
_DISTRICTS_ON_A_CARD = 10


def split(plan: Plan, scenario: str, product: str, focus: Focus = WHOLE_CITY) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The outcomes of the hospitals to name, and of the rest, with the worst off first.

    Of many, those in the district in focus are named, or else the worst off. The hospital in focus leads.
    """
    rows = worst_first(outcomes(plan, scenario, product))
    rows = rows.iloc[(rows.index != focus.hospital).argsort(kind="stable")]
    if not has_many_hospitals(plan.case):
        return rows, rows.iloc[:0]
    if focus.district is None:
        return rows.iloc[:MOST_NAMED], rows.iloc[MOST_NAMED:]
    is_there = rows["district"] == focus.district
    return rows[is_there], rows[~is_there]


def _labels(case: Case, table: str, ids: pd.Index | pd.Series) -> list[str]:
    rows = {row.id: row for row in case.rows(table)}
    return [spoken(rows[id_].label) for id_ in ids]


def _shortage(rows: pd.DataFrame) -> dict[str, object]:
    return {
        say("Urgent, missed"): rows["missed"],
        say("Never given"): rows["unmet"],
        say("Need met"): [spoken(wording.percent(share)) for share in rows["met"]],
    }


def _supply(rows: pd.DataFrame) -> dict[str, object]:
    return {
        say("Needed"): rows["demand"],
        say("From its shelf"): rows["from_shelf"],
        say("Delivered"): rows["delivered"],
        say("Patients"): rows["patients"],
    }


def _hours(hours: float) -> str:
    if not hours:
        return ""
    if hours == 1:
        return spoken(say("{hours:g} hour", hours=hours))
    return spoken(say("{hours:g} hours", hours=hours))


def _each_hospital(case: Case, rows: pd.DataFrame) -> dict[str, object]:
    columns: dict[str, object] = {say("Hospital"): _labels(case, "hospitals", rows.index)}
    if has_many_hospitals(case):
        columns[say("District")] = _labels(case, "districts", rows["district"])
    return columns | _shortage(rows) | {say("Cut off for"): [_hours(hours) for hours in rows["cut_off_hours"]]}


def _each_district(names: list[str], sums: pd.DataFrame) -> dict[str, object]:
    return {
        say("District"): names,
        say("Hospitals"): sums["hospitals"],
        **_shortage(sums),
        say("Least met"): [spoken(wording.percent(share)) for share in sums["least_met"]],
        say("Cut off"): sums["cut_off"],
    }


def hospitals(plan: Plan, scenario: str, product: str, focus: Focus = WHOLE_CITY) -> pd.DataFrame:
    named, _ = split(plan, scenario, product, focus)
    return pd.DataFrame(_each_hospital(plan.case, named) | _supply(named))


def other_hospitals(plan: Plan, scenario: str, product: str, focus: Focus = WHOLE_CITY) -> pd.DataFrame:
    """Those that `hospitals` leaves out, by district."""
    _, rest = split(plan, scenario, product, focus)
    sums = worst_first(summed(rest))
    frame = pd.DataFrame(_each_district(_labels(plan.case, "districts", sums.index), sums) | _supply(sums))
    return frame.rename(columns={say("From its shelf"): say("From shelves")})


def every_hospital(plan: Plan, scenario: str) -> pd.DataFrame:
    """Red cells at them all, however many, for the workbook."""
    rows = worst_first(outcomes(plan, scenario))
    columns = {
        say("Hospital"): _labels(plan.case, "hospitals", rows.index),
        say("District"): _labels(plan.case, "districts", rows["district"]),
        **_shortage(rows),
        say("Hours cut off"): rows["cut_off_hours"],
    }
    columns[say("Need met")] = rows["met"]  # in full, where the pages round it
    return pd.DataFrame(columns | _supply(rows)).reset_index(drop=True)


def hospitals_on_a_card(plan: Plan, scenario: str) -> pd.DataFrame:
    named, _ = split(plan, scenario, "blood")
    return pd.DataFrame(_each_hospital(plan.case, named) | {say("Needed"): named["demand"]})


def other_hospitals_on_a_card(plan: Plan, scenario: str) -> pd.DataFrame:
    """The districts that are best off share the last row, so that the two tables still add up to the city."""
    _, rest = split(plan, scenario, "blood")
    sums = worst_first(summed(rest))
    names = _labels(plan.case, "districts", sums.index)
    if len(sums) > _DISTRICTS_ON_A_CARD:
        last = _DISTRICTS_ON_A_CARD - 1
        remainder = rest[rest["district"].isin(sums.index[last:])].assign(district="")
        others = say_count("{count:,} other district", "{count:,} other districts", len(sums) - last)
        names = [*names[:last], spoken(others)]
        sums = pd.concat([sums.iloc[:last], summed(remainder)])
    return pd.DataFrame(_each_district(names, sums) | {say("Needed"): sums["demand"]})


def _row_names(case: Case, ids: pd.Series, named: pd.Index) -> tuple[pd.Series, dict[tuple[str, str], str]]:
    """For each of these places, the row that it is added into; and the name of each such row.

    A row is ("place", id) for a centre or a named hospital, and ("district", id) for a district's other hospitals.
    """
    districts = hospital_districts(case)
    row_of = {
        id_: ("district", districts[id_]) if id_ in districts and id_ not in named else ("place", id_)
        for id_ in ids.unique()
    }
    members: dict[tuple[str, str], list[str]] = {}
    for id_, row in row_of.items():
        members.setdefault(row, []).append(id_)
    places = {row.id: row for row in case.stores}
    district_names = wording.names_of(case, "districts")
    names = {}
    for (kind, id_), its_places in members.items():
        if kind == "place":
            name = places[id_].label
        else:
            name = say_count(
                "{district}: {count:,} other hospital",
                "{district}: {count:,} other hospitals",
                len(its_places),
                district=district_names[id_],
            )
        names[kind, id_] = spoken(name)
    return ids.map(row_of.get), names


def transfers(plan: Plan, scenario: str, product: str, focus: Focus = WHOLE_CITY) -> pd.DataFrame:
    """In the order of `hospitals`, and then of `other_hospitals`."""
    case = plan.case
    named, rest = split(plan, scenario, product, focus)
    order = [("place", id_) for id_ in named.index] + [("district", id_) for id_ in worst_first(summed(rest)).index]
    flows = plan.table("transfers")
    flows = flows[(flows["scenario"] == scenario) & (flows["product"] == product)]
    rows, names = _row_names(case, flows["hospital"], named.index)
    position = {row: at for at, row in enumerate(order)}
    flows = flows.assign(to=[position[row] for row in rows]).sort_values(["to", "centre"])
    frame = by_period(plan, flows, ["centre", "to"])
    frame["centre"] = _labels(case, "centres", frame["centre"])
    frame["to"] = [names[order[at]] for at in frame["to"]]
    return frame.rename(columns={"centre": say_in("place", "From"), "to": say_in("place", "To")})


def _kept(plan: Plan) -> pd.DataFrame:
    """The rows of the table "reserve" for the places that keep something."""
    rows = plan.table("reserve")
    return rows[rows.groupby("place")["units"].transform("max") >= 0.5]


def _reserve(plan: Plan, rows: pd.DataFrame, named: pd.Index) -> pd.DataFrame:
    if rows.empty:
        return pd.DataFrame()
    keys, names = _row_names(plan.case, rows["place"], named)
    position = {row: at for at, row in enumerate(names)}
    rows = rows.assign(row=[position[key] for key in keys])
    sums = rows.groupby(["product", "row"])[["units", "group_o", "daily_use"]].sum()
    columns: dict[str, object] = {say("Place"): list(names.values())}
    for product, label in PRODUCT_NAMES.items():
        own = sums.loc[product]
        if own["units"].max() < 0.5:
            continue
        columns[spoken(label)] = own["units"]
        columns[days_of_use(product)] = [
            spoken(number(row.units / row.daily_use, ".1f")) if row.units >= 0.5 and row.daily_use else ""
            for row in own.itertuples()
        ]
        if product == "blood":
            columns[say("Group O")] = [
                spoken(wording.percent(row.group_o / row.units)) if row.units >= 0.5 else ""
                for row in own.itertuples()
            ]
    columns[wording.with_unit(say("Cost a year"), plan.case.currency)] = rows.groupby("row")["cost"].sum()
    return pd.DataFrame(columns).reset_index(drop=True)


def reserve(plan: Plan) -> pd.DataFrame:
    """A row for each place that keeps something."""
    rows = _kept(plan)
    return _reserve(plan, rows, pd.Index(rows["place"]))


def reserve_in_brief(plan: Plan) -> pd.DataFrame:
    """The centres, the hospitals that keep most, and the other hospitals by district."""
    rows = plan.table("reserve")
    totals = rows[rows["kind"] == "hospital"].groupby("place")["units"].sum()
    totals = totals[totals > 1e-6].sort_values(ascending=False, kind="stable")
    named = totals[totals >= 0.5].index[:MOST_NAMED]
    in_its_district = totals.drop(named).groupby(hospital_districts(plan.case)).transform("sum")
    rest = in_its_district[in_its_district >= 0.5].sort_values(ascending=False, kind="stable").index
    centres = _kept(plan).query("kind == 'centre'")["place"].unique()
    order = [*centres, *named, *rest]
    return _reserve(plan, rows.set_index("place").loc[order].reset_index(), named)
