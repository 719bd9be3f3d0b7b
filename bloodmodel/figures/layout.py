"""Where a scene's markers and labels go when it is fitted into so many pixels."""

import math
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from bloodmodel.figures.scene import Area, Marker, Point, Scene

Box = tuple[float, float, float, float]  # its centre, and half its width and height
_MARKER_PIXELS = (17, 38)
# In markers' widths, the nearest first; sideways before up or down, where labels go.
_SHIFTS = np.array(
    sorted(
        (complex(x, y) / 4 for x in range(-16, 17) for y in range(-16, 17)),
        key=lambda z: (z.real**2 + 1.2 * z.imag**2, -z.real, z.imag),
    )
)
_GRID = sorted(((a, b) for a in range(-4, 5) for b in range(-4, 5)), key=lambda step: step[0] ** 2 + step[1] ** 2)


class Layout:
    def __init__(self, scene: Scene, width: int, height: int) -> None:
        west, south, east, north = scene.bounds
        self.scene, self.width, self.height = scene, width, height
        self.middle = ((west + east) / 2, (south + north) / 2)
        self.pixels_a_degree = min(width / (east - west), height * scene.squeeze / (north - south))  # of longitude
        points = [self.xy(area.point) for area in scene.areas]
        spacing = np.median(KDTree(points).query(points, k=[2])[0])
        self.marker_size = round(np.clip(0.62 * spacing, *_MARKER_PIXELS))
        are_short = len(points) <= 30 and all(len(area.label) <= 3 for area in scene.areas)
        self.font_size = round(max((0.58 if are_short else 0.48) * self.marker_size, 11))

    def xy(self, point: Point) -> tuple[float, float]:
        x = self.width / 2 + math.remainder(point[0] - self.middle[0], 360) * self.pixels_a_degree
        y = self.height / 2 - (point[1] - self.middle[1]) * self.pixels_a_degree / self.scene.squeeze
        return round(x, 1), round(y, 1)

    @cached_property
    def markers(self) -> list[tuple[Marker, tuple[float, float]]]:
        """Each with its shift to the nearest spot where it hides no other."""
        step, spots = self.marker_size - 2, np.zeros(len(self.scene.markers), complex)
        placed = []
        for at, marker in enumerate(self.scene.markers):
            tries = complex(*self.xy(marker.point)) + step * _SHIFTS
            apart = tries[:, None] - spots[:at]
            is_free = (np.maximum(abs(apart.real), abs(apart.imag)) >= step - 0.01).all(axis=1)
            spots[at] = tries[best := is_free.argmax()]
            placed.append((marker, (round(step * _SHIFTS[best].real, 1), round(step * _SHIFTS[best].imag, 1))))
        return placed

    def captions(self) -> list[tuple[Point, str, tuple[float, float]]]:
        """Each with the shift that keeps it whole inside the map, and clear of the zoom buttons."""
        placed = []
        for point, text in self.scene.captions:
            (x, y), half_width = self.xy(point), 0.3 * self.font_size * len(text)
            to_x = np.clip(x - 0.6 * half_width, half_width + 6, max(self.width - half_width - 46, half_width + 6))
            to_y = np.clip(
                y + (1.2 if y > 0.6 * self.height else -2.4) * self.font_size,
                self.font_size,
                self.height - self.font_size,
            )
            placed.append((point, text, (round(float(to_x - x), 1), round(float(to_y - y), 1))))
        return placed

    def labels(self) -> list[tuple[Area, tuple[float, float]]]:
        """Each with its shift to the nearest free spot. One with no such spot is left to its tooltip."""
        radius, half_height, placed = self.marker_size / 2 - 1, self.font_size / 2 - 1, []
        taken: list[Box] = [
            (self.xy(marker.point)[0] + dx, self.xy(marker.point)[1] + dy, radius, radius)
            for marker, (dx, dy) in self.markers
        ]
        taken += [
            (self.xy(point)[0] + dx, self.xy(point)[1] + dy, 0.3 * self.font_size * len(text), half_height)
            for point, text, (dx, dy) in self.captions()
        ]
        for area in self.scene.areas:
            (x, y), half_width = self.xy(area.point), 0.3 * self.font_size * len(area.label)
            across, down = radius + half_width + 1, radius + half_height + 1
            shifts = [(0.0, 0.0), (0.0, down), (0.0, -down)] + [(-across, 0.0), (across, 0.0)] * (
                len(area.label) <= 3
            )
            shifts += [(dx, dy) for dy in (down, -down) for dx in (-across, across)] * (len(area.label) <= 3)
            if area.polygons:  # in its own district if it can be: elsewhere it would be read as the neighbour's
                own = shapely.MultiPolygon([([self.xy(p) for p in rings[0]], []) for rings in area.polygons])
                further = [(across * a / 2, down * b / 2) for a, b in _GRID] * (len(area.label) <= 3)
                shifts = [s for s in shifts + further if shapely.contains_xy(own, x + s[0], y + s[1])] + shifts
            for dx, dy in shifts:
                box = (x + dx, y + dy, half_width, half_height)
                is_inside = (
                    half_width <= box[0] <= self.width - half_width
                    and half_height <= box[1] <= self.height - half_height
                )
                if is_inside and not any(_overlap(box, other) for other in taken):
                    taken.append(box)
                    placed.append((area, (dx, dy)))
                    break
        return placed


def _overlap(a: Box, b: Box) -> bool:
    return abs(a[0] - b[0]) < a[2] + b[2] and abs(a[1] - b[1]) < a[3] + b[3]
