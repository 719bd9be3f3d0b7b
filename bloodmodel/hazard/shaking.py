"""How hard the ground shakes.

Intensity follows Allen, Wald and Worden (2012), "Intensity attenuation in active crustal regions", Journal of
Seismology 16, with no amplification by the soil. The paper has one equation for the distance to a rupture and
another for the distance to a point, and neither can stand in for the other. Distances are in km.
"""

from typing import Any

import numpy as np


def rupture_intensity(magnitude: Any, rupture_km: Any) -> Any:
    """The mean MMI at a distance from the nearest part of the rupture."""
    saturation_km = 1 + 0.813 * np.exp(magnitude - 5)
    return 3.950 + 0.913 * magnitude - 1.107 * np.log(np.hypot(rupture_km, saturation_km))


def rupture_sigma(rupture_km: Any) -> Any:
    """The standard deviation of `rupture_intensity`."""
    return 0.72 + 0.23 / (1 + (rupture_km / 44.7) ** 2)


def hypocentre_intensity(magnitude: Any, hypocentre_km: Any) -> Any:
    """The mean MMI at a distance from the point where the rupture starts."""
    saturation_km = -0.209 + 2.042 * np.exp(magnitude - 5)
    beyond_50_km = 0.078 * np.log(np.maximum(hypocentre_km, 50) / 50)
    return 2.085 + 1.428 * magnitude - 1.402 * np.log(np.hypot(hypocentre_km, saturation_km)) + beyond_50_km


def hypocentre_sigma(hypocentre_km: Any) -> Any:
    """The standard deviation of `hypocentre_intensity`."""
    return 0.82 + 0.37 / (1 + (hypocentre_km / 22.9) ** 2)
