"""A plan for spreadsheets and for GIS."""

import json
import re
from collections.abc import Callable
from typing import Any

import pandas as pd
import shapely

from bloodmodel import wording
from bloodmodel.case.geography import cut_at_180, lon_lat
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.figures import hospital_listings, listings
from bloodmodel.figures.charts import charted_scenarios
from bloodmodel.figures.maps import district_figures
from bloodmodel.figures.panels import Panel, panels
from bloodmodel.files import workbook_of
from bloodmodel.files.maps.layer import oriented
from bloodmodel.language import (
    ENGLISH,
    current,
    english,
    known,
    mark,
    number,
    say,
    say_in,
    speaking,
    together,
    without_marks,
)
from bloodmodel.plan.plan import Plan
from bloodmodel.report.assumptions import assumptions

_EXCEL_ROWS = 1_048_575
_PRO_RATA = "District shortages are pro rata."  # not shown
_GUIDE = mark(
    "The sheets up to the assumptions are for reading. Those with grey tabs hold every figure, for programs: "
    "amounts of blood are in units, and money in the currency above."
)


def workbook(plan: Plan, run: str = "") -> bytes:
    """The summary, the sheets for reading, and the plan's tables. `run` is the plan's name in its workshop."""
    tables = {name: _with_names(plan, plan.table(name)) for name in plan.table_names}
    too_long = [name for name, table in tables.items() if len(table) > _EXCEL_ROWS]
    for_programs = {name: table for name, table in tables.items() if name not in too_long}
    sheets = {
        "summary": _summary(plan, run, too_long),
        **_for_people(plan),
        "assumptions": _plain(assumptions(plan.case)),
        **for_programs,
    }
    return workbook_of(sheets, _format, greyed=for_programs, listings=["summary"])


def _summary(plan: Plan, run: str, too_long: list[str]) -> pd.DataFrame:
    told = wording.story(plan)
    summary: dict[str, Any] = {say("Case"): plan.case.label}
    if run:
        summary[say_in("a solved plan", "Run")] = run
    summary |= {
        say("About the case"): together(known(plan.case.description or ""), *plan.case.notices),
        say("Plan"): told.recommendation(),
        say("What is proven"): wording.assurance(plan),
        say("Currency"): known(plan.case.currency),
        told.price.label: told.cost,
        say("Objective"): plan.objective,
        say("Lower bound"): plan.bound,
        say("Gap"): plan.gap,
        **told.key_figures(),
    }
    if plan.case.rows("hospitals") and plan.today is None:
        summary[say("Today")] = say(
            "Today's shortage is not worked out for this plan. Its cells in the tables are blank, which is not 0."
        )
    summary[say("What it does for patients")] = together(told.finding(), told.caution())
    summary[say("The sheets")] = _GUIDE
    if current() is not ENGLISH:
        summary[say("Language")] = say(
            "This translation was made by a model, and has not been checked by a native reader."
        )
    if too_long:
        summary[say("Left out, as too long for Excel")] = ", ".join(too_long)
    headings = [say_in("summary heading", "figure"), say_in("summary heading", "value")]
    return pd.DataFrame(summary.items(), columns=headings, dtype=object)


def _shares() -> tuple[str, ...]:
    return say("Group O"), say("Chance, if one strikes"), say("Need met")


def _format(heading: str, value: float) -> str:
    """`heading` is a column's, or in the summary a row's."""
    if heading in _shares() or re.search("probability|share|^gap|reach$", english(heading), re.I):
        return "0.000%" if english(heading).lower() == "gap" else "0.0%"
    if heading in ("worst", "seconds", "days_of_use", "km", "intensity"):
        return "0.0E+0" if heading == "worst" else "0.0"
    return "#,##0" if abs(value) >= 10 or abs(value - round(value)) < 0.005 else "0.00"


def _with_names(plan: Plan, table: pd.DataFrame) -> pd.DataFrame:
    """After the columns that programs know."""
    for column in ("scenario", "district", "centre", "hospital"):
        if column in table and not ("name" in table and column == table.columns[table.columns.get_loc("name") - 1]):
            table[f"{column}_name"] = table[column].map({row.id: row.name for row in plan.case.rows(f"{column}s")})
    return table


