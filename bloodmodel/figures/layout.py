"""Where a scene's markers and labels go when it is fitted into so many pixels."""

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from bloodmodel.figures.scene import Area, Marker, Point, Scene

Box = tuple[float, float, float, float]  # its centre, and half its width and height
_MARKER_PIXELS = (17, 24)
# In markers' widths, the nearest first; sideways before up or down, where labels go.
_SHIFTS = np.array(
    sorted(
        (complex(x, y) / 4 for x in range(-16, 17) for y in range(-16, 17)),
        key=lambda z: (z.real**2 + 1.2 * z.imag**2, -z.real, z.imag),
    )
)


class Layout:
    def __init__(self, scene: Scene, width: int, height: int) -> None:
        west, south, east, north = scene.bounds
        self.scene, self.width, self.height = scene, width, height
        self.middle = ((west + east) / 2, (south + north) / 2)
        self.pixels_a_degree = min(width / (east - west), height * scene.squeeze / (north - south))  # of longitude
        points = [self.xy(area.point) for area in scene.areas]
        spacing = np.median(KDTree(points).query(points, k=[2])[0])
        self.marker_size = round(np.clip(0.8 * spacing, *_MARKER_PIXELS))
        self.font_size = 14 if len(points) <= 30 and all(len(area.label) <= 3 for area in scene.areas) else 11

    def xy(self, point: Point) -> tuple[float, float]:
        x = self.width / 2 + (point[0] - self.middle[0]) * self.pixels_a_degree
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

    def labels(self) -> list[tuple[Area, tuple[float, float]]]:
        """Each with its shift to the nearest free spot. One with no such spot is left to its tooltip."""
        radius, half_height, placed = self.marker_size / 2 - 1, self.font_size / 2 - 1, []
        taken: list[Box] = [
            (self.xy(marker.point)[0] + dx, self.xy(marker.point)[1] + dy, radius, radius)
            for marker, (dx, dy) in self.markers
        ]
        for area in self.scene.areas:
            (x, y), half_width = self.xy(area.point), 0.3 * self.font_size * len(area.label)
            across, down = radius + half_width + 1, radius + half_height + 1
            shifts = [(0.0, 0.0), (0.0, down), (0.0, -down)] + [(-across, 0.0), (across, 0.0)] * (
                len(area.label) <= 3
            )
            shifts += [(dx, dy) for dy in (down, -down) for dx in (-across, across)] * (len(area.label) <= 3)
            for dx, dy in shifts:
                box = (x + dx, y + dy, half_width, half_height)
                if not any(_overlap(box, other) for other in taken):
                    taken.append(box)
                    placed.append((area, (dx, dy)))
                    break
        return placed


def _overlap(a: Box, b: Box) -> bool:
    return abs(a[0] - b[0]) < a[2] + b[2] and abs(a[1] - b[1]) < a[3] + b[3]
