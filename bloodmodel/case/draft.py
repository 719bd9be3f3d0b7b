"""A case as typed: it may be wrong or incomplete, so that no entry is lost while it is being mended."""

from dataclasses import dataclass, field
from functools import reduce
from typing import Any, Self

from bloodmodel.case.catalogue import CATALOGUES, PAPER, Catalogue, catalogue_of
from bloodmodel.case.cells import as_text, is_blank
from bloodmodel.case.problems import Problem
from bloodmodel.case.schema import Case

Row = dict[str, Any]


@dataclass
class Draft:
    settings: dict[str, Any]  # by dotted path
    tables: dict[str, list[Row]]  # a table that could not be read is absent
    boundaries: str | None = None
    faults: str | None = None
    row_numbers: dict[str, list[int]] = field(default_factory=dict)  # where each row stood in its file
    model: str = PAPER.model

    @classmethod
    def of(cls, case: Case) -> Self:
        return cls(
            settings={path: reduce(getattr, path.split("."), case) for path in catalogue_of(case).settings},
            tables={name: [dict(row) for row in getattr(case, name)] for name in case.tables},
            boundaries=case.boundaries,
            faults=case.faults,
            model=case.model,
        )

    @property
    def catalogue(self) -> Catalogue:
        return CATALOGUES[self.model]

    def row_number(self, table: str, position: int) -> int:
        return self.row_numbers[table][position] if table in self.row_numbers else position + 2

    def problem(self, table: str, position: int, column: str, message: str, remedy: str) -> Problem:
        spec, row = self.catalogue.tables[table], self.tables[table][position]
        key = " / ".join(as_text(row[part])[:40] for part in spec.key if not is_blank(row.get(part)))
        return Problem(spec.file, self.row_number(table, position), column, message, remedy, key or None)
