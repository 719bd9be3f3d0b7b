"""Where a scene's markers and labels go when it is fitted into so many pixels.

Each takes the nearest free spot, in order of importance: centres, what the plan chooses, the other markers, the
gathered hospitals, the names of the chosen districts, and the other names. Pixels are complex numbers, x + iy.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from bloodmodel.figures import style
from bloodmodel.figures.framing import Point
from bloodmodel.figures.scene import Area, Marker, Scene

Pixels = NDArray[np.complex128]
Shift = tuple[float, float]

CHOSEN = ("facility", "new", "opened", "closed", "backup", "mobile")
_MARKER_PIXELS = (17, 38)
_CROWDED_MARKER_PIXELS = (21, 32)  # among many hospitals
_GATHERED_PIXELS = (15, 24)
_HOSPITAL_PIXELS = 15  # of one among many
_LEAST_FONT = 11
_LARGEST_CROWDED_FONT = 13
_LETTER_WIDTH = 0.58  # of the font's size
_HOSPITAL_INK = "#454C59"


def _grid(reach: int, steps: int) -> Pixels:
    """Shifts of up to `reach` each way, the nearest first, and sideways before up or down, where labels go."""
    marks = range(-reach * steps, reach * steps + 1)
    shifts = [complex(x, y) / steps for x in marks for y in marks]
    return np.array(sorted(shifts, key=lambda z: (z.real**2 + 1.2 * z.imag**2, -z.real, z.imag)))


_MARKER_SHIFTS = _grid(4, 4)  # in markers' widths
_GATHERED_SHIFTS = _grid(1, 4)
_NEAR_SHIFTS = _grid(2, 2)  # in steps that take a label clear of a marker
_LEADER_SHIFTS = _grid(1, 12)  # in the longest leader's lengths
_LONGEST_LEADER = 84  # pixels
_SPOTS_TRIED = 150


class Placed(NamedTuple):
    marker: Marker
    shift: Shift
    size: int
    is_pale: bool = False


class Label(NamedTuple):
    text: str
    point: Point
    shift: Shift
    colour: str = style.INK
    leader: tuple[Point, Point] | None = None  # the line to what it names, if it stands away from that


class _Boxes:
    """The room that is taken. A box is its centre, and half its width and height as one complex number."""

    def __init__(self) -> None:
        self.centres: list[complex] = []
        self.halves: list[complex] = []

    def add(self, centre: complex, half: complex) -> None:
        self.centres.append(centre)
        self.halves.append(half)

    def overlap(self, centres: Pixels, half: complex) -> NDArray[np.float64]:
        """For a box at each of these centres, the area that it would share with those that are taken."""
        apart = centres[:, None] - np.array(self.centres, complex)
        reach = np.array(self.halves, complex) + half
        across = (reach.real - abs(apart.real) - 0.01).clip(0)
        down = (reach.imag - abs(apart.imag) - 0.01).clip(0)
        area: NDArray[np.float64] = (across * down).sum(axis=1)
        return area


def _shift(pixels: complex) -> Shift:
    return round(float(pixels.real), 1), round(float(pixels.imag), 1)


def _rank(marker: Marker) -> int:
    """The lowest keep their places. A centre has an address, whereas a facility stands for its whole district."""
    if marker.is_found:
        return 0
    if marker.kind in ("centre", "backup"):
        return 1
    return 2 if marker.kind in CHOSEN else 3


class Layout:
    def __init__(self, scene: Scene, width: int, height: int) -> None:
        west, south, east, north = scene.bounds
        self.scene = scene
        self.width = width
        self.height = height
        self.middle = ((west + east) / 2, (south + north) / 2)
        self._squeeze = scene.squeeze
        self.pixels_a_degree = min(width / (east - west), height * self._squeeze / (north - south))  # of longitude
        points = [self.xy(area.point) for area in scene.areas]
        spacing = np.median(KDTree(points).query(points, k=[2])[0])
        is_crowded = bool(scene.hospitals)
        self.marker_size = round(np.clip(0.62 * spacing, *_CROWDED_MARKER_PIXELS if is_crowded else _MARKER_PIXELS))
        self.gathered_size = round(np.clip(0.45 * spacing, *_GATHERED_PIXELS))
        are_short = len(points) <= 30 and all(len(area.label) <= 3 for area in scene.areas)
        font_size = (0.58 if are_short else 0.48) * self.marker_size
        self.font_size = round(np.clip(font_size, _LEAST_FONT, _LARGEST_CROWDED_FONT if is_crowded else None))
        self._taken = _Boxes()
        self._names = _Boxes()
        self._leaders = _Boxes()  # each as a row of dots

        self.markers = self._place_markers()
        self.captions = [self._caption(point, text) for point, text in scene.captions]
        self.labels: list[Label] = []
        self.behind: list[Placed] = []  # the hospitals of a city that has many
        self._place_the_rest()

    def xy(self, point: Point) -> tuple[float, float]:
        x = self.width / 2 + math.remainder(point[0] - self.middle[0], 360) * self.pixels_a_degree
        y = self.height / 2 - (point[1] - self.middle[1]) * self.pixels_a_degree / self._squeeze
        return round(x, 1), round(y, 1)

    def _pixel(self, point: Point) -> complex:
        return complex(*self.xy(point))

    def _point(self, pixel: complex) -> Point:
        lon = self.middle[0] + (pixel.real - self.width / 2) / self.pixels_a_degree
        lat = self.middle[1] - (pixel.imag - self.height / 2) * self._squeeze / self.pixels_a_degree
        return round(float(lon), 6), round(float(lat), 6)

    def _are_inside(self, centres: Pixels, half: complex = 0) -> NDArray[np.bool_]:
        across = abs(centres.real - self.width / 2) <= self.width / 2 - half.real
        down = abs(centres.imag - self.height / 2) <= self.height / 2 - half.imag
        return across & down

    def is_in_view(self, point: Point) -> bool:
        x, y = self.xy(point)
        return 0 <= x <= self.width and 0 <= y <= self.height

    @cached_property
    def _outlines(self) -> dict[str, shapely.Geometry]:
        """In pixels, by district."""
        scale = np.array([1, -1 / self._squeeze]) * self.pixels_a_degree
        centre = np.array([self.width, self.height]) / 2
        outlines = {}
        for area in self.scene.areas:
            if area.polygons:
                rings = [centre + (np.array(polygon[0]) - self.middle) * scale for polygon in area.polygons]
                outlines[area.id] = shapely.multipolygons([shapely.polygons(ring) for ring in rings])
        shapely.prepare(list(outlines.values()))
        return outlines

    @cached_property
    def _city(self) -> shapely.Geometry:
        city = shapely.multipolygons(shapely.get_parts(list(self._outlines.values())))
        shapely.prepare(city)
        return city

    def _are_within(self, district: str, centres: Pixels) -> NDArray[np.bool_]:
        if district not in self._outlines:
            return np.zeros(len(centres), bool)
        within: NDArray[np.bool_] = shapely.contains_xy(self._outlines[district], centres.real, centres.imag)
        return within

    def _place_markers(self) -> list[Placed]:
        """Each is shifted to the nearest spot where it hides no other, within its district if that is near."""
        step = self.marker_size - 2
        half = complex(step, step) / 2
        shifts = step * _MARKER_SHIFTS
        placed = []
        for marker in sorted(self.scene.markers, key=_rank):
            spots = self._pixel(marker.point) + shifts
            overlap = self._taken.overlap(spots, half)
            best = overlap.argmin()
            is_at_home = (overlap == 0) & self._are_within(marker.district, spots) & (abs(shifts) <= 1.5 * step)
            if best and is_at_home.any():
                best = is_at_home.argmax()
            self._taken.add(spots[best], half)
            placed.append(Placed(marker, _shift(shifts[best]), self.marker_size))
        return placed

    def _half(self, text: str) -> complex:
        return complex(_LETTER_WIDTH * self.font_size * len(text) / 2 + 1, self.font_size / 2)

    def _caption(self, point: Point, text: str) -> Label:
        """Shifted to keep it whole inside the map, and clear of the zoom buttons."""
        home = self._pixel(point)
        half = self._half(text)
        x = np.clip(home.real - 0.6 * half.real, half.real + 6, max(self.width - half.real - 46, half.real + 6))
        lines_down = 1.2 if home.imag > 0.6 * self.height else -2.4
        y = np.clip(home.imag + lines_down * self.font_size, self.font_size, self.height - self.font_size)
        self._taken.add(complex(x, y), half)
        return Label(text, point, _shift(complex(x, y) - home), style.FAULT)

    def _place_the_rest(self) -> None:
        scene = self.scene
        if scene.gathered:
            self.behind = [self._place_gathered(marker) for marker in scene.gathered]
        else:
            self.behind = [Placed(marker, (0, 0), _HOSPITAL_PIXELS, is_pale=True) for marker in scene.hospitals]
        named = [placed for placed in self.behind if placed.marker.label]
        if named:  # a close-up, which has room for names between the hospitals
            for placed in self.behind:
                if self.is_in_view(placed.marker.point):
                    self._taken.add(self._pixel(placed.marker.point), complex(1, 1) * (placed.size / 2 - 1))
        for placed in self.markers:
            if placed.marker.label:
                self._name_marker(placed, style.INK)

        chosen = {marker.district for marker in scene.markers if marker.kind in CHOSEN}
        areas = [area for area in scene.areas if self.is_in_view(area.point)]
        areas.sort(key=lambda area: area.id not in chosen)
        crowded_out = [area for area in areas if not self._name_nearby(area)]
        for area in crowded_out:
            self._name_from_afar(area.label, self._anchor(area))
        for placed in named:
            self._name_marker(placed, _HOSPITAL_INK)

    def _anchor(self, area: Area) -> complex:
        """Where its gathered hospitals are drawn, or else its point."""
        shifts = [one.shift for one in self.behind if one.marker.district == area.id]
        return self._pixel(area.point) + (complex(*shifts[0]) if shifts else 0)

    def _place_gathered(self, marker: Marker) -> Placed:
        """It stays in its own district if it can, and close to it even if something then hides a part of it."""
        size = self.gathered_size
        half = complex(size, size) / 2
        home = self._pixel(marker.point)
        shifts = (size + self.marker_size) / 2 * _GATHERED_SHIFTS
        strays = ~self._are_within(marker.district, home + shifts)
        cost = self._taken.overlap(home + shifts, half) + np.where(strays, 0.3 * size**2, 0)
        shift = shifts[cost.argmin()]
        self._taken.add(home + shift, half)
        return Placed(marker, _shift(shift), size, is_pale=True)

    def _first_free(self, centres: Pixels, half: complex) -> complex | None:
        """It is then taken."""
        is_free = self._are_inside(centres, half) & (self._taken.overlap(centres, half) == 0)
        if not is_free.any():
            return None
        centre = complex(centres[is_free.argmax()])
        self._taken.add(centre, half)
        self._names.add(centre, half)
        return centre

    def _name_nearby(self, area: Area) -> bool:
        """In its own district if it can be: elsewhere it would be read as the neighbour's."""
        home = self._pixel(area.point)
        half = self._half(area.label)
        radius = self.marker_size / 2
        clear = half + complex(radius, radius)
        beside = np.array([0, 1j, -1j, -1, 1, -1 + 1j, 1 + 1j, -1 - 1j, 1 - 1j])
        steps = np.r_[beside, _NEAR_SHIFTS]
        centres = home + steps.real * clear.real + 1j * steps.imag * clear.imag
        spots = centres[self._are_within(area.id, centres)]
        if len(area.label) <= 3:
            spots = np.r_[spots, centres[: len(beside)]]
        elif not area.polygons:
            spots = centres[:3]
        if self.scene.gathered and len(area.label) > 3:  # under or over them, it is read as theirs
            down = 1j * (half.imag + self.gathered_size / 2)
            spots = np.r_[self._anchor(area) + down, self._anchor(area) - down, spots]
        centre = self._first_free(spots, half)
        if centre is not None:
            self.labels.append(Label(area.label, area.point, _shift(centre - home)))
        return centre is not None

    def _name_marker(self, placed: Placed, colour: str) -> None:
        marker = placed.marker
        home = self._pixel(marker.point)
        half = self._half(marker.label)
        clear = half + complex(placed.size, placed.size) / 2
        spots = (
            home + complex(*placed.shift) + np.array([clear.real, -clear.real, 1j * clear.imag, -1j * clear.imag])
        )
        if (centre := self._first_free(spots, half)) is not None:
            self.labels.append(Label(marker.label, marker.point, _shift(centre - home), colour))
        elif marker.is_found:
            self._name_from_afar(marker.label, home + complex(*placed.shift))

    def _name_from_afar(self, text: str, home: complex) -> None:
        """With a leader line that crosses no name if it can, and outside the city if that is not much further.

        A name that finds no room even so is left to its tooltip, or to a closer zoom.
        """
        half = self._half(text)
        padded = half + 2 + 1j
        spots = home + _LONGEST_LEADER * _LEADER_SHIFTS
        spots = spots[self._are_inside(spots, padded) & (self._taken.overlap(spots, padded) == 0)][:_SPOTS_TRIED]
        if not len(spots):
            return
        dots = home + np.outer(spots - home, np.linspace(0, 1, 14))  # along each spot's leader
        crosses_a_name = (self._names.overlap(dots.ravel(), 1 + 1j) > 0).reshape(dots.shape).any(axis=1)
        covers_a_leader = self._leaders.overlap(spots, half) > 0
        is_on_land = shapely.contains_xy(self._city, spots.real, spots.imag)
        cost = abs(spots - home) + np.where(is_on_land, _LONGEST_LEADER / 4, 0)
        cost += np.where(crosses_a_name | covers_a_leader, _LONGEST_LEADER, 0)
        best = cost.argmin()
        centre = complex(spots[best])
        self._taken.add(centre, padded)
        self._names.add(centre, half)
        for dot in dots[best]:
            self._leaders.add(dot, 1 + 1j)
        away = home - centre
        edge = centre + complex(
            np.clip(away.real, -half.real, half.real), np.clip(away.imag, -half.imag, half.imag)
        )
        self.labels.append(Label(text, self._point(centre), (0, 0), leader=(self._point(edge), self._point(home))))
