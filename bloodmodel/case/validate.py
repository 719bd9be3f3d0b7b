"""From a draft to a case, or to the list of all that is wrong with it."""

from collections.abc import Iterable, Iterator
from typing import Any

from bloodmodel.case import geography, limits
from bloodmodel.case.catalogue import HOSPITALS, PLACES, SETTINGS_FILE, Catalogue, TableSpec, tables_behind
from bloodmodel.case.cells import BadValue, parse
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.hospital_checks import check_hospitals, miscounted
from bloodmodel.case.problems import CaseError, Problem, either, nearest_hint, shown
from bloodmodel.case.schema import Case
from bloodmodel.language import listed, say

_OWN_CHECKS = {HOSPITALS.model: [check_hospitals]}


def validate(draft: Draft, earlier: Iterable[Problem] = ()) -> Case:
    """Raises CaseError with every problem, after the `earlier` ones that reading the files turned up."""
    problems, catalogue = list(earlier), draft.catalogue
    if too_large := list(limits.check_case(draft.tables, draft.settings.get("periods.hours"))):
        raise CaseError(problems + too_large)
    unreadable_settings = not draft.settings and any(p.table == SETTINGS_FILE for p in problems)
    settings = {} if unreadable_settings else _parse_settings(draft.settings, catalogue, problems)
    # A bad cell is left out of its row, so that the checks across rows still run on the rest.
    tables = {name: _parse_table(draft, catalogue.tables[name], problems) for name in draft.tables}
    problems += _check_periods(settings)
    problems += _check_blood_yield(settings)
    for name in tables:
        problems += _check_ids(draft, catalogue.tables[name], tables)
    problems += _check_weights(tables)
    problems += _check_impacts_complete(tables)
    problems += _check_own_distance(draft, tables)
    problems += _check_swapped(draft, tables)
    for check in _OWN_CHECKS.get(draft.model, ()):
        problems += check(draft, settings, tables)
    if problems:
        raise CaseError(problems)
    maps = {"boundaries": draft.boundaries, "faults": draft.faults}
    return catalogue.case_type.model_validate(_nested(settings) | tables | maps)


def _nested(settings: dict[str, Any]) -> dict[str, Any]:
    root: dict[str, Any] = {}
    for path, value in settings.items():
        *sections, name = path.split(".")
        section = root
        for part in sections:
            section = section.setdefault(part, {})
        section[name] = value
    return root


def _unknown_setting(path: str, catalogue: Catalogue) -> tuple[str, str]:
    if path in catalogue.other.settings:
        return catalogue.foreign()
    if path == "model":
        return say("A case keeps its model."), say("Use convert() for a copy of it in the other model.")
    is_reserve = path == "products.blood.reserve_cost"
    remedy = say("Use prestock.cost.") if is_reserve else nearest_hint(path, catalogue.settings)
    return say("There is no such setting."), remedy


def _parse_settings(raw: dict[str, Any], catalogue: Catalogue, problems: list[Problem]) -> dict[str, Any]:
    for path in sorted(raw.keys() - catalogue.settings.keys()):
        problems.append(Problem(SETTINGS_FILE, None, path, *_unknown_setting(path, catalogue)))
    settings = {}
    for path, spec in catalogue.settings.items():
        try:
            settings[path] = parse(raw.get(path), spec)
        except BadValue as bad:
            problems.append(Problem(SETTINGS_FILE, None, path, bad.message, bad.remedy))
    return settings


def _parse_table(draft: Draft, spec: TableSpec, problems: list[Problem]) -> list[Row]:
    raw = draft.tables[spec.name]
    if not raw:
        if not spec.optional:
            problems.append(Problem(spec.file, None, None, say("It has no rows."), say("Add at least one.")))
        return []
    present = set().union(*raw)
    # An unknown column is an error: a misspelt optional one would otherwise drop a limit unnoticed.
    for column in sorted(present - spec.fields.keys(), key=str):
        twin = draft.catalogue.other.tables.get(spec.name)
        unknown = say("There is no such column."), nearest_hint(column, spec.fields)
        text = draft.catalogue.foreign() if twin and column in twin.fields else unknown
        problems.append(Problem(spec.file, None, str(column), *text))
    rows: list[Row] = [{} for _ in raw]
    for column, field in spec.fields.items():
        if column not in present:
            if not field.optional:
                remedy = say('Add a column headed "{column}".', column=column)
                problems.append(Problem(spec.file, None, column, say("The column is missing."), remedy))
            continue
        parsed: dict[str, Any] = {}  # long tables repeat their ids and figures
        for position, row in enumerate(raw):
            try:
                if not isinstance(value := row.get(column), str):
                    rows[position][column] = parse(value, field)
                elif value in parsed:
                    rows[position][column] = parsed[value]
                else:
                    rows[position][column] = parsed[value] = parse(value, field)
            except BadValue as bad:
                problems.append(draft.problem(spec.name, position, column, bad.message, bad.remedy))
    return rows


