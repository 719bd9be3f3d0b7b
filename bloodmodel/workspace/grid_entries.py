"""Making what was typed or pasted in a grid, in one of a draft's tables."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from bloodmodel.case.catalogue import TableSpec
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.problems import CaseError
from bloodmodel.files.tables.matching import names_by_target
from bloodmodel.language import reason, say
from bloodmodel.workspace import edits, probabilities, typed
from bloodmodel.workspace.setup import Setup


@dataclass(frozen=True)
class Entry:
    """One act of the planner's, such as a typed cell or a pasted block. It becomes one step of Undo."""

    texts: dict[str, dict[str, str]] = field(default_factory=dict)  # by column, and then by the row's key
    added: tuple[str, ...] = ()  # the keys of rows that it starts
    removed: tuple[str, ...] = ()
    step: str = ""  # "undo" or "redo", in place of all the above

    @classmethod
    def of(cls, sent: Mapping[str, Any]) -> Self:
        texts: dict[str, dict[str, str]] = defaultdict(dict)
        for row, column, text in sent.get("cells", ()):
            texts[column][row] = text
        return cls(dict(texts), tuple(sent.get("added", ())), tuple(sent.get("removed", ())), sent.get("step", ""))


class RowKeys:
    """Keys for a table's rows that stay the same while one tab edits them.

    A row's position changes when another tab adds or removes one. Its label, such as "Qom / blood", changes as the
    row is typed, while the entries for its next cells are already on their way. So a row's key is the label that it
    had when it was first seen, and each entry that changes a label is followed.
    """

    def __init__(self, table: TableSpec) -> None:
        self.table = table
        self._by_label: dict[str, str] = {}

    def of(self, draft: Draft) -> list[str]:
        """In the order of the rows."""
        labels = list(self.table.by_label(draft.tables[self.table.name]))
        taken = set(self._by_label.values())
        for label in labels:
            if label not in self._by_label:
                key = label
                while key in taken:
                    key += "+"
                self._by_label[label] = key
                taken.add(key)
        return [self._by_label[label] for label in labels]

    def follow(self, draft: Draft, keys: list[str]) -> None:
        """Notes that the rows, whatever their labels now are, have these keys."""
        self._by_label = dict(zip(self.table.by_label(draft.tables[self.table.name]), keys, strict=True))


def enter(setup: Setup, row_keys: RowKeys, entry: Entry, new_row: Row | None = None) -> list[str]:
    """An added row starts as `new_row`. Returns what the planner must be told."""
    table, draft = row_keys.table, setup.draft
    rows = dict(zip(row_keys.of(draft), draft.tables[table.name], strict=True))
    for key in entry.added:
        rows.setdefault(key, dict.fromkeys(table.fields) | (new_row or {}))
    for key in entry.removed:
        rows.pop(key, None)
    draft.tables[table.name] = list(rows.values())

    notes: list[str] = []
    positions = {key: at for at, key in enumerate(rows)}
    if any(key not in positions for texts in entry.texts.values() for key in texts):
        notes.append(say("A row was removed or renamed elsewhere, so what you entered in it was left out."))
    for column in table.fields:  # in this order, since a road's kind says what its destination names
        texts = {positions[key]: text for key, text in entry.texts.get(column, {}).items() if key in positions}
        if texts:
            notes += _enter_column(setup, table, column, texts)
    row_keys.follow(draft, list(rows))
    return notes


def _enter_column(setup: Setup, table: TableSpec, column: str, texts: dict[int, str]) -> list[str]:
    """The texts are by their rows' positions. They are read together, as they were pasted together."""
    rows = setup.draft.tables[table.name]
    if column == "probability":
        return [probabilities.enter(setup.draft, setup.typed, {rows[at]["id"]: text for at, text in texts.items()})]
    read = typed.read(list(texts.values()), table.fields[column], [rows[at].get(column) for at in texts])
    notes = [one.note for one in read if one.note][:1]
    is_reference = any(column in table.targets(rows[at]) for at in texts)
    known = names_by_target(setup.draft.tables) if is_reference else {}
    for at, (value, _) in zip(texts, read, strict=True):
        if value and (target := table.targets(rows[at]).get(column)):
            value = known[target].match(value) or value
        try:
            edits.set_cell(setup.draft, table.name, at, column, value)
        except CaseError as error:
            notes.append(reason(error))
    return notes
