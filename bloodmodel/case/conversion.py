"""A case of one model as a case of the other. Each figure that this adds is marked as an assumption."""

from collections.abc import Sequence
from typing import Any

from bloodmodel.case import damage, defaults, stock
from bloodmodel.case.blood import group_among
from bloodmodel.case.catalogue import CATALOGUES, HOSPITALS, PAPER, Catalogue
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.problems import nearest_hint, refusal, shown
from bloodmodel.case.schema import PRODUCTS, Case, District, Source
from bloodmodel.case.sources import assumed, with_sources
from bloodmodel.case.validate import validate
from bloodmodel.language import say, stored

_DEFAULT = stored("A default, scaled to the population. Replace it with the city's own.")


def convert(case: Case, model: str) -> Case:
    """A copy of the case in the model "hospitals" or "paper". Raises CaseError."""
    if model not in CATALOGUES:
        raise refusal("model", say("{value} is not a model.", value=shown(model)), nearest_hint(model, CATALOGUES))
    if model == case.model:
        return case
    return with_hospitals(case) if model == HOSPITALS.model else _as_in_the_paper(case)


def _shared_part(case: Case, catalogue: Catalogue) -> Draft:
    old = Draft.of(case)
    tables = {
        name: [{column: row.get(column) for column in spec.fields} for row in old.tables.get(name, ())]
        for name, spec in catalogue.tables.items()
    }
    settings = {path: old.settings.get(path) for path in catalogue.settings}
    return Draft(settings, tables, case.boundaries, case.faults, model=catalogue.model)


def _as_in_the_paper(case: Case) -> Case:
    draft = _shared_part(case, PAPER)
    tables, closed = draft.tables, {row.id for row in case.centres if row.rule in ("candidate", "excluded")}
    tables["centres"] = [row for row in tables["centres"] if row["id"] not in closed]
    tables["centre_impacts"] = [row for row in tables["centre_impacts"] if row["centre"] not in closed]
    tables["road_distances"] = [
        row
        for row in tables["road_distances"]
        if row["kind"] == "district" or (row["kind"] == "centre" and row["destination"] not in closed)
    ]
    draft.settings["prestock.separable_share"] = 1
    basis = stored("The paper sets no limit on separating stored blood.")
    return with_sources(validate(draft), [Source(field="prestock.separable_share", status="paper", basis=basis)])


def with_hospitals(case: Case, hospitals: Sequence[Row] = ()) -> Case:
    """With no list of hospitals, each district gets one zone of them."""
    draft = _shared_part(case, HOSPITALS)
    tables, millions = draft.tables, sum(district.population for district in case.districts) / 1e6
    if not millions:
        remedy = say("Enter each district's: hospitals, stock and suppliers are scaled to it.")
        raise refusal("districts.csv", say("The population is 0."), remedy)
    added = _added_settings(case, millions)
    draft.settings |= added
    tables["hospitals"] = [dict(row) for row in hospitals] or _zones(case)
    # The rest is worked out from these, so they must be sound first.
    tables["hospitals"] = Draft.of(validate(draft)).tables["hospitals"]
    tables["shelves"] = stock.at_centres(tables["centres"], tables["hospitals"])
    tables["shelves"] += stock.at_hospitals(tables["hospitals"])
    tables["suppliers"] = _suppliers(millions)
    shaking = tables["districts"], tables["impacts"]
    given = {(row.scenario, row.centre): row.stock_surviving for row in case.centre_impacts}
    tables["centre_impacts"] = [
        row if (kept := given.get((row["scenario"], row["centre"]))) is None else row | {"stock_surviving": kept}
        for row in damage.to_centres(tables["centres"], *shaking)
    ]
    tables["hospital_impacts"] = damage.to_hospitals(tables["hospitals"], *shaking)
    tables["scenarios"] = damage.with_delays(tables["scenarios"], tables["impacts"])
    listed = [Source(field="hospitals.*", status="edited", basis=stored("Given by the user."))]
    zones = assumed(
        stored("One zone a district, with {beds:,} beds a million residents.", beds=defaults.BEDS_A_MILLION),
        "hospitals.*",
    )
    marks = [
        *assumed(stored("A default of the hospital model. Replace it with the city's own."), *added),
        *assumed(
            stored("A cost for one earthquake, now taken as a cost a year."), "districts.site_cost", "prestock.cost"
        ),
        *assumed(_DEFAULT, "suppliers.*"),
        *(listed if hospitals else zones),
        *stock.SOURCES,
        *damage.SOURCES,
    ]
    return with_sources(validate(draft), marks)


def _added_settings(case: Case, millions: float) -> dict[str, Any]:
    # The defaults are in dollars. The case's own price of a unit from outside tells what its money is worth.
    rate = case.products.blood.outside_cost / defaults.SETTINGS["products.blood.outside_cost"] or 1.0
    added = {
        path: value * rate if "money" in HOSPITALS.settings[path].unit else value
        for path, value in defaults.HOSPITAL_SETTINGS.items()
    }
    groups = [row.group for row in case.blood_groups]
    for product, choices in defaults.URGENT_GROUPS.items():
        spelt = (group_among(choice, groups) for choice in choices)
        added[f"products.{product}.urgent_group"] = next(filter(None, spelt), None)
    required = sum(district.site_cost for district in case.districts if district.site == "required")
    usual = required + float(f"{defaults.BUDGET_A_MILLION * millions * rate:.2g}")
    return added | {"policy.budget": usual if case.policy.budget is None else case.policy.budget}


def _zones(case: Case) -> list[Row]:
    prefix, taken = "H", {centre.id for centre in case.centres}
    while any(prefix + district.id in taken for district in case.districts):
        prefix += "Z"
    return [
        {"id": prefix + d.id, "name": _zone_name(d), "lat": d.lat, "lon": d.lon}
        | {"capacity": round(d.population * defaults.BEDS_A_MILLION / 1e6, 1)}
        for d in case.districts
    ]


def _zone_name(district: District) -> str:
    if district.name == f"District {district.id}":  # not shown
        return stored("District {id} hospitals", id=district.id)  # so that all of it is translated
    return stored("{district} hospitals", district=district.name)


def _suppliers(millions: float) -> list[Row]:
    return [
        {"name": name, "product": product, "arrival_hours": hours}
        | {"units": round(load * ratio * millions), "units_a_day": round(daily * ratio * millions)}
        for name, (hours, load, daily) in defaults.SUPPLIERS_A_MILLION.items()
        for product, ratio in zip(PRODUCTS, defaults.SUPPLIED_FOR_A_RED_CELL, strict=True)
    ]
