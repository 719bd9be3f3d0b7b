"""A workshop's saved runs, and which of them is each city's baseline. Its methods raise WorkspaceError."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any

from bloodmodel.case.currency import case_in, exchange_of
from bloodmodel.case.exchange import Exchange
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.language import ENGLISH, current, english, known, number, together
from bloodmodel.lshaped.search import PROVEN_GAP
from bloodmodel.plan.exchange import plan_in
from bloodmodel.plan.plan import GIVEN, Plan
from bloodmodel.workspace.database import Body, Heading
from bloodmodel.workspace.errors import WorkspaceError
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.store import Run, Store, key_of_inputs, now, packed_run


class Runs:
    def __init__(self, store: Store, lock: Any, in_use: Callable[[], Setup]) -> None:
        self._store = store
        self._lock = lock
        self._in_use = in_use
        self.all = store.runs()
        self.pinned: list[int] = list(store.get("pinned") or ())  # those that were made a baseline, the latest last
        self._read_in = lru_cache(maxsize=8)(self._read)
        self._described: dict[int, str] = {}
        self._cities: dict[int, str] = {}

    def has(self, id_: int | None) -> bool:
        return any(run.id == id_ for run in self.all)

    def read(self, id_: int, exchange: Exchange | None = None) -> tuple[Setup, Plan]:
        """In that currency or else the workshop's, if its costs were first given in the same one."""
        return self._read_in(id_, exchange or exchange_of(self._in_use().draft))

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

    def city_of(self, run: Run) -> str:
        """Empty for a damaged run of format 1, which did not note the city in its summaries."""
        if run.id not in self._cities:
            self._cities[run.id] = ""
            with suppress(WorkspaceError), self._lock:
                self._cities[run.id] = run.summary.get("place") or self._store.setup_of(run.id).city
        return self._cities[run.id]

    def of_city(self, city: str) -> list[Run]:
        """In either model."""
        return [run for run in self.all if self.city_of(run) == city]

    def _beside(self, setup: Setup) -> list[Run]:
        return [run for run in self.of_city(setup.city) if run.summary["model"] == setup.model]

    def like(self) -> dict[int, str]:
        """The names of those of the open city and model: only they can be compared."""
        return {run.id: self.name(run.id) for run in self._beside(self._in_use())}

    def baseline(self) -> int | None:
        """Of the open city and model: the one pinned last, or else the first."""
        alike = [run.id for run in self._beside(self._in_use())]
        return next((id_ for id_ in (*reversed(self.pinned), *alike) if id_ in alike), None)

    def _with_inputs(self, setup: Setup, case: Case) -> list[Run]:
        """Those of `case`, which is `setup`'s with its what-ifs, in whichever currency. The latest comes first."""
        runs = self._beside(setup)
        own = exchange_of(setup.draft)
        keys = set()
        for exchange in {_exchange(run) for run in runs if _exchange(run).base == own.base}:
            with suppress(CaseError):  # a sum is too large in that currency, so no run has it
                fingerprint = (case if exchange == own else case_in(case, exchange)).fingerprint()
                keys.add(key_of_inputs(fingerprint, setup.solver["risk_weight"], setup.solver["risk_level"]))
        return [run for run in reversed(runs) if run.summary["inputs"] in keys]

    def answers(self, setup: Setup, case: Case) -> list[int]:
        """Those that a solve of these inputs need not repeat, the latest first."""
        return [run.id for run in self._with_inputs(setup, case) if _answers(run, setup)]

    def best_first(self, setup: Setup, case: Case) -> list[int]:
        """All the solver's runs of these inputs: the answers first, and then the others by their gaps."""
        solved = [run for run in self._with_inputs(setup, case) if run.summary["method"] != GIVEN]
        return [
            run.id for run in sorted(solved, key=lambda run: -1 if _answers(run, setup) else run.summary["gap"])
        ]

    def holds(self, setup: Setup) -> bool:
        """Whether restoring some run would bring back all that is entered in `setup`."""
        try:
            case = setup.with_what_ifs(setup.edited_case())
        except CaseError:
            return False
        for run in self._with_inputs(setup, case):
            with suppress(WorkspaceError):
                if self.read(run.id, exchange_of(setup.draft))[0].has_same_entries(setup):
                    return True
        return False

    def add(self, name: str, setup: Setup, plan: Plan) -> int:
        return self.add_packed(*packed_run(english(name), now(), setup, plan))

    def add_packed(self, heading: Heading, body: Body) -> int:
        id_ = self._store.database.add_run(heading, body)
        self.all = self._store.runs()
        return id_

    def pin(self, id_: int) -> None:
        self.pinned = [*(other for other in self.pinned if other != id_), id_]
        self._store.put("pinned", self.pinned)

    def rename(self, id_: int, name: str) -> None:
        self._store.database.rename_run(id_, name)
        self.all = self._store.runs()

    def delete(self, id_: int) -> None:
        self._store.database.delete_run(id_)
        self.all = self._store.runs()


def _exchange(run: Run) -> Exchange:
    """The earliest runs note only their currency."""
    currency = run.summary["currency"]
    return Exchange(run.summary.get("base", currency), currency, run.summary.get("rate", 1))


def _answers(run: Run, setup: Setup) -> bool:
    wanted = {"status": "optimal", "method": setup.solver["method"], "cuts": setup.solver["cuts"]}
    return wanted.items() <= run.summary.items() and run.summary["gap"] <= max(setup.solver["gap"], PROVEN_GAP)
