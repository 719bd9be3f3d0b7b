"""A scene as SVG, which prints sharply and needs no script."""

import html
from collections.abc import Iterable

from bloodmodel.figures import style, symbols
from bloodmodel.figures.framing import Point
from bloodmodel.figures.layout import Label, Layout, Placed
from bloodmodel.figures.scene import LINE_STYLES, Area, Line, Scene
from bloodmodel.language import say

_SVG = 'xmlns="http://www.w3.org/2000/svg" font-family="Arial,sans-serif"'


def svg_of(scene: Scene, width: int = 680, height: int = 400, selected: str | None = None) -> str:
    """`selected` is the id of a district to outline."""
    layout = Layout(scene, width, height)
    parts = [  # from the back to the front
        *(_area(layout, area) for area in scene.areas),
        *(_outline(layout, area) for area in scene.areas if area.id == selected),
        *(_leader(layout, label.leader) for label in layout.labels if label.leader),
        *_markers(layout, layout.behind),
        *(_line(layout, line) for line in scene.lines),
        *(_label(layout, label) for label in layout.labels + layout.captions),
        *_markers(layout, layout.markers),
    ]
    label = say("Map of the districts")
    return f'<svg {_SVG} viewBox="0 0 {width} {height}" role="img" aria-label="{label}">{"".join(parts)}</svg>'


def _path(layout: Layout, points: Iterable[Point]) -> str:
    pixels = [layout.xy(point) for point in points]
    return "M" + "L".join(f"{x} {y}" for x, y in pixels)


def _rings(layout: Layout, area: Area) -> str:
    return "".join(_path(layout, ring) + "Z" for polygon in area.polygons for ring in polygon)


def _area(layout: Layout, area: Area) -> str:
    paint = f'fill="{area.colour}" stroke="#787C8C"'
    title = f"<title>{html.escape(area.tooltip)}</title>"
    if area.polygons:
        return f'<path d="{_rings(layout, area)}" fill-rule="evenodd" stroke-width=".8" {paint}>{title}</path>'
    x, y = layout.xy(area.point)
    return f'<circle cx="{x}" cy="{y}" r="26" {paint}>{title}</circle>'


def _outline(layout: Layout, area: Area) -> str:
    return f'<path d="{_rings(layout, area)}" fill="none" stroke="{style.INK}" stroke-width="3"/>'


def _leader(layout: Layout, ends: tuple[Point, Point]) -> str:
    return f'<path d="{_path(layout, ends)}" stroke="{style.LEADER}" stroke-width="1.2"/>'


def _line(layout: Layout, line: Line) -> str:
    colour = LINE_STYLES[line.kind][1]
    shaft = f'<path d="{_path(layout, line.path)}" fill="none" stroke="{colour}" stroke-width="{line.width}"/>'
    head = f'<path d="{_path(layout, line.head)}Z" fill="{colour}"/>' if line.head else ""
    return shaft + head


def _label(layout: Layout, label: Label) -> str:
    x, y = layout.xy(label.point)
    dx, dy = label.shift
    weight = 700 if label.colour == style.FAULT else 400
    font = f'font-size="{layout.font_size}" font-weight="{weight}" text-anchor="middle" dominant-baseline="central"'
    paint = f'fill="{label.colour}" stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke"'
    return f'<text x="{x + dx:.1f}" y="{y + dy:.1f}" {font} {paint}>\u2068{html.escape(label.text)}\u2069</text>'


def _markers(layout: Layout, markers: list[Placed]) -> list[str]:
    """The first is drawn last, on top."""
    images = []
    for marker, (dx, dy), size, is_pale in reversed(markers):
        if layout.is_in_view(marker.point):
            x, y = layout.xy(marker.point)
            box = f'x="{x + dx - size / 2:.1f}" y="{y + dy - size / 2:.1f}" width="{size}" height="{size}"'
            images.append(f'<image {box} href="{symbols.picture(marker, is_pale)}"/>')
    return images
