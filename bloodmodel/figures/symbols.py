"""The map's symbols and its legend. Symbols differ in shape, not only in colour."""

import base64
import html

from bloodmodel.figures import style
from bloodmodel.figures.scene import LINE_STYLES, MARKER_NAMES, SHADES, Scene

MOBILE_DISC = "#A8427F"  # darker than in the charts, to carry a white number
_EDGE = 'stroke="#fff" stroke-width="5" stroke-linejoin="round"'
_SQUARE = '<rect x="8" y="8" width="48" height="48" rx="6"'
_DROP = '<path d="M32 16c6 9 10 14 10 21a10 10 0 0 1-20 0c0-7 4-12 10-21z" fill="#fff"/>'
_SHAPES = {
    "facility": f'{_SQUARE} fill="{style.FACILITY}" {_EDGE}/>{_DROP}',
    "opened": f'{_SQUARE} fill="{style.MET}" {_EDGE}/>'
    '<path d="M32 18v28M18 32h28" stroke="#fff" stroke-width="8"/>',
    "closed": f'{_SQUARE} fill="#fff" stroke="{style.OUTSIDE}" stroke-width="5"/>'
    f'<path d="M20 20l24 24M44 20L20 44" stroke="{style.OUTSIDE}" stroke-width="7"/>',
    "excluded": '<circle cx="32" cy="32" r="18" fill="#fff" stroke="#565E6C" stroke-width="6"/>'
    '<path d="M19 45l26-26" stroke="#565E6C" stroke-width="6"/>',
    "centre": f'<path d="M32 3l29 29-29 29L3 32z" fill="{style.INK}" {_EDGE}/>'
    '<path d="M32 20v24M20 32h24" stroke="#fff" stroke-width="7"/>',
    "mobile": f'<circle cx="32" cy="32" r="27" fill="{MOBILE_DISC}" {_EDGE}/>',
    "epicentre": f'<path d="M32 3l8 20 21 1-16 14 5 21-18-12-18 12 5-21L3 24l21-1z" '
    f'fill="{style.OUTSIDE}" {_EDGE}/>',
}


def icon(kind: str, count: int = 0) -> str:
    """As a data address, so that nothing is fetched."""
    font = f'font-family="Arial,sans-serif" font-weight="700" font-size="{38 if count < 10 else 30}"'
    number = f'<text x="32" y="45" text-anchor="middle" fill="#fff" {font}>{count}</text>' if count else ""
    frame = 'xmlns="http://www.w3.org/2000/svg" width="64" height="64" viewBox="0 0 64 64"'
    drawing = f"<svg {frame}>{_SHAPES[kind]}{number}</svg>"
    return "data:image/svg+xml;base64," + base64.b64encode(drawing.encode()).decode()


def legend_html(scene: Scene) -> str:
    """Styled by the `legend` classes of the app's and the briefing's style sheets."""
    items = []
    if scene.scale:
        boxes = "".join(f'<i style="background:{shade}"></i>' for shade in SHADES)
        items.append(f"{html.escape(scene.shading)}: {scene.scale[0]} <b>{boxes}</b> {scene.scale[1]}")
    elif scene.shading:
        items.append(f"{html.escape(scene.shading)}: not given in this case")
    markers, lines = {marker.kind for marker in scene.markers}, {line.kind for line in scene.lines}
    items += [f'<img alt="" src="{icon(kind)}">{name}' for kind, name in MARKER_NAMES.items() if kind in markers]
    items += [
        f'<em style="color:{colour}">{"━" if kind == "fault" else "➜"}</em>{name}'
        for kind, (name, colour) in LINE_STYLES.items()
        if kind in lines
    ]
    notes = html.escape(" ".join(note.rstrip(".") + "." for note in scene.notes))
    return f'<div class="legend">{"".join(f"<span>{item}</span>" for item in items)}<small>{notes}</small></div>'


LEGEND_CSS = """
.legend { display: flex; flex-wrap: wrap; gap: 2px 14px; font-size: 13.5px; }
.legend span { display: inline-flex; align-items: center; gap: 4px; }
.legend img { width: 20px; height: 20px; }
.legend b { display: inline-flex; border: 1px solid #8886; }
.legend i { width: 16px; height: 12px; }
.legend em { font-style: normal; font-weight: 700; }
.legend small { flex-basis: 100%; font-size: 12px; opacity: .75; }
"""
