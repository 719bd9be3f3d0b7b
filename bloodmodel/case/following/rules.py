"""Which figures the product works out where none are given, and from what."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from bloodmodel.case import damage, stock
from bloodmodel.case.catalogue import Key
from bloodmodel.case.cells import BadValue, parse
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.language import stored

Tables = dict[str, list[Row]]

_BY_BEDS = stored("Worked out from the number of beds, wherever the user gave no figure.")
_BY_SHAKING = stored("Worked out from the district's intensity or death rate, wherever the user gave no figure.")
_POINT = ("id", "lat", "lon")
_SHAKING = {"districts": _POINT, "impacts": ("scenario", "district", "intensity", "site_available")}


@dataclass(frozen=True, eq=False)
class Rule:
    table: str  # that it fills in
    reads: Mapping[str, tuple[str, ...]]  # by table, the columns that it works from
    work_out: Callable[[Tables], list[Row]]
    basis: str  # for the case's sources
    # A case whose sources say that `rough_where` was assumed or derived, as the shipped one's do, rounds and
    # interpolates in its own way. There, a figure within these tolerances of the rule's counts as the rule's.
    rough_where: str = ""
    tolerance: Mapping[str, float] = field(default_factory=dict)  # by column
    relative_tolerance: float = 0
    # Its rows share the city's total. So one is added only if all the others are assumed, and the planner is not
    # asked to check their own whenever that total moves.
    divides_a_total: bool = False

    def inputs(self, draft: Draft) -> Tables | None:
        """What it works from, or None while any of that cannot be read."""
        if not {self.table, *self.reads} <= draft.tables.keys():
            return None
        try:
            inputs = {name: _parsed(draft, name, columns) for name, columns in self.reads.items()}
        except BadValue:
            return None
        return inputs if all(inputs.values()) else None

    def figures(self, draft: Draft, inputs: Tables) -> dict[Key, Row]:
        """By the key of each row that it fills in: the figure for each column."""
        spec = draft.catalogue.tables[self.table]
        return {
            key: {column: figure for column, figure in row.items() if column not in spec.key}
            for key, row in spec.by_key(self.work_out(inputs)).items()
        }


def _parsed(draft: Draft, table: str, columns: tuple[str, ...]) -> list[Row]:
    fields = draft.catalogue.tables[table].fields
    return [{column: parse(row.get(column), fields[column]) for column in columns} for row in draft.tables[table]]


# In the order in which they build on each other.
RULES = (
    Rule(
        "impacts",
        {"districts": ("id", "population"), "impacts": ("scenario", "district", "deaths", "intensity")},
        lambda tables: damage.to_districts(tables["districts"], tables["impacts"]),
        _BY_SHAKING,
        rough_where="impacts.intensity",
        tolerance={"donors_available": 0.02, "site_available": 0.02},
    ),
    Rule(
        "hospital_impacts",
        _SHAKING | {"hospitals": _POINT},
        lambda tables: damage.to_hospitals(tables["hospitals"], tables["districts"], tables["impacts"]),
        _BY_SHAKING,
        rough_where="hospital_impacts.*",
        tolerance={"available": 0.07, "stock_surviving": 0.05, "cut_off_hours": 3},
    ),
    Rule(
        "centre_impacts",
        _SHAKING | {"hospitals": ("id",), "centres": _POINT},
        lambda tables: damage.to_centres(tables["centres"], tables["districts"], tables["impacts"]),
        _BY_SHAKING,
        rough_where="centre_impacts.*",
        tolerance={"processing_available": 0.07, "stock_surviving": 0.05},
    ),
    Rule(
        "scenarios",
        _SHAKING | {"hospitals": ("id",), "scenarios": ("id",)},
        lambda tables: damage.with_delays(tables["scenarios"], tables["impacts"]),
        _BY_SHAKING,
    ),
    Rule(
        "shelves",
        {"hospitals": ("id", "capacity")},
        lambda tables: stock.at_hospitals(tables["hospitals"]),
        _BY_BEDS,
        rough_where="hospitals.*",
        relative_tolerance=0.02,
    ),
    Rule(
        "shelves",
        {
            "hospitals": ("capacity",),
            "centres": ("id", "site", "processing_capacity", *(f"{product}_storage" for product in PRODUCTS)),
        },
        lambda tables: stock.at_centres(tables["centres"], tables["hospitals"]),
        _BY_BEDS,
        divides_a_total=True,
    ),
)
