"""What only the hospital model has, where it does not fit the rest of the case."""

from collections.abc import Iterator
from statistics import median
from typing import Any

from bloodmodel.case.geography import nearest
from bloodmodel.case.review.phrases import about, named, others, sentence
from bloodmodel.language import say, say_in, together

_TIMES_THE_HOSPITALS_USE = 2  # a centre may supply its region too
_TIMES_THE_USUAL_USE_A_BED = 6
_HARMLESS_MMI = 7


def _red_cells_a_day(case: Any, places: Any) -> dict[str, float]:
    ids = {place.id for place in places}
    shelves = (row for row in case.rows("shelves") if row.product == "blood" and row.place in ids)
    return {row.place: row.daily_use or 0 for row in shelves}


def urgent_group(case: Any) -> Iterator[str]:
    if not case.rows("hospitals") or case.products.blood.urgent_group or not any(case.periods.urgent_share or ()):
        return
    allowed = sum(row.product == "blood" for row in case.compatibility)
    if allowed < len(case.blood_groups) ** 2:
        yield say(
            "Urgent patients, who are not typed yet, may get red cells of any group, which hides shortage. Enter "
            "the urgent group of red cells, such as O+."
        )


def issue_and_use(case: Any) -> Iterator[str]:
    issued = sum(_red_cells_a_day(case, case.centres).values())
    used = sum(_red_cells_a_day(case, case.rows("hospitals")).values())
    if issued > _TIMES_THE_HOSPITALS_USE * used:
        yield say(
            "The centres issue {issued:,.0f} red-cell units a day, but the hospitals use only {used:,.0f}. The "
            "plan counts on all the centres' stock for these hospitals. Add the missing hospitals, or lower the "
            "centres' stock and daily use.",
            issued=issued,
            used=used,
        )


def use_a_bed(case: Any) -> Iterator[str]:
    """As when beds are changed in a file that the product cannot follow."""
    use = _red_cells_a_day(case, case.rows("hospitals"))
    rates = [
        (use[row.id] / row.capacity, row) for row in case.rows("hospitals") if row.capacity and use.get(row.id)
    ]
    if len(rates) < 3:
        return
    usual = median(rate for rate, _ in rates)
    found = [(rate, row) for rate, row in rates if rate >= _TIMES_THE_USUAL_USE_A_BED * usual and use[row.id] >= 1]
    if found:
        rate, row = max(found, key=lambda one: one[0])
        doubt = say(
            "{place} uses {times} times as many red cells a bed as most hospitals.",
            place=named(row),
            times=about(rate / usual),
        )
        remedy = say("If its beds have changed, change its everyday stock and daily use too.")
        yield together(sentence(doubt), others(len(found), say_in("of the", "hospitals")), remedy)


def without_damage(case: Any) -> Iterator[str]:
    """A missing row of damage means none, which is hard to believe where the ground shakes hard."""
    if not case.rows("hospitals"):
        return
    shaken = {(row.scenario, row.district) for row in case.impacts if _does_harm(row)}
    harmed = [(row.scenario, row.hospital) for row in case.hospital_impacts]
    harmed += [(row.scenario, row.centre) for row in case.centre_impacts]
    scenarios = {scenario for scenario, _ in shaken} - {scenario for scenario, _ in harmed}
    if found := [row for row in case.scenarios if row.id in scenarios]:
        doubt = say(
            "{scenario} harms no hospital or centre, though it does the districts.", scenario=named(found[0])
        )
        remedy = say("Give its rows of damage to hospitals and to centres.")
        yield together(sentence(doubt), others(len(found), say_in("of the", "scenarios")), remedy)
    places = {place for _, place in harmed}
    shaken_districts = {district for _, district in shaken}
    districts = [dict(row) for row in case.districts]
    found = [
        row
        for row in case.stores
        if harmed and row.id not in places and nearest(dict(row), districts)["id"] in shaken_districts
    ]
    if found:
        doubt = say("{place} comes to no harm in any earthquake, though its district does.", place=named(found[0]))
        remedy = say("Give its rows of damage, with 1 for what is left if it is built to last.")
        yield together(sentence(doubt), others(len(found), say_in("of the", "places")), remedy)


def _does_harm(impact: Any) -> bool:
    if impact.intensity is not None:
        return bool(impact.intensity > _HARMLESS_MMI)
    return bool(impact.site_available < 1)
