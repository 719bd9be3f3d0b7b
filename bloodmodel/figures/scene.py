"""What a map shows, apart from how it is drawn: `deck` draws it for the app and `svg` for print."""

import json
import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from bloodmodel import wording
from bloodmodel.case.faults import fault_label
from bloodmodel.case.geography import KM_A_DEGREE, beside, lon_lat, wrapped
from bloodmodel.case.hospital_districts import hospital_districts
from bloodmodel.case.schema import Case
from bloodmodel.figures import framing, style
from bloodmodel.figures.focus import Focus, has_many_hospitals
from bloodmodel.figures.framing import Bounds, Point
from bloodmodel.language import joined, mark, number, say, say_count, spoken, together, without_marks

# The darkest shade of each measure. They are pale, so that markers and labels stand out.
_DARKEST = {
    "deaths": "#8474B8",
    "injured": "#C278A6",
    "intensity": "#B98A52",
    "donors": "#5FB596",
    "donors_available": "#5FB596",
    "site_available": "#6F9FC6",
    "collected": "#5AA9BE",
    "waiting": "#E3B23C",
    "outside": "#E08A52",
    "beyond_capacity": "#8A92A0",
    "population": "#9AA85A",
}
UNSHADED = "#ECEEF2"


@dataclass(frozen=True)
class Area:
    id: str
    label: str
    point: Point
    polygons: list[list[list[Point]]]  # each a list of rings; none if the case has no boundaries
    colour: str
    tooltip: str


@dataclass(frozen=True)
class Marker:
    kind: str  # a key of MARKER_NAMES
    point: Point
    district: str = ""
    count: int = 0  # mobile units; or the percentage of a hospital's need that is met
    tooltip: str = ""
    hospital: str = ""  # its id
    gathers: int = 0  # how many hospitals it stands for, if it is of a district's
    label: str = ""  # written beside it, where there is room
    is_found: bool = False  # the reader has looked for it


@dataclass(frozen=True)
class Line:
    kind: str  # a key of LINE_STYLES
    path: list[Point]
    width: float
    tooltip: str
    head: list[Point] | None = None  # an arrowhead's corners


MARKER_NAMES = {
    "facility": mark("Permanent facility"),
    "new": mark("New facility"),
    "existing": mark("Existing facility"),
    "opened": mark("Newly in the plan"),
    "closed": mark("Dropped from the plan"),
    "excluded": mark("Site excluded"),
    "centre": mark("Blood centre"),
    "backup": mark("Backup centre"),
    "unopened": mark("Backup, not opened"),
    "hospital": mark("Hospital"),
    "served": mark("Hospital"),
    "cut_off": mark("Cut off"),
    "mobile": mark("Mobile unit"),
    "supplier": mark("Other provinces"),
    "epicentre": mark("Epicentre"),
}
LINE_STYLES = {
    "fault": (mark("Fault"), style.FAULT),
    "donors": (mark("Donors travel"), style.MET),
    "delivery": (mark("Blood delivered"), style.NEUTRAL),
    "supply": (mark("Supplies arrive"), "#5B4A9B"),
    "transfer": (mark("To hospitals"), style.FACILITY),
    "launch": (mark("Sent from a centre"), "#B4508B"),
    "move": (mark("Moves on"), "#7A1F57"),
}


