"""A workshop's saved runs, and which of them is each city's baseline. Its methods raise WorkspaceError."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

from bloodmodel.case.currency import exchange_of
from bloodmodel.case.exchange import Exchange
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.language import ENGLISH, current, english, known, number, together
from bloodmodel.lshaped.search import PROVEN_GAP
from bloodmodel.plan.exchange import plan_in
from bloodmodel.plan.options import Options
from bloodmodel.plan.plan import Plan
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.store import Run, Store, WorkspaceError


class Runs:
    def __init__(self, store: Store, lock: Any, exchange: Callable[[], Exchange]) -> None:
        self._store, self._lock, self._exchange = store, lock, exchange
        self.all, self._pinned = store.runs(), store.pinned()
        self._read_in = lru_cache(maxsize=8)(self._read)
        self._described: dict[int, str] = {}
        self._places: dict[int, str] = {}

    def read(self, id_: int) -> tuple[Setup, Plan]:
        """In the workshop's currency, if its costs were first given in the same one."""
        return self._read_in(id_, self._exchange())

    def forget_plans(self) -> None:
        self._read_in.cache_clear()

    def _read(self, id_: int, exchange: Exchange) -> tuple[Setup, Plan]:
        with self._lock:
            setup, plan = self._store.read_run(id_)
        if (was := exchange_of(setup.draft)) != exchange and was.base == exchange.base:
            with suppress(CaseError):  # a sum would be too large: it stays in its own currency
                return setup.in_currency(exchange), plan_in(plan, exchange)
        return setup, plan

    def title(self, run: Run) -> str:
        """Names are saved in English. One that the app gave is made again, in the reader's language."""
        if current() is ENGLISH:
            return run.name
        if run.id not in self._described:
            self._described[run.id] = ""
            with suppress(WorkspaceError), self._lock:
                self._described[run.id] = self._store.setup_of(run.id).description()
        return (
            together(self._described[run.id]) if english(self._described[run.id]) == run.name else known(run.name)
        )

    def name(self, id_: int | None) -> str:
        return next(
            (together(number(run.id), self.title(run), between=". ") for run in self.all if run.id == id_), ""
        )

    def _place(self, run: Run) -> str:
        if run.id not in self._places:
            self._places[run.id] = ""
            with suppress(WorkspaceError):  # format 1 did not note it; a damaged run is of no city
                self._places[run.id] = run.summary.get("place") or self.read(run.id)[0].baseline.place_key()
        return self._places[run.id]

    def like(self, case: Case) -> dict[int, str]:
        """The names of those of the same city, as loaded, and the same model: only they can be compared."""
        place = case.place_key()
        return {
            run.id: self.name(run.id)
            for run in self.all
            if run.summary["model"] == case.model and self._place(run) == place
        }

    def baseline(self, case: Case) -> int | None:
        """The one pinned last, or else the first."""
        alike = self.like(case)
        return next((id_ for id_ in (*reversed(self._pinned), *alike) if id_ in alike), None)

    def answers(self, inputs: str, options: Options) -> Iterator[int]:
        """Those that a solve of these inputs need not repeat, the latest first."""
        same = {"inputs": inputs, "status": "optimal", "method": options.method, "cuts": options.cuts}
        for run in reversed(self.all):
            if same.items() <= run.summary.items() and run.summary["gap"] <= max(options.gap, PROVEN_GAP):
                yield run.id

    def add(self, name: str, setup: Setup, plan: Plan) -> int:
        id_ = self._store.add_run(english(name), setup, plan)
        self.all = self._store.runs()
        return id_

    def pin(self, id_: int) -> None:
        self._pinned = [*(other for other in self._pinned if other != id_), id_]
        self._store.put("pinned", self._pinned)

    def rename(self, id_: int, name: str) -> None:
        self._store.rename_run(id_, name)
        self.all = self._store.runs()

    def delete(self, id_: int) -> None:
        self._store.delete_run(id_)
        self.all = self._store.runs()
