"""How much room the browser has. Streamlit does not know, so a small component reports it."""

from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

_SCRIPT = (Path(__file__).parent / "viewport.js").read_text("utf-8")
_LARGE = 1700  # pixels; style.css enlarges the type from the same width


class Window(NamedTuple):
    width: int = 1366
    height: int = 768
    webgl: bool = True

    @property
    def scale(self) -> float:
        return 1.25 if self.width >= _LARGE else 1.0


def _sizes() -> dict[str, dict[str, Any]]:
    sizes: dict[str, dict[str, Any]] = st.session_state.setdefault("sizes", {})
    return sizes


def _probe(name: str, usual: dict[str, Any]) -> dict[str, Any]:
    """A size outlives a change of page, so that a map is drawn at the right one from the start."""
    key, known = f"probe-{name}", _sizes().get(name, usual)

    def store() -> None:
        reported = st.session_state[key].size or {}
        _sizes()[name] = {
            part: min(max(int(reported.get(part, value)), 0), 10_000) for part, value in known.items()
        }

    probe = st.components.v2.component("viewport", js=_SCRIPT, isolate_styles=False)
    probe(
        key=key,
        data={
            "known": known | {part: bool(known[part]) for part in known.keys() & {"webgl"}},
            "isWindow": name == "window",
        },
        on_size_change=store,
        on_shown_change=lambda: None,
    )
    return known


def watch_window() -> None:
    _probe("window", Window()._asdict())


def window() -> Window:
    return Window(**_sizes().get("window", {}))


def width_here(name: str, usual: int) -> int:
    """Of the container that this is called in."""
    return max(int(_probe(name, {"width": usual})["width"]), 200)