@dataclass
class Scene:
    areas: list[Area]
    bounds: Bounds
    notes: list[str]
    shading: str = ""
    scale: tuple[str, str] | None = None  # the labels of its ends
    shades: tuple[str, ...] = ()
    captions: list[tuple[Point, str]] = field(default_factory=list)  # the names of faults
    markers: list[Marker] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    # Many hospitals are kept apart from `markers`, and drawn behind all else: gathered, until the map is zoomed.
    gathered: list[Marker] = field(default_factory=list)
    hospitals: list[Marker] = field(default_factory=list)
    hour: float | None = None  # up to which a hospital's marker shows the need that is met

    def zoomed(self) -> "Scene":
        """As it looks once the reader has zoomed in."""
        return replace(self, gathered=[])

    def remove_hospitals(self) -> None:
        self.markers = [marker for marker in self.markers if marker.kind != "hospital"]
        self.gathered = []
        self.hospitals = []

    @property
    def squeeze(self) -> float:
        """A degree of longitude here, in degrees of latitude."""
        return math.cos(math.radians((self.bounds[1] + self.bounds[3]) / 2))

    def placed(self, point: Point) -> Point:
        """On this map's side of longitude 180."""
        return wrapped(point[0], (self.bounds[0] + self.bounds[2]) / 2), point[1]

    def add_arrow(self, kind: str, start: Point, end: Point, width: float, tooltip: str) -> None:
        """A gentle curve, so that opposite arrows do not overlap, which stops short of the markers at its ends."""
        west, south, east, north = self.bounds
        size = max((east - west) * self.squeeze / 1.5, north - south)
        a, b = (complex(lon * self.squeeze, lat) for lon, lat in map(self.placed, (start, end)))
        if (length := abs(b - a)) < 0.02 * size:
            return
        margin = min(0.035 * size / length, 0.25)
        steps = np.linspace(margin, 1 - margin, 16)
        curve = a + (b - a) * (steps + 0.4j * steps * (1 - steps))
        heading = (curve[-1] - curve[-2]) / abs(curve[-1] - curve[-2])
        tip = heading * min(size * (0.016 + 0.003 * width), length / 3)
        corners = curve[-1] + tip * np.array([0, -1 + 0.45j, -1 - 0.45j])
        shaft = [*curve[abs(curve - curve[-1]) > abs(tip)], curve[-1] - tip]

        def degrees(points: Any) -> list[Point]:
            return [(round(z.real / self.squeeze, 6), round(z.imag, 6)) for z in points]

        self.lines.append(Line(kind, degrees(shaft), width, tooltip, degrees(corners)))


def shortened(name: str, most: int) -> str:
    plain = without_marks(spoken(name))
    return plain if len(plain) <= most else plain[: most - 1].rstrip() + "…"


def count_of_hospitals(count: int) -> str:
    return say_count("{count:,} hospital", "{count:,} hospitals", count)


def both_names(place: Any) -> list[str]:
    """The reader's, and under it the local one if that is another."""
    return [place.label] + [place.local_name] * (place.local_name not in (None, place.label))


def shades_of(measure: str) -> tuple[str, ...]:
    darkest = np.array(list(bytes.fromhex(_DARKEST[measure][1:])))
    return tuple(
        "#" + bytes((255 - (255 - darkest) * part).round().astype(np.uint8)).hex()
        for part in (0.08, 0.28, 0.5, 0.74, 1)
    )


def fault_names(case: Case) -> list[str]:
    return (
        list(dict.fromkeys(f["properties"]["name"] for f in json.loads(case.faults)["features"]))
        if case.faults
        else []
    )


def _add_faults(scene: Scene, case: Case, geojson: str, names: Collection[str]) -> None:
    """A fault that lies off the map is named at the edge nearest to it."""
    document = json.loads(geojson)
    scene.notes += filter(None, [document.get("note")])
    west, south, east, north = scene.bounds
    inside = shapely.box(west, south, east, north)
    for name in names:
        label = fault_label(case, name)
        shapes = [
            beside(shapely.geometry.shape(f["geometry"]), west)
            for f in document["features"]
            if f["properties"]["name"] == name
        ]
        scene.lines += [Line("fault", list(part.coords), 3, label) for part in shapely.get_parts(shapes)]
        if (shown := (trace := shapely.union_all(shapes)).intersection(inside)).length:
            # At its western end, where the city seldom is.
            scene.captions.append((min(map(tuple, shapely.get_coordinates(shown).tolist())), label))
        else:
            edge, end = shapely.shortest_line(inside, trace).coords
            away = complex((end[0] - edge[0]) * scene.squeeze, end[1] - edge[1])
            way = "→↗↑↖←↙↓↘"[round(math.atan2(away.imag, away.real) / (math.pi / 4)) % 8]
            km = max(abs(away) * KM_A_DEGREE, 1)
            scene.captions.append(
                (edge, say("{name}: {km:.0f} km off the map {arrow}", name=label, km=km, arrow=way))
            )


def _add_hospitals(scene: Scene, case: Case) -> None:
    markers = [Marker("hospital", (row.lon, row.lat), tooltip=row.label) for row in case.rows("hospitals")]
    if not has_many_hospitals(case):
        scene.markers += markers
        return
    scene.hospitals = markers
    counts = Counter(hospital_districts(case).values())
    for row in case.districts:
        if count := counts[row.id]:
            tooltip = together(row.label, count_of_hospitals(count), between="\n")
            scene.gathered.append(Marker("hospital", (row.lon, row.lat), row.id, tooltip=tooltip, gathers=count))


def _corners(areas: Iterable[Area]) -> list[Point]:
    return [point for area in areas for polygon in area.polygons for point in polygon[0]]


