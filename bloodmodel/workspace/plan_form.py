"""What has been entered under Test my plan. It is saved with its city and model at each change."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from bloodmodel.case.draft import Row
from bloodmodel.workspace.state import State

_FORM = "own_plan"


class PlanForm:
    """Entries by name. They may come from an opened file, so each reader passes over what it cannot use."""

    def __init__(self, workshop: State) -> None:
        self._workshop = workshop
        self.scope = workshop.scope

    def get(self, name: str) -> Any:
        return self._workshop.form(_FORM).get(name)

    def put(self, name: str, value: Any) -> None:
        """Does nothing if another tab has since turned to another city or model."""
        with self._workshop.lock:
            if self._workshop.scope == self.scope:
                self._workshop.save_form(_FORM, self._workshop.form(_FORM) | {name: value})

    def choice(self, name: str, options: Iterable[str]) -> str:
        """The first option, until another is chosen."""
        options = list(options)
        chosen: str = self.get(name)
        return chosen if chosen in options else options[0]

    def ids(self, name: str, known: Collection[str], usual: Iterable[str]) -> list[str]:
        saved = self.get(name)
        chosen = saved if isinstance(saved, list) else usual
        return list(dict.fromkeys(id_ for id_ in chosen if isinstance(id_, str) and id_ in known))

    def cells(self, name: str, columns: Collection[str]) -> dict[str, Row]:
        """What was typed in a grid, by row and column."""
        saved = self.get(name)
        if not isinstance(saved, Mapping):
            return {}
        return {
            id_: {column: row[column] for column in columns if column in row}
            for id_, row in saved.items()
            if isinstance(row, Mapping)
        }
