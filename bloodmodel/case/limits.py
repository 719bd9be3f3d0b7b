"""How large an input may be. Each limit is far above real use, and is checked before memory is spent."""

from collections.abc import Iterator, Mapping, Sized
from itertools import islice
from typing import Any

from bloodmodel.case.problems import Problem, refusal
from bloodmodel.language import say, say_in

MB = 1_000_000
FILE_BYTES = 50 * MB
SETTINGS_BYTES = MB // 10
KEY_PARTS = 16  # of a setting's dotted name, where a real one has up to three
UNPACKED_BYTES = 200 * MB
ARCHIVE_FILES = 2_000
ROWS = 300_000
COLUMNS = 1_000
CELLS = 5_000_000
TEXT_LENGTH = 10_000
FEATURES = 20_000
VERTICES = 1_000_000
GRID_BYTES = 500 * MB  # of a ShakeMap, which is never in memory whole
GRID_POINTS = 10_000_000
TABLE_ROWS = {
    "districts": 700,
    "centres": 200,
    "hospitals": 700,
    "shelves": 2_700,  # three products at each centre and hospital
    "suppliers": 1_000,
    "scenarios": 10_000,
    "blood_groups": 32,
    "compatibility": 3_072,  # three products for each pair of blood groups
    "sources": 2_000,
}
PERIODS = 100
PAIRS = 250_000  # scenarios x districts
SIZE = 2_000_000  # scenarios x (districts + centres) x periods
WARDS = 2_000_000  # scenarios x hospitals x blood groups x periods
# Mobile units can move between any two districts, so the model grows with the square of their number.
MOVES = 1_000_000  # districts x districts x periods
ALL_MOVES = 15_000_000  # that x scenarios


def check_bytes(file: str, size: int, most: int = FILE_BYTES) -> None:
    if size == 0:
        raise refusal(file, say("The file is empty."), say("Save or download it again."))
    if size > most:
        megabytes = most / MB
        raise refusal(
            file,
            say("It is larger than the limit of {megabytes:g} MB.", megabytes=megabytes),
            say("Keep only what the city needs."),
        )


def check_case(tables: Mapping[str, Sized], hours: Any) -> Iterator[Problem]:
    """Only the first limit that is passed: those on products of sizes would only repeat it."""
    return islice(_passed_limits(tables, hours), 1)


def _passed_limits(tables: Mapping[str, Sized], hours: Any) -> Iterator[Problem]:
    def past(file: str, count: int, most: int, what: str) -> Iterator[Problem]:
        if count > most:
            message = say("There are {count:,} {what}; the limit is {most:,}.", count=count, what=what, most=most)
            yield Problem(file, None, None, message, say("Merge or remove some."))

    for name, rows in tables.items():
        yield from past(f"{name}.csv", len(rows), TABLE_ROWS.get(name, ROWS), say_in("after a count", "rows"))
    periods = len(hours) if isinstance(hours, list | tuple) else 1
    scenarios, districts, centres = (len(tables.get(name, ())) for name in ("scenarios", "districts", "centres"))
    yield from past("case.toml", periods, PERIODS, say_in("after a count", "periods"))
    yield from past(
        "scenarios.csv", scenarios * districts, PAIRS, say_in("after a count", "pairs of scenario and district")
    )
    size = scenarios * (districts + centres) * periods
    yield from past(
        "scenarios.csv", size, SIZE, say_in("after a count", "combinations of scenario, place and period")
    )
    wards = scenarios * len(tables.get("hospitals", ())) * len(tables.get("blood_groups", ())) * periods
    yield from past(
        "scenarios.csv",
        wards,
        WARDS,
        say_in("after a count", "combinations of scenario, hospital, blood group and period"),
    )
    moves = districts**2 * periods
    yield from past(
        "districts.csv", moves, MOVES, say_in("after a count", "combinations of two districts and a period")
    )
    yield from past(
        "scenarios.csv",
        moves * scenarios,
        ALL_MOVES,
        say_in("after a count", "combinations of scenario, two districts and period"),
    )
