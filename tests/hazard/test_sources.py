"""The earthquake formulas against the check values that their sources publish.

Those for intensity are from OpenQuake's verification tables for Allen, Wald and Worden 2012, and those for deaths
from the tests of USGS PAGER.
"""

from dataclasses import replace

import numpy as np
import pytest

from bloodmodel import change
from bloodmodel.hazard import fatality, shaking
from bloodmodel.hazard.earthquake import Earthquake, impacts
from bloodmodel.hazard.sampling import ANYWHERE, Sampling, sampled_case
from bloodmodel.language import speaking
from tests.helpers import village

KM = np.array([1, 5, 10, 20, 50, 100, 300])


def village_at(lat, lon):
    places = (("districts", "A"), ("centres", "K"))
    moves = {(*place, axis): value for place in places for axis, value in (("lat", lat), ("lon", lon))}
    return change(village(), moves | {("districts", "A", "population"): 1_000_000})


def test_intensity_at_a_distance_from_a_rupture():
    assert shaking.rupture_intensity(6, 20) == pytest.approx(6.0976469)
    assert shaking.rupture_intensity(7, 10) == pytest.approx(7.5709359)
    sigmas = [0.9498849, 0.9471578, 0.9390376, 0.9116361, 0.8221680, 0.7583028, 0.7249953]
    assert shaking.rupture_sigma(KM) == pytest.approx(sigmas)


def test_intensity_at_a_distance_from_a_hypocentre():
    means = {
        5: [8.1928149, 6.8801720, 5.9736099, 5.0191197, 3.7394023, 2.8223814, 1.3680280],
        7: [8.2924672, 8.2206291, 8.0343509, 7.5721877, 6.5368604, 5.6632662, 4.2223319],
    }
    for magnitude, expected in means.items():
        assert shaking.hypocentre_intensity(magnitude, KM) == pytest.approx(expected)
    sigmas = [1.1892958, 1.1731638, 1.1307441, 1.0298979, 0.8841552, 0.8384363, 0.8221434]
    assert shaking.hypocentre_sigma(KM) == pytest.approx(sigmas)


def test_an_epicentre_takes_the_equation_for_a_point():
    """16 km away and 12 km down is 20 km, where the equation for a rupture would give 7.0."""
    quake = Earthquake((16 / 111.2, 0), 7, depth_km=12, total_deaths=5)
    assert impacts(village(), quake)[0]["intensity"] == 7.6


def test_sampled_earthquakes_take_the_equation_of_their_source(tehran):
    def mean_intensity(source):
        sample = sampled_case(tehran, Sampling(300, sources=[source], magnitudes=(7, 7)))
        return np.mean([row.intensity for row in sample.impacts])

    on_the_fault = np.mean([row["intensity"] for row in impacts(tehran, Earthquake("Mosha fault", 7))])
    assert mean_intensity("Mosha fault") == pytest.approx(on_the_fault, abs=0.15)
    # These are 20 to 25 km from a district on average, where the equation for a rupture gives less than 7.
    assert 7.2 < mean_intensity(ANYWHERE) < 7.6


def test_death_rates():
    rates = fatality.death_rate(np.arange(5, 10), fatality.curve_of("India"))
    expected = [4.62833172e-10, 1.27558914e-06, 2.28027416e-04, 6.81282956e-03, 6.04383822e-02]
    assert rates == pytest.approx(expected, rel=1e-7)


def test_the_deaths_of_the_northridge_earthquake():
    exposed = np.array([0, 0, 1506, 1_946_880, 6_509_154, 6_690_236, 3_405_381, 1_892_446, 5182, 0])
    assert int(exposed @ fatality.death_rate(np.arange(1, 11), fatality.curve_of("XF"))) == 22


def test_only_degrees_five_to_nine_count():
    rates = fatality.death_rate(np.array([4.4, 4.5, 8.9, 9, 10, 12]), fatality.curve_of("Haiti"))
    assert 0 == rates[0] < rates[1] < rates[2] < rates[3] == rates[4] == rates[5]


def test_a_total_is_refused_for_shaking_that_kills_nobody():
    with pytest.raises(ValueError, match="too weak to kill"):
        impacts(village(), Earthquake((2, 0), 5, total_deaths=100))


@pytest.mark.parametrize(
    ("country", "curve"),
    [
        ("Iran", (9.318099, 0.100001)),
        ("Turkey", (11.067352, 0.106337)),
        ("Türkiye", (11.067352, 0.106337)),
        ("af", (11.613073, 0.180683)),
        ("China", (10.328811, 0.100058)),
        ("Japan", (11.862534, 0.100779)),
        ("Chile", (19.786773, 0.259531)),
        ("United States", (46.155474, 0.434135)),
    ],
)
def test_the_curves_of_countries(country, curve):
    assert fatality.curve_of(country) == curve


def test_every_country_has_a_curve_and_a_name_of_its_own():
    for language in ("en", "fa"):
        with speaking(language):
            assert len(set(fatality.country_names().values())) == 249 + 2  # ISO's, and two regions of PAGER's
    with pytest.raises(ValueError, match='Did you mean "Greece"'):
        fatality.curve_of("Grece")


@pytest.mark.parametrize(
    ("lat", "lon", "country"),
    [
        pytest.param(38.08, 46.29, "IR", id="Tabriz"),
        pytest.param(27.18, 56.27, "IR", id="Bandar Abbas"),
        pytest.param(40.87, 29.12, "TR", id="the islands of Istanbul"),
        pytest.param(38.50, 43.38, "TR", id="Van"),
        pytest.param(25.20, 55.27, None, id="Dubai"),
        pytest.param(33.31, 44.37, None, id="Baghdad"),
        pytest.param(37.95, 58.38, None, id="Ashgabat"),
        pytest.param(36.43, 28.22, None, id="Rhodes"),
        pytest.param(36.89, 27.29, None, id="Kos"),
        pytest.param(36.20, 37.16, None, id="Aleppo"),
        pytest.param(39.21, 45.41, None, id="Nakhchivan"),
    ],
)
def test_a_country_is_told_only_by_its_real_border(lat, lon, country):
    assert fatality.country_of(village_at(lat, lon)) == country


def test_no_deaths_are_modelled_until_the_country_is_known():
    baghdad = village_at(33.31, 44.37)
    quake = Earthquake((33.31, 44.37), 7)
    with pytest.raises(ValueError, match="Choose its country"):
        impacts(baghdad, quake)
    with pytest.raises(ValueError, match="Choose its country"):
        sampled_case(baghdad, Sampling(5))
    in_iraq = replace(quake, vulnerability=fatality.curve_of("Iraq"))
    assert impacts(baghdad, in_iraq)[0]["deaths"] == pytest.approx(
        49_900, rel=0.01
    )  # Phi(ln(8.2206 / 9.6913) / 0.1)
    assert impacts(baghdad, replace(quake, total_deaths=300))[0]["deaths"] == 300