def _for_people(plan: Plan) -> dict[str, pd.DataFrame]:
    views, scenarios, first = panels(plan), charted_scenarios(plan), say("Earthquake")

    def each(panel: Callable[[str], Panel]) -> pd.DataFrame:
        tables = [(row.name, panel(row.scenario)) for row in scenarios.itertuples()]
        frames = [one.draw(plan, *one.arguments).assign(**{first: name}) for name, one in tables]
        whole = pd.concat([frame for frame in frames if len(frame)] or frames)
        return whole[[first, *whole.columns.drop(first)]]

    sheets = {
        say("What to open"): listings.openings(plan),
        say("What to keep (units)"): views.stock().draw(plan),
        say("Each earthquake (red cells)"): views.by_scenario().draw(plan),
        say("Who goes where"): each(views.itineraries),
        say("What to ask for (units)"): each(views.whom_to_ask),
    }
    if plan.case.rows("hospitals"):
        sheets[say("Each hospital (red cells)")] = each(
            lambda scenario: Panel("", hospital_listings.every_hospital, (scenario,))
        )
    return {name: _plain(sheet).apply(_as_numbers) for name, sheet in sheets.items()}


def _as_numbers(column: pd.Series) -> pd.Series:
    """The pages' tables hold these figures as text, which a spreadsheet could not add up."""
    if pd.api.types.is_numeric_dtype(column):
        return column
    is_share = column.name in _shares()
    if not is_share and column.name not in [without_marks(listings.days_of_use(product)) for product in PRODUCTS]:
        return column
    digits = {ord(own): latin for latin, own in zip("0123456789.", number("0123456789."), strict=True)}
    figures = column.str.translate(digits).str.extract("([0-9.]+)", expand=False)
    return pd.to_numeric(figures) / (100 if is_share else 1)


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    return table.map(lambda cell: without_marks(cell) if isinstance(cell, str) else cell).rename(
        columns=without_marks
    )


@speaking(ENGLISH)
def geojson(plan: Plan) -> str:
    """One collection; the property `kind` says what each feature is."""
    case, features = plan.case, []
    districts, centres = {row.id: row for row in case.districts}, {row.id: row for row in case.centres}

    def add(kind: str, geometry: dict[str, Any], **properties: Any) -> None:
        features.append({"type": "Feature", "geometry": geometry, "properties": {"kind": kind, **properties}})

    def point(row: Any) -> dict[str, Any]:
        return {"type": "Point", "coordinates": [row.lon, row.lat]}  # not shown

    boundaries = json.loads(oriented(case.boundaries)) if case.boundaries else {"features": []}
    figures, open_sites = district_figures(plan, None).add_prefix("expected_"), plan.open_sites
    for id_, row in districts.items():
        own = {"id": id_, "name": row.name, "local_name": row.local_name, "facility": id_ in open_sites}
        shapes = [f["geometry"] for f in boundaries["features"] if f["properties"]["id"] == id_] or [point(row)]
        for geometry in shapes:
            add("district", geometry, **own, **figures.loc[id_].dropna().round(2).to_dict())
        if id_ in open_sites:
            add("facility", point(row), id=id_, name=row.name)
    for id_, stock in plan.prestock.items():
        by_group = {f"prestock_{group}": units for group, units in stock.items()}
        by_group |= {"prestock": sum(stock.values()), "open": id_ in plan.open_centres}
        add("centre", point(centres[id_]), id=id_, name=centres[id_].name, **by_group)
    reserve = plan.reserve
    for row in case.rows("hospitals"):
        kept = {f"reserve_{product}": units for product, units in reserve[row.id].items()}
        add("hospital", point(row), id=row.id, name=row.name, capacity=row.capacity, **kept)
    for units in plan.table("mobile_units").to_dict("records"):
        add("mobile_units", point(districts[units["district"]]), **units)
    for leg in plan.table("itineraries").query("action != 'stay'").to_dict("records"):
        ends = (centres if leg["action"] == "launch" else districts)[leg["origin"]], districts[leg["district"]]
        add("trip", cut_at_180(shapely.LineString(lon_lat(ends))).__geo_interface__, **leg)
    notes = [case.description, wording.assurance(plan), _PRO_RATA, boundaries.get("note")]
    document = {
        "type": "FeatureCollection",
        "name": case.name,
        "note": " ".join(filter(None, notes)),
        "features": features,
    }
    return json.dumps(document, ensure_ascii=False, allow_nan=False)
