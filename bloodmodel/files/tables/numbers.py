"""Numbers as people write them. Whether 1,234 is a thousand or about one is settled by evidence, or asked."""

import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.names import plain, with_ascii_digits
from bloodmodel.case.problems import either, shown
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.files.tables.degrees import in_degrees
from bloodmodel.language import say

MARKS = (".", ",")
_SPACES = str.maketrans(dict.fromkeys("\xa0\u202f\u2009'’٬", " ") | {"٪": "%", "،": ","})
_FORMS = {
    mark: re.compile(
        rf"(?P<sign>[+-]?)(?P<whole>\d*|[1-9]\d{{0,2}}(?:[ {other}]\d{{3}})+"
        rf"|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}})"  # Indian grouping
        rf"(?:[{mark}٫](?P<part>\d*))?(?P<power>[eE][+-]?\d{{1,3}})?"
    )
    for mark, other in ((".", ","), (",", r"\."))
}
_SHARES = ("0 to 1", "weight", "factor")  # the units in which a percentage makes sense
# Fields that people give in whole numbers, though the case may hold fractions.
COUNTS = {"population", "capacity", "on_hand", "reserve_limit", "units"}
COUNTS |= {f"{what}_capacity" for what in ("donation", "site", "processing")}
COUNTS |= {f"{product}_storage" for product in PRODUCTS}
Readings = dict[str, str]  # by decimal mark, the plain number that a text stands for


def is_dash(cell: Any) -> bool:
    return isinstance(cell, str) and plain(cell).strip() in ("-", "--", "---", "―")


def may_be_nil(spec: FieldSpec) -> bool:
    """For a limit or a share, a dash could as well mean "no limit" or "no damage"."""
    return "Blank means 0." in spec.help if spec.optional else spec.is_amount  # not shown


def _readings(text: str, spec: FieldSpec | None) -> Readings:
    text = with_ascii_digits(plain(text))
    if spec and (degrees := in_degrees(" ".join(text.split()), spec.unit)):
        return dict.fromkeys(MARKS, degrees)
    if spec and is_dash(text) and may_be_nil(spec):
        return dict.fromkeys(MARKS, "0")
    text = text.translate(_SPACES).strip()
    percent = text.count("%") == 1 and "%" in (text[0], text[-1]) and (spec is None or spec.unit in _SHARES)
    if percent:
        text = text.strip("% ")
    readings = {}
    for mark, form in _FORMS.items():
        if len(text) < 400 and (found := form.fullmatch(text)) and (found["whole"] or found["part"]):
            whole = found["whole"].replace(" ", "").replace(",", "").replace(".", "")
            number = found["sign"] + whole + (f".{found['part']}" if found["part"] else "") + (found["power"] or "")
            readings[mark] = str(Decimal(number).scaleb(-2)) if percent else number
    return readings


def is_number(cell: Any) -> bool:
    return bool(_readings(cell, None)) if isinstance(cell, str) else isinstance(cell, int | float)


def likely_number(cell: Any) -> float | None:
    """For comparing only. Where 1.200 could be either, it is a thousand and two hundred; 35.701 is not."""
    if not isinstance(cell, str):
        return float(cell) if is_number(cell) and abs(cell) < 1e300 else None
    readings = _readings(cell, None)
    mark = "," if cell.strip().endswith("0") and "." in cell else "."
    return float(readings.get(mark) or next(iter(readings.values()))) if readings else None


class Column:
    """The texts of one numeric field, and what they say about the decimal mark."""

    def __init__(self, spec: FieldSpec, cells: Iterable[Any], is_scaled: bool = False) -> None:
        """Figures that are in thousands, say, need not be whole or within the field's range."""
        self.spec, self.is_scaled = spec, is_scaled
        self.readings = {text: _readings(text, spec) for text in dict.fromkeys(cells) if isinstance(text, str)}
        self.doubtful = [text for text, found in self.readings.items() if len(set(found.values())) > 1]
        self.evidence = {mark for found in self.readings.values() if len(found) == 1 for mark in found}
        if not self.evidence and spec.maximum is not None and not is_scaled:  # 35,803 is no latitude
            most = 1 if spec.name.endswith("demand_share") else spec.maximum
            self.evidence = self._marks_that(lambda number: abs(number) <= most)

    def _marks_that(self, fit: Any) -> set[str]:
        marks = {mark for mark in MARKS if all(fit(float(self.readings[text][mark])) for text in self.doubtful)}
        return marks if len(marks) == 1 else set()

    def _has_bare_figures(self) -> bool:
        return any(text.strip().isdigit() for text in self.readings)

    def mark(self, table_evidence: set[str], standard: bool) -> str | None:
        counted = self.spec.kind == "integer" or (self.spec.name in COUNTS and not standard)
        whole = self._marks_that(float.is_integer) if counted and not self.is_scaled else set()
        if counted and not whole and not self.is_scaled and self._has_bare_figures():
            # Beside 85, nobody writes one as 1.000.
            whole = self._marks_that(lambda number: abs(number) >= 1000)
        if not (marks := self.evidence or whole or table_evidence):
            # The case format itself uses points.
            return "." if standard and not any("," in text for text in self.doubtful) else None
        return next(iter(marks)) if len(marks) == 1 else None


def plain_numbers(
    columns: Mapping[str, Column], chosen: str | None, standard: bool
) -> Iterator[tuple[str, dict[str, str], dict[str, tuple[str, str, str | None]]]]:
    """For each column: its texts as plain numbers, and a message, remedy and option for each doubt.

    `chosen` is the planner's decimal mark.
    Text that is no number at all is left for validation to report.
    """
    evidence = set().union(*(column.evidence for column in columns.values()))
    # A point in the coordinates does not make 1.000 beds one bed.
    for_counts = evidence - {"."}
    for_counts.update(*(column.evidence for name, column in columns.items() if name not in ("lat", "lon")))
    for name, column in columns.items():
        doubts: dict[str, tuple[str, str, str | None]] = {}
        # Coordinates are pasted in from a map, whose mark need not be that of the figures beside them.
        decimal = None if name in ("lat", "lon") and column.evidence else chosen
        mark = decimal or column.mark(for_counts if name in COUNTS and not standard else evidence, standard)
        if mark is None and column.doubtful:
            text = column.doubtful[0]
            message = say(
                "{value} could be {readings}.", value=shown(text), readings=either(column.readings[text].values())
            )
            remedy = say(
                "Choose the decimal mark, or write numbers with no thousands separator and not 3 decimals."
            )
            doubts[text] = (message, remedy, "decimal")
        numbers = {}
        for text, found in column.readings.items():
            if found and (mark in found or not decimal):
                numbers[text] = found[mark] if mark in found else next(iter(found.values()))
            elif found:
                doubts[text] = (
                    say('{value} does not use "{mark}" for decimals.', value=shown(text), mark=mark),
                    say("Mend it."),
                    "decimal",
                )
        bare = [text for text in numbers if "%" not in text.translate(_SPACES)]
        if column.spec.unit == "weight" and len(bare) < len(numbers):
            for text in (text for text in bare if float(numbers[text]) > 1):
                doubts[text] = (
                    say("{value} has no percent sign, but others do.", value=shown(text)),
                    say("Give all one, or none."),
                    None,
                )
        yield name, numbers, doubts
