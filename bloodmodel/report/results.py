"""A plan for spreadsheets and for GIS."""

import json
from typing import Any

import pandas as pd

from bloodmodel import wording
from bloodmodel.figures.maps import district_figures
from bloodmodel.files import workbook_of
from bloodmodel.plan.plan import Plan
from bloodmodel.report.assumptions import assumptions

_EXCEL_ROWS = 1_048_575


def workbook(plan: Plan) -> bytes:
    told = wording.story(plan)
    summary = {
        "Case": plan.case.name,
        "About the case": " ".join(filter(None, (plan.case.description, *plan.case.notices))),
        "Plan": told.recommendation(),
        "What is proven": wording.assurance(plan),
        "Currency": plan.case.currency,
        told.price.label: told.cost,
        "Objective": plan.objective,
        "Lower bound": plan.bound,
        "Gap": plan.gap,
        **told.key_figures(),
    }
    tables = {name: plan.table(name) for name in plan.table_names}
    if too_long := [name for name, table in tables.items() if len(table) > _EXCEL_ROWS]:
        summary["Left out, as too long for Excel"] = ", ".join(too_long)
    sheets = {"summary": pd.DataFrame(summary.items(), columns=["figure", "value"])}
    sheets |= {name: table for name, table in tables.items() if name not in too_long}
    return workbook_of(sheets | {"assumptions": assumptions(plan.case)})


def geojson(plan: Plan) -> str:
    """One collection; the property `kind` says what each feature is."""
    case, features = plan.case, []
    districts, centres = {row.id: row for row in case.districts}, {row.id: row for row in case.centres}

    def add(kind: str, geometry: dict[str, Any], **properties: Any) -> None:
        features.append({"type": "Feature", "geometry": geometry, "properties": {"kind": kind, **properties}})

    def point(row: Any) -> dict[str, Any]:
        return {"type": "Point", "coordinates": [row.lon, row.lat]}

    boundaries = json.loads(case.boundaries) if case.boundaries else {"features": []}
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
        add("trip", {"type": "LineString", "coordinates": [[end.lon, end.lat] for end in ends]}, **leg)
    notes = [case.description, wording.assurance(plan), "District shortages are pro rata.", boundaries.get("note")]
    document = {
        "type": "FeatureCollection",
        "name": case.name,
        "note": " ".join(filter(None, notes)),
        "features": features,
    }
    return json.dumps(document, ensure_ascii=False, allow_nan=False)
