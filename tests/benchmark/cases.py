"""Seeded cases for the benchmark: Tehran as a workshop might edit it, and larger cities."""

from pathlib import Path

import numpy as np

from bloodmodel.analysis.what_if import suggested_budget, what_if
from bloodmodel.case.change import change

CASES = Path(__file__).resolve().parents[1] / "cases"
TEHRAN_200 = CASES / "tehran-200"
TEHRAN_150_HOSPITALS = CASES / "tehran-150-hospitals"
# The app's what-ifs for the paper's Tehran, as arguments of `what_if`. A function takes the case.
WHAT_IFS = {
    "donors halved": {"donors": 0.5},
    "fleet doubled": {"fleet": 2},
    "centre lost": {"centre_lost": "C6"},
    "Rey likelier": {"likelier_fault": "Rey fault"},
    "blood-bank practice": {"blood_bank_practice": True},
    "budget cap": {"budget": suggested_budget},
    "tight outside": {"outside": "tight"},
    "demand low": {"demand": "low"},
    "demand high": {"demand": "high"},
}


def with_what_ifs(tehran, names):
    arguments = {key: value for name in names for key, value in WHAT_IFS[name].items()}
    return what_if(tehran, **{key: value(tehran) if callable(value) else value for key, value in arguments.items()})


def in_periods(tehran, count):
    """The same 72 hours in equal periods, with the demand spread over them."""
    return change(tehran, {"periods.hours": [72 / count] * count, "periods.demand_share": [1 / count] * count})


def workshop_edit(tehran, seed):
    """Uneven sites and donors, another radius, likelier catastrophes, and cheap or dear stock."""
    random = np.random.default_rng(seed)
    districts, scenarios = tehran.table("districts"), tehran.table("scenarios")
    count = len(districts)
    districts["site_cost"] *= random.uniform(0.5, 1.5, count)
    districts["site_capacity"] *= random.uniform(0.5, 1.5, count)
    districts["donation_capacity"] *= random.uniform(0.5, 1.5, count)
    catastrophic = scenarios["id"].str.startswith(("rey", "floating"))
    scenarios.loc[catastrophic, "probability"] *= random.choice([1, 2, 4, 8])
    changes = {
        "districts": districts.round({"site_cost": -2, "site_capacity": -1, "donation_capacity": 0}),
        "scenarios": scenarios,
        "collection.coverage_km": float(random.integers(4, 13)),
        "prestock.cost": float(random.choice([60, 100, 150, 200, 300])),
    }
    return change(tehran, changes)


def hospital_edit(tehran, seed):
    """Another budget and testing time, likelier catastrophes, and uneven costs of sites."""
    random = np.random.default_rng([seed, 2])
    districts, centres, scenarios = (tehran.table(name) for name in ("districts", "centres", "scenarios"))
    for places in (districts, centres):
        places["site_cost"] = (places["site_cost"] * random.uniform(0.5, 1.5, len(places))).round(-2)
    catastrophic = scenarios["id"].str.startswith(("rey", "floating"))
    scenarios.loc[catastrophic, "probability"] *= random.choice([1, 2, 4, 8])
    changes = {
        "policy.budget": float(random.choice([0.5, 1, 1.5, 2, 3]) * 1e6),
        "collection.release_hours": float(random.choice([6, 12, 18, 24, 36])),
    }
    return change(tehran, changes | {"districts": districts, "centres": centres, "scenarios": scenarios})


def more_scenarios(sample, count, seed=0):
    """`count` different earthquakes: those of `sample`, with their deaths and availability disturbed."""
    random = np.random.default_rng(seed)
    impacts_of = dict(list(sample.table("impacts").groupby("scenario")))
    scenarios, impacts = [], []
    for number in range(count):
        like = sample.scenarios[number % len(sample.scenarios)]
        rows = impacts_of[like.id].assign(scenario=f"s{number}")
        rows["deaths"] = (rows["deaths"] * random.lognormal(0, 0.2)).round()
        for column in ("donors_available", "site_available"):
            rows[column] = (rows[column] * random.uniform(0.9, 1.1, len(rows))).clip(0, 1).round(2)
        scenarios.append({"id": f"s{number}", "name": f"Earthquake {number}", "probability": 1 / count})
        impacts += rows.to_dict("records")
    return change(sample, {"scenarios": scenarios, "impacts": impacts})


def finer_city(tehran, parts=10, seed=0):
    """Each district as `parts` wards scattered around its point, which share its people unevenly."""
    random = np.random.default_rng(seed)
    wards, impacts = [], []
    for district in tehran.districts:
        for number, share in enumerate(random.dirichlet(np.full(parts, 5.0))):
            ward = f"{district.id}.{number}"
            own = {
                "id": ward,
                "name": f"Ward {ward}",
                "lat": district.lat + random.uniform(-0.022, 0.022),
                "lon": district.lon + random.uniform(-0.028, 0.028),
                "population": round(district.population * share),
                "donation_capacity": round(district.donation_capacity * share),
                "site_cost": round(district.site_cost * random.uniform(0.7, 1.3), -2),
            }
            wards.append(dict(district) | own)
            impacts += [
                dict(impact) | {"district": ward, "deaths": round(impact.deaths * share)}
                for impact in tehran.impacts
                if impact.district == district.id
            ]
    return change(tehran, {"districts": wards, "impacts": impacts})


def hospital_wards(tehran, parts):
    """A finer city with hospitals. Only a district's first ward has its existing facility."""
    city = finer_city(tehran, parts)
    new = {"site": "candidate", "site_cost": max(district.site_cost for district in tehran.districts)}
    wards = [dict(w) | (new if w.site == "existing" and at % parts else {}) for at, w in enumerate(city.districts)]
    return change(city, {"districts": wards})


def more_hospitals(city, count, seed=0):
    """The city with its largest hospitals split unevenly, until it has `count`. The parts stand apart."""
    random = np.random.default_rng(seed)
    capacity = np.array([hospital.capacity for hospital in city.hospitals], float)
    parts = np.ones(len(capacity), int)
    for _ in range(count - len(capacity)):
        parts[(capacity / parts).argmax()] += 1
    hospitals, impacts = [], []
    shelves = [dict(row) for row in city.shelves if row.place in {centre.id for centre in city.centres}]
    for hospital, its_parts in zip(city.hospitals, parts, strict=True):
        for number, share in enumerate(random.dirichlet(np.full(its_parts, 5.0))):
            id_ = f"{hospital.id}.{number}"
            own = {
                "id": id_,
                "name": f"Hospital {id_}",
                "lat": hospital.lat + random.uniform(-0.01, 0.01),
                "lon": hospital.lon + random.uniform(-0.01, 0.01),
                "capacity": max(round(hospital.capacity * share), 1),
            }
            hospitals.append(dict(hospital) | own)
            impacts += [
                dict(row) | {"hospital": id_} for row in city.hospital_impacts if row.hospital == hospital.id
            ]
            for row in city.shelves:
                if row.place == hospital.id:
                    amounts = {
                        name: round(getattr(row, name) * share * random.uniform(0.7, 1.3), 1)
                        for name in ("on_hand", "daily_use", "reserve_limit")
                    }
                    shelves.append(dict(row) | {"place": id_} | amounts)
    return change(city, {"hospitals": hospitals, "hospital_impacts": impacts, "shelves": shelves})
