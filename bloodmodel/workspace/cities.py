"""The inputs that are not in use: each city and model keeps its own, and none are dropped for others."""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from bloodmodel.case.schema import Case
from bloodmodel.files.cases.loading import shipped_twin
from bloodmodel.language import known, say
from bloodmodel.workspace import documents
from bloodmodel.workspace.earlier_edits import EarlierEdits
from bloodmodel.workspace.errors import reading
from bloodmodel.workspace.runs import Runs
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.store import Store, unpacked

FORMS = "form/"  # then the city and model, and the form's name
LEFT = "aside/"  # then the city, and the model


class Left(NamedTuple):
    """A city and model as the planner left them."""

    setup: Setup
    shown_run: int | None


class _Label(NamedTuple):
    turn: int  # the higher, the later it was left
    city: str
    model: str
    name: str


class Cities:
    """Its methods raise WorkspaceError."""

    def __init__(self, store: Store, runs: Runs, opening_case: Case) -> None:
        self._store = store
        self._runs = runs
        self._opening_case = opening_case
        self._label = lru_cache(maxsize=64)(_label)  # every page lists the cities
        self.earlier_edits = EarlierEdits(store)

    def names(self, in_use: Setup) -> dict[str, str]:
        """By city, in the order of their first runs. Namesakes are numbered."""
        names = {city: str(run.summary["case"]) for run in self._runs.all if (city := self._runs.city_of(run))}
        names |= {label.city: label.name for label in self._labels()}
        names[in_use.city] = str(in_use.draft.settings["name"] or in_use.baseline.name)
        seen: Counter[str] = Counter()
        for city, name in names.items():
            seen[name] += 1
            names[city] = known(name)
            if seen[name] > 1:
                names[city] = say("{city} ({number})", city=known(name), number=seen[name])
        return names

    def _labels(self) -> list[_Label]:
        return sorted(self._label(key, self._store.blob(key)) for key in self._store.under(LEFT))

    def last_model(self, city: str) -> str | None:
        """The model in which a city was left. None if the workshop has no such city."""
        models = [run.summary["model"] for run in self._runs.of_city(city)]
        models += [label.model for label in self._labels() if label.city == city]
        return models[-1] if models else None

    def left(self, city: str, model: str) -> Left | None:
        """Formats 1 and 2 kept only the runs of a city that was left, so its last run stands for its inputs."""
        if saved := self._store.get(left_key(city, model)):
            with reading():
                return Left(documents.read_setup(saved["setup"]), saved["shown"])
        if runs := [run.id for run in self._runs.of_city(city) if run.summary["model"] == model]:
            return Left(self._store.setup_of(runs[-1]), runs[-1])
        return None

    def all_left(self, in_use: Setup) -> list[documents.Document]:
        """Their setups, in the order in which they were left."""
        keys = [left_key(label.city, label.model) for label in self._labels()]
        return [self._store.get(key)["setup"] for key in keys if key != left_key(in_use.city, in_use.model)]

    def leave(self, setup: Setup, shown_run: int | None) -> None:
        turn = max((label.turn for label in self._labels()), default=0) + 1
        saved = {"setup": documents.setup_document(setup), "shown": shown_run, "turn": turn}
        self._store.put(left_key(setup.city, setup.model), saved)

    def make_way(self, in_use: Left, coming: Setup) -> Setup | None:
        """Keep all that `coming` pushes out of use. Returns the inputs that it replaces, if they differ from it."""
        replaced = self.keep_replaced(in_use.setup, coming)
        if coming.scope != in_use.setup.scope:
            self.leave(*in_use)
        self._store.put(left_key(coming.city, coming.model), None)
        return replaced

    def keep_replaced(self, in_use: Setup, coming: Setup) -> Setup | None:
        """The inputs that `coming` replaces become earlier edits, unless they can be had again in another way."""
        replaced = self.inputs_in_place_of(in_use, coming)
        if replaced and self._would_be_lost(replaced, coming):
            self.earlier_edits.add(replaced)
        self.earlier_edits.discard_like(coming)
        return replaced if replaced and not replaced.is_same(coming) else None

    def has_edits_in_the_way(self, in_use: Setup, coming: Setup) -> bool:
        """Whether `coming` would replace inputs that no run holds."""
        replaced = self.inputs_in_place_of(in_use, coming)
        return replaced is not None and self._would_be_lost(replaced, coming)

    def inputs_in_place_of(self, in_use: Setup, coming: Setup) -> Setup | None:
        """Those that the workshop now has for the city and model of `coming`."""
        if coming.scope == in_use.scope:
            return in_use
        is_saved = self._store.blob(left_key(coming.city, coming.model)) is not None
        left = self.left(coming.city, coming.model) if is_saved else None
        return left.setup if left else None

    def _would_be_lost(self, replaced: Setup, coming: Setup) -> bool:
        if replaced.has_same_entries(coming) or replaced.has_same_entries(Setup.of(self._opening_case)):
            return False
        if replaced.has_same_entries(Setup.of(replaced.baseline)) and shipped_twin(replaced.baseline):
            return False  # a shipped case can be opened again
        return not self._runs.holds(replaced)

    def remove(self, city: str) -> None:
        """With its runs, earlier edits and forms."""
        for run in self._runs.of_city(city):
            self._runs.delete(run.id)
        for key in self._store.under(f"{LEFT}{city}/") + self._store.under(f"{FORMS}{city}-"):
            self._store.put(key, None)
        self.earlier_edits.discard_city(city)


def left_key(city: str, model: str) -> str:
    return f"{LEFT}{city}/{model}"


def _label(key: str, blob: bytes) -> _Label:
    with reading():
        saved = unpacked(blob)
        city, model = key.removeprefix(LEFT).split("/")
        name = saved["setup"]["draft"]["settings"]["name"] or saved["setup"]["baseline"]["settings"]["name"]
        return _Label(saved.get("turn", 0), city, model, str(name))
