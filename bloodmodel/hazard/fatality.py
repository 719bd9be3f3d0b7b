"""How many people the shaking kills, by the empirical model of USGS PAGER.

fatality_curves.csv has the figures of PAGER's fatality.xml, version 2.2, which are in the public domain.
"""

import csv
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from babel import Locale
from scipy.special import ndtr

from bloodmodel.case import geography
from bloodmodel.case.names import folded
from bloodmodel.case.problems import nearest_hint, shown
from bloodmodel.case.schema import Case
from bloodmodel.language import current, english, mark, say, spoken, together
from bloodmodel.plan.options import OptionError

DAY_SHARE = 0.25  # of the night's deaths, as in the paper
LOWEST_MMI = 4.5  # PAGER counts deaths from degree V, which starts here
HIGHEST_MMI = 9.0  # PAGER counts any stronger shaking as degree IX

_FOLDER = Path(__file__).parent
_REGIONS = {"XF": mark("United States: California"), "WU": mark("United States: the rest of the west")}
_OTHER_NAMES = {"turkey": "TR", "turkiye": "TR"}  # Babel has one or the other, by its release


class Vulnerability(NamedTuple):
    """A lognormal curve of the death rate against MMI."""

    theta: float
    beta: float


UNKNOWN_COUNTRY = Vulnerability(16.0, 0.15)  # what PAGER itself falls back on


def death_rate(mmi: Any, vulnerability: Vulnerability) -> Any:
    """The share of residents who die at this intensity."""
    counted = np.clip(mmi, LOWEST_MMI, HIGHEST_MMI)
    rate = ndtr(np.log(counted / vulnerability.theta) / vulnerability.beta)
    return np.where(mmi < LOWEST_MMI, 0.0, rate)


@cache
def curves() -> dict[str, Vulnerability]:
    """By each country's ISO 3166 code of two letters, or by PAGER's own code for a region."""
    with (_FOLDER / "fatality_curves.csv").open(encoding="utf-8", newline="") as file:
        return {
            code: Vulnerability(float(row["theta"]), float(row["beta"]))
            for row in csv.DictReader(file)
            for code in row["countries"].split()
        }


def country_names() -> dict[str, str]:
    """The names of the countries that have a curve, by code, in the reader's language and alphabetical order."""
    territories = Locale.parse(current().code).territories
    names = {code: spoken(_REGIONS[code]) if code in _REGIONS else territories[code] for code in curves()}
    return dict(sorted(names.items(), key=lambda item: folded(item[1])))


def curve_of(country: str) -> Vulnerability:
    """The curve of a country, given by its code or its English name."""
    territories = Locale("en").territories
    names = {code: english(_REGIONS.get(code) or territories[code]) for code in curves()}
    codes = {folded(spelling): code for code, name in names.items() for spelling in (code, name)} | _OTHER_NAMES
    if folded(country) not in codes:
        problem = say("USGS PAGER has no curve for {country}.", country=shown(country))
        raise OptionError(together(problem, nearest_hint(country, names.values())))
    return curves()[codes[folded(country)]]


@cache
def _borders() -> str:
    return (_FOLDER / "borders.geojson").read_text("utf-8")


def country_of(case: Case) -> str | None:
    """The code of the country that surely holds every district. Only Iran's and Turkey's borders are known."""
    points = shapely.points(geography.lon_lat(case.districts))
    outlines = geography.shapes(_borders())
    return next((code for code, outline in outlines.items() if shapely.contains(outline, points).all()), None)


def curve_for(case: Case, chosen: Vulnerability | None, is_total_stated: bool) -> Vulnerability:
    """The chosen curve, or else that of the city's country. Without either, the total must be stated."""
    if chosen is not None:
        return chosen
    if country := country_of(case):
        return curves()[country]
    if is_total_stated:
        return UNKNOWN_COUNTRY
    raise OptionError(say("Deaths depend on the city's buildings. Choose its country, or state the deaths."))
