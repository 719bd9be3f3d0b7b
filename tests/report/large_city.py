"""A made-up city with many districts and hospitals, which is quick to solve."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import shapely

from bloodmodel import change, solve
from bloodmodel.case.draft import Draft
from bloodmodel.case.validate import validate
from tests.hospital_cases import clinic

SIDE = 0.03  # of a district, in degrees
HOSPITALS = 80


@cache
def large_city():
    """Six rows of six square districts, and two far ones where hardly anyone lives.

    A hospital's id starts with its district's. The first, Şişli Etfal, is cut off for an hour, and the next is
    large and cut off for longer. Two share a name.
    """
    random = np.random.default_rng(1)
    corners = {f"D{6 * y + x}": (x * SIDE, y * SIDE) for y in range(6) for x in range(6)}
    core = list(corners)
    corners |= {"W": (-0.6, 0.0), "N": (0.0, 0.6)}
    small = clinic()
    districts = [
        dict(small.districts[0])
        | {"id": id_, "name": f"Quarter {id_}", "lon": lon + SIDE / 2, "lat": lat + SIDE / 2}
        | {"population": 10_000 if id_ in core else 100, "site": "required" if id_ == "D14" else "excluded"}
        | {"donation_capacity": 150 if id_ in ("D14", "D32") else 0}
        for id_, (lon, lat) in corners.items()
    ]
    hospitals = []
    for n, home in enumerate(["D8", "D14", *random.choice(core[::2], HOSPITALS - 3), "W"]):
        lon, lat = np.add(corners[home], random.uniform(0.1, 0.9, 2) * SIDE).tolist()
        name = {0: "Şişli Etfal", 1: "Far side", 2: "Mercy", 3: "Mercy"}.get(n, f"Clinic {n}")
        capacity = 300 if n == 1 else int(random.integers(10, 90))
        hospitals.append({"id": f"{home}-{n}", "name": name, "lon": lon, "lat": lat, "capacity": capacity})
    hospitals[3] |= {"id": hospitals[2]["id"] + "b", "lon": hospitals[2]["lon"] + 1e-3, "lat": hospitals[2]["lat"]}
    changes = {
        "name": "Gridtown",
        "districts": districts,
        "hospitals": hospitals,
        "impacts": [
            dict(small.impacts[0]) | {"district": id_, "deaths": 60 if id_ in core else 0} for id_ in corners
        ],
        "hospital_impacts": [
            {"scenario": "big", "hospital": "D8-0", "cut_off_hours": 1},
            {"scenario": "big", "hospital": "D14-1", "cut_off_hours": 20},
        ],
        "shelves": [{"place": "K", "product": "blood", "on_hand": 90, "daily_use": 10}]
        + [
            {"place": row["id"], "product": "blood", "on_hand": 1, "daily_use": 2, "reserve_limit": 1 + n % 5}
            for n, row in enumerate(hospitals)
        ],
        ("centres", "K", "mobile_units"): 1,
    }
    draft = Draft.of(change(small, changes))
    features = [
        {
            "type": "Feature",
            "properties": {"id": id_},
            "geometry": shapely.box(lon, lat, lon + SIDE, lat + SIDE).__geo_interface__,
        }
        for id_, (lon, lat) in corners.items()
    ]
    boundaries = json.dumps({"type": "FeatureCollection", "features": features})
    return validate(replace(draft, boundaries=boundaries))


@cache
def large_plan():
    return solve(large_city(), gap=0.01)


def home_of(hospital):
    return hospital.partition("-")[0]
