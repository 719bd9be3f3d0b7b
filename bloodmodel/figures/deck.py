"""A scene as a pydeck map. It has no base map, so it makes no outside request."""

import math
import unicodedata
from typing import Any
from urllib.parse import quote

import pydeck
from pydeck.types import String

from bloodmodel.figures import style, symbols
from bloodmodel.figures.layout import Layout
from bloodmodel.figures.scene import LINE_STYLES, Area, Scene
from bloodmodel.language import without_marks

# With no style, Streamlit fetches a street map; an empty one keeps its zoom buttons.
_EMPTY_STYLE = "data:application/json," + quote('{"version":8,"sources":{},"layers":[]}')
_TILE = 512  # pixels that span the world at zoom 0


def _rgb(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))


def _plain(text: str) -> str:
    # deck.gl reads a string that starts with @@ as code.
    return "\u200b" + text if text.startswith("@@") else text


def _runs_leftwards(text: str) -> bool:
    return any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)


def deck_of(
    scene: Scene, width: int = 560, height: int = 400, selected: str | None = None, generation: int = 0
) -> pydeck.Deck:
    """The view fits the city into about `width` by `height` pixels. `generation` goes into the layers' ids."""

    def layer(kind: str, name: str, data: list[dict[str, Any]], **options: Any) -> list[pydeck.Layer]:
        return [pydeck.Layer(kind, data, id=f"{name}-{generation}", **{"pickable": True} | options)] if data else []

    def district(a: Area) -> dict[str, Any]:
        return {"district": _plain(a.id), "tip": _plain(a.tooltip), "fill": _rgb(a.colour), "point": a.point}

    polygons = [district(a) | {"rings": rings} for a in scene.areas for rings in a.polygons]
    dots = [district(a) for a in scene.areas if not a.polygons]
    chosen = [{"path": ring} for a in scene.areas if a.id == selected for rings in a.polygons for ring in rings]
    lines = [
        {"path": line.path, "head": line.head, "width": line.width, "tip": _plain(line.tooltip)}
        | {"colour": _rgb(LINE_STYLES[line.kind][1])}
        for line in scene.lines
    ]
    layout = Layout(scene, width, height)
    words = [(a.point, a.label, shift, style.INK) for a, shift in layout.labels()]
    words += [(*caption, style.FAULT) for caption in layout.captions()]
    labels = [
        {"text": _plain(without_marks(text)), "point": point, "shift": shift, "ink": _rgb(ink)}
        for point, text, shift, ink in words
        if not _runs_leftwards(text)
    ]
    lettered = [
        {"icon": symbols.lettering(text, ink), "point": point, "shift": shift}
        for point, text, shift, ink in words
        if _runs_leftwards(text)
    ]
    markers = [
        {"district": _plain(m.district), "tip": _plain(m.tooltip), "point": scene.placed(m.point), "shift": shift}
        | {"icon": {"url": symbols.icon(m.kind, m.count), "width": 64, "height": 64}}
        for m, shift in layout.markers
    ]
    pixels = String("pixels")
    outline = {"get_line_color": [120, 124, 140], "line_width_units": pixels, "get_line_width": 1, "stroked": True}
    hover = {"get_fill_color": "fill", "auto_highlight": True, "highlight_color": [255, 255, 255, 90]}
    layers = [
        *layer("PolygonLayer", "districts", polygons, get_polygon="rings", **hover, **outline),
        *layer(
            "ScatterplotLayer",
            "points",
            dots,
            get_position="point",
            get_radius=26,
            radius_units=pixels,
            **hover,
            **outline,
        ),
        *layer(
            "PathLayer",
            "chosen",
            chosen,
            get_path="path",
            get_color=_rgb(style.INK),
            get_width=3,
            width_units=pixels,
            pickable=False,
        ),
        *layer(
            "PathLayer", "lines", lines, get_path="path", get_color="colour", get_width="width", width_units=pixels
        ),
        *layer(
            "SolidPolygonLayer",
            "heads",
            [line for line in lines if line["head"]],
            get_polygon="head",
            get_fill_color="colour",
        ),
        *layer(
            "TextLayer",
            "labels",
            labels,
            get_position="point",
            get_text="text",
            get_pixel_offset="shift",
            pickable=False,
            get_size=layout.font_size,
            get_color="ink",
            font_family=String("Arial, sans-serif"),  # not shown
            font_weight=600,
            character_set=String("auto"),
            background=True,
            get_background_color=[255, 255, 255, 225],
        ),
        *layer(
            "IconLayer",
            "lettered",
            lettered,
            get_position="point",
            get_icon="icon",
            get_size=2 * layout.font_size,
            get_pixel_offset="shift",
            pickable=False,
        ),
        *layer(
            "IconLayer",
            "markers",
            markers,
            get_position="point",
            get_icon="icon",
            get_size=layout.marker_size,
            get_pixel_offset="shift",
        ),
    ]
    zoom = math.log2(layout.pixels_a_degree * 360 / _TILE)
    view = pydeck.ViewState(longitude=layout.middle[0], latitude=layout.middle[1], zoom=zoom)
    return pydeck.Deck(
        layers,
        # The wheel is left to scroll the page; the map has zoom buttons.
        views=[pydeck.View("MapView", controller={"scrollZoom": False, "dragRotate": False})],
        initial_view_state=view,
        map_provider=None,
        map_style=_EMPTY_STYLE,
        tooltip={
            "text": "{tip}",
            "style": {
                "fontSize": "13px",
                "lineHeight": "1.3",
                "color": "#fff",
                "borderRadius": "6px",
                "padding": "6px 9px",
            },
        },
    )
