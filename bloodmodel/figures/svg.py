"""A scene as SVG, which prints sharply and needs no script."""

import html
from collections.abc import Iterable

from bloodmodel.figures import style, symbols
from bloodmodel.figures.layout import Layout
from bloodmodel.figures.scene import LINE_STYLES, Point, Scene
from bloodmodel.language import say

_SVG = 'xmlns="http://www.w3.org/2000/svg" font-family="Arial,sans-serif"'


def svg_of(scene: Scene, width: int = 680, height: int = 400) -> str:
    layout = Layout(scene, width, height)
    xy = layout.xy

    def path(points: Iterable[Point]) -> str:
        return "M" + "L".join("{} {}".format(*xy(point)) for point in points)

    parts = []
    for area in scene.areas:
        paint, title = f'fill="{area.colour}" stroke="#787C8C"', f"<title>{html.escape(area.tooltip)}</title>"
        if area.polygons:
            rings = "".join(path(ring) + "Z" for polygon in area.polygons for ring in polygon)
            parts.append(f'<path d="{rings}" fill-rule="evenodd" {paint}>{title}</path>')
        else:
            parts.append('<circle cx="{}" cy="{}"'.format(*xy(area.point)) + f' r="26" {paint}>{title}</circle>')
    for line in scene.lines:
        colour = LINE_STYLES[line.kind][1]
        parts.append(f'<path d="{path(line.path)}" fill="none" stroke="{colour}" stroke-width="{line.width}"/>')
        if line.head:
            parts.append(f'<path d="{path(line.head)}Z" fill="{colour}"/>')
    font = f'font-size="{layout.font_size}" text-anchor="middle" dominant-baseline="central" fill="{style.INK}"'
    for area, (dx, dy) in layout.labels():
        x, y = xy(area.point)
        parts.append(f'<text x="{x + dx:.1f}" y="{y + dy:.1f}" {font}>{html.escape(area.label)}</text>')
    for point, text, (dx, dy) in layout.captions():
        x, y = xy(point)
        halo = (
            f'{font.replace(style.INK, style.FAULT)} font-weight="700" stroke="#fff" stroke-width="3" '
            'paint-order="stroke"'
        )
        parts.append(f'<text x="{x + dx:.1f}" y="{y + dy:.1f}" {halo}>\u2068{html.escape(text)}\u2069</text>')
    for marker, (dx, dy) in layout.markers:
        (x, y), size = xy(marker.point), layout.marker_size
        box = f'x="{x + dx - size / 2:.1f}" y="{y + dy - size / 2:.1f}" width="{size}" height="{size}"'
        parts.append(f'<image {box} href="{symbols.icon(marker.kind, marker.count)}"/>')
    label = say("Map of the districts")
    return f'<svg {_SVG} viewBox="0 0 {width} {height}" role="img" aria-label="{label}">{"".join(parts)}</svg>'
