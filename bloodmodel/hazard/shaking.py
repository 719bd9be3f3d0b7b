"""The equations. Trust them for the pattern across districts, not for the total."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from bloodmodel.language import mark

DAY_SHARE = 0.25  # of the night's deaths, as in the paper


class Vulnerability(NamedTuple):
    theta: float
    beta: float


IRAN, TURKEY = mark("Iran"), mark("Turkey")
VULNERABILITY: dict[str, Vulnerability] = {
    IRAN: Vulnerability(9.318099, 0.100001),
    TURKEY: Vulnerability(11.067352, 0.106337),
}
_BOXES = {TURKEY: (36, 42.2, 26, 44.3), IRAN: (25, 39.8, 44.3, 63.4)}  # south, north, west and east, roughly


def country_at(lat: float, lon: float) -> str | None:
    """Of those whose buildings are known."""
    return next((name for name, (s, n, w, e) in _BOXES.items() if s <= lat <= n and w <= lon <= e), None)


def intensity(magnitude: Any, rupture_km: Any) -> Any:
    """MMI, after Allen, Wald and Worden 2012."""
    near = 1 + 0.813 * np.exp(magnitude - 5)
    return 3.950 + 0.913 * magnitude - 1.107 * np.log(np.hypot(rupture_km, near))


def intensity_sigma(rupture_km: Any) -> Any:
    return 0.72 + 0.23 / (1 + (rupture_km / 44.7) ** 2)


def death_rate(mmi: Any, vulnerability: Vulnerability) -> Any:
    """The USGS PAGER model."""
    return ndtr(np.log(np.maximum(mmi, 1) / vulnerability.theta) / vulnerability.beta)


def donors_available(mmi: Any) -> Any:
    """An assumption, like that of the shipped case."""
    return np.interp(mmi, [6, 7, 9, 10], [1, 0.95, 0.35, 0.2])


def site_available(mmi: Any) -> Any:
    return np.minimum(donors_available(mmi) + 0.05, 1)
