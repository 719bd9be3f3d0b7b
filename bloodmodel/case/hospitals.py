"""What a case of the hospital model has beyond the shared fields, and those that mean something else in it."""

from typing import Any, ClassVar, Literal

from bloodmodel.case import schema
from bloodmodel.case.fields import (
    Named,
    Record,
    amount,
    described,
    factor,
    fraction,
    latitude,
    local_name,
    longitude,
)
from bloodmodel.case.schema import Product, SiteRule

_MOST_HOURS = 8760


def _hours(label: str, help: str, default: Any = ...) -> Any:
    return described(label, help, "hours", default, ge=0, le=_MOST_HOURS)


class District(schema.District):
    site_cost: float = amount("Facility cost", "To run a new permanent facility here.", "money a year")


class Centre(schema.Centre):
    blood_storage: float = amount("Red-cell storage", "Room for red cells, everyday stock included.", "units")
    storage_cost_factor: float | None = factor("Storage cost factor", "Multiplies its reserve and holding costs.")
    site: SiteRule | None = described(
        "Centre",
        "existing: open at no cost. candidate: a backup that the solver may open. required: open and paid for. "
        "excluded: closed. Blank means existing.",
        default=None,
    )
    site_cost: float | None = amount(
        "Centre cost", "To run it, unless it exists. Blank means 0.", "money a year", None
    )
    local_name: str | None = local_name()

    @property
    def rule(self) -> SiteRule:
        return self.site or "existing"

    @property
    def is_standing(self) -> bool:
        """Only such a centre has everyday stock, and takes in supplies from outside."""
        return self.rule in ("existing", "required")


class Hospital(Named):
    id: str = described("Id", "A short code that the other tables refer to. No centre may have it.")
    name: str = described("Name", "Of one hospital, or of a zone of them.")
    lat: float = latitude()
    lon: float = longitude()
    capacity: float = amount("Hospital capacity", "The patients that it can transfuse over all periods.", "people")
    storage_cost_factor: float | None = factor("Storage cost factor", "Multiplies the cost of its reserve.")
    local_name: str | None = local_name()


class Scenario(schema.Scenario):
    first_period_service: float | None = fraction(
        "First-period target",
        "The least share of the whole city's first-period red-cell need that must be met in that period. "
        "Blank means no target.",
        None,
    )
    outside_delay_hours: float | None = _hours(
        "Suppliers' delay", "Added to every supplier's time of arrival. Blank means 0.", None
    )
    local_name: str | None = local_name()


class CentreImpact(schema.CentreImpact):
    stock_surviving: float | None = fraction(
        "Stock surviving", "The share of its everyday stock and reserve that survives. Blank means 1.", None
    )
    processing_available: float | None = fraction(
        "Laboratory available", "The share of its processing capacity that is left. Blank means 1.", None
    )


class HospitalImpact(Record):
    scenario: str = described("Scenario", "The scenario's id.")
    hospital: str = described("Hospital", "The hospital's id.")
    available: float | None = fraction(
        "Hospital available", "The share of its capacity that is left. Blank means 1.", None
    )
    stock_surviving: float | None = fraction(
        "Stock surviving", "The share of its everyday stock and reserve that survives. Blank means 1.", None
    )
    cut_off_hours: float | None = _hours("Cut off for", "No delivery reaches it until then. Blank means 0.", None)
    patients: float | None = amount(
        "Patients", "Its transfused patients. Blank means that they are worked out from the deaths.", "people", None
    )


class Shelf(Record):
    place: str = described("Place", "The id of a centre or a hospital.")
    product: Product = described("Product", "blood (red cells), plasma or platelets.")
    on_hand: float | None = amount("Everyday stock", "What it holds on a normal day. Blank means 0.", "units", None)
    daily_use: float | None = amount(
        "Daily use", "What it uses or issues on a normal day. Blank means 0.", "units a day", None
    )
    reserve_limit: float | None = amount(
        "Room for reserve",
        "The most that it can keep above everyday stock. Blank means none at a hospital, and all free storage "
        "at a centre.",
        "units",
        None,
    )


