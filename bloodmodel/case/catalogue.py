"""Each model's schema as a flat catalogue, for validation, files, editors and docs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from bloodmodel.case.fields import SIZES, Record
from bloodmodel.case.hospitals import HospitalCase
from bloodmodel.case.names import folded, translations, unaccented
from bloodmodel.case.paper import PaperCase
from bloodmodel.case.schema import Case, Settings
from bloodmodel.language import ENGLISH, Message, current, known, mark, mark_in, say, spoken

Kind = Literal["text", "choice", "number", "integer", "numbers"]
Key = tuple[Any, ...]
SETTINGS_FILE = "case.toml"
PLACES = "places"  # what a reference to a centre or a hospital points at
NAMED_TABLES = ("districts", "centres", "hospitals", "scenarios", "blood_groups")  # others refer to their ids

# By table: its label, and the columns that tell its rows apart.
_TABLES: dict[str, tuple[str, ...]] = {
    "districts": (mark("Districts"), "id"),
    "centres": (mark("Blood centres"), "id"),
    "hospitals": (mark("Hospitals"), "id"),
    "scenarios": (mark("Scenarios"), "id"),
    "impacts": (mark("Impact on districts"), "scenario", "district"),
    "centre_impacts": (mark("Stock losses"), "scenario", "centre"),
    "hospital_impacts": (mark("Damage to hospitals"), "scenario", "hospital"),
    "centre_demand": (mark("Given demand"), "scenario", "centre", "product"),
    "shelves": (mark("Everyday stock"), "place", "product"),
    "suppliers": (mark("Suppliers"), "name", "product"),
    "road_distances": (mark("Road distances"), "district", "kind", "destination"),
    "blood_groups": (mark("Blood groups"), "group"),
    "compatibility": (mark("Compatibility"), "product", "donor", "recipient"),
    "sources": (mark("Sources"), "field"),
}
# By column: the table whose ids it holds.
_REFERENCES = {
    "scenario": "scenarios",
    "district": "districts",
    "centre": "centres",
    "hospital": "hospitals",
    "place": PLACES,
    "group": "blood_groups",
    "donor": "blood_groups",
    "recipient": "blood_groups",
}


def tables_behind(target: str) -> tuple[str, ...]:
    return ("centres", "hospitals") if target == PLACES else (target,)


def _in_a_sentence(label: str) -> str:
    """Other languages have rules of their own for capitals, so their catalogues quote the label as it is."""
    return label.lower() if current() is ENGLISH else spoken(label)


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

    @property
    def is_amount(self) -> bool:
        """Whether the figures of parts add up to that of the whole."""
        return self.unit in (*SIZES, "weight")

    @property
    def noun(self) -> Message:
        """The label, as it stands inside a sentence."""
        return Message.of(_in_a_sentence, self.label)

    @property
    def meaning(self) -> Message:
        return say("{label}. {help}", label=self.label, help=self.help)

    def choice_named(self, text: str) -> str | None:
        """The choice that `text` is, in English or in any other language."""
        if (choice := unaccented(text).rstrip(".")) in self.choices:
            return choice
        matches = (one for one in self.choices if folded(text) in translations(self.choice_label(one)) - {one})
        return next(matches, None)

    def choice_label(self, choice: str) -> Message:
        return mark_in("choice", choice)

    def unit_in(self, currency: str) -> Message:
        return mark_in("unit", self.unit.replace("money", "{money}"), money=known(currency))


@dataclass(frozen=True)
class TableSpec:
    name: str
    label: str
    key: tuple[str, ...]
    fields: dict[str, FieldSpec]
    optional: bool
    references: dict[str, str]  # column -> the table whose ids it holds

    @property
    def file(self) -> str:
        return f"{self.name}.csv"

    @property
    def may_repeat(self) -> bool:
        """A supplier may send several loads of one product."""
        return self.name == "suppliers"

    def targets(self, row: Mapping[str, Any]) -> dict[str, str]:
        """`references`, and the one that depends on the row: what kind of place a road leads to."""
        if "kind" in self.fields and (kind := self.fields["kind"].choice_named(str(row.get("kind")))):
            return self.references | {"destination": f"{kind}s"}
        return self.references

    def by_key(self, rows: Iterable[Any]) -> dict[Key, Any]:
        """A key that stands again gets "#2", "#3" and so on as one more part."""
        seen: Counter[Key] = Counter()
        found = {}
        for row in rows:
            seen[key := tuple(row.get(column) for column in self.key)] += 1
            found[key if seen[key] == 1 else (*key, f"#{seen[key]}")] = row
        return found

    def by_label(self, rows: Iterable[Any]) -> dict[str, Any]:
        return {" / ".join(map(str, key)): row for key, row in self.by_key(rows).items()}


@dataclass(frozen=True, eq=False)
class Catalogue:
    case_type: type[Case]
    version: int  # of the case format in which it is written
    title: str
    settings: dict[str, FieldSpec]
    tables: dict[str, TableSpec]

    @property
    def model(self) -> str:
        return self.case_type.model

    @property
    def header(self) -> dict[str, Any]:
        """The first lines of its settings. Format 1 knew only one model."""
        return {"format": self.version} | ({"model": self.model} if self.version > 1 else {})

    @property
    def other(self) -> "Catalogue":  # not shown
        return next(other for other in CATALOGUES.values() if other is not self)

    def table(self, name: str) -> TableSpec:
        self.case_type.row_type(name)  # raises CaseError if there is none
        return self.tables[name]

    def field(self, path: str) -> FieldSpec:
        """A setting, or "table.column"."""
        table, _, column = path.partition(".")
        return self.tables[table].fields[column] if table in self.tables else self.settings[path]

    def label(self, path: str) -> str:
        """With the product, where the field's own label would not say."""
        label = self.field(path).label
        if not path.startswith("products."):
            return label
        return mark("{label}, {product}", label=label, product=mark_in("choice", path.split(".")[1]))

    def foreign(self) -> tuple[str, str]:
        """The message and the remedy for a field or table of the other model."""
        command = f"bloodmodel export CASE OUT --model {self.other.model}"  # not shown
        message = say(
            "It belongs to {other}, and this case is of {model}.", other=self.other.title, model=self.title
        )
        return message, say("Remove it, or convert the case: {command}", command=command)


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
        label=mark(info.title or name),
        help=mark(info.description or ""),
        unit=extra["unit"],
        kind=kind,
        optional=not info.is_required(),
        choices=get_args(annotation) if kind == "choice" else (),
        minimum=limits.get("ge", limits.get("gt")),
        minimum_excluded="gt" in limits,
        maximum=limits.get("le"),
    )


