"""Applying one rule again, cell by cell, after a draft has changed."""

from collections.abc import Collection
from typing import Any

from bloodmodel.case.catalogue import Key
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.following.origins import Cell, Origins
from bloodmodel.case.following.outcome import Followed
from bloodmodel.case.following.rules import Rule, Tables


class Earlier:
    """A rule's table as it stood before a change, and what the rule gave then."""

    def __init__(self, rule: Rule, draft: Draft, inputs: Tables) -> None:
        self.rule = rule
        self._origins = Origins(draft)
        self.rows = draft.catalogue.tables[rule.table].by_key(draft.tables[rule.table])
        self.figures = rule.figures(draft, inputs)

    def figure(self, key: Key, column: str) -> float | None:
        return self.figures.get(key, {}).get(column)

    def was_assumed(self, key: Key, column: str) -> bool:
        figure = self.figure(key, column)
        if figure is None or key not in self.rows:
            return False
        cell = Cell.at(self.rule.table, key, column)
        return self._origins.is_assumed(self.rule, cell, self.rows[key].get(column), figure)

    def was_all_assumed(self) -> bool:
        return all(self.was_assumed(key, column) for key, figures in self.figures.items() for column in figures)


class Follower:
    """Changes `draft` in place. `given` are cells that are the planner's own, whatever they hold."""

    def __init__(self, draft: Draft, given: Collection[Cell], may_add: bool) -> None:
        self._draft = draft
        self._given = given
        self._may_add = may_add
        self._origins = Origins(draft)
        self.own = set(self._origins.listed_as_own)  # the planner's figures that could pass for assumed
        self.followed = Followed()

    def apply(self, rule: Rule, inputs: Tables, before: Earlier, loaded: Earlier | None) -> None:
        spec = self._draft.catalogue.tables[rule.table]
        table = self._draft.tables[rule.table]
        rows = spec.by_key(table)
        may_add = self._may_add and (not rule.divides_a_total or before.was_all_assumed())
        for key, figures in rule.figures(self._draft, inputs).items():
            if key not in rows:
                if key in before.figures or not may_add:  # the planner chose to have no such row
                    continue
                rows[key] = dict(zip(spec.key, key, strict=True))
                table.append(rows[key])
            for column, figure in figures.items():
                cell = Cell.at(rule.table, key, column)
                if key in before.rows:
                    usual = _as_loaded(loaded, key, column, figure)
                    is_own = self._follow(cell, key, rows[key], before, figure, usual)
                else:
                    is_own = self._fill_in(cell, rows[key], figure)
                self.own.discard(cell)
                if is_own and self._origins.agrees(rule, column, rows[key].get(column), figure):
                    self.own.add(cell)
            if key not in before.rows:
                rows[key] |= {column: None for column in spec.fields if column not in rows[key]}

    def _fill_in(self, cell: Cell, row: Row, figure: float) -> bool:
        """For a cell of a new row. Returns whether it is known to be the planner's own."""
        # A row of damage or stock may leave a cell blank on purpose. A scenario needs its row in any case.
        is_missing = cell.column not in row or (cell.table == "scenarios" and row[cell.column] is None)
        if is_missing and self._may_add:
            row[cell.column] = figure
            self.followed.filled_in.add(cell)
            return False
        return cell in self._given

    def _follow(self, cell: Cell, key: Key, row: Row, before: Earlier, figure: float, usual: Any) -> bool:
        """For a cell that was there before. Returns whether it is the planner's own."""
        held = row.get(cell.column)
        if cell in self._given:
            return True
        if held != before.rows[key].get(cell.column):
            return held not in (figure, usual)  # entering the assumed figure hands the cell back
        has_new_basis = figure != before.figure(key, cell.column)
        if not before.was_assumed(key, cell.column):
            if has_new_basis and isinstance(held, int | float) and not before.rule.divides_a_total:
                self.followed.kept[cell] = held
            return True
        if has_new_basis and held != usual:
            row[cell.column] = usual
            self.followed.worked_out.add(cell)
        return False


def _as_loaded(loaded: Earlier | None, key: Key, column: str, figure: float) -> Any:
    """The rule's figure, as the loaded case rounded it if its basis is back to what it was there."""
    if loaded and loaded.figure(key, column) == figure and loaded.was_assumed(key, column):
        return loaded.rows[key][column]
    return figure
