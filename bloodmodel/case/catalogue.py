"""The schema as a flat catalogue, for validation, editors and docs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from bloodmodel.case import schema
from bloodmodel.case.names import unaccented
from bloodmodel.case.problems import CaseError, Problem, nearest_hint

Kind = Literal["text", "choice", "number", "integer", "numbers"]
_ROAD_ENDS = ("district", "centre")


@dataclass(frozen=True)
class FieldSpec:
    name: str  # a column's name, or a setting's dotted path
    label: str
    help: str
    unit: str
    kind: Kind
    optional: bool
    choices: tuple[str, ...]
    minimum: float | None
    minimum_excluded: bool
    maximum: float | None
    identifier: bool = False  # it holds an id, which other tables must match

    def unit_in(self, currency: str) -> str:
        return self.unit.replace("money", currency)


@dataclass(frozen=True)
class TableSpec:
    name: str
    label: str
    row_type: type[schema.Record]
    key: tuple[str, ...]
    fields: dict[str, FieldSpec]
    optional: bool = False
    references: dict[str, str] = field(default_factory=dict)  # column -> the table whose ids it holds

    @property
    def file(self) -> str:
        return f"{self.name}.csv"

    def targets(self, row: Mapping[str, Any]) -> dict[str, str]:
        """`references`, and the one that depends on the row: a road leads to a district or to a centre."""
        if self.name == "road_distances" and (kind := unaccented(str(row.get("kind"))).rstrip(".")) in _ROAD_ENDS:
            return self.references | {"destination": f"{kind}s"}
        return self.references


def _field_spec(name: str, info: FieldInfo) -> FieldSpec:
    annotation: Any = info.annotation
    if type(None) in get_args(annotation):
        annotation = get_args(annotation)[0]
    kinds: dict[Any, Kind] = {Literal: "choice", tuple: "numbers", str: "text", int: "integer"}
    kind = kinds.get(get_origin(annotation) or annotation, "number")
    limits = {key: getattr(m, key) for m in info.metadata for key in ("ge", "gt", "le") if hasattr(m, key)}
    extra: Any = info.json_schema_extra
    return FieldSpec(
        name=name,
        label=info.title or name,
        help=info.description or "",
        unit=extra["unit"],
        kind=kind,
        optional=not info.is_required(),
        choices=get_args(annotation) if kind == "choice" else (),
        minimum=limits.get("ge", limits.get("gt")),
        minimum_excluded="gt" in limits,
        maximum=limits.get("le"),
    )


def _fields(record: type[schema.Record], prefix: str = "") -> Iterator[FieldSpec]:
    for name, info in record.model_fields.items():
        if isinstance(info.annotation, type) and issubclass(info.annotation, schema.Record):
            yield from _fields(info.annotation, f"{prefix}{name}.")
        else:
            yield _field_spec(prefix + name, info)


def _table(
    name: str, label: str, row_type: type[schema.Record], key: str, optional: bool = False, **references: str
) -> TableSpec:
    ids = {*key.split(), *references}
    fields = {f.name: replace(f, identifier=f.kind == "text" and f.name in ids) for f in _fields(row_type)}
    return TableSpec(name, label, row_type, tuple(key.split()), fields, optional, references)


SETTINGS_FILE = "case.toml"
SETTINGS = {spec.name: spec for spec in _fields(schema.Settings)}
_AT_CENTRE = {"scenario": "scenarios", "centre": "centres"}
TABLES = {
    spec.name: spec
    for spec in (
        _table("districts", "Districts", schema.District, "id", centre="centres"),
        _table("centres", "Blood centres", schema.Centre, "id"),
        _table("scenarios", "Scenarios", schema.Scenario, "id"),
        _table(
            "impacts",
            "Impact on districts",
            schema.Impact,
            "scenario district",
            scenario="scenarios",
            district="districts",
        ),
        _table("centre_impacts", "Stock losses", schema.CentreImpact, "scenario centre", True, **_AT_CENTRE),
        _table("centre_demand", "Given demand", schema.CentreDemand, "scenario centre product", True, **_AT_CENTRE),
        _table(
            "road_distances",
            "Road distances",
            schema.RoadDistance,
            "district kind destination",
            True,
            district="districts",
        ),
        _table("blood_groups", "Blood groups", schema.BloodGroup, "group"),
        _table(
            "compatibility",
            "Compatibility",
            schema.Compatibility,
            "product donor recipient",
            donor="blood_groups",
            recipient="blood_groups",
        ),
        _table("sources", "Sources", schema.Source, "field", True),
    )
}


def table_spec(name: str) -> TableSpec:
    if name not in TABLES:
        raise CaseError([Problem(str(name), None, None, "There is no such table.", nearest_hint(name, TABLES))])
    return TABLES[name]