def _frame(scene: Scene, case: Case, district: str | None, needed: Collection[str]) -> None:
    """Zooms to a district. With none, leaves out a large city's outskirts, and says which districts those are."""
    scene.bounds = framing.without_outskirts(case, scene.bounds, needed)
    west, south, east, north = scene.bounds
    if district is not None:
        places = framing.points_of(framing.places_in(case, [district]), west)
        corners = _corners(area for area in scene.areas if area.id == district)
        scene.bounds = framing.close_up(scene.bounds, places + corners)
        return
    beyond = [
        row.label
        for row, (lon, lat) in zip(case.districts, framing.points_of(case.districts, west), strict=True)
        if not (west <= lon <= east and south <= lat <= north)
    ]
    if beyond:
        scene.notes.insert(0, say("Beyond the map's edge: {districts}.", districts=joined(beyond)))


def base_scene(
    case: Case,
    values: Mapping[str, float] | None = None,
    shading: str = "",
    details: Mapping[str, str] | None = None,
    from_zero: bool = True,
    faults: Collection[str] = (),
    measure: str = "deaths",
    focus: Focus | None = None,
    needed: Collection[str] = (),
) -> Scene:
    """The districts, shaded by `values`, and the centres and hospitals.

    `details` are added to the districts' tooltips. With no `focus`, every boundary is whole. With one, the map is
    zoomed to its district, or else to the populous part of a large city, with the `needed` districts in it.
    """
    known = {id_: value for id_, value in (values or {}).items() if not math.isnan(value)}
    low, high = 0.0 if from_zero else min(known.values(), default=0), max(known.values(), default=0)

    shades = shades_of(measure)

    def shade(id_: str) -> str:
        if id_ not in known:
            return UNSHADED
        share = (known[id_] - low) / (high - low) if high - low > 1e-3 else 0
        return shades[min(int(share * len(shades)), len(shades) - 1)]

    middle = wrapped(round(float(np.median(lon_lat(case.districts)[:, 0])), 2))
    outlines, note = _outlines(case.boundaries, middle) if case.boundaries else ({}, "")
    numbered = all(len(d.id) <= 3 and d.id in d.name for d in case.districts)
    areas = []
    for d in case.districts:
        tooltip = "\n".join(filter(None, [*both_names(d), (details or {}).get(d.id)]))
        areas.append(
            Area(
                d.id,
                number(d.id) if numbered else shortened(d.label, 16),
                (wrapped(d.lon, middle), d.lat),
                outlines.get(d.id, []),
                shade(d.id),
                tooltip,
            )
        )
    corners = _corners(areas)
    places = framing.points_of(case.rows("districts") + case.stores, middle)
    bounds = framing.around(corners + places, 0.03 if corners else 0.15)
    scene = Scene(areas, bounds, [note] if note else [], spoken(shading), shades=shades)
    if focus is not None:
        _frame(scene, case, focus.district, needed)
    if known:
        scene.scale = (
            (wording.short(low), wording.short(high)) if from_zero else (number(low, ".1f"), number(high, ".1f"))
        )
    for centre in case.centres:
        kind = "centre" if centre.rule == "existing" else "backup" if centre.rule == "required" else "unopened"
        scene.markers.append(Marker(kind, (centre.lon, centre.lat), tooltip=centre.label))
    _add_hospitals(scene, case)
    if faults and case.faults:
        _add_faults(scene, case, case.faults, faults)
    if focus is not None and focus.district is not None:
        scene.captions = []  # a close-up needs the room for its hospitals' names
    return scene


@lru_cache(maxsize=8)
def _outlines(geojson: str, middle: float) -> tuple[dict[str, list[list[list[Point]]]], str]:
    document = json.loads(geojson)
    outlines: dict[str, list[list[list[Point]]]] = {}
    for feature in document["features"]:
        geometry = beside(shapely.geometry.shape(feature["geometry"]), middle)
        if not geometry.is_valid:  # the halves of a district that longitude 180 cuts
            geometry = shapely.make_valid(geometry, method="structure")
        if shapely.get_num_coordinates(geometry) > 400:  # finer than a screen shows, and sent at every redraw
            geometry = geometry.simplify(geometry.length / 3000)
        for polygon in shapely.get_parts(geometry):
            rings = [np.round(ring.coords, 5).tolist() for ring in shapely.get_rings(polygon)]
            outlines.setdefault(feature["properties"]["id"], []).append(rings)
    return outlines, document.get("note", "")
