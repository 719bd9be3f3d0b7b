"""Cases of the hospital model for tests."""

import numpy as np

from bloodmodel import change, convert
from bloodmodel.case.schema import PRODUCTS
from tests.helpers import random_case, village


def clinic():
    """One district, centre, hospital and earthquake, two groups and two periods: small enough to solve on paper."""
    pairs = [("O", "O"), ("O", "A"), ("A", "A")]
    changes = {
        "name": "Clinic",
        "periods.hours": [12, 12],
        "periods.demand_share": [0.5, 0.5],
        "periods.urgent_share": [0.5, 0],
        "demand.routine_share": 0,
        "collection.release_hours": 12,
        "policy.budget": None,
        "policy.return_period_years": 10,
        "products.blood.delay_cost": 0,
        "products.blood.outside_cost": 40,
        "products.blood.urgent_cost": 1000,
        "products.blood.unmet_cost": 100,
        "products.blood.rotation_days": 6,
        "products.blood.unrotated_cost": 200,
        ("districts", "A", "site_capacity"): 80,
        ("centres", "K", "blood_storage"): 100,
        ("centres", "K", "mobile_units"): 0,
        "hospitals": [{"id": "H", "name": "Hospital", "lat": 0, "lon": 0, "capacity": 200}],
        "scenarios": [{"id": "big", "name": "Big", "probability": 1}],
        "impacts": [
            {"scenario": "big", "district": "A", "deaths": 250, "donors_available": 1, "site_available": 1}
        ],
        "centre_impacts": [],
        "hospital_impacts": [{"scenario": "big", "hospital": "H", "cut_off_hours": 6}],
        "shelves": [
            {"place": "K", "product": "blood", "on_hand": 20, "daily_use": 10},
            {"place": "H", "product": "blood", "on_hand": 20, "daily_use": 5, "reserve_limit": 10},
        ],
        "suppliers": [{"name": "Next town", "product": "blood", "arrival_hours": 18, "units": 60}],
        "blood_groups": [{"group": group, "share": 0.5} for group in "OA"],
        "compatibility": [{"product": "blood", "donor": donor, "recipient": to} for donor, to in pairs],
    }
    return change(convert(village(), "hospitals"), changes)


def two_earthquakes():
    """The clinic, where half of the earthquakes are small."""
    case = clinic()
    scenarios = [{"id": id_, "name": id_.title(), "probability": 0.5} for id_ in ("big", "small")]
    small = dict(case.impacts[0]) | {"scenario": "small", "deaths": 10}
    return change(case, {"scenarios": scenarios, "impacts": [dict(case.impacts[0]), small]})


def random_hospital_case(seed):
    """A small case that uses each optional rule now and then. Some have no plan."""
    case, random = convert(random_case(seed), "hospitals"), np.random.default_rng([seed, 1])

    def between(low, high):
        return round(float(random.uniform(low, high)), 2)

    def sometimes(value, chance=0.5):
        return value if random.random() < chance else None

    periods, groups = int(random.integers(1, 4)), [row.group for row in case.blood_groups]
    hospitals = [f"H{n}" for n in range(random.integers(1, 4))]
    centres = [dict(row) for row in case.centres]
    for centre in centres[1:]:
        centre |= {"site": str(random.choice(["candidate"] * 3 + ["required", "existing", "excluded"]))}
        centre |= {"site_cost": sometimes(between(500, 6000), 0.9)}
    standing = [centre for centre in centres if centre["site"] in (None, "existing", "required")]
    changes = {
        "periods.hours": random.choice([6, 12, 24, 36], periods).tolist(),
        "periods.demand_share": random.dirichlet(np.arange(periods, 0, -1)).tolist(),
        "periods.urgent_share": sometimes(random.uniform(0, 0.7, periods).round(2).tolist(), 0.9),
        "demand.catchment_km": between(1, 10),
        "demand.routine_share": sometimes(between(0, 1), 0.7),
        "collection.release_hours": sometimes(between(0, 30), 0.8),
        "products.blood.separation_yield": int(random.integers(2)),
        "products.blood.outside_limit": sometimes(between(5, 80), 0.3),
        "policy.budget": sometimes(between(8000, 30000), 0.4),
        "centres": centres,
        "hospitals": [
            {"id": id_, "name": id_, "lat": 10 + between(0, 0.08), "lon": 20 + between(0, 0.08)}
            | {"capacity": between(30, 250), "storage_cost_factor": sometimes(1.3)}
            for id_ in hospitals
        ],
        "scenarios": [
            dict(row)
            | {
                "first_period_service": sometimes(between(0.3, 1), 0.2),
                "outside_delay_hours": sometimes(between(0, 20)),
            }
            for row in case.scenarios
        ],
        "centre_impacts": [
            {"scenario": row.id, "centre": centre["id"], "stock_surviving": sometimes(between(0, 1))}
            | {"processing_available": sometimes(between(0, 1))}
            for row in case.scenarios[1:]
            for centre in centres
        ],
        "hospital_impacts": [
            {"scenario": row.id, "hospital": id_, "available": sometimes(between(0, 1))}
            | {"stock_surviving": sometimes(between(0, 1)), "cut_off_hours": sometimes(between(0, 30))}
            | {"patients": sometimes(between(0, 200), 0.1)}
            for row in case.scenarios
            for id_ in hospitals
            if random.random() < 0.7
        ],
        "shelves": [
            {"place": place, "product": product, "on_hand": sometimes(between(0, room), 0.8)}
            | {"daily_use": sometimes(between(0, 15), 0.8), "reserve_limit": sometimes(between(0, 60), 0.6)}
            for product in PRODUCTS
            for place, room in [(c["id"], c[f"{product}_storage"] / 3) for c in standing]
            + [(h, 20) for h in hospitals]
        ],
        "suppliers": [
            {"name": "Next town", "product": str(random.choice(["blood", *PRODUCTS])), "units": between(0, 90)}
            | {
                "group": sometimes(groups[0], 0.3),
                "arrival_hours": 10 * n + between(0, 9),
                "units_a_day": sometimes(30),
            }
            for n in range(random.integers(0, 4))
        ],
        "road_distances": [{"district": "D0", "kind": "hospital", "destination": "H0", "km": between(0, 30)}],
    }
    for product in PRODUCTS:
        rotates = random.random() < 0.6
        changes |= {
            f"products.{product}.urgent_cost": between(400, 1500),
            f"products.{product}.unmet_cost": between(150, 400),
            f"products.{product}.urgent_group": sometimes(groups[0 if product == "blood" else -1], 0.7),
            f"products.{product}.rotation_days": between(1, 10) if rotates else None,
            f"products.{product}.unrotated_cost": between(10, 300) if rotates else None,
        }
        if product != "blood":
            changes[f"products.{product}.reserve_cost"] = sometimes(between(20, 150), 0.7)
    return change(case, changes)
