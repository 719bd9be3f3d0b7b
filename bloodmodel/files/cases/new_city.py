"""A case for a new city, from its boundaries, its populations and the places of its blood centres."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from bloodmodel.case import damage, defaults
from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.case.cells import BadValue, is_blank, parse
from bloodmodel.case.conversion import with_hospitals
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.problems import CaseError, Problem
from bloodmodel.case.schema import Case, Source
from bloodmodel.case.sources import with_sources
from bloodmodel.case.validate import validate
from bloodmodel.files.maps.boundaries import Outline
from bloodmodel.files.maps.layer import Layer
from bloodmodel.files.tables.extract import Extract, extract
from bloodmodel.files.tables.upload import Selection, Upload
from bloodmodel.language import Message, listed, mark_in, say, stored

SCENARIO = "S1"
_INPUTS: dict[str, Message] = {
    one: one for one in (mark_in("input", "population"), mark_in("input", "deaths"), mark_in("input", "currency"))
}


@dataclass(frozen=True, kw_only=True)
class Figures(Extract):
    by_district: dict[str, float]
    missing: tuple[str, ...]  # districts that no row names

    def beyond(self, first: Extract) -> Self:
        """With only what there is to tell or ask after `first`, which was read from the same rows."""
        asked = {question.id for question in first.questions}
        return replace(
            self,
            notices=tuple(notice for notice in self.notices if notice not in first.notices),
            questions=tuple(question for question in self.questions if question.id not in asked),
            gaps=() if first.gaps else self.gaps,
            sums=(),
        )


def suggest_name_column(layer: Layer) -> str | None:
    return next((column for column in layer.columns if column.lower() == "name"), None)


def for_figures(selection: Selection) -> Selection:
    """With only the two columns that `read_figures` needs. A district's name serves where there is no id."""
    key, figure = _columns_of(selection)
    headings = {
        key: selection.columns.get(key) or selection.columns.get("name"),
        figure: selection.columns.get(figure),
    }
    return replace(selection, columns={field: heading for field, heading in headings.items() if heading})


def _columns_of(selection: Selection) -> tuple[str, str]:
    return ("district", "deaths") if selection.table == "impacts" else ("id", "population")


def read_figures(upload: Upload, selection: Selection, outline: Outline) -> Figures:
    """Populations (table "districts": id, population) or deaths (table "impacts": district, deaths)."""
    key, figure = _columns_of(selection)
    if figure not in selection.columns:
        message = say("No column is chosen for the {label}.", label=selection.spec.fields[figure].noun)
        problem = Problem(upload.name, None, None, message, say("Choose one."))
        return Figures((), (), (problem,), by_district={}, missing=tuple(outline.shapes))
    fixed = {"scenario": SCENARIO} if figure == "deaths" else {}
    found = extract(upload, replace(selection, fixed=fixed), {"districts": outline.known()})
    values = {row[key]: row[figure] for row in found.rows}
    return Figures(**vars(found), by_district=values, missing=tuple(d for d in outline.shapes if d not in values))


def read_injured(upload: Upload, of_deaths: Selection, headings: str | Sequence[str], outline: Outline) -> Figures:
    """The injured, from other columns of the rows that give the deaths."""
    return read_figures(upload, replace(of_deaths, columns={**of_deaths.columns, "deaths": headings}), outline)


def read_hospitals(upload: Upload, selection: Selection) -> Extract:
    found = extract(upload, replace(selection, model=HOSPITALS.model), {})
    given = {*selection.columns, *selection.fixed}
    needed = {name: spec for name, spec in selection.spec.fields.items() if not spec.optional and name != "id"}
    if missing := [spec.label for name, spec in needed.items() if name not in given]:
        problem = Problem(
            upload.name,
            None,
            None,
            say("No column is chosen for: {names}.", names=listed(missing)),
            say("Choose one."),
        )
        return replace(found, problems=(problem,))
    return found


