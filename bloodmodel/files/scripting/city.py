"""New city, for scripts."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bloodmodel.case.catalogue import CATALOGUES, HOSPITALS, PAPER
from bloodmodel.case.draft import Row
from bloodmodel.case.problems import nearest_hint, refusal, shown
from bloodmodel.case.schema import Case, Source
from bloodmodel.files.cases import new_city as steps
from bloodmodel.files.maps.boundaries import Outline
from bloodmodel.files.scripting.sources import (
    Boundaries,
    FilePath,
    Table,
    answers_taken,
    as_table,
    headings_read,
    opened,
    read_outline,
    refused,
    told_of,
    with_choices_noted,
)
from bloodmodel.files.tables.extract import Extract, extract
from bloodmodel.files.tables.upload import Selection, Upload
from bloodmodel.language import say


@with_choices_noted()
def new_city(
    name: str,
    boundaries: Boundaries | FilePath,
    population: Any,
    centres: Any,
    *,
    deaths: Any = None,
    hospitals: Any = None,
    earthquake: str | None = None,
    model: str = HOSPITALS.model,
    currency: str = "USD",
    per_dollar: float = 1.0,
) -> Case:
    """A case from a map and tables, with assumptions for all that they lack. Raises CaseError.

    Each table is a file, a DataFrame, a list of dicts or a `Table`. A centre needs `lat` and `lon`. The `deaths`
    may have columns of `injured` too, and `earthquake` names their scenario. `per_dollar` converts the default
    costs into the `currency`.
    """
    if model not in CATALOGUES:
        raise refusal("model", say("{value} is not a model.", value=shown(model)), nearest_hint(model, CATALOGUES))
    if hospitals is not None and model != HOSPITALS.model:
        raise refusal("hospitals", say("The paper's model has no hospitals."), say("Leave them out."))
    reader = _Reader(read_outline(boundaries))
    people = reader.population(population)
    dead, injured = (None, None) if deaths is None else reader.toll(deaths)
    listed_centres = reader.centres(centres)
    listed_hospitals = () if hospitals is None else reader.hospitals(hospitals)
    case = steps.new_city(
        name,
        reader.outline,
        people,
        listed_centres,
        dead,
        injured=injured,
        hospitals=listed_hospitals,
        assumed=reader.assumed,
        scenario_name=earthquake,
        model=model,
        currency=currency,
        per_dollar=per_dollar,
    )
    return case.with_reading_notices([*reader.notices, steps.patients_of(case)])


class _Reader:
    """Reads a city's tables, and gathers what there is to tell of them."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        self.notices = list(outline.notices)
        self.assumed: list[Source] = []

    def population(self, source: Any) -> Mapping[str, float]:
        upload, selection = self._opened(as_table(source), "districts")
        found = steps.read_figures(upload, selection, self.outline)
        self._take(upload, selection, found)
        return found.by_district

    def toll(self, source: Any) -> tuple[Mapping[str, float], float | None]:
        """The deaths by district, and the injured in all if the table has them."""
        table = as_table(source)
        columns = dict(table.columns)
        headings = columns.pop("injured", None)
        upload, selection = self._opened(replace(table, columns=columns), "impacts")
        deaths = steps.read_figures(upload, selection, self.outline)
        self._take(upload, selection, deaths)
        if not headings:
            return deaths.by_district, None
        injured = steps.read_injured(upload, selection, headings, self.outline)
        if injured.problems:
            raise refused(injured.problems, injured)
        self.notices += told_of(upload, injured.beyond(deaths).notices)
        return deaths.by_district, sum(injured.by_district.values())

    def _opened(self, table: Table, name: str) -> tuple[Upload, Selection]:
        upload, selection = opened(table, name, PAPER.model, {"districts": self.outline.known()})
        return upload, steps.for_figures(selection)

    def centres(self, source: Any) -> tuple[Row, ...]:
        upload, selection = opened(as_table(source), "centres", PAPER.model, {})
        return self._take(upload, selection, extract(upload, selection, {}))

    def hospitals(self, source: Any) -> tuple[Row, ...]:
        upload, selection = opened(as_table(source), "hospitals", HOSPITALS.model, {})
        return self._take(upload, selection, steps.read_hospitals(upload, selection))

    def _take(self, upload: Upload, selection: Selection, found: Extract) -> tuple[Row, ...]:
        if found.problems:
            raise refused(found.problems, found)
        self.notices += told_of(
            upload, [headings_read(selection), *answers_taken(selection, found), *found.notices]
        )
        self.assumed += found.assumed
        return found.rows
