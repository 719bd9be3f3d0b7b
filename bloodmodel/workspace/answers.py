"""The latest results of calls, so that a room that asks one question has it worked out once."""

from collections import OrderedDict
from typing import Any

from bloodmodel.analysis.completeness import is_unsettled
from bloodmodel.plan.conflict import InfeasibleError

_MOST_BYTES = 24 * 2**20  # as pickled; in use they take a few times that


class Answers:
    def __init__(self, most_bytes: int = _MOST_BYTES) -> None:
        self._most_bytes = most_bytes
        self._known: OrderedDict[bytes, tuple[tuple[str, Any], int]] = OrderedDict()

    def get(self, key: bytes) -> tuple[str, Any] | None:
        if key not in self._known:
            return None
        self._known.move_to_end(key)
        return self._known[key][0]

    def add(self, key: bytes, kind: str, content: Any, size: int) -> None:
        """What another try might better is not kept."""
        if is_unsettled(content) or (kind == "failed" and not isinstance(content, InfeasibleError)):
            return
        self._known[key] = (kind, content), size
        while sum(size for _, size in self._known.values()) > self._most_bytes:
            self._known.popitem(last=False)

    def clear(self) -> None:
        self._known.clear()
