"""How a city with many hospitals is kept readable: they are told by district, until the reader looks closer."""

from typing import NamedTuple

from bloodmodel.case.schema import Case

_MOST_TOLD_SINGLY = 24
MANY_DISTRICTS = 30  # fewer have room enough on a map of them all


class Focus(NamedTuple):
    """What the reader has picked: nothing, a district, or a hospital and the district that it lies in."""

    district: str | None = None
    hospital: str | None = None


WHOLE_CITY = Focus()


def has_many_hospitals(case: Case) -> bool:
    return len(case.rows("hospitals")) > _MOST_TOLD_SINGLY


def is_large(case: Case) -> bool:
    """Whether one map of it is too crowded to show all there is."""
    return has_many_hospitals(case) or len(case.districts) >= MANY_DISTRICTS
