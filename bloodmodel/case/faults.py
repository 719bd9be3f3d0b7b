"""The names of a case's faults."""

import json
from functools import lru_cache

from bloodmodel.case.schema import Case
from bloodmodel.language import Message, named


@lru_cache(maxsize=4)
def _local_names(faults: str | None) -> dict[str, str | None]:
    features = json.loads(faults)["features"] if faults else ()
    return {feature["properties"].get("name"): feature["properties"].get("local_name") for feature in features}


def fault_label(case: Case, name: str) -> Message:
    """The fault's name, in the reader's language."""
    return named(name, _local_names(case.faults).get(name))
