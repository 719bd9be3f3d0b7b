"""One more scenario beside those of a case."""

from itertools import count

from bloodmodel.case.draft import Row
from bloodmodel.case.schema import Case


def scenario_beside(case: Case, name: str, probability: float) -> Row:
    """Its row, with a new id, and the weight that gives it `probability` (under 1) among the others."""
    taken = {row.id for row in case.scenarios}
    id_ = next(id_ for number in count(1) if (id_ := f"new-{number}") not in taken)
    weight = probability / (1 - probability) * sum(row.probability for row in case.scenarios)
    return {"id": id_, "name": name, "probability": weight}
