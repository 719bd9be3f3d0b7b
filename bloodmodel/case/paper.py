"""What a case of the paper's model has beyond the shared fields."""

from typing import ClassVar, Literal

from bloodmodel.case import schema
from bloodmodel.case.fields import Record, amount, described, fraction
from bloodmodel.case.schema import Product


class District(schema.District):
    centre: str | None = described(
        "Served by", "The id of the centre that serves its patients. Blank means the nearest.", default=None
    )


class CentreDemand(Record):
    scenario: str = described("Scenario", "The scenario's id.")
    centre: str = described("Centre", "The centre's id.")
    product: Product = described("Product", "blood, plasma or platelets.")
    units: float = amount("Demand", "Replaces the demand worked out from deaths.", "units")


class RoadDistance(schema.RoadDistance):
    kind: Literal["district", "centre"] = described("Leads to", "What is at the other end: district or centre.")


class Prestock(schema.Prestock):
    separable_share: float = fraction(
        "Separable share", "The share of pre-stock that is fresh enough to give plasma and platelets."
    )


class PaperCase(schema.Case):
    model: ClassVar[str] = "paper"
    tables: ClassVar[tuple[str, ...]] = (
        "districts",
        "centres",
        "scenarios",
        "impacts",
        "centre_impacts",
        "centre_demand",
        "road_distances",
        "blood_groups",
        "compatibility",
        "sources",
    )

    prestock: Prestock
    districts: tuple[District, ...]
    centre_demand: tuple[CentreDemand, ...] = ()
    road_distances: tuple[RoadDistance, ...] = ()