class Supplier(Named):
    name: str = described("Supplier", "A province, or another source outside the city.")
    product: Product = described("Product", "blood (red cells), plasma or platelets.")
    group: str | None = described("Group", "Of its units. Blank means the population's mix.", default=None)
    arrival_hours: float = _hours("First arrival", "After the earthquake, if nothing delays it.")
    units: float = amount("First load", "What it sends from its own stock.", "units")
    units_a_day: float | None = amount(
        "Later loads", "What it can send from then on. Blank means 0.", "units a day", None
    )
    local_name: str | None = local_name()

    @property
    def id(self) -> str:
        """What tells this load from the others."""
        return f"{self.name} / {self.product} / {self.group or 'mixed'} / {self.arrival_hours!r}"


class RoadDistance(schema.RoadDistance):
    kind: Literal["district", "centre", "hospital"] = described(
        "Leads to", "What is at the other end: district, centre or hospital."
    )


class Periods(schema.Periods):
    urgent_share: tuple[float, ...] | None = described(
        "Urgent share",
        "For each period, the share of need that cannot wait, or wait to be typed. Blank means 0.",
        "0 to 1",
        None,
    )


class Demand(schema.Demand):
    catchment_km: float = described(
        "Catchment",
        "At this distance, a hospital draws a quarter as many patients as next door.",
        "km",
        gt=0,
        le=40_000,
    )
    routine_share: float | None = fraction(
        "Everyday use that goes on", "The share of hospitals' daily use that is still needed. Blank means 0.", None
    )


class Collection(schema.Collection):
    release_hours: float | None = _hours("Testing time", "From donation until it is usable. Blank means 0.", None)


class Prestock(schema.Prestock):
    cost: float = amount("Red-cell reserve cost", "To keep a unit above everyday stock.", "money a unit a year")


class RedCellTerms(schema.ProductTerms):
    urgent_cost: float = amount(
        "Weight of an urgent unit missed", "It ranks plans, and is never spent.", "money a unit"
    )
    unmet_cost: float = amount(
        "Weight of a unit never given",
        "For need that could wait, and is still unmet at the end. It ranks plans, and is never spent.",
        "money a unit",
    )
    urgent_group: str | None = described(
        "Urgent group",
        "Patients who are not typed yet get only what this group may receive. Blank means any unit.",
        default=None,
    )
    rotation_days: float | None = described(
        "Rotation time",
        "The most days of use that a place can hold and still use in time. Blank means that nothing expires.",
        "days",
        None,
        ge=0,
        le=36_500,
    )
    unrotated_cost: float | None = amount(
        "Expiry cost", "To keep replacing a unit that everyday use cannot rotate.", "money a unit a year", None
    )


class ComponentTerms(RedCellTerms):
    reserve_cost: float | None = amount(
        "Reserve cost", "To keep a unit above everyday stock. Blank means no reserve.", "money a unit a year", None
    )


class Products(schema.Products):
    blood: RedCellTerms
    plasma: ComponentTerms
    platelets: ComponentTerms

    def __getitem__(self, product: str) -> RedCellTerms:
        terms: RedCellTerms = getattr(self, product)
        return terms


class Policy(schema.Policy):
    budget: float | None = amount(
        "Budget",
        "The most to spend on facilities, centres and reserve. Blank means no limit.",
        "money a year",
        None,
    )
    return_period_years: float | None = described(
        "Return period",
        "The mean time between damaging earthquakes. It changes no plan, and gives the cost for each patient.",
        "years",
        None,
        gt=0,
        le=1e6,
    )


class HospitalCase(schema.Case):
    model: ClassVar[str] = "hospitals"
    tables: ClassVar[tuple[str, ...]] = (
        "districts",
        "centres",
        "hospitals",
        "scenarios",
        "blood_groups",
        "impacts",
        "centre_impacts",
        "hospital_impacts",
        "shelves",
        "suppliers",
        "road_distances",
        "compatibility",
        "sources",
    )

    periods: Periods
    demand: Demand
    collection: Collection
    prestock: Prestock
    products: Products
    policy: Policy = Policy()
    districts: tuple[District, ...]
    centres: tuple[Centre, ...]
    hospitals: tuple[Hospital, ...]
    scenarios: tuple[Scenario, ...]
    centre_impacts: tuple[CentreImpact, ...] = ()
    hospital_impacts: tuple[HospitalImpact, ...] = ()
    shelves: tuple[Shelf, ...] = ()
    suppliers: tuple[Supplier, ...] = ()
    road_distances: tuple[RoadDistance, ...] = ()

    def reserve_cost(self, product: str) -> float | None:
        """None where no reserve of it is kept."""
        terms = self.products[product]
        return terms.reserve_cost if isinstance(terms, ComponentTerms) else self.prestock.cost
