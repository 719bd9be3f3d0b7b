"""The map's symbols and its legend. Symbols differ in shape, not only in colour."""

import base64
import html

from bloodmodel.figures import style
from bloodmodel.figures.scene import LINE_STYLES, MARKER_NAMES, Scene
from bloodmodel.language import known, number, say

MOBILE_DISC = "#A8427F"  # darker than in the charts, to carry a white number
LETTERING_SIZE, _LETTER_WIDTH = 28, 0.8  # pixels, in an image twice as high; and a share of that
_EDGE = 'stroke="#fff" stroke-width="5" stroke-linejoin="round"'
_SQUARE = '<rect x="8" y="8" width="48" height="48" rx="6"'
_DROP = '<path d="M32 16c6 9 10 14 10 21a10 10 0 0 1-20 0c0-7 4-12 10-21z" fill="#fff"/>'
_DIAMOND, _CROSS = '<path d="M32 3l29 29-29 29L3 32z"', '<path d="M32 20v24M20 32h24" stroke-width="7"'
_HOUSE = "M32 3l27 17v40H5V20z"
_SHAPES = {
    "facility": f'{_SQUARE} fill="{style.FACILITY}" {_EDGE}/>{_DROP}',
    "new": f'<rect x="3" y="3" width="58" height="58" rx="8" fill="{style.FACILITY}" {_EDGE}/>{_DROP}',
    "existing": (
        f'<rect x="13" y="13" width="38" height="38" rx="5" fill="#fff" stroke="{style.FACILITY}" '
        'stroke-width="4"/>'
        f'<path d="M32 19c5 7 8 11 8 17a8 8 0 0 1-16 0c0-6 3-10 8-17z" fill="{style.FACILITY}"/>'
    ),
    "backup": f'{_DIAMOND} fill="{style.FACILITY}" {_EDGE}/>{_CROSS} stroke="#fff"/>',
    "unopened": (
        '<path d="M32 9l23 23-23 23L9 32z" fill="#fff" stroke="#565E6C" stroke-width="3" stroke-dasharray="6 '
        '4"/>'
        '<path d="M32 23v18M23 32h18" stroke-width="5" stroke="#8A92A0"/>'
    ),
    "supplier": f'<circle cx="32" cy="32" r="29" fill="#5B4A9B" {_EDGE}/>'
    '<path d="M14 27h20v-9l17 14-17 14v-9H14z" fill="#fff"/>',
    "opened": f'{_SQUARE} fill="{style.MET}" {_EDGE}/>'
    '<path d="M32 18v28M18 32h28" stroke="#fff" stroke-width="8"/>',
    "closed": f'{_SQUARE} fill="#fff" stroke="{style.OUTSIDE}" stroke-width="5"/>'
    f'<path d="M20 20l24 24M44 20L20 44" stroke="{style.OUTSIDE}" stroke-width="7"/>',
    "excluded": '<circle cx="32" cy="32" r="18" fill="#fff" stroke="#565E6C" stroke-width="6"/>'
    '<path d="M19 45l26-26" stroke="#565E6C" stroke-width="6"/>',
    "centre": f'{_DIAMOND} fill="{style.INK}" {_EDGE}/>{_CROSS} stroke="#fff"/>',
    "mobile": f'<path d="M3 12h37v8h11l10 13v15H3z" fill="{MOBILE_DISC}" stroke="#fff" stroke-width="4"/>'
    '<path d="M44 24h5l7 9H44z" fill="#fff"/>'
    + "".join(
        f'<circle cx="{x}" cy="51" r="8" fill="{style.INK}" stroke="#fff" stroke-width="3"/>' for x in (16, 48)
    ),
    "epicentre": f'<path d="M32 3l8 20 21 1-16 14 5 21-18-12-18 12 5-21L3 24l21-1z" '
    f'fill="{style.OUTSIDE}" {_EDGE}/>',
}


