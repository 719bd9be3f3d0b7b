"""Where a scene's markers and labels go when it is fitted into so many pixels."""

from collections import Counter

import numpy as np
from scipy.spatial import KDTree

from bloodmodel.figures.scene import Area, Marker, Point, Scene

Box = tuple[float, float, float, float]  # its centre, and half its width and height
_MARKER_PIXELS = (17, 24)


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

    def markers(self) -> list[tuple[Marker, float]]:
        """Each with its sideways shift: those at one point stand side by side."""
        total, placed = Counter(marker.point for marker in self.scene.markers), []
        seen: Counter[Point] = Counter()
        for marker in self.scene.markers:
            placed.append((marker, (seen[marker.point] - (total[marker.point] - 1) / 2) * (self.marker_size - 3)))
            seen[marker.point] += 1
        return placed

    def labels(self) -> list[tuple[Area, tuple[float, float]]]:
        """Each with its shift to the nearest free spot. One with no such spot is left to its tooltip."""
        radius, half_height, placed = self.marker_size / 2 - 1, self.font_size / 2 - 1, []
        taken: list[Box] = [
            (self.xy(marker.point)[0] + shift, self.xy(marker.point)[1], radius, radius)
            for marker, shift in self.markers()
        ]
        for area in self.scene.areas:
            (x, y), half_width = self.xy(area.point), 0.3 * self.font_size * len(area.label)
            across, down = radius + half_width + 1, radius + half_height + 1
            shifts = [(0.0, 0.0), (0.0, down), (0.0, -down)] + [(-across, 0.0), (across, 0.0)] * (
                len(area.label) <= 3
            )
            for dx, dy in shifts:
                box = (x + dx, y + dy, half_width, half_height)
                if not any(_overlap(box, other) for other in taken):
                    taken.append(box)
                    placed.append((area, (dx, dy)))
                    break
        return placed


def _overlap(a: Box, b: Box) -> bool:
    return abs(a[0] - b[0]) < a[2] + b[2] and abs(a[1] - b[1]) < a[3] + b[3]
