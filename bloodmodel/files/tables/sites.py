"""Hospitals and centres as a list gives them: a name and a place, either of which may be missing."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from bloodmodel.case.cells import as_text, is_blank
from bloodmodel.case.geography import km
from bloodmodel.case.names import folded, unaccented

TABLES = ("hospitals", "centres")
CAMPUS_KM = 0.5  # a hospital's gate and the middle of its grounds may be this far apart
BUILDING_KM = 0.15
_GENERIC_PATTERN = r"\b(?:the|hospital|hosp|hopital|ospedale|krankenhaus|hastanesi|بیمارستان|مستشفی|больница)\b"

_NO_NAME_WORDS = ("na", "n/a", "nan", "null", "none", "unknown", "-", "?", "<null>", "#n/a")


def has_no_name(cell: Any) -> bool:
    return is_blank(cell) or as_text(cell).lower() in _NO_NAME_WORDS


@dataclass(frozen=True)
class Site:
    name: str  # empty if it has none
    point: tuple[float, float] | None

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Self:
        name = "" if has_no_name(row.get("name")) else as_text(row["name"])
        try:
            point = (float(row["lat"]), float(row["lon"]))
        except (KeyError, TypeError, ValueError, OverflowError):
            return cls(name, None)
        is_place = abs(point[0]) <= 90 and abs(point[1]) <= 360 and point != (0, 0)
        return cls(name, point if is_place else None)

    @cached_property
    def core(self) -> str:
        """What "Alder" and "The Alder Hospital" have in common."""
        return core_of(self.name)

    def km_to(self, other: "Site") -> float | None:
        return float(km(self.point, other.point)) if self.point and other.point else None


def core_of(name: str) -> str:
    return folded(re.sub(_GENERIC_PATTERN, " ", unaccented(name))) or folded(name)


class Points:
    """The places of many sites, to measure against all at once."""

    def __init__(self, sites: Sequence[Site]) -> None:
        self._points = np.array([site.point or (np.nan, np.nan) for site in sites], dtype=float).reshape(-1, 2)

    def within(self, site: Site, reach_km: float) -> list[int]:
        """The positions of those that near to `site`, the nearest first."""
        if site.point is None:
            return []
        distances = km(self._points, site.point)
        return sorted(np.flatnonzero(distances <= reach_km).tolist(), key=distances.__getitem__)
