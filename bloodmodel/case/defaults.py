"""Starting figures for a city of which little is known. All are assumptions; money is in US dollars."""

from itertools import product
from typing import Any

from bloodmodel.case.draft import Row
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.language import stored

SETTINGS: dict[str, Any] = {
    "periods.hours": (24, 48),
    "periods.demand_share": (1, 0),
    "demand.injured_per_death": 2.08,
    "demand.transfused_share": 0.07,
    "demand.substitution_cost": 2,
    "distance.detour": 1.3,
    "collection.coverage_km": 5,
    "collection.cost_per_unit": 25,
    "collection.donor_cost_per_km": 1,
    "collection.transport_cost_per_km": 0.5,
    "collection.usable_share": 0.95,
    "mobile.capacity": 200,
    "mobile.max_per_district": 3,
    "mobile.setup_cost": 1500,
    "mobile.cost_per_km": 40,
    "mobile.cost_per_day": 4000,
    "prestock.cost": 150,
    "prestock.separable_share": 1,
    "separation.cost_per_unit": 15,
} | {
    f"products.{name}.{term}": value
    for term, values in {
        "units_per_patient": (3, 1, 1),
        "separation_yield": (0, 1, 1),
        "holding_cost": (1, 0.5, 2),
        "delay_cost": (100, 50, 50),
        "outside_cost": (300, 150, 250),
    }.items()
    for name, value in zip(PRODUCTS, values, strict=True)
}
DONORS_A_RESIDENT = 0.004
DEATHS_A_RESIDENT = 0.005
SITE_CAPACITY_A_RESIDENT = 0.0015  # of the average district
SITE_COST_A_DAILY_UNIT = 170
CENTRES_A_MILLION = {  # shared equally among the centres
    "processing_capacity": 1200,
    "blood_storage": 1200,
    "plasma_storage": 800,
    "platelets_storage": 300,
    "mobile_units": 2,
}
GROUP_SHARES = {"O+": 0.38, "A+": 0.3, "B+": 0.15, "AB+": 0.04, "O-": 0.06, "A-": 0.05, "B-": 0.015, "AB-": 0.005}

# What the hospital model adds. Amounts are about those of the shipped Tehran case, by resident or by bed.
HOSPITAL_SETTINGS: dict[str, Any] = {
    "periods.hours": (6, 18, 24, 24),
    "periods.demand_share": (0.25, 0.42, 0.2, 0.13),
    "periods.urgent_share": (0.5, 0.3, 0.1, 0.1),
    "demand.catchment_km": 5,
    "demand.routine_share": 0.6,
    "collection.release_hours": 24,
    "products.blood.separation_yield": 1,
} | {
    f"products.{name}.{term}": value
    for term, values in {
        "urgent_cost": (5000, 2500, 2500),
        "unmet_cost": (1500, 750, 750),
        "rotation_days": (10, None, 2),
        "unrotated_cost": (3200, None, 18_000),
        "reserve_cost": (None, 40, 150),
    }.items()
    for name, value in zip(PRODUCTS, values, strict=True)
    if value is not None
}
URGENT_GROUPS = {"blood": ("O+", "O", "O-"), "plasma": ("A+", "A", "A-")}  # the first that the case has
BUDGET_A_MILLION = 170_000
BEDS_A_MILLION = 2800
# These four go by product.
DAILY_USE_A_BED = (0.057, 0.033, 0.033)
DAYS_HELD_AT_CENTRES = (3.4, 5, 1)
DAYS_HELD_AT_HOSPITALS = (2, 3, 0.5)
DAYS_OF_ROOM_AT_HOSPITALS = (3, 3, 0)
SUPPLIERS_A_MILLION = {  # hours, the first load of red cells, and red cells a day
    stored("Neighbouring provinces"): (8, 150, 70),
    stored("Provinces within a day's drive"): (20, 300, 140),
    stored("Other provinces, by air"): (36, 460, 230),
}
SUPPLIED_FOR_A_RED_CELL = (1, 0.5, 0.2)


def compatibility() -> list[Row]:
    """Blood follows the red-cell rule, plasma its reverse without RhD, and platelets plasma's rule with RhD."""
    rows = []
    for name, donor, recipient in product(PRODUCTS, GROUP_SHARES, GROUP_SHARES):
        given, own = set(donor) & {"A", "B"}, set(recipient) & {"A", "B"}
        abo = given <= own if name == "blood" else given >= own
        if abo and (name == "plasma" or "-" in donor or "+" in recipient):
            rows.append({"product": name, "donor": donor, "recipient": recipient})
    return rows
