"""What a workshop holds: its cities, their runs, and the ways between them. `Workshop` adds the solving."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from bloodmodel.analysis.compare import can_compare
from bloodmodel.case.currency import exchange_of
from bloodmodel.case.draft import Draft
from bloodmodel.case.schema import Case
from bloodmodel.files.cases.loading import shipped_twin
from bloodmodel.language import say, say_count
from bloodmodel.plan.plan import Plan
from bloodmodel.workspace import transfer
from bloodmodel.workspace.cities import FORMS, Left
from bloodmodel.workspace.database import Contents
from bloodmodel.workspace.earlier_edits import Edits
from bloodmodel.workspace.editing import Editing
from bloodmodel.workspace.history import Change
from bloodmodel.workspace.jobs import Outcome
from bloodmodel.workspace.setup import Setup
from bloodmodel.workspace.store import SETUP

SOLVE = "solve"
_OTHER_COPY = "another running copy"  # not shown


class State(Editing):
    def __init__(self, opening_case: Case, path: Path | None, author: Callable[[], str] = str) -> None:
        super().__init__(opening_case, path, author)
        self._outcomes: dict[str, dict[str, Outcome]] = defaultdict(dict)
        self.solves_by_itself = False
        self.case_has_changed_on_disk = False
        with self.keeping(is_an_entry=False):
            if not self.store.blob(SETUP):
                self.store.save_setup(self.setup)
            if not self.store.blob("opened"):
                self.store.put("opened", opening_case.fingerprint())
            self._show_what_was_saved()
            opened = self.store.get("opened")
            self.case_has_changed_on_disk = opened != opening_case.fingerprint() and opened != (
                (twin := shipped_twin(opening_case)) and twin.fingerprint()
            )

    @property
    def outcomes(self) -> dict[str, Outcome]:
        """How the jobs of the open city and model ended, by their names."""
        return self._outcomes[self.scope]

    def _show_what_was_saved(self) -> None:
        self.solves_by_itself = bool(self.store.get("solves_by_itself"))
        self.show_run(self.store.get("shown"))
        self._show_a_run_of_the_inputs()

    def _take_news(self, news: Contents) -> None:
        database = self.store.database
        unsaved = transfer.read_document(self._document()) if database.has_unsaved_entries else None
        has_other_inputs = news.values.get(SETUP) != self.store.blob(SETUP)
        database.adopt(news)
        self._read_runs()
        if has_other_inputs and (setup := self.store.setup()):
            if setup.scope == self.scope:
                self.history.remember(self.setup)
            before, self.setup = self.setup, setup
            self._check_inputs()
            self.history.changes.append(Change(self.revision, _OTHER_COPY, setup.change_from(before)))
        self._show_what_was_saved()
        if unsaved:  # both have changed the workshop while this copy could not save
            database.note_entry()
            self._merge(unsaved)

    # Cities and models

    def _take(self, setup: Setup, run: int | None = None) -> None:
        """Put other inputs in use, with `run` on show. Those that make way are kept."""
        with self.editing(is_a_step=False):
            if replaced := self.cities.make_way(Left(self.setup, self.shown_run), setup):
                self.history.remember(replaced)
                self._outcomes[setup.scope].pop(SOLVE, None)
            self.setup = setup
            self.show_run(run)

    def go_back_to(self, city: str, model: str | None = None) -> bool:
        """To a city as it was left, in `model` or else the one last used. Returns whether there are such inputs."""
        with self.keeping():
            if city == self.setup.city and model in (None, self.model):
                return True
            model = model or self.cities.last_model(city)
            if not (model and (left := self.cities.left(city, model))):
                return False
            self._take(*left)
        return True

    def city_names(self) -> dict[str, str]:
        """By city, the open one included."""
        with self.saving():
            return self.cities.names(self.setup)
        return {self.setup.city: self.setup.baseline.label}

    def remove_city(self, city: str) -> None:
        """With all its inputs and runs. The open city stays."""
        with self.keeping():
            if city != self.setup.city:
                self.cities.remove(city)
                self.history.forget(city)
                for scope in [scope for scope in self._outcomes if scope.startswith(city)]:
                    del self._outcomes[scope]

    # Earlier edits and forms

    def earlier_edits(self) -> list[Edits]:
        """Those of the open city and model, the latest first."""
        with self.saving():
            return self.cities.earlier_edits.of(self.scope)
        return []

    def bring_back(self, edits: Edits) -> None:
        with self.keeping():
            self._take(edits.setup.copy(), self.shown_run if edits.setup.scope == self.scope else None)

    def discard(self, edits: Edits) -> None:
        with self.keeping():
            self.cities.earlier_edits.discard(edits.key)

    def mark_earlier_edits_seen(self) -> None:
        with self.keeping():
            self.cities.earlier_edits.mark_seen(self.scope)

    def form(self, name: str) -> dict[str, Any]:
        """A copy of what was typed into a form for this city and model, such as a plan that is being tested."""
        with self.saving():
            return dict(self.store.get(f"{FORMS}{self.scope}/{name}") or {})
        return {}

    def save_form(self, name: str, entries: dict[str, Any], scope: str | None = None) -> None:
        """`entries` are plain JSON. `scope` is the one that the form was drawn for, if that may have been left."""
        with self.keeping():
            self.store.put(f"{FORMS}{scope or self.scope}/{name}", entries)

    # Runs

    def baseline(self) -> tuple[int, Plan] | None:
        """The run that the plan on show is measured against, unless that is this plan."""
        with self.saving():
            run = self.runs.baseline() if self.plan else None
            if (
                self.plan
                and run not in (None, self.shown_run)
                and can_compare(plan := self.runs.read(run)[1], self.plan)
            ):
                return run, plan
        return None

    def keep(self, plan: Plan, name: str, setup: Setup | None = None) -> int | None:
        """Save a plan as a run. Without a setup, its case is taken as edits to the loaded one."""
        with self.keeping():
            if plan.case.model != self.model or not plan.case.is_same_city(self.edited or self.setup.baseline):
                self.mishap = say("Another tab had opened another case or model, so your last entry was not made.")
                return None
            solver = self.setup.solver | {"risk_weight": plan.risk.weight, "risk_level": plan.risk.level}
            setup = setup or replace(self.setup, draft=Draft.of(plan.case), what_ifs={}, solver=solver, typed=[])
            return self._add_run(name, setup, plan)
        return None

    def _add_run(self, name: str, setup: Setup, plan: Plan) -> int:
        run = self.runs.add(name, setup, plan)
        with self.saving():
            self.cities.earlier_edits.discard_like(setup)
        return run

    def restore(self, id_: int) -> None:
        """Go back to a run's inputs and plan, in the currency that its city and model are in."""
        with self.keeping():
            if not self.runs.has(id_):  # deleted in another tab
                return
            saved = self.store.setup_of(id_)
            present = self.cities.inputs_in_place_of(self.setup, saved) or saved
            self._take(self.runs.read(id_, exchange_of(present.draft))[0].copy(), id_)

    def pin(self, id_: int) -> None:
        with self.keeping():
            self.runs.pin(id_)

    def rename(self, id_: int, name: str) -> None:
        with self.keeping():
            self.runs.rename(id_, name)

    def delete(self, id_: int) -> None:
        with self.keeping():
            self.runs.delete(id_)
            if id_ == self.shown_run:
                self.show_run(None)
                self._show_a_run_of_the_inputs()

    # The whole workspace

    def _document(self) -> dict[str, Any]:
        return transfer.document_of(self.setup, self.store, self.runs, self.cities)

    def download(self) -> bytes:
        """Of the workshop as it stands, whether or not that could be saved."""
        with self.lock:
            self.catch_up()
            document = self._document()
            if missing := len(self.runs.all) - len(document["runs"]):
                self.mishap = say_count(
                    "The download lacks {count:,} run that is damaged.",
                    "The download lacks {count:,} runs that are damaged.",
                    missing,
                )
        return transfer.as_file(document)

    def take_in(self, content: bytes) -> None:
        """Add a downloaded workspace, and go to its inputs. Raises WorkspaceError, and then nothing has changed."""
        author = self.author()
        workspace = transfer.read_file(content)
        with self.keeping():
            self._merge(workspace)
            self.history.changes.append(Change(self.revision, author, say("A workspace was opened")))

    def _merge(self, workspace: transfer.Workspace) -> None:
        in_use = Left(self.setup, self.shown_run)
        for replaced in transfer.merge(workspace, in_use, self.store, self.runs, self.cities):
            self.history.remember(replaced)
        self.setup = workspace.setup
        self._check_inputs()
        self._show_what_was_saved()
