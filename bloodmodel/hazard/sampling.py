"""Many random earthquakes. The way in which they are drawn is an assumption, not a hazard study."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.optimize import brentq

from bloodmodel.case.faults import fault_label
from bloodmodel.case.geography import lon_lat
from bloodmodel.case.schema import Case
from bloodmodel.hazard import fatality, shaking
from bloodmodel.hazard.earthquake import (
    DEPTH_KM,
    MAGNITUDES,
    faults_of,
    impact_rows,
    population_of,
    surface_km,
)
from bloodmodel.hazard.scenarios import with_earthquakes
from bloodmodel.language import listed, mark_in, say, say_count, stored, together
from bloodmodel.model.inputs import Array
from bloodmodel.plan.options import OptionError

ANYWHERE = mark_in("stored", "Anywhere near the city")
_MARGIN_DEGREES = 0.15
_NIGHT_SHARE = 1 / 3  # eight hours, as in the paper
_CALIBRATION_DRAWS = 20_000


@dataclass(frozen=True)
class Sampling:
    count: int = 200
    seed: int = 1
    sources: Sequence[str] = ()  # faults' names, or ANYWHERE; each is equally likely. None given means all
    magnitudes: tuple[float, float] = (6.0, 7.5)
    vulnerability: fatality.Vulnerability | None = None  # None leaves it to `fatality.curve_for`
    mean_deaths: float | None = None  # in place of the equations' mean


def sources_of(case: Case) -> list[str]:
    return [*faults_of(case), ANYWHERE]


def sampled_case(case: Case, sampling: Sampling) -> Case:
    """The case with equally likely sampled earthquakes in place of its scenarios, and of what refers to them."""
    if unknown := set(sampling.sources) - set(sources_of(case)):
        faults = listed(fault_label(case, name) for name in sources_of(case))
        raise OptionError(
            say("The case has no fault {unknown}. Use: {names}.", unknown=listed(sorted(unknown)), names=faults)
        )
    least, most = MAGNITUDES
    if not least <= sampling.magnitudes[0] <= sampling.magnitudes[1] <= most:
        raise OptionError(
            say("Give magnitudes from {least} to {most}, the lower one first.", least=least, most=most)
        )
    if not 2 <= sampling.count <= 10_000:
        raise OptionError(
            together(
                say_count(
                    "{count} earthquake cannot be sampled.",
                    "{count} earthquakes cannot be sampled.",
                    sampling.count,
                ),
                say("Give a number from 2 to 10,000."),
            )
        )
    population = population_of(case)
    names, mmi, deaths = _draw(case, sampling, sampling.count, np.random.default_rng([sampling.seed, 0]))
    if sampling.mean_deaths is not None:
        # Scaled on draws of its own, so that the sample stays random and its confidence intervals hold.
        usual = _draw(case, sampling, _CALIBRATION_DRAWS, np.random.default_rng([0, 1]))[2]
        deaths = np.minimum(deaths * _factor_for(sampling.mean_deaths, usual, population), population)
    ids = [f"q{n:05}" for n in range(1, sampling.count + 1)]
    scenarios = [
        {"id": id_, "name": name, "probability": 1 / len(ids)} for id_, name in zip(ids, names, strict=True)
    ]
    impacts = [row for s, id_ in enumerate(ids) for row in impact_rows(case, id_, mmi[s], deaths[s])]
    return with_earthquakes(case, [], scenarios, impacts)


def _draw(
    case: Case, sampling: Sampling, count: int, random: np.random.Generator
) -> tuple[Iterator[str], Array, Array]:
    """Names, then intensity and deaths by [earthquake, district]."""
    sources = random.choice(np.array(sampling.sources or sources_of(case), dtype=object), count)
    to_fault = {name: surface_km(case, trace) for name, trace in faults_of(case).items()}
    points = lon_lat(case.districts)
    epicentres = random.uniform(
        points.min(axis=0) - _MARGIN_DEGREES, points.max(axis=0) + _MARGIN_DEGREES, (count, 2)
    )
    surface = [
        to_fault[source] if source in to_fault else surface_km(case, shapely.Point(epicentre))
        for source, epicentre in zip(sources, epicentres, strict=True)
    ]
    km = np.hypot(surface, DEPTH_KM)
    # Gutenberg and Richter's law with b = 1: each step of magnitude is ten times rarer.
    low, high = sampling.magnitudes
    magnitude = low - np.log10(1 - random.random(count) * (1 - 10 ** (low - high)))
    at_night = random.random(count) < _NIGHT_SHARE
    is_on_a_fault = (sources != ANYWHERE)[:, None]
    mean = np.where(
        is_on_a_fault,
        shaking.rupture_intensity(magnitude[:, None], km),
        shaking.hypocentre_intensity(magnitude[:, None], km),
    )
    sigma = np.where(is_on_a_fault, shaking.rupture_sigma(km), shaking.hypocentre_sigma(km))
    # Half of the equation's variance is shared by the whole city, and half is each district's own.
    scatter = (random.standard_normal((count, 1)) + random.standard_normal(km.shape)) / np.sqrt(2)
    # The scatter has no end, and would give degrees that are hardly ever seen.
    mmi = (mean + scatter * sigma).clip(1, fatality.HIGHEST_MMI)
    curve = fatality.curve_for(case, sampling.vulnerability, is_total_stated=sampling.mean_deaths is not None)
    rate = fatality.death_rate(mmi, curve) * np.where(at_night, 1, fatality.DAY_SHARE)[:, None]
    names = map(_name, sources, magnitude, at_night, range(1, count + 1))
    return names, mmi, rate * population_of(case)


def _name(source: str, magnitude: float, at_night: bool, number: int) -> str:
    if at_night:
        return stored(
            "{source} (M{magnitude:.1f}, night) #{number}", source=source, magnitude=magnitude, number=number
        )
    return stored("{source} (M{magnitude:.1f}, day) #{number}", source=source, magnitude=magnitude, number=number)


def _factor_for(mean: float, deaths: Array, population: Array) -> float:
    def excess(log_factor: float) -> float:
        return float(np.minimum(deaths * np.exp(log_factor), population).sum(axis=1).mean()) - mean

    if not excess(-50) < 0 < excess(50):
        raise OptionError(
            say(
                "A mean of {mean:,.0f} deaths cannot be reached. Give one above 0 and below the population.",
                mean=mean,
            )
        )
    return float(np.exp(brentq(excess, -50, 50)))
