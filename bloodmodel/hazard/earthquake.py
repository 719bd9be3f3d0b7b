"""One earthquake as a scenario."""

import json
import math
import os
from dataclasses import dataclass
from itertools import chain, count
from typing import Any

import numpy as np
import shapely

from bloodmodel.case import damage, geography
from bloodmodel.case.draft import Row
from bloodmodel.case.faults import fault_label
from bloodmodel.case.names import folded, translations
from bloodmodel.case.schema import Case
from bloodmodel.files.maps.shakemap import ShakeMap, load_shakemap
from bloodmodel.hazard import fatality, shaking
from bloodmodel.hazard.scenarios import MODELLED, with_earthquakes
from bloodmodel.language import listed, say, stored, together
from bloodmodel.model.inputs import EARTH_RADIUS_KM, Array
from bloodmodel.plan.options import OptionError

DEPTH_KM = 5.0  # of a fault's rupture, or of the hypocentre: an assumption
DEPTHS_KM = (0.0, 50.0)  # the equations are for earthquakes in the crust
MAGNITUDES = (5.0, 8.0)  # about the range that the intensity equations were made for
_KM_A_DEGREE = math.radians(EARTH_RADIUS_KM)


@dataclass(frozen=True)
class Earthquake:
    source: str | tuple[float, float] | ShakeMap  # a fault's name, all of whose trace breaks; or an epicentre
    magnitude: float = 7.0  # a ShakeMap has no use for it
    at_night: bool = True
    vulnerability: fatality.Vulnerability | None = None  # None leaves it to `fatality.curve_for`
    total_deaths: float | None = None  # in place of the equations' total
    depth_km: float = DEPTH_KM
    unharmed_outside: bool = False  # for the districts that a ShakeMap does not reach


def faults_of(case: Case) -> dict[str, Any]:
    traces: dict[str, list[Any]] = {}
    for feature in json.loads(case.faults)["features"] if case.faults else ():
        traces.setdefault(feature["properties"]["name"], []).append(shapely.geometry.shape(feature["geometry"]))
    return {name: shapely.union_all(parts) for name, parts in traces.items()}


def surface_km(case: Case, source: Any) -> Array:
    """From each district's point to a shapely geometry, on a flat map around the city."""
    points = geography.lon_lat(case.districts)
    source = geography.beside(source, points[0, 0])
    scale = np.array([math.cos(math.radians(points[:, 1].mean())), 1]) * _KM_A_DEGREE
    km: Array = shapely.distance(shapely.points(points * scale), shapely.transform(source, lambda xy: xy * scale))
    return km


def population_of(case: Case) -> Array:
    population = np.array([district.population for district in case.districts])
    if not population.any():
        raise OptionError(
            say("Deaths follow from the population, which is 0. Enter it on the Inputs page, under Donors.")
        )
    return population


def scaled_to(total: float, deaths: Array, population: Array) -> Array:
    """In proportion, except that no district loses more than its people."""
    if not 0 <= total <= population.sum():
        raise OptionError(
            say(
                "{total:,.0f} deaths cannot be. Give a total from 0 to the population, {people:,.0f}.",
                total=total,
                people=population.sum(),
            )
        )
    weight, is_full = np.maximum(deaths, 1e-200) * (population > 0), np.zeros(len(deaths), bool)
    while True:
        rest = weight * ~is_full
        scaled: Array = np.where(
            is_full, population, rest / (rest.sum() or 1) * (total - population[is_full].sum())
        )
        if not (scaled > population).any():
            return scaled
        is_full |= scaled > population


def impact_rows(case: Case, scenario: str, mmi: Array, deaths: Array) -> list[Row]:
    # Rounding the running total keeps the sum.
    whole = np.diff(deaths.cumsum().round(), prepend=0)
    columns = (
        mmi.clip(1, 12).round(1),
        whole,
        damage.donors_available(mmi).round(2),
        damage.site_available(mmi).round(2),
    )
    names = ("intensity", "deaths", "donors_available", "site_available")
    return [
        {"scenario": scenario, "district": district.id} | dict(zip(names, values, strict=True))
        for district, values in zip(case.districts, np.column_stack(columns).tolist(), strict=True)
    ]


def _on_grid(case: Case, grid: ShakeMap) -> Array:
    mmi: Array = grid.intensity(*geography.lon_lat(case.districts).T[::-1])
    return mmi


def outside_of(case: Case, grid: ShakeMap) -> list[str]:
    """The ids of the districts for which it has no intensity."""
    return [row.id for row, mmi in zip(case.districts, _on_grid(case, grid), strict=True) if np.isnan(mmi)]


def _mapped_intensity(case: Case, grid: ShakeMap, unharmed_outside: bool) -> Array:
    outside, east = outside_of(case, grid), geography.wrapped(grid.west + grid.width)
    covered = say(
        "It covers latitudes {south:.2f} to {north:.2f} and longitudes {west:.2f} to {east:.2f}.",
        south=grid.south,
        north=grid.north,
        west=grid.west,
        east=east,
    )
    if len(outside) == len(case.districts):
        raise OptionError(
            together(say("No district lies within this ShakeMap."), covered, say("Give one of this city."))
        )
    if outside and not unharmed_outside:
        raise OptionError(
            together(
                say(
                    "The ShakeMap has no intensity for {names}.",
                    names=listed(row.label for row in case.districts if row.id in outside),
                ),
                covered,
                say("Give a wider one, or take them as unharmed."),
            )
        )
    return np.nan_to_num(_on_grid(case, grid), nan=1)