def _fields(fields: Mapping[str, FieldInfo], prefix: str = "") -> Iterator[FieldSpec]:
    for name, info in fields.items():
        if isinstance(info.annotation, type) and issubclass(info.annotation, Record):
            yield from _fields(info.annotation.model_fields, f"{prefix}{name}.")
        else:
            yield _field_spec(prefix + name, info)


def _table(case_type: type[Case], name: str, label: str) -> TableSpec:
    key, columns = _TABLES[name][1:], case_type.row_type(name).model_fields
    references = {column: _REFERENCES[column] for column in columns if _REFERENCES.get(column, name) != name}
    ids = {*key, *references} - {"name"}
    fields = {f.name: replace(f, identifier=f.kind == "text" and f.name in ids) for f in _fields(columns)}
    return TableSpec(name, label, key, fields, not case_type.model_fields[name].is_required(), references)


def _catalogue(case_type: type[Case], version: int, title: str, **labels: str) -> Catalogue:
    settings = _fields({name: case_type.model_fields[name] for name in Settings.model_fields})
    return Catalogue(
        case_type,
        version,
        title,
        {spec.name: replace(spec, identifier=spec.name.endswith("_group")) for spec in settings},
        {name: _table(case_type, name, labels.get(name, _TABLES[name][0])) for name in case_type.tables},
    )


PAPER = _catalogue(PaperCase, 1, mark("the paper's model"))
HOSPITALS = _catalogue(HospitalCase, 2, mark("the hospital model"), centre_impacts=mark("Damage to centres"))
CATALOGUES = {catalogue.model: catalogue for catalogue in (HOSPITALS, PAPER)}


def catalogue_of(case: Case) -> Catalogue:
    return CATALOGUES[case.model]
