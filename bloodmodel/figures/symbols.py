"""The map's symbols and its legend. Symbols differ in shape, not only in colour."""

import base64
import html
import unicodedata

from bloodmodel.figures import style
from bloodmodel.figures.scene import LINE_STYLES, MARKER_NAMES, Marker, Scene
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


_BARRIER = (
    '<circle cx="49" cy="15" r="14" fill="#22262E" stroke="#fff" stroke-width="2"/>'
    '<path d="M40 15h18" stroke="#fff" stroke-width="6"/>'
)
_SMALL_BARRIER = f'<g transform="translate(11 -1) scale(.84)">{_BARRIER}</g>'
_BOLD = 'text-anchor="middle" font-family="Arial,sans-serif" font-weight="700"'
_GREY = "#565E6C"
# Many hospitals are pale, so that the plan's own choices stand out among them.
PALE_GREY, PALE_MISSED, PALE_MET = "#F4F5F7", "#F4AE7C", "#B5E5D3"
_FOUND = "#F0E442"


def _house(body: str, filling: str, percent: int, edge: str) -> str:
    """It fills from below, as need is met."""
    height = 57 * percent / 100
    return (
        f'<clipPath id="h"><path d="{_HOUSE}"/></clipPath><path d="{_HOUSE}" fill="{body}"/>'
        f'<rect clip-path="url(#h)" y="{60 - height:.0f}" width="64" height="{height:.0f}" fill="{filling}"/>'
        f'<path d="{_HOUSE}" fill="none" stroke="{edge}" stroke-width="4"/>'
    )


def _letter(colour: str) -> str:
    return f'<path d="M22 23v28M42 23v28M22 37h20" stroke="{colour}" stroke-width="7"/>'


def _hospital(kind: str, percent: int) -> str:
    if kind == "hospital":
        return _house(_GREY, _GREY, 0, "#fff") + _letter("#fff")
    barrier = _BARRIER if kind == "cut_off" else ""
    return _house(style.MISSED, style.MET, percent, "#fff") + _letter("#fff") + barrier


def _pale_hospital(marker: Marker) -> str:
    """With the number of hospitals that it gathers, if it does."""
    inside = _letter(_GREY)
    if marker.gathers:
        size = 42 if marker.gathers < 100 else 29
        inside = (
            f'<text x="32" y="54" fill="{style.INK}" font-size="{size}" {_BOLD}>{number(marker.gathers)}</text>'
        )
    if marker.kind == "hospital":
        return _house(PALE_GREY, PALE_GREY, 0, _GREY) + inside
    barrier = _SMALL_BARRIER if marker.kind == "cut_off" else ""
    return _house(PALE_MISSED, PALE_MET, marker.count, _GREY) + inside + barrier


def _drawing(kind: str, count: int) -> str:
    if kind not in _SHAPES:
        return _hospital(kind, count)
    if count <= 1:
        return _SHAPES[kind]
    size = 27 if count < 10 else 19
    return f'{_SHAPES[kind]}<text x="22" y="38" fill="#fff" font-size="{size}" {_BOLD}>×{number(count)}</text>'


def picture(marker: Marker, is_pale: bool = False) -> str:
    """As a data address, so that nothing is fetched. `is_pale` is for the hospitals of a city that has many."""
    drawing = _pale_hospital(marker) if is_pale else _drawing(marker.kind, marker.count)
    if marker.is_found:
        ring = f'<circle cx="32" cy="32" r="30" fill="{_FOUND}" stroke="{style.INK}" stroke-width="4"/>'
        drawing = f'{ring}<g transform="translate(11.5 9) scale(.64)">{drawing}</g>'
    frame = 'xmlns="http://www.w3.org/2000/svg" width="64" height="64" viewBox="0 0 64 64"'
    return _address(f"<svg {frame}>{drawing}</svg>")


def icon(kind: str, count: int = 0) -> str:
    return picture(Marker(kind, (0, 0), count=count))


def runs_leftwards(text: str) -> bool:
    return any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)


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


def _key(scene: Scene) -> list[tuple[str, str]]:
    """A picture of each kind of marker on the map, and what it means."""
    kinds = {marker.kind for marker in scene.markers + scene.hospitals}
    if "cut_off" in kinds:
        kinds.add("served")
    names: dict[str, str] = dict(MARKER_NAMES)
    if scene.gathered:
        names["hospital"] = say("A district's hospitals: how many")
        names["cut_off"] = say("Some are cut off")
    if scene.hour is not None and scene.gathered:
        names["served"] = say(
            "A district's hospitals: how many (green: need met by hour {hour:g})", hour=scene.hour
        )
    elif scene.hour is not None:
        names["served"] = say("Hospital (green: need met by hour {hour:g})", hour=scene.hour)

    def example(kind: str) -> str:
        if kind in _SHAPES:
            return icon(kind)
        hospital = Marker(kind, (0, 0), count=60, gathers=5 if scene.gathered else 0)
        return picture(hospital, is_pale=bool(scene.hospitals))

    return [(example(kind), name) for kind, name in names.items() if kind in kinds]


def legend_html(scene: Scene) -> str:
    """Styled by the `legend` classes of the app's and the briefing's style sheets."""
    items = []
    if scene.scale:
        boxes = "".join(f'<i style="background:{shade}"></i>' for shade in scene.shades)
        items.append(f"{html.escape(scene.shading)}: {scene.scale[0]} <b>{boxes}</b> {scene.scale[1]}")
    elif scene.shading:
        items.append(html.escape(say("{measure}: not given in this case", measure=scene.shading)))
    items += [f'<img alt="" src="{example}">{name}' for example, name in _key(scene)]
    lines = {line.kind for line in scene.lines}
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
