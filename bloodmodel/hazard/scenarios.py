"""Putting modelled earthquakes into a case."""

from bloodmodel.case import damage
from bloodmodel.case.catalogue import catalogue_of
from bloodmodel.case.change import change
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.schema import Case, Source
from bloodmodel.case.sources import assumed, with_sources
from bloodmodel.language import stored

MODELLED = stored("Some or all are modelled: intensity after Allen, Wald and Worden 2012, deaths after USGS PAGER.")


def with_earthquakes(
    case: Case,
    kept: list[Row],
    added: list[Row],
    their_impacts: list[Row],
    basis: str = MODELLED,
) -> Case:
    """The case with these scenarios. Where it has hospitals, the added ones damage those, and centres and roads."""
    ids, old = {row["id"] for row in kept}, Draft.of(case).tables
    of_scenarios = [name for name, spec in catalogue_of(case).tables.items() if "scenario" in spec.key]
    tables = {name: [row for row in old[name] if row["scenario"] in ids] for name in of_scenarios}
    tables["impacts"] += their_impacts
    marks = [Source(field=f"impacts.{name}", status="derived", basis=basis) for name in ("intensity", "deaths")]
    marks += assumed(stored("Falls as the shaking grows."), "impacts.donors_available", "impacts.site_available")
    if "hospitals" in old:
        added = damage.with_delays(added, their_impacts)
        tables["centre_impacts"] += damage.to_centres(old["centres"], old["districts"], their_impacts)
        tables["hospital_impacts"] += damage.to_hospitals(old["hospitals"], old["districts"], their_impacts)
        marks += damage.SOURCES
    return with_sources(change(case, tables | {"scenarios": kept + added}), marks)
