"""The fields that both models share, with type, range, unit and help. `paper` and `hospitals` add their own."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self, get_args

from pydantic import PrivateAttr, model_validator

from bloodmodel.case.exchange import Exchange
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
from bloodmodel.case.geography import km, shapes
from bloodmodel.case.problems import nearest_hint, refusal
from bloodmodel.case.review import review
from bloodmodel.language import listed, say, together

if TYPE_CHECKING:
    import pandas as pd

Product = Literal["blood", "plasma", "platelets"]
PRODUCTS: tuple[Product, ...] = get_args(Product)
SiteRule = Literal["candidate", "required", "existing", "excluded"]
Status = Literal["paper", "published", "measured", "standard", "approximate", "derived", "assumption", "edited"]


class District(Named):
    id: str = described("Id", "A short code that the other tables refer to.")
    name: str = described("Name", "Shown on the map and in tables.")
    local_name: str | None = local_name()
    lat: float = latitude()
    lon: float = longitude()
    population: float = amount("Population", "Residents. Used for new earthquakes, and not in the plan.", "people")
    donation_capacity: float = amount(
        "Donation capacity", "What its residents could give over all periods, if unharmed.", "units"
    )
    site: SiteRule = described(
        "Permanent facility",
        "candidate: the solver decides. required: open and paid for. existing: open at no cost. "
        "excluded: none here, though mobile units may come.",
    )
    site_cost: float = amount("Facility cost", "To open a permanent facility here.", "money")
    site_capacity: float = amount("Facility capacity", "What an undamaged facility draws.", "units a day")


class Centre(Named):
    id: str = described("Id", "A short code that the other tables refer to.")
    name: str = described("Name", "Shown on the map and in tables.")
    lat: float = latitude()
    lon: float = longitude()
    processing_capacity: float = amount("Processing capacity", "Donations it can take in.", "units a day")
    blood_storage: float = amount("Blood storage", "Room for blood, pre-stock included.", "units")
    plasma_storage: float = amount("Plasma storage", "Room for plasma.", "units")
    platelets_storage: float = amount("Platelet storage", "Room for platelets.", "units")
    mobile_units: int = described("Mobile units", "The fleet based here.", "vehicles", ge=0, le=10_000)
    storage_cost_factor: float | None = factor("Storage cost factor", "Multiplies its pre-stock and holding costs.")

    @property
    def rule(self) -> SiteRule:
        return "existing"

    def storage(self, product: str) -> float:
        return float(getattr(self, f"{product}_storage"))


class Scenario(Named):
    id: str = described("Id", "A short code that the other tables refer to.")
    name: str = described("Name", "Shown on charts and in tables.")
    probability: float = amount(
        "Probability", "Its weight among the scenarios. Weights are scaled to sum to 1.", "weight"
    )
    first_period_service: float | None = fraction(
        "First-period target",
        "The least share of first-period blood demand that each centre must meet in that period. "
        "Blank means no target.",
        None,
    )
    outside_cost_factor: float | None = factor("Outside cost factor", "Multiplies outside supply costs.")
    travel_cost_factor: float | None = factor(
        "Travel cost factor", "Multiplies every cost per km: mobile units, donors and deliveries."
    )


class Impact(Record):
    scenario: str = described("Scenario", "The scenario's id.")
    district: str = described("District", "The district's id.")
    deaths: float = amount("Deaths", "The number of patients follows from this.", "people")
    donors_available: float = fraction("Donors available", "The share of donors who can still give.")
    site_available: float = fraction("Facility available", "The share of a facility's capacity that is left.")
    mobile_available: float | None = fraction(
        "Mobile available", "The share of its capacity that a mobile unit reaches here. Blank means 1.", None
    )
    intensity: float | None = described(
        "Intensity", "Shaking. Damage that is assumed follows it.", "MMI", None, ge=0, le=12
    )


class CentreImpact(Record):
    scenario: str = described("Scenario", "The scenario's id.")
    centre: str = described("Centre", "The centre's id.")
    stock_surviving: float | None = fraction(
        "Stock surviving", "The share of its pre-stock that survives. Blank means 1.", None
    )


class RoadDistance(Record):
    district: str = described("From district", "The district's id.")
    kind: str
    destination: str = described("Destination", "The id of that place.")
    km: float = described(
        "Road distance", "Replaces the straight-line estimate, in both directions.", "km", ge=0, le=40_000
    )


class BloodGroup(Record):
    group: str = described("Group", "Such as O+.")
    share: float = amount("Share", "Of donors and of patients. Shares are scaled to sum to 1.", "weight")


class Compatibility(Record):
    product: Product = described("Product", "blood, plasma or platelets.")
    donor: str = described("Donor group", "The group of the unit.")
    recipient: str = described("Recipient group", "A group that may receive it.")


class Source(Record):
    field: str = described("Field", "Such as districts.population or prestock.cost; * matches anything.")
    status: Status = described("Status", "How far the figure can be trusted.")
    basis: str | None = described("Basis", "Where it comes from.", default=None)


class Periods(Record):
    hours: tuple[float, ...] = described("Period length", "One figure for each period.", "hours")
    demand_share: tuple[float, ...] = described(
        "Share of demand", "The share that arises in each period. Must sum to 1.", "0 to 1"
    )


class Demand(Record):
    injured_per_death: float = amount("Injured per death", "Turns deaths into injuries.", "people")
    transfused_share: float = fraction("Share transfused", "The share of the injured who need blood.")
    substitution_cost: float = amount(
        "Substitution cost", "For giving a compatible unit of another group.", "money a unit"
    )


class Distance(Record):
    detour: float = described("Detour", "Road distance over straight-line distance.", "factor", gt=0, le=100)


class Collection(Record):
    coverage_km: float = amount("Donor radius", "The farthest that donors travel, by road.", "km")
    cost_per_unit: float = amount("Collection cost", "To draw and test a unit.", "money a unit")
    donor_cost_per_km: float = amount("Donor travel cost", "To bring donors in.", "money a unit a km")
    transport_cost_per_km: float = amount("Delivery cost", "To take blood to a centre.", "money a unit a km")
    usable_share: float = fraction("Usable share", "The share of donations that passes testing.")


class Mobile(Record):
    capacity: float = amount("Mobile unit capacity", "What one mobile unit draws.", "units a day")
    max_per_district: int = described(
        "Most mobile units in a district",
        "Mobile units that fit in one district at once.",
        "vehicles",
        ge=0,
        le=10_000,
    )
    setup_cost: float = amount("Mobile set-up cost", "Each time a mobile unit sets up in a new place.", "money")
    cost_per_km: float = amount("Mobile driving cost", "To send out or move a mobile unit.", "money a km")
    cost_per_day: float = amount("Mobile running cost", "Of one mobile unit at work.", "money a day")


class Prestock(Record):
    cost: float = amount("Pre-stock cost", "To keep a unit of blood ready beforehand.", "money a unit")


class Separation(Record):
    cost_per_unit: float = amount("Separation cost", "To separate a unit of blood.", "money a unit")


class ProductTerms(Record):
    units_per_patient: float = amount("Need", "What one transfused patient needs.", "units a patient")
    separation_yield: float = described(
        "Separation yield",
        "What separating a unit of blood gives. For blood, 0 uses the unit up and 1 keeps its red cells.",
        "units",
        ge=0,
        le=100,
    )
    holding_cost: float = amount("Holding cost", "To store it after the earthquake.", "money a unit a day")
    delay_cost: float = amount(
        "Delay cost", "The penalty for demand that waits until the next period.", "money a unit"
    )
    outside_cost: float = amount("Outside cost", "To bring it from outside the city.", "money a unit")
    outside_limit: float | None = amount(
        "Outside limit", "The most that can come from outside. Blank means no limit.", "units", None
    )


class Products(Record):
    blood: ProductTerms
    plasma: ProductTerms
    platelets: ProductTerms

    def __getitem__(self, product: str) -> ProductTerms:
        terms: ProductTerms = getattr(self, product)
        return terms


class Policy(Record):
    budget: float | None = amount(
        "Budget", "The most to spend on facilities and pre-stock. Blank means no limit.", "money", None
    )


class Settings(Named):
    """What case.toml holds."""

    name: str = described("Case name", "Shown on every page.")
    currency: str = described("Currency", "The unit of every cost.")
    description: str | None = described("Description", "What readers should know of this case.", default=None)
    periods: Periods
    demand: Demand
    distance: Distance
    collection: Collection
    mobile: Mobile
    prestock: Prestock
    separation: Separation
    products: Products
    policy: Policy = Policy()


@dataclass(frozen=True)
class _Reading:
    notices: tuple[str, ...] = field(default=(), compare=False)  # how a case was read makes it no other case


class Case(Settings):
    """A validated case. Get one from `load` or `change`; it cannot be altered in place."""

    model: ClassVar[str]
    tables: ClassVar[tuple[str, ...]]  # in the order in which they are hashed and shown

    districts: tuple[District, ...]
    centres: tuple[Centre, ...]
    scenarios: tuple[Scenario, ...]
    impacts: tuple[Impact, ...]
    centre_impacts: tuple[CentreImpact, ...] = ()
    road_distances: tuple[RoadDistance, ...] = ()
    blood_groups: tuple[BloodGroup, ...]
    compatibility: tuple[Compatibility, ...]
    sources: tuple[Source, ...] = ()
    boundaries: str | None = None  # GeoJSON text, for the map only
    faults: str | None = None
    _reading: _Reading = PrivateAttr(_Reading())

    @model_validator(mode="wrap")
    @classmethod
    def _of_its_model(cls, data: Any, handler: Any) -> Any:
        """So that a dump of either kind of case can be read back through this class."""
        if cls is not Case or not isinstance(data, dict):
            return handler(data)
        return max(cls.__subclasses__(), key=lambda kind: len(data.keys() & set(kind.tables))).model_validate(data)

    def __repr__(self) -> str:
        return f"<Case {self.name!r}: {len(self.districts)} districts, {len(self.scenarios)} scenarios>"

    __str__ = __repr__

    @property
    def notices(self) -> tuple[str, ...]:
        """All that the user must be told although it is no error."""
        return (*self.reading_notices, *self.adjustments, *self.doubts)

    @property
    def reading_notices(self) -> tuple[str, ...]:
        return tuple(map(together, self._reading.notices))  # said anew, in the current language

    def with_reading_notices(self, notices: Iterable[str]) -> Self:
        copy = self.model_copy()
        copy._reading = _Reading(tuple(dict.fromkeys(notices)))
        return copy

    @property
    def doubts(self) -> tuple[str, ...]:
        """What is valid, but hard to believe."""
        return review(self)

    @property
    def adjustments(self) -> tuple[str, ...]:
        notices = []
        if abs((total := sum(row.probability for row in self.scenarios)) - 1) > 1e-9:
            notices.append(
                say("Scenario probabilities sum to {total:.10g}, not 1. Each is divided by that sum.", total=total)
            )
        if abs((total := sum(row.share for row in self.blood_groups)) - 1) > 1e-9:
            notices.append(
                say("Blood group shares sum to {total:.10g}, not 1. Each is divided by that sum.", total=total)
            )
        roads = {(r.district, r.destination): r.km for r in self.road_distances if r.kind == "district"}
        if any(roads.get((end, start), length) != length for (start, end), length in roads.items()):
            notices.append(say("Some road distances differ by direction. The mean of the two is used."))
        drawn = shapes(self.boundaries)
        if drawn and (missing := [row.id for row in self.districts if row.id not in drawn]):
            notices.append(say("The map has no boundary for district {names}.", names=listed(missing)))
        if (exchange := Exchange.of(self.currency, self.sources)).is_converted:
            notices.append(exchange.statement)
        return tuple(notices)

    def fingerprint(self) -> str:
        """Equal for cases with the same inputs, whatever their maps and source notes.

        Saved workshops hold it, so the text that is hashed must stay the same for a case that has not changed.
        """
        names = (*Settings.model_fields, *(name for name in self.tables if name != "sources"))
        inputs = ",".join(self.model_dump_json(include={name})[1:-1] for name in names)
        return hashlib.sha256(f"{{{inputs}}}".encode()).hexdigest()

    def place_key(self) -> str:
        """Equal for cases of the same districts, in either model."""
        return hashlib.sha256(
            repr(sorted((row.id, row.lat, row.lon) for row in self.districts)).encode()
        ).hexdigest()[:16]

    def is_same_city(self, other: "Case") -> bool:  # not shown
        """Whether most districts of one are in the other, about where they were."""
        points = {row.id: (row.lat, row.lon) for row in other.districts}
        shared = [row for row in self.districts if row.id in points and km(points[row.id], (row.lat, row.lon)) < 11]
        return 2 * len(shared) > min(len(points), len(self.districts))

    @classmethod
    def row_type(cls, table: str) -> type[Record]:
        if table not in cls.tables:
            raise refusal(str(table), say("There is no such table."), nearest_hint(table, cls.tables))
        row_type: type[Record] = get_args(cls.model_fields[table].annotation)[0]
        return row_type

    def rows(self, table: str) -> tuple[Any, ...]:
        """None, if the table belongs to the other model."""
        return tuple(getattr(self, table, ()))

    @property
    def stores(self) -> tuple[Any, ...]:
        """The places that keep blood: the centres, then any hospitals."""
        return (*self.centres, *self.rows("hospitals"))

    def table(self, name: str) -> "pd.DataFrame":
        """A copy of one input table, such as "districts"."""
        import pandas as pd

        columns = list(self.row_type(name).model_fields)
        return pd.DataFrame([dict(row) for row in self.rows(name)], columns=columns)
