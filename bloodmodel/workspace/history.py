"""Undo and redo, and who changed what. It lasts as long as the app runs."""

from collections import defaultdict, deque
from typing import NamedTuple

from bloodmodel.workspace.setup import Setup

_MOST_STEPS = 100


class Change(NamedTuple):
    revision: int
    author: str  # a browser tab
    what: str


class History:
    """Each city and model has its own steps, as it has its own inputs."""

    def __init__(self) -> None:
        self.past: dict[str, deque[Setup]] = defaultdict(lambda: deque(maxlen=_MOST_STEPS))
        self.future: dict[str, list[Setup]] = defaultdict(list)
        self.changes: deque[Change] = deque(maxlen=_MOST_STEPS)

    def remember(self, replaced: Setup) -> None:
        self.past[replaced.scope].append(replaced)
        self.future[replaced.scope].clear()

    def forget(self, city: str) -> None:
        for steps in (self.past, self.future):
            for scope in [scope for scope in steps if scope.startswith(city)]:
                del steps[scope]

    def step(self, now: Setup, back: bool) -> Setup | None:
        past, future = self.past[now.scope], self.future[now.scope]
        source, target = (past, future) if back else (future, past)
        if not source:
            return None
        target.append(now)
        return source.pop()

    def by_others(self, author: str, since: int) -> list[str]:
        return [change.what for change in list(self.changes) if change.revision > since and change.author != author]
