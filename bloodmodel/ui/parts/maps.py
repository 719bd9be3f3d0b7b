"""A scene on a page: fitted to its box, and plain where the browser has no WebGL."""

import base64
from collections.abc import Callable
from itertools import accumulate, chain
from typing import Any

import streamlit as st

from bloodmodel import wording
from bloodmodel.figures.deck import deck_of
from bloodmodel.figures.focus import Focus
from bloodmodel.figures.scene import Scene
from bloodmodel.figures.svg import svg_of
from bloodmodel.figures.symbols import legend_html
from bloodmodel.language import say, say_in
from bloodmodel.plan.plan import Plan
from bloodmodel.ui.parts.viewport import width_here, window
from bloodmodel.ui.parts.widgets import choice, views

_LEAST_HEIGHT = 240
_SECONDS_A_PERIOD = 2.0


def show_map(
    scene: Scene,
    name: str,
    usual_width: int,
    spare_height: int = 330,
    selected: str | None = None,
    on_click: Callable[[str], object] | None = None,
    on_hospital: Callable[[Focus], object] | None = None,
) -> None:
    """`spare_height` is what the rest of the page needs of the window. `selected` is a district to outline.

    `on_click` is given a district's id. `on_hospital`, if there is one, takes over the clicks on hospitals: it is
    given the one hospital, or the district whose hospitals are gathered there.
    """
    with st.container(key=f"map-{name}", gap=None):
        width, (west, south, east, north) = width_here(name, usual_width), scene.bounds
        natural = width * (north - south) / ((east - west) * scene.squeeze)
        height = round(max(min(natural, window().height - spare_height * window().scale), _LEAST_HEIGHT))
        alt = say("Map of the districts")
        if window().webgl:
            # A map keeps its view for as long as its key stays, so the key changes with the city and the size.
            key = f"{name}-{hash(scene.bounds)}-{width}-{height}"
            deck = deck_of(scene, width, height, selected, generation=st.session_state.get("map_clicks", 0))
            clicks: dict[str, Any] = {"on_select": lambda: _clicked(key, on_click, on_hospital)} if on_click else {}
            st.pydeck_chart(deck, height=height, key=key, alt=alt, **clicks)
        else:
            drawing = base64.b64encode(svg_of(scene, width, height, selected).encode()).decode()
            source = f"data:image/svg+xml;base64,{drawing}"
            st.html(f'<img class="plain-map" alt="{alt}" src="{source}">')  # not shown
        st.html(legend_html(scene))


def _clicked(key: str, on_click: Callable[[str], object], on_hospital: Callable[[Focus], object] | None) -> None:
    # Streamlit fades all but the selection, which would falsify the shading. New layers drop the selection.
    picked = st.session_state[key]["selection"]["objects"].values()
    st.session_state["map_clicks"] = st.session_state.get("map_clicks", 0) + bool(picked)
    for row in chain.from_iterable(picked):
        own = row.get("properties", row)  # a layer that follows the zoom has GeoJSON features
        district, hospital = (own.get(name, "").lstrip("\u200b") for name in ("district", "hospital"))
        if on_hospital and own.get("is_hospital"):
            on_hospital(Focus(district or None, hospital or None))
        elif district:
            on_click(district)


def period_choice(plan: Plan, disabled: bool = False) -> int:
    """With a button that plays them in turn."""
    count, look = len(plan.case.periods.hours), {"label_visibility": "collapsed", "disabled": disabled}
    names = {n: wording.period_name(plan.case, n) for n in range(1, count + 1)}
    is_playing = bool(views().get("playing")) and not disabled

    def play() -> None:
        views().update({"playing": False} if is_playing else {"playing": True, "period": 1})

    if count > 1:
        label, icon = (
            (say("Pause"), ":material/pause:") if is_playing else (say_in("map", "Play"), ":material/play_arrow:")
        )
        st.button(label, key="play", icon=icon, on_click=play, disabled=disabled)
    if count > 4:
        period = choice(st.selectbox, say("Period"), "period", names, width=140, **look)
    else:
        ends = list(accumulate(plan.case.periods.hours))
        names |= {
            n: say_in("hours", "{start:g}–{end:g}", start=ends[n - 2], end=ends[n - 1]) for n in range(2, count + 1)
        }
        period = choice(st.segmented_control, say("Period"), "period", names, required=True, **look)
    if is_playing:
        st.session_state["just_drawn"] = True
        _step_on(period, count)
    return int(period)


@st.fragment(run_every=_SECONDS_A_PERIOD)
def _step_on(period: int, count: int) -> None:
    if not st.session_state.pop("just_drawn", False) and views().get("playing"):
        views().update(period=min(period + 1, count), playing=period + 1 < count)
        st.rerun()
