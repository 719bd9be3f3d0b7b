"""The browser's side of the grid."""

from pathlib import Path

_FOLDER = Path(__file__).parent


def _module(*names: str) -> str:
    """Streamlit loads a component as one module, so its files are joined. Each uses only those before it."""
    return "\n".join((_FOLDER / f"{name}.js").read_text("utf-8") for name in names)


OUTBOX_JS = _module("mounts", "outbox")
GRID_JS = _module("mounts", "texts", "sheet", "view", "grid")
GRID_CSS = (_FOLDER / "grid.css").read_text("utf-8")
