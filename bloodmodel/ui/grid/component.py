"""Drawing a grid. It knows only texts: what they mean is for the caller."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from bloodmodel.language import current, say, spoken
from bloodmodel.ui.grid.inbox import Receiver, inbox
from bloodmodel.ui.grid.scripts import GRID_CSS, GRID_JS
from bloodmodel.ui.parts.viewport import window

_ROW_PIXELS = 28


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    help: str = ""  # shown under the grid while the cursor is in this column
    is_figure: bool = False
    is_locked: bool = False


@dataclass
class GridRow:
    key: str  # what entries call it. It must stay the same while any of its cells changes
    name: str  # what a screen reader calls it
    texts: dict[str, str]  # by column, as are the next three
    hints: dict[str, str] = field(default_factory=dict)  # such as the name behind an id. A search finds them too
    changes: dict[str, str] = field(default_factory=dict)  # such as "was 1,800"
    problems: dict[str, str] = field(default_factory=dict)


def _words() -> dict[str, str]:
    """The browser fills in {count}."""
    return {
        "find": say("Find by name"),
        "found": say("Rows found: {count}"),
        "how": say("Click a cell and type, or paste from a spreadsheet. Enter moves down, and Tab across."),
        "leave": say("To leave the table, press Escape and then Tab."),
        "newRow": say("New row"),
        "remove": say("Remove row"),
        "removeMany": say("Remove the selected rows"),
        "seen": say("Seen"),
        "rowsLeftOut": say("The paste ran past the last row. Rows left out: {count}."),
        "columnsLeftOut": say("The paste ran past the last column. Columns left out: {count}."),
        "lockedLeftOut": say("Part of the paste fell on a column that cannot be edited. Cells left out: {count}."),
    }


def _sent(row: GridRow, columns: Sequence[Column]) -> dict[str, Any]:
    """With nothing that is empty, as a table may have thousands of rows."""
    marks = {"hints": row.hints, "changes": row.changes, "problems": row.problems}
    sent = {"key": row.key, "name": row.name, "texts": [row.texts[column.name] for column in columns]}
    return sent | {kind: by_column for kind, by_column in marks.items() if by_column}


def grid(
    key: str,
    label: str,
    columns: Sequence[Column],
    rows: Sequence[GridRow],
    receiver: Receiver,
    most_pixels: int,
    can_grow: bool = False,
    can_undo: bool = False,
) -> None:
    """`receiver` gets each entry. With `can_grow` rows can come and go, and with `can_undo` it gets Ctrl+Z too."""
    received, language = inbox(), current()
    received.receivers[key] = receiver
    data = {
        "key": key,
        "label": spoken(label),
        "columns": [
            {
                "name": column.name,
                "label": spoken(column.label),
                "help": spoken(column.help),
                "isFigure": column.is_figure,
                "isLocked": column.is_locked,
            }
            for column in columns
        ],
        "rows": [_sent(row, columns) for row in rows],
        "received": received.received,
        "notes": [{"number": note.number, "text": spoken(note.text)} for note in list(received.notes[key])],
        "canGrow": can_grow,
        "canUndo": can_undo,
        "rowPixels": round(_ROW_PIXELS * window().scale),
        "mostPixels": most_pixels,
        "words": _words(),
        "digits": "0123456789".translate(language.numerals),
        "isRightToLeft": language.is_rtl,
    }
    draw = st.components.v2.component("grid", js=GRID_JS, css=GRID_CSS)
    draw(key="grid-" + key.replace("_", "-"), data=data)  # Streamlit refuses a key with two underscores in a row
