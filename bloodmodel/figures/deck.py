"""A scene as a pydeck map. It has no base map, so it makes no outside request."""

import base64
import json
import math
from typing import Any
from urllib.parse import quote

import pydeck
from pydeck.bindings.json_tools import default_serialize
from pydeck.types import String

from bloodmodel.figures import style, symbols
from bloodmodel.figures.layout import Label, Layout, Placed
from bloodmodel.figures.scene import LINE_STYLES, Area, Scene
from bloodmodel.language import without_marks

# With no style, Streamlit fetches a street map; an empty one keeps its zoom buttons.
_EMPTY_STYLE = "data:application/json," + quote('{"version":8,"sources":{},"layers":[]}')
_TILE = 512  # pixels that span the world at zoom 0
_PIXELS = String("pixels")
_FONT = String("Arial, sans-serif")  # not shown
_LABEL_GROUND = [255, 255, 255, 225]
_ICON_FEATURES = {
    "point_type": String("icon"),
    "get_icon": "properties.icon",
    "get_icon_size": "properties.size",
    "get_icon_pixel_offset": "properties.shift",
}
_TOOLTIP = {"fontSize": "13px", "lineHeight": "1.3", "color": "#fff", "borderRadius": "6px", "padding": "6px 9px"}

Rows = list[dict[str, Any]]


class _Deck(pydeck.Deck):
    def to_json(self) -> str:
        """Without pydeck's indents, which make it several times as long and as slow to write."""
        return json.dumps(self, default=default_serialize, separators=(",", ":"))


def _rgb(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))


def _plain(text: str) -> str:
    # deck.gl reads a string that starts with @@ as code.
    return "\u200b" + text if text.startswith("@@") else text


def deck_of(
    scene: Scene, width: int = 560, height: int = 400, selected: str | None = None, generation: int = 0
) -> pydeck.Deck:
    """The view fits the city into about `width` by `height` pixels. `generation` goes into the layers' ids."""
    layout = Layout(scene, width, height)
    zoom = math.log2(layout.pixels_a_degree * 360 / _TILE)
    layers = _Layers(layout, generation)
    layers.add_districts(selected)
    if scene.gathered or any(label.leader for label in layout.labels):
        # A press of the zoom button doubles the scale. From halfway there, hospitals and names have more room.
        closer = Layout(scene.zoomed(), 2 * width, 2 * height)
        far = {"visible_max_zoom": zoom + 0.5}
        near = {"visible_min_zoom": zoom + 0.5}
        layers.add_hospitals_for_zoom("gathered", layout, **far)
        layers.add_hospitals_for_zoom("hospitals", closer, **near)
        layers.add_lines()
        layers.add_labels_for_zoom("names", layout, **far)
        layers.add_labels_for_zoom("more-names", closer, **near)
        layers.add_labels(layout.captions)
    else:
        layers.add_markers("hospitals", layout.behind)
        layers.add_lines()
        layers.add_labels(layout.labels + layout.captions)
    layers.add_markers("markers", layout.markers)
    return _Deck(
        layers.added,
        # The wheel is left to scroll the page; the map has zoom buttons.
        views=[pydeck.View("MapView", controller={"scrollZoom": False, "dragRotate": False})],
        initial_view_state=pydeck.ViewState(longitude=layout.middle[0], latitude=layout.middle[1], zoom=zoom),
        map_provider=None,
        map_style=_EMPTY_STYLE,
        tooltip={"text": "{tip}", "style": _TOOLTIP},
    )


def _marker_rows(layout: Layout, markers: list[Placed]) -> Rows:
    """The first is drawn last, on top."""
    return [
        {
            "district": _plain(marker.district),
            "hospital": _plain(marker.hospital),
            "is_hospital": bool(marker.gathers or marker.hospital),
            "tip": _plain(marker.tooltip),
            "point": layout.scene.placed(marker.point),
            "shift": shift,
            "size": size,
            "icon": {"url": symbols.picture(marker, is_pale), "width": 64, "height": 64},
        }
        for marker, shift, size, is_pale in reversed(markers)
    ]


def _label_rows(layout: Layout, labels: list[Label]) -> tuple[Rows, Rows]:
    """Those that deck.gl can set as text, and those that run leftwards, as images."""
    texts = []
    images = []
    for label in labels:
        row: dict[str, Any] = {"point": label.point, "shift": label.shift}
        if symbols.runs_leftwards(label.text):
            images.append(row | {"icon": symbols.lettering(label.text, label.colour), "size": 2 * layout.font_size})
        else:
            texts.append(row | {"text": _plain(without_marks(label.text)), "ink": _rgb(label.colour)})
    return texts, images


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def _points(rows: Rows) -> Rows:
    return [_feature("Point", row["point"], row) for row in rows]  # not shown


