"""What became of the assumed figures after a change, and how the planner is told."""

from dataclasses import dataclass, field

from bloodmodel.case.following.origins import Cell
from bloodmodel.language import listed, mark, say, say_count

_SUBJECTS = {
    "impacts": mark("the donors and facilities left"),
    "hospital_impacts": mark("damage to hospitals"),
    "centre_impacts": mark("damage to centres"),
    "scenarios": mark("the suppliers' delay"),
    "shelves": mark("everyday stock and use"),
}


@dataclass
class Followed:
    filled_in: set[Cell] = field(default_factory=set)  # assumed for what is new
    worked_out: set[Cell] = field(default_factory=set)  # assumed before, and changed with their basis
    kept: dict[Cell, float] = field(default_factory=dict)  # the planner's own, though their basis changed
    warnings: list[str] = field(default_factory=list)

    @property
    def notices(self) -> list[str]:
        notices = list(self.warnings)
        if self.filled_in:
            notices.append(
                say(
                    "What is new gets assumed figures for {subjects}. Replace them with its own when you can.",
                    subjects=_subjects(self.filled_in),
                )
            )
        if self.worked_out:
            notices.append(
                say_count(
                    "{count:,} assumed figure is worked out again: {subjects}.",
                    "{count:,} assumed figures are worked out again: {subjects}.",
                    len(self.worked_out),
                    subjects=_subjects(self.worked_out),
                )
            )
        if self.kept:
            notices.append(
                say_count(
                    "{count:,} figure that was given, not assumed, stays as it is: {subjects}. Check that it "
                    "holds.",
                    "{count:,} figures that were given, not assumed, stay as they are: {subjects}. Check that they "
                    "hold.",
                    len(self.kept),
                    subjects=_subjects(set(self.kept)),
                )
            )
        return notices


def _subjects(cells: set[Cell]) -> str:
    tables = {cell.table for cell in cells}
    return listed(subject for table, subject in _SUBJECTS.items() if table in tables)
