"""Cases for tests, and access to the shared material that a user's clone does not have."""

import copy
import os
from pathlib import Path

import numpy as np
import pytest

from bloodmodel import change, load
from bloodmodel.case.catalogue import catalogue_of
from bloodmodel.case.draft import Draft
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.case.validate import validate

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"


def check_case(name):
    return load(CASES / name)


def unavailable(reason):
    """Skip on a user's machine; in CI everything must run."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def shared(path):
    found = ROOT.parent / "shared" / path
    if not found.exists():
        unavailable(f"../shared/{path} is not beside this clone")
    return found


_VILLAGE_SETTINGS = {
    "name": "Village",
    "currency": "USD",
    "periods.hours": [24, 48],
    "periods.demand_share": [1, 0],
    "demand.injured_per_death": 2,
    "demand.transfused_share": 0.5,
    "demand.substitution_cost": 0,
    "distance.detour": 1,
    "collection.coverage_km": 0,
    "collection.cost_per_unit": 10,
    "collection.donor_cost_per_km": 0,
    "collection.transport_cost_per_km": 0,
    "collection.usable_share": 1,
    "mobile.capacity": 40,
    "mobile.max_per_district": 1,
    "mobile.setup_cost": 200,
    "mobile.cost_per_km": 0,
    "mobile.cost_per_day": 100,
    "prestock.cost": 70,
    "prestock.separable_share": 1,
    "separation.cost_per_unit": 0,
} | {
    f"products.{product}.{name}": value
    for product in PRODUCTS
    for name, value in {
        "units_per_patient": float(product == "blood"),
        "separation_yield": float(product != "blood"),
        "holding_cost": 0,
        "delay_cost": 50,
        "outside_cost": 100,
    }.items()
}


def village():
    """One district, one centre, one blood group and two earthquakes: small enough to solve on paper."""
    place = {"lat": 0, "lon": 0}
    site = {"site": "candidate", "site_cost": 1000, "site_capacity": 30}
    storage = {f"{product}_storage": 20 for product in PRODUCTS}
    tables = {
        "districts": [{"id": "A", "name": "A", "population": 1000, "donation_capacity": 150} | place | site],
        "centres": [{"id": "K", "name": "K", "processing_capacity": 500, "mobile_units": 1} | place | storage],
        "scenarios": [{"id": id_, "name": id_.title(), "probability": 0.5} for id_ in ("mild", "severe")],
        "impacts": [
            {"scenario": id_, "district": "A", "deaths": deaths, "donors_available": 1, "site_available": 1}
            for id_, deaths in (("mild", 50), ("severe", 200))
        ],
        "blood_groups": [{"group": "O", "share": 1}],
        "compatibility": [{"product": product, "donor": "O", "recipient": "O"} for product in PRODUCTS],
    }
    return validate(Draft(copy.deepcopy(_VILLAGE_SETTINGS), tables))


def random_case(seed):
    """A small case that uses each optional rule now and then. Some have no plan."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return round(float(random.uniform(low, high)), 2)

    def sometimes(value, chance=0.3):
        return value if random.random() < chance else None

    def place():
        return {"lat": 10 + float(random.uniform(0, 0.08)), "lon": 20 + float(random.uniform(0, 0.08))}

    districts = [f"D{n}" for n in range(random.integers(2, 5))]
    centres = [f"K{n}" for n in range(random.integers(1, 3))]
    scenarios = [f"S{n}" for n in range(random.integers(1, 5))]
    groups = ["O", "A", "AB"][: random.integers(1, 4)]
    periods = int(random.integers(1, 4))
    settings = _VILLAGE_SETTINGS | {
        "periods.hours": random.choice([12, 24, 36], periods).tolist(),
        "periods.demand_share": random.dirichlet(np.arange(periods, 0, -1)).tolist(),
        "demand.substitution_cost": between(0, 5),
        "distance.detour": 1.3,
        "collection.coverage_km": between(0, 9),
        "collection.donor_cost_per_km": between(0, 3),
        "collection.transport_cost_per_km": between(0, 1),
        "collection.usable_share": between(0.8, 1),
        "mobile.capacity": between(30, 120),
        "mobile.max_per_district": int(random.integers(1, 3)),
        "mobile.setup_cost": between(100, 1500),
        "mobile.cost_per_km": between(0, 40),
        "mobile.cost_per_day": between(200, 3000),
        "prestock.cost": between(30, 150),
        "prestock.separable_share": between(0, 1),
        "separation.cost_per_unit": between(0, 20),
        "products.blood.separation_yield": int(random.integers(2)),
        "products.blood.outside_limit": sometimes(between(150, 600)),
        "policy.budget": sometimes(between(3000, 20000)),
    }
    for product in PRODUCTS:
        settings[f"products.{product}.units_per_patient"] = 1 if product == "blood" else between(0, 0.4)
        settings[f"products.{product}.holding_cost"] = between(0, 3)
        settings[f"products.{product}.delay_cost"] = between(0, 80)
        settings[f"products.{product}.outside_cost"] = between(80, 300)
    rules = ["candidate"] * 6 + ["required", "existing", "excluded"]
    tables = {
        "districts": [
            {"id": id_, "name": id_, "population": 1000, "donation_capacity": between(40, 300), **place()}
            | {"site": str(random.choice(rules)), "site_cost": between(1500, 9000)}
            | {"site_capacity": between(20, 120), "centre": sometimes(centres[0], 0.15)}
            for id_ in districts
        ],
        "centres": [
            {"id": id_, "name": id_, "processing_capacity": between(100, 400), **place()}
            | {f"{product}_storage": between(10, 200) for product in PRODUCTS}
            | {"mobile_units": int(random.integers(0, 4)), "storage_cost_factor": sometimes(1.2)}
            for id_ in centres
        ],
        "scenarios": [
            {"id": id_, "name": id_, "probability": 0 if n and random.random() < 0.1 else between(0.1, 1)}
            | {"first_period_service": sometimes(between(0.3, 1)), "outside_cost_factor": sometimes(1.5)}
            | {"travel_cost_factor": sometimes(2)}
            for n, id_ in enumerate(scenarios)
        ],
        "impacts": [
            {"scenario": scenario, "district": district, "deaths": between(0, 60 * (n + 1))}
            | {"donors_available": between(0.3, 1), "site_available": between(0.2, 1)}
            | {"mobile_available": sometimes(between(0.5, 1), 0.2)}
            for n, scenario in enumerate(scenarios)
            for district in districts
        ],
        "centre_impacts": [{"scenario": scenarios[-1], "centre": centres[0], "stock_surviving": sometimes(0.5)}],
        "centre_demand": [{"scenario": "S0", "centre": "K0", "product": "plasma", "units": between(0, 40)}],
        "blood_groups": [{"group": group, "share": between(0.1, 1)} for group in groups],
        "compatibility": [
            {"product": product, "donor": donor, "recipient": recipient}
            for product in PRODUCTS
            for g, donor in enumerate(groups)
            for r, recipient in enumerate(groups)
            if (g <= r if product == "blood" else g >= r)
        ],
    }
    return validate(Draft(settings, tables))


def in_other_money(case, rate):
    """Each sum of money times `rate`, by the units in the field catalogue and none of the model's code."""
    catalogue, draft = catalogue_of(case), Draft.of(case)
    changes = {
        path: draft.settings[path] * rate
        for path, spec in catalogue.settings.items()
        if "money" in spec.unit and draft.settings.get(path)
    }
    for name in ("districts", "centres"):
        changes[name] = [
            row | ({"site_cost": row["site_cost"] * rate} if row.get("site_cost") else {})
            for row in map(dict, case.rows(name))
        ]
    return change(case, changes)


def named_awkwardly(tehran):
    """Names that HTML, a spreadsheet or Markdown would act on, where the plan shows them most."""
    names = {("districts", "14"): "<b>x</b>", ("districts", "15"): "=1+1", ("districts", "19"): "*a*"}
    names |= {("scenarios", "north-night"): "<b>x</b> $a$", ("centres", "C2"): "</script>[a](b)"}
    required = {("districts", id_, "site"): "required" for id_ in ("14", "15", "19")}
    return change(tehran, {(*row, "name"): name for row, name in names.items()} | required)