def new_city(
    name: str,
    outline: Outline,
    population: Mapping[str, Any],
    centres: Sequence[Mapping[str, Any]],
    deaths: Mapping[str, Any] | None = None,
    *,
    injured: float | None = None,
    scenario_name: str | None = None,
    currency: str = "USD",
    per_dollar: float = 1.0,
    model: str = PAPER.model,
    hospitals: Sequence[Row] = (),
    assumed: Sequence[Source] = (),
) -> Case:
    """A centre needs lat and lon, and may have any other field. `per_dollar` converts the default costs.

    The hospital model with no list of `hospitals` gets one zone of them in each district. `injured` is the city's
    total in the earthquake of the `deaths`. `assumed` marks what was filled in when the tables were read.
    """
    problems: list[Problem] = []
    people = _checked(population, outline, "districts", "population", problems)
    dead: dict[str, float]
    if deaths is None:
        dead = {id_: round(count * defaults.DEATHS_A_RESIDENT) for id_, count in people.items()}
    else:
        dead = _checked(deaths, outline, "impacts", "deaths", problems)
    if not problems and not sum(people.values()):
        problems.append(
            Problem(_INPUTS["population"], None, None, say("Nobody lives in the city."), say("Check the column."))
        )
    if not per_dollar > 0:
        problems.append(
            Problem(
                _INPUTS["currency"], None, None, say("The exchange rate is not above 0."), say("Enter one that is.")
            )
        )
    if problems:
        raise CaseError(problems)

    total = sum(people.values())
    capacity = max(round(total / len(people) * defaults.SITE_CAPACITY_A_RESIDENT, -1), 10)
    cost = capacity * defaults.SITE_COST_A_DAILY_UNIT * per_dollar
    share = total / 1e6 / max(len(centres), 1)
    equipment = {field: max(round(rate * share), 1) for field, rate in defaults.CENTRES_A_MILLION.items()}
    given = [{field: value for field, value in centre.items() if not is_blank(value)} for centre in centres]
    scenario = scenario_name or (stored("Assumed earthquake") if deaths is None else stored("Given earthquake"))
    tables: dict[str, list[Row]] = {
        "districts": [
            {"id": id_, "name": outline.names[id_], "population": count}
            | dict(zip(("lat", "lon"), outline.point(id_), strict=True))
            | {"donation_capacity": round(count * defaults.DONORS_A_RESIDENT)}
            | {"site": "candidate", "site_cost": cost, "site_capacity": capacity}
            for id_, count in people.items()
        ],
        "centres": [
            {"id": f"C{n}", "name": stored("Centre {number}", number=n)} | equipment | row
            for n, row in enumerate(given, 1)
        ],
        "scenarios": [{"id": SCENARIO, "name": scenario, "probability": 1}],
        "impacts": _impacts(people, dead),
        "blood_groups": [{"group": group, "share": share} for group, share in defaults.GROUP_SHARES.items()],
        "compatibility": defaults.compatibility(),
        "sources": _sources(given, deaths is not None),
    }
    settings = {
        path: value * per_dollar if "money" in PAPER.settings[path].unit else value
        for path, value in defaults.SETTINGS.items()
    }
    description = stored("A first sketch: apart from the figures that were given, all are assumptions.")
    settings |= {"name": name, "currency": currency, "description": description}
    if deaths is not None and injured is not None and (toll := sum(dead.values())):
        settings["demand.injured_per_death"] = round(injured / toll, 2)
        basis = stored("{injured:,.0f} injured for {deaths:,.0f} deaths, as given.", injured=injured, deaths=toll)
        tables["sources"].insert(0, {"field": "demand.injured_per_death", "status": "derived", "basis": basis})
    case = validate(Draft(settings, tables, boundaries=outline.geojson()))
    return with_sources(with_hospitals(case, hospitals) if model == HOSPITALS.model else case, assumed)


def patients_of(case: Case) -> Message:
    """How a new city's deaths become patients, which decides its need more than any other default."""
    deaths = sum(row.deaths for row in case.impacts)
    return say(
        "{deaths:,.0f} deaths give {patients:,.0f} patients who need blood, at {injured:.3g} injured for each "
        "death and {share:.0%} of those transfused.",
        deaths=deaths,
        patients=deaths * case.demand.injured_per_death * case.demand.transfused_share,
        injured=case.demand.injured_per_death,
        share=case.demand.transfused_share,
    )


def _impacts(people: Mapping[str, float], dead: Mapping[str, float]) -> list[Row]:
    districts = [{"id": id_, "population": count} for id_, count in people.items()]
    impacts = [{"scenario": SCENARIO, "district": id_, "deaths": dead[id_]} for id_ in people]
    left = {row["district"]: row for row in damage.to_districts(districts, impacts)}
    uninhabited = {"donors_available": 1, "site_available": 1}
    return [impact | left.get(impact["district"], uninhabited) for impact in impacts]


def _checked(
    figures: Mapping[str, Any], outline: Outline, table: str, field: str, problems: list[Problem]
) -> dict[str, float]:
    if missing := [outline.names[id_] for id_ in outline.shapes if id_ not in figures]:
        remedy = say("Add its figure, match its name by hand, or leave the district out of the boundaries.")
        problems.append(
            Problem(_INPUTS[field], None, None, say("There is none for {names}.", names=listed(missing)), remedy)
        )
    if unknown := [str(id_) for id_ in figures if id_ not in outline.shapes]:
        problems.append(
            Problem(
                _INPUTS[field],
                None,
                None,
                say("{names} has no boundary.", names=listed(unknown)),
                say("Match or remove it."),
            )
        )
    checked = {}
    for id_ in (id_ for id_ in outline.shapes if id_ in figures):
        try:
            checked[id_] = parse(figures[id_], PAPER.tables[table].fields[field])
        except BadValue as bad:
            problems.append(Problem(_INPUTS[field], None, outline.names[id_], bad.message, bad.remedy))
    return checked


def _sources(centres: list[Row], deaths_given: bool) -> list[Row]:
    given = ["districts.id", "districts.name", "districts.population", *["impacts.deaths"] * deaths_given]
    given += [
        f"centres.{field}" for field in PAPER.tables["centres"].fields if all(field in row for row in centres)
    ]
    sources = [(field, "edited", stored("Given by the user.")) for field in given]
    sources += [
        (f"districts.{axis}", "derived", stored("A central point of the boundary.")) for axis in ("lat", "lon")
    ]
    if not deaths_given:
        basis = stored("A placeholder: {share:.1%} of residents, everywhere.", share=defaults.DEATHS_A_RESIDENT)
        sources.append(("impacts.deaths", "assumption", basis))
    sources += [(source.field, source.status, source.basis or "") for source in damage.DISTRICT_SOURCES]
    sources += [
        (
            "districts.donation_capacity",
            "assumption",
            stored("{share:.1%} of residents.", share=defaults.DONORS_A_RESIDENT),
        ),
        (
            "compatibility.*",
            "standard",
            stored("The red-cell rule; its reverse for plasma, and with RhD for platelets."),
        ),
        (
            "*",
            "assumption",
            stored("A default, with capacities scaled to the population. Replace it with the city's own."),
        ),
    ]
    return [dict(zip(("field", "status", "basis"), source, strict=True)) for source in sources]
