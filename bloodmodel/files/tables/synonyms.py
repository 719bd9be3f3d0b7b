"""The usual headings of real lists and stock sheets, for the fields whose own names they do not use."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from bloodmodel.case.blood import component, group_in_heading
from bloodmodel.case.catalogue import TableSpec
from bloodmodel.case.names import unaccented
from bloodmodel.files.tables.scales import is_rate

_HOSPITAL_PATTERN = (
    "hospitals?|hopital|ospedale|krankenhaus|hastane|(?:health )?facility|establishment|institution|site"
    "|بیمارستان|مستشفی|больница"
)
_CENTRE_PATTERN = "(?:blood )?(?:cent(?:re|er)|bank)|مرکز"
_NAME_PATTERN = "name(?: eng?| english)?|nom|nombre|nome|adi?|isim|نام|اسم|название|наименование"
_AMOUNT_PATTERN = "(?:(?:total|number of|no of) )?(?:units?|bags?|quantity|qty|count|amount|adet|تعداد|واحد)"
_NOT_STOCK_PATTERN = r"expir|outdat|quarant|discard|wast|order|target|ideal|\b(?:min|max)|storage|capacity|days"
_USE_PATTERN = r"use(?! by| before)d?|usage|issue[ds]|transfus\w+|consum\w+|demand|مصرف"


def _named(what: str) -> str:
    return f"(?:{what})(?: (?:{_NAME_PATTERN}))?|(?:{_NAME_PATTERN})(?: (?:of |de |del )?(?:{what}))?"


def _coded(what: str) -> str:
    return f"(?:{what}) (?:id|code)"


# By "table.field", or by field for any table. Each must match a whole heading, without what stands in brackets.
_HEADING_PATTERNS = {
    "hospitals.id": _coded(_HOSPITAL_PATTERN),
    "hospitals.name": _named(_HOSPITAL_PATTERN),
    "hospitals.capacity": r"(?:(?:total|number of|no of|num|n|staffed|licensed|capacity) )*"
    r"(?:beds?|lits|camas|leitos|betten|posti letto|yatak|коек|койки|(?:تعداد )?تخت)"
    r"(?: (?:total|count|capacity|number|sayisi))?",
    "centres.id": _coded(_CENTRE_PATTERN),
    "centres.name": _named(_CENTRE_PATTERN),
    "suppliers.name": _named("supplier|source|province"),
    "suppliers.units": _AMOUNT_PATTERN,
    "suppliers.arrival_hours": "arrival(?: time)?|(?:travel|lead) time|hours|eta",
    "lat": "lat|latitud|enlem|breitengrad|широта",
    "lon": "long|lng|longitud|boylam|langengrad|долгота",
    "hospital": f"{_named(_HOSPITAL_PATTERN)}|{_coded(_HOSPITAL_PATTERN)}",
    "place": f"{_named(f'{_HOSPITAL_PATTERN}|{_CENTRE_PATTERN}|location')}|{_coded(_HOSPITAL_PATTERN)}",
    "product": "(?:blood )?(?:component|product)(?: (?:type|name))?|فراورده",
    "group": "blood (?:group|type)|abo(?: ?rhd?)?(?: group)?|kan grubu|گروه خونی?",
    "on_hand": f"(?:units )?(?:in |current |closing |usable )?(?:stock|inventory|balance|available)"
    f"|موجودی|stok|{_AMOUNT_PATTERN}",
    "daily_use": rf"(?:\w+ )?(?:{_USE_PATTERN})(?: .*)?",
}
_POINT_PATTERN = (
    "coord(?:inate)?s?|lat(?:itude)? ?(?:lon|long|lng|longitude)|(?:the )?geom(?:etry)?|wkt|gps|geo ?point"
)
_AMOUNT_OF = {"shelves": "on_hand", "suppliers": "units"}
_RATE_OF = {"shelves": "daily_use", "suppliers": "units_a_day"}


def words_of(heading: str) -> str:
    """In lower case, with spaces for punctuation and between the words of a name such as "bedCount"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])
    return " ".join(re.findall(r"[^\W_]+", unaccented(spaced)))


def is_rhd(heading: str) -> bool:
    return bool(re.fullmatch("rh ?d?|rhesus", words_of(heading)))


def field_by_synonym(heading: str, spec: TableSpec) -> str | None:
    """A unit in the heading does not stand in the way, as it is converted when the column is read."""
    words = words_of(re.sub(r"[(\[].*", "", heading))
    if spec.name in _RATE_OF and is_rate(heading) and re.match(f"{_AMOUNT_PATTERN}|{_USE_PATTERN}", words):
        return _RATE_OF[spec.name]
    for field in spec.fields:
        pattern = _HEADING_PATTERNS.get(f"{spec.name}.{field}") or _HEADING_PATTERNS.get(field)
        if pattern and re.fullmatch(pattern, words):
            return field
    return None


def _by_part(headings: Sequence[str], spec: TableSpec) -> dict[str, list[str]]:
    """By field, the columns that each hold one blood group or one component."""
    parts = defaultdict(list)
    for heading in headings:
        if group_in_heading(heading) or component(heading):
            is_use = is_rate(heading) or re.search(rf"\b(?:{_USE_PATTERN})\b", words_of(heading))
            if is_use or not re.search(_NOT_STOCK_PATTERN, words_of(heading)):
                parts[(_RATE_OF if is_use else _AMOUNT_OF)[spec.name]].append(heading)
    return parts


def with_synonyms(
    columns: Mapping[str, str | Sequence[str]], headings: Sequence[str], spec: TableSpec
) -> dict[str, str | Sequence[str]]:
    """`columns`, and for the fields that they lack, the headings that usually mean those."""
    found = dict(columns)
    spare = [heading for heading in headings if heading not in columns.values()]
    for heading in spare:
        if field := field_by_synonym(heading, spec):
            found.setdefault(field, heading)
    if spec.name in _AMOUNT_OF:
        by_part = _by_part(spare, spec)
        is_by_product = len({component(heading) for parts in by_part.values() for heading in parts}) > 1
        for field, parts in by_part.items():
            # A column of all groups is as good as theirs together, but one of all components is of no use.
            if field not in found or (is_by_product and field not in columns):
                found[field] = parts
    point = next((heading for heading in spare if re.fullmatch(_POINT_PATTERN, words_of(heading))), None)
    if point and "lat" in spec.fields and not found.keys() & {"lat", "lon"}:
        found["lat"] = found["lon"] = point
    rhd = next(filter(is_rhd, spare), None)
    if rhd and isinstance(abo := found.get("group"), str):
        found["group"] = (abo, rhd)
    return found