def _intensity(case: Case, quake: Earthquake) -> Array:
    if isinstance(quake.source, ShakeMap):
        return _mapped_intensity(case, quake.source, quake.unharmed_outside)
    least, most = MAGNITUDES
    if not least <= quake.magnitude <= most:
        raise OptionError(
            say(
                "The magnitude is {magnitude}. Give one from {least} to {most}.",
                magnitude=quake.magnitude,
                least=least,
                most=most,
            )
        )
    is_a_fault = isinstance(quake.source, str)
    source = _trace_of(case, str(quake.source)) if is_a_fault else shapely.Point(quake.source[::-1])
    equation = shaking.rupture_intensity if is_a_fault else shaking.hypocentre_intensity
    mmi: Array = equation(quake.magnitude, np.hypot(surface_km(case, source), quake.depth_km))
    return mmi


def _trace_of(case: Case, fault: str) -> Any:
    faults = faults_of(case)
    if fault not in faults:
        names = listed(fault_label(case, name) for name in faults)
        raise OptionError(
            together(
                say('The case has no fault "{name}".', name=fault),
                say("It has: {names}.", names=names) if faults else say("It has: none."),
            )
        )
    return faults[fault]


def impacts(case: Case, quake: Earthquake, scenario: str = "") -> list[Row]:
    """The earthquake's rows of the table of impacts, one for each district."""
    mmi = _intensity(case, quake)
    population = population_of(case)
    curve = fatality.curve_for(case, quake.vulnerability, is_total_stated=quake.total_deaths is not None)
    deaths = population * fatality.death_rate(mmi, curve)
    if not quake.at_night:
        deaths *= fatality.DAY_SHARE
    if quake.total_deaths and mmi.max() < fatality.LOWEST_MMI:
        raise OptionError(
            say(
                "The intensity is below {least} in every district, which is too weak to kill. Give a stronger or "
                "nearer earthquake.",
                least=fatality.LOWEST_MMI,
            )
        )
    if quake.total_deaths is not None:
        deaths = scaled_to(quake.total_deaths, deaths, population)
    return impact_rows(case, scenario, mmi, deaths)


def free_name(case: Case, name: str) -> str:
    """The name, with a number if a scenario already goes by it in any language."""
    taken = {spelling for row in case.scenarios for spelling in translations(row.label)}
    numbered = (f"{name} ({number})" for number in count(2))
    return next(one for one in chain([name], numbered) if folded(one) not in taken)


def add_earthquake(case: Case, quake: Earthquake, name: str, probability: float) -> Case:
    """A copy of the case with the earthquake as its last scenario. The others share the rest of the probability."""
    if not 0 <= probability <= 1:
        raise OptionError(say("The probability is {probability}. Give one from 0 to 1.", probability=probability))
    taken = {row.id for row in case.scenarios}
    id_ = next(id_ for n in count(1) if (id_ := f"new-{n}") not in taken)
    total = sum(row.probability for row in case.scenarios)
    others = [
        dict(row) | {"probability": round(row.probability / total * (1 - probability), 12)}
        for row in case.scenarios
    ]
    added = [{"id": id_, "name": free_name(case, name), "probability": probability}]
    return with_earthquakes(case, others, added, impacts(case, quake, id_), _basis(case, quake))


def _basis(case: Case, quake: Earthquake) -> str:
    if not isinstance(quake.source, ShakeMap):
        return MODELLED
    if outside_of(case, quake.source):
        return stored(
            "Some or all are modelled: intensity from the ShakeMap of {title}, and 1 outside it, deaths after "
            "USGS PAGER.",
            title=quake.source.title,
        )
    return stored(
        "Some or all are modelled: intensity from the ShakeMap of {title}, deaths after USGS PAGER.",
        title=quake.source.title,
    )


def middle_of(case: Case) -> tuple[float, float]:
    lon, lat = geography.lon_lat(case.districts).mean(axis=0).tolist()
    return round(lat, 2), round(geography.wrapped(lon), 2)


def add_shakemap(
    case: Case,
    path: str | os.PathLike[str],
    probability: float,
    *,
    name: str | None = None,
    buildings: str | tuple[float, float] | None = None,
    at_night: bool = True,
    total_deaths: float | None = None,
    unharmed_outside: bool = False,
) -> Case:
    """A copy of the case with one more scenario, from a ShakeMap's grid.xml, plain or zipped.

    `buildings` is a country's English name or its code of two letters, or USGS PAGER's theta and beta. It may be
    left out for a city that lies wholly in Iran or Turkey.
    """
    curve = _curve_named(buildings or fatality.country_of(case))
    grid = load_shakemap(path)
    quake = Earthquake(
        grid,
        at_night=at_night,
        vulnerability=curve,
        total_deaths=total_deaths,
        unharmed_outside=unharmed_outside,
    )
    return add_earthquake(case, quake, name or grid.title, probability)


def _curve_named(buildings: str | tuple[float, float] | None) -> fatality.Vulnerability:
    if isinstance(buildings, str):
        return fatality.curve_of(buildings)
    if buildings is None or len(buildings) != 2 or not all(0 < figure < math.inf for figure in buildings):
        raise OptionError(
            say(
                "Deaths depend on the city's buildings. Give buildings= the name of its country, or USGS PAGER's "
                "(theta, beta)."
            )
        )
    return fatality.Vulnerability(*buildings)