def _ids(tables: dict[str, list[Row]], target: str) -> dict[str, None]:
    # A table that is empty or could not be read has been reported, and references to it would only repeat that.
    if target == PLACES and not all(tables.get(name) for name in tables_behind(target)):
        return {}
    column = "group" if target == "blood_groups" else "id"
    rows = (row for name in tables_behind(target) for row in tables.get(name, ()))
    return dict.fromkeys(row[column] for row in rows if column in row)


def _check_ids(draft: Draft, spec: TableSpec, tables: dict[str, list[Row]]) -> Iterator[Problem]:
    first_seen: dict[tuple[Any, ...], int] = {}
    for position, row in enumerate(() if spec.may_repeat else tables[spec.name]):
        key = tuple(row.get(column) for column in spec.key)
        if None not in key and (first := first_seen.setdefault(key, position)) != position:
            message = say("It repeats row {row}.", row=draft.row_number(spec.name, first))
            yield draft.problem(spec.name, position, ", ".join(spec.key), message, say("Change or remove one."))
    known = {name: _ids(tables, name) for name in ("districts", "centres", "hospitals", *spec.references.values())}
    remedies = {
        name: say("Add it there, remove this row, or use one of: {names}.", names=listed(ids))
        for name, ids in known.items()
    }
    for position, row in enumerate(tables[spec.name]):
        for column, target in spec.targets(row).items():
            if known[target] and (value := row.get(column)) is not None and value not in known[target]:
                files = either(f"{name}.csv" for name in tables_behind(target))
                message = say("{value} is not in {files}.", value=shown(value), files=files)
                yield draft.problem(spec.name, position, column, message, remedies[target])


def _check_own_distance(draft: Draft, tables: dict[str, list[Row]]) -> Iterator[Problem]:
    for position, row in enumerate(tables.get("road_distances", ())):
        if row.get("kind") == "district" and row.get("district") == row.get("destination") and row.get("km"):
            message = say("A district is 0 km from itself.")
            yield draft.problem("road_distances", position, "km", message, say("Remove this row."))


def _check_swapped(draft: Draft, tables: dict[str, list[Row]]) -> Iterator[Problem]:
    points = {
        (name, position): (row["lat"], row["lon"])
        for name in ("districts", "centres", "hospitals")
        for position, row in enumerate(tables.get(name, ()))
        if "lat" in row and "lon" in row
    }
    corners = [(south, west) for west, south, _, _ in geography.boxes(draft.boundaries).values()]
    city = corners or [point for (name, _), point in points.items() if name == "districts"]
    if not city:
        return
    middle, others = geography.typical(city), say("the boundaries") if corners else say("the districts")
    for (name, position), point in points.items():
        if geography.looks_swapped(point, middle):
            message = say(
                "It is far from {others}, and would be among them with latitude and longitude swapped.",
                others=others,
            )
            yield draft.problem(name, position, "lat, lon", message, say("Swap them here, or there."))


def _check_periods(settings: dict[str, Any]) -> Iterator[Problem]:
    def problem(name: str, message: str, remedy: str) -> Problem:
        return Problem(SETTINGS_FILE, None, f"periods.{name}", message, remedy)

    hours, shares = settings.get("periods.hours"), settings.get("periods.demand_share")
    if hours and not all(0 < length <= 8760 for length in hours):
        yield problem(
            "hours", say("A period's length is out of range."), say("Enter hours above 0, up to a year's.")
        )
    if shares and min(shares) < 0:
        yield problem("demand_share", say("A share is negative."), say("Enter shares from 0 to 1."))
    elif shares and abs(sum(shares) - 1) > 1e-6:
        yield problem(
            "demand_share", say("The shares sum to {total:.7g}.", total=sum(shares)), say("Make them sum to 1.")
        )
    if hours and shares and len(hours) != len(shares):
        message = miscounted(shares, hours)
        yield problem("demand_share", message, say("Give one share for each period."))


def _check_blood_yield(settings: dict[str, Any]) -> Iterator[Problem]:
    path = "products.blood.separation_yield"
    if settings.get(path, 0) > 1:
        yield Problem(SETTINGS_FILE, None, path, say("Separation cannot create blood."), say("Enter at most 1."))


def _check_weights(tables: dict[str, list[Row]]) -> Iterator[Problem]:
    for name, column in (("scenarios", "probability"), ("blood_groups", "share")):
        if tables.get(name) and all(row.get(column) == 0 for row in tables[name]):
            yield Problem(f"{name}.csv", None, column, say("All are 0."), say("Make at least one larger than 0."))


def _check_impacts_complete(tables: dict[str, list[Row]]) -> Iterator[Problem]:
    rows = tables.get("impacts")
    if not rows or not {"scenario", "district"} <= set().union(*rows):
        return
    given = {(row.get("scenario"), row.get("district")) for row in rows}
    districts = _ids(tables, "districts")
    for scenario in _ids(tables, "scenarios"):
        if missing := [district for district in districts if (scenario, district) not in given]:
            message = say(
                "Scenario {scenario} has no row for district {names}.",
                scenario=shown(scenario),
                names=listed(missing),
            )
            remedy = say("Add one row for each pair of scenario and district.")
            yield Problem("impacts.csv", None, "district", message, remedy)