def _hospital(kind: str, percent: int) -> str:
    """It fills with green from below, as its need is met."""
    body, met = ("#565E6C", 0) if kind == "hospital" else (style.MISSED, 57 * percent / 100)
    barrier = (
        '<circle cx="49" cy="15" r="14" fill="#22262E" stroke="#fff" stroke-width="2"/><path d="M40 15h18" '
        'stroke="#fff" stroke-width="6"/>'
    )
    return (
        f'<clipPath id="h"><path d="{_HOUSE}"/></clipPath><path d="{_HOUSE}" fill="{body}"/>'
        f'<rect clip-path="url(#h)" y="{60 - met:.0f}" width="64" height="{met:.0f}" fill="{style.MET}"/>'
        f'<path d="{_HOUSE}" fill="none" stroke="#fff" stroke-width="4"/>'
        f'<path d="M22 23v28M42 23v28M22 37h20" stroke="#fff" stroke-width="7"/>{barrier * (kind == "cut_off")}'
    )


def icon(kind: str, count: int = 0) -> str:
    """As a data address, so that nothing is fetched."""
    font = f'font-family="Arial,sans-serif" font-weight="700" font-size="{27 if count < 10 else 19}"'
    times = (
        f'<text x="22" y="38" text-anchor="middle" fill="#fff" {font}>×{number(count)}</text>' if count > 1 else ""
    )
    frame = 'xmlns="http://www.w3.org/2000/svg" width="64" height="64" viewBox="0 0 64 64"'
    return _address(f"<svg {frame}>{_SHAPES[kind] + times if kind in _SHAPES else _hospital(kind, count)}</svg>")


def lettering(text: str, colour: str) -> dict[str, str | int]:
    """A label as an image. deck.gl sets text letter by letter from the left, so Persian would be backwards."""
    width, size = min(round(_LETTER_WIDTH * LETTERING_SIZE * len(text)) + 16, 1000), LETTERING_SIZE
    font = f'font-family="{style.FONTS}" font-size="{size}" font-weight="700" text-anchor="middle" fill="{colour}"'
    halo = 'stroke="#fff" stroke-width="7" stroke-linejoin="round" paint-order="stroke"'
    frame = f'xmlns="http://www.w3.org/2000/svg" width="{width}" height="{2 * size}"'
    words = f'<text x="{width / 2}" y="{1.3 * size}" {font} {halo}>\u2068{html.escape(text)}\u2069</text>'
    return {"url": _address(f"<svg {frame}>{words}</svg>"), "width": width, "height": 2 * size}


def _address(drawing: str) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(drawing.encode()).decode()


def legend_html(scene: Scene) -> str:
    """Styled by the `legend` classes of the app's and the briefing's style sheets."""
    items = []
    if scene.scale:
        boxes = "".join(f'<i style="background:{shade}"></i>' for shade in scene.shades)
        items.append(f"{html.escape(scene.shading)}: {scene.scale[0]} <b>{boxes}</b> {scene.scale[1]}")
    elif scene.shading:
        items.append(html.escape(say("{measure}: not given in this case", measure=scene.shading)))
    markers, lines = {marker.kind for marker in scene.markers}, {line.kind for line in scene.lines}
    markers |= {"served"} if "cut_off" in markers else set()
    items += [
        f'<img alt="" src="{icon(kind, 0 if kind in _SHAPES else 60)}">{name}'
        for kind, name in MARKER_NAMES.items()
        if kind in markers
    ]
    items += [
        f'<em aria-hidden="true" style="color:{colour}">{"━" if kind == "fault" else "➜"}</em>{name}'
        for kind, (name, colour) in LINE_STYLES.items()
        if kind in lines
    ]
    notes = html.escape(" ".join(known(note).rstrip(".") + "." for note in scene.notes))
    return f'<div class="legend">{"".join(f"<span>{item}</span>" for item in items)}<small>{notes}</small></div>'


LEGEND_CSS = """
.legend { display: flex; flex-wrap: wrap; gap: 2px 14px; font-size: .9rem; }
.legend span { display: inline-flex; align-items: center; gap: 4px; }
.legend img { width: 1.35rem; height: 1.35rem; }
.legend b { display: inline-flex; border: 1px solid #8886; }
.legend i { width: 16px; height: 12px; }
[dir="rtl"] .legend em { transform: scaleX(-1); }
.legend em { font-style: normal; font-weight: 700; }
.legend small { flex-basis: 100%; font-size: .8rem; opacity: .85; }
"""
