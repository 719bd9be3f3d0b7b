"""Naming one numeric input, and setting it: what sweeps and what-ifs are made of."""

from dataclasses import dataclass
from functools import reduce
from typing import Any

from bloodmodel.case.catalogue import Catalogue, FieldSpec, catalogue_of
from bloodmodel.case.problems import nearest_hint
from bloodmodel.case.schema import Case
from bloodmodel.plan.options import OptionError

Address = str | tuple[str, ...]
_NOT_IN_THE_MODEL = ("districts.population", "impacts.intensity", "policy.return_period_years")


def numeric_fields(catalogue: Catalogue) -> dict[str, FieldSpec]:
    columns = {
        f"{name}.{column}": spec
        for name, table in catalogue.tables.items()
        for column, spec in table.fields.items()
    }
    fields = {
        path: spec for path, spec in (catalogue.settings | columns).items() if spec.kind in ("number", "integer")
    }
    fields["periods.hours"] = catalogue.settings["periods.hours"]
    return {path: spec for path, spec in fields.items() if path not in _NOT_IN_THE_MODEL}


@dataclass(frozen=True)
class NumericInput:
    """A setting ("prestock.cost"), a cell (("districts", "5", "site_cost")), or a column ("districts.site_cost").

    A column's value, like that of "periods.hours", is a factor on all its entries.
    """

    case: Case
    address: Address

    def __post_init__(self) -> None:
        if self.path not in (fields := numeric_fields(catalogue_of(self.case))):
            raise OptionError(
                f"{self.address!r} is not a numeric input. {nearest_hint(self.path, fields)}"  # not shown
            )

    @property
    def path(self) -> str:
        return self.address if isinstance(self.address, str) else ".".join((*self.address[:1], *self.address[-1:]))

    @property
    def spec(self) -> FieldSpec:
        return catalogue_of(self.case).field(self.path)

    @property
    def is_factor(self) -> bool:
        return isinstance(self.address, str) and (
            self.path not in catalogue_of(self.case).settings or self.spec.kind == "numbers"
        )

    @property
    def is_money(self) -> bool:
        """Whether its values are sums, which change with the currency."""
        return "money" in self.spec.unit and not self.is_factor

    def current(self) -> float | None:
        if self.is_factor:
            return 1.0
        value: Any
        if isinstance(self.address, str):
            value = reduce(getattr, self.address.split("."), self.case)
        else:
            table, *key, column = self.address
            rows = catalogue_of(self.case).tables[table].by_key(map(dict, self.case.rows(table)))
            value = rows.get(tuple(key), {}).get(column)
        return None if value is None else float(value)

    def changes(self, value: float) -> dict[Any, Any]:
        """For `change`. Counts are rounded; a factor leaves shares at most 1."""
        if not self.is_factor:
            return {self.address: round(value) if self.spec.kind == "integer" else value}
        if self.path == "periods.hours":
            return {self.path: [hours * value for hours in self.case.periods.hours]}
        table, column = self.path.split(".")
        return {
            table: [
                dict(row) | {column: self._scaled(getattr(row, column), value)} for row in self.case.rows(table)
            ]
        }

    def times(self, factor: float) -> dict[Any, Any]:
        """`changes` for this factor on the input as it stands."""
        return self.changes(factor if self.is_factor else self._within_range(self.current() or 0, factor))

    def _within_range(self, entry: float, factor: float) -> float:
        """A share stays at most 1, and a figure that stands for "no limit" stays one that the schema accepts."""
        most = self.spec.maximum
        return min(entry * factor, most) if most == 1 or (most and entry >= most / 2) else entry * factor

    def _scaled(self, entry: float | None, factor: float) -> float | None:
        if entry is None:
            if "Blank means 1." not in self.spec.help:  # not shown
                return None
            entry = 1.0
        scaled = self._within_range(entry, factor)
        return int(scaled + 0.5) if self.spec.kind == "integer" else float(f"{scaled:.12g}")