class _Layers:
    """Added from the back to the front."""

    def __init__(self, layout: Layout, generation: int) -> None:
        self.layout = layout
        self.generation = generation
        self.added: list[pydeck.Layer] = []

    def _add(self, kind: str, name: str, data: Rows | str, pickable: bool = True, **options: Any) -> None:
        if data:
            self.added.append(
                pydeck.Layer(kind, data, id=f"{name}-{self.generation}", pickable=pickable, **options)
            )

    def _add_icons(self, name: str, rows: Rows, pickable: bool = True) -> None:
        accessors = {"get_position": "point", "get_icon": "icon", "get_size": "size", "get_pixel_offset": "shift"}
        self._add("IconLayer", name, rows, pickable, **accessors)

    def add_districts(self, selected: str | None) -> None:
        def row(area: Area) -> dict[str, Any]:
            return {
                "district": _plain(area.id),
                "tip": _plain(area.tooltip),
                "fill": _rgb(area.colour),
                "point": area.point,
            }

        areas = self.layout.scene.areas
        look = {
            "get_fill_color": "fill",
            "auto_highlight": True,
            "highlight_color": [255, 255, 255, 90],
            "stroked": True,
            "get_line_color": [120, 124, 140],
            "get_line_width": 1,
            "line_width_units": _PIXELS,
        }
        polygons = [row(area) | {"rings": rings} for area in areas for rings in area.polygons]
        self._add("PolygonLayer", "districts", polygons, get_polygon="rings", **look)
        dots = [row(area) for area in areas if not area.polygons]
        self._add(
            "ScatterplotLayer", "points", dots, get_position="point", get_radius=26, radius_units=_PIXELS, **look
        )
        rings = [ring for area in areas if area.id == selected for polygon in area.polygons for ring in polygon]
        self._add(
            "PathLayer",
            "chosen",
            [{"path": ring} for ring in rings],
            pickable=False,
            get_path="path",
            get_color=_rgb(style.INK),
            get_width=3,
            width_units=_PIXELS,
        )

    def add_lines(self) -> None:
        lines = [
            {
                "path": line.path,
                "head": line.head,
                "width": line.width,
                "tip": _plain(line.tooltip),
                "colour": _rgb(LINE_STYLES[line.kind][1]),
            }
            for line in self.layout.scene.lines
        ]
        self._add(
            "PathLayer", "lines", lines, get_path="path", get_color="colour", get_width="width", width_units=_PIXELS
        )
        arrows = [line for line in lines if line["head"]]
        self._add("SolidPolygonLayer", "heads", arrows, get_polygon="head", get_fill_color="colour")

    def add_labels(self, labels: list[Label]) -> None:
        texts, images = _label_rows(self.layout, labels)
        self._add(
            "TextLayer",
            "labels",
            texts,
            pickable=False,
            get_position="point",
            get_text="text",
            get_pixel_offset="shift",
            get_size=self.layout.font_size,
            get_color="ink",
            font_family=_FONT,
            font_weight=600,
            character_set=String("auto"),
            background=True,
            get_background_color=_LABEL_GROUND,
        )
        self._add_icons("lettered", images, pickable=False)

    def add_markers(self, name: str, markers: list[Placed]) -> None:
        self._add_icons(name, _marker_rows(self.layout, markers))

    def add_hospitals_for_zoom(self, name: str, layout: Layout, **zooms: float) -> None:
        """With the leader lines of the names, which go under them."""
        leaders = [_feature("LineString", one.leader, {"tip": one.text}) for one in layout.labels if one.leader]
        self._add_for_zoom(
            name,
            leaders + _points(_marker_rows(layout, layout.behind)),
            get_line_color=_rgb(style.LEADER),
            get_line_width=1.4,
            line_width_units=_PIXELS,
            **_ICON_FEATURES,
            **zooms,
        )

    def add_labels_for_zoom(self, name: str, layout: Layout, **zooms: float) -> None:
        texts, images = _label_rows(layout, layout.labels)
        self._add_for_zoom(
            name,
            _points(texts),
            pickable=False,
            point_type=String("text"),
            get_text="properties.text",
            get_text_pixel_offset="properties.shift",
            get_text_size=layout.font_size,
            get_text_color="properties.ink",
            text_font_family=_FONT,
            text_font_weight=600,
            text_character_set=String("auto"),
            text_background=True,
            get_text_background_color=_LABEL_GROUND,
            **zooms,
        )
        self._add_for_zoom(f"{name}-lettered", _points(images), pickable=False, **_ICON_FEATURES, **zooms)

    def _add_for_zoom(self, name: str, features: Rows, **options: Any) -> None:
        """Features that show only within a range of zoom.

        Streamlit does not report the zoom, and only deck.gl's tile layer can follow it in the browser. So this is
        a layer of one tile, which covers the world and whose address holds its GeoJSON.
        """
        if not features:
            return
        document = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
        address = "data:application/json;base64," + base64.b64encode(document.encode()).decode()
        self._add("TileLayer", name, address, min_zoom=0, max_zoom=0, **options)
