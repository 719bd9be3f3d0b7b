"""A scene as SVG, which prints sharply and needs no script."""

import html
from collections.abc import Iterable

from bloodmodel.figures import style, symbols
from bloodmodel.figures.deck import MOST_LABELS
from bloodmodel.figures.scene import LINE_STYLES, Point, Scene


def svg_of(scene: Scene, width: int = 680, height: int = 400) -> str:
    west, south, east, north = scene.bounds
    scale = min(width / ((east - west) * scene.squeeze), height / (north - south))

    def xy(point: Point) -> tuple[float, float]:
        x = width / 2 + (point[0] - (west + east) / 2) * scene.squeeze * scale
        return round(x, 1), round(height / 2 - (point[1] - (south + north) / 2) * scale, 1)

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
    shift = symbols.label_shift(scene)
    for area in scene.areas if len(scene.areas) <= MOST_LABELS else ():
        x, y = xy(area.point)
        font = f'font-size="{13 if len(area.label) <= 3 else 9}" text-anchor="middle" fill="{style.INK}"'
        parts.append(f'<text x="{x}" y="{y + 4 + shift.get(area.id, 0)}" {font}>{html.escape(area.label)}</text>')
    for marker, sideways in symbols.placed(scene):
        (x, y), size = xy(marker.point), symbols.SIZE
        box = f'x="{x + sideways - size / 2}" y="{y - size / 2}" width="{size}" height="{size}"'
        parts.append(f'<image {box} href="{symbols.icon(marker.kind, marker.count)}"/>')
    return f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="Map">{"".join(parts)}</svg>'
