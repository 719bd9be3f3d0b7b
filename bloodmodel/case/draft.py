"""A case as typed: it may be wrong or incomplete, so that no entry is lost while it is being mended."""

from dataclasses import dataclass, field
from functools import reduce
from typing import Any

from bloodmodel.case.catalogue import SETTINGS, TABLES
from bloodmodel.case.schema import Case

Row = dict[str, Any]


@dataclass
class Draft:
    settings: dict[str, Any]  # by dotted path
    tables: dict[str, list[Row]]  # a table that could not be read is absent
    boundaries: str | None = None
    faults: str | None = None
    row_numbers: dict[str, list[int]] = field(default_factory=dict)  # where each row stood in its file

    @classmethod
    def of(cls, case: Case) -> "Draft":
        return cls(
            settings={path: reduce(getattr, path.split("."), case) for path in SETTINGS},
            tables={name: [dict(row) for row in getattr(case, name)] for name in TABLES},
            boundaries=case.boundaries,
            faults=case.faults,
        )

    def row_number(self, table: str, position: int) -> int:
        return self.row_numbers[table][position] if table in self.row_numbers else position + 2
