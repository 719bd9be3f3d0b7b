"""The plausibility review: what no parser can catch. It gives notices, and never refuses a case."""

from collections import deque
from typing import Any

from bloodmodel.case.review import figures, hospitals, places
from bloodmodel.language import together

_CHECKS = (
    places.far_points,
    places.size,
    places.outside_own_district,
    places.roads,
    figures.above_population,
    figures.groups_with_no_donor,
    figures.out_of_line,
    figures.triage,
    hospitals.urgent_group,
    hospitals.issue_and_use,
    hospitals.use_a_bed,
    hospitals.without_damage,
)
_recent: deque[tuple[Any, tuple[str, ...]]] = deque(maxlen=4)  # each draw of a page asks again, and hashing is slow


def review(case: Any) -> tuple[str, ...]:
    for reviewed, doubts in list(_recent):
        if reviewed is case:
            return tuple(map(together, doubts))  # said anew, in the current language
    doubts = tuple(doubt for check in _CHECKS for doubt in check(case))
    _recent.append((case, doubts))
    return doubts
