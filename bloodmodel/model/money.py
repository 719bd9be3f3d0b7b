"""The model counts in money of its own, so that a case gives the very same matrices in any currency."""

import statistics
from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any, NamedTuple

from bloodmodel.case.catalogue import catalogue_of
from bloodmodel.case.schema import Case

BUDGET = "policy.budget"
_USUAL_PRICE = 50.0  # in the model's money
_DIGITS = 12  # enough for any price, and few enough to lose the rounding errors of an exchange rate


class Entry(NamedTuple):
    path: str  # a setting's, or "table.column"
    row: int | None  # its position in the table
    value: float


def entries(case: Case, wanted: Callable[[str], bool]) -> Iterator[Entry]:
    """The figures above 0 whose unit is wanted."""
    catalogue = catalogue_of(case)
    for path, spec in catalogue.settings.items():
        if spec.kind == "number" and wanted(spec.unit) and (value := reduce(getattr, path.split("."), case)):
            yield Entry(path, None, value)  # type: ignore[arg-type]
    for name, table in catalogue.tables.items():
        for column, spec in table.fields.items():
            if spec.kind == "number" and wanted(spec.unit):
                values = (getattr(row, column) for row in case.rows(name))
                yield from (Entry(f"{name}.{column}", at, value) for at, value in enumerate(values) if value)


def sums_of_money(case: Case) -> list[Entry]:
    return list(entries(case, lambda unit: "money" in unit))


def usual_price(case: Case) -> float:
    """The middle one of the response's prices. What is paid beforehand counts only where there are none."""
    sums = sums_of_money(case)
    before = ("site_cost", "prestock.cost", "reserve_cost", "unrotated_cost", BUDGET)
    prices = {one.value for one in sums if not one.path.endswith(before)} or {one.value for one in sums}
    return statistics.median_low(prices or {_USUAL_PRICE})


def in_model_money(case: Case) -> tuple[Case, float]:
    """The case in the model's money, and what one of that is worth in the case's."""
    worth = usual_price(case) / _USUAL_PRICE
    return converted(case, lambda value: float(f"{value / worth:.{_DIGITS}g}")), worth


def converted(case: Case, exchange: Callable[[float], float]) -> Case:
    """With each sum of money exchanged. The result is not validated."""
    tables: dict[str, list[Any]] = {}
    for path, row, value in sums_of_money(case):
        if row is None:
            case = _with_setting(case, path, exchange(value))
        else:
            table, column = path.split(".")
            rows = tables.setdefault(table, list(case.rows(table)))
            rows[row] = rows[row].model_copy(update={column: exchange(value)})
    return case.model_copy(update={table: tuple(rows) for table, rows in tables.items()})


def _with_setting(record: Any, path: str, value: float) -> Any:
    name, _, rest = path.partition(".")
    return record.model_copy(update={name: _with_setting(getattr(record, name), rest, value) if rest else value})
