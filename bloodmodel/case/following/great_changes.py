"""Changes that are so great that the planner should look twice."""

from collections import Counter

from bloodmodel.case.draft import Draft
from bloodmodel.language import named, say

_GREAT_CHANGE = 0.25  # of the city's beds
_TIMES_THE_DEATHS = 2


def warnings_of(before: Draft, after: Draft) -> list[str]:
    """For two valid drafts."""
    return [*change_in_beds(before, after), *_deaths_apart_from_shaking(before, after)]


def change_in_beds(before: Draft, after: Draft) -> list[str]:
    """A warning if the beds of two valid drafts differ greatly, as when a list is partial or counted twice."""
    if "hospitals" not in before.tables or "hospitals" not in after.tables:
        return []
    old = sum(row["capacity"] for row in before.tables["hospitals"])
    new = sum(row["capacity"] for row in after.tables["hospitals"])
    if abs(new - old) <= _GREAT_CHANGE * old:
        return []
    if new < old:
        warning = say(
            "The city's beds fall from {old:,.0f} to {new:,.0f}. Patients with no bed need no blood, so shortage "
            "can look smaller than it is. Check that no hospital is missing.",
            old=old,
            new=new,
        )
    else:
        warning = say(
            "The city's beds rise from {old:,.0f} to {new:,.0f}. Check that no hospital is counted twice, such as "
            "by itself and in its zone.",
            old=old,
            new=new,
        )
    return [warning]


def _deaths_apart_from_shaking(before: Draft, after: Draft) -> list[str]:
    """Damage follows the intensity where there is one, so new deaths over an old intensity do no new harm."""
    if "hospitals" not in after.tables:
        return []
    earlier = {(row["scenario"], row["district"]): row for row in before.tables["impacts"]}
    old = Counter[str]()
    new = Counter[str]()
    for row in after.tables["impacts"]:
        was = earlier.get((row["scenario"], row["district"]))
        if was and row["intensity"] is not None and row["intensity"] == was["intensity"]:
            old[row["scenario"]] += was["deaths"]
            new[row["scenario"]] += row["deaths"]
    for scenario in after.tables["scenarios"]:
        fewer, more = sorted((old[scenario["id"]], new[scenario["id"]]))
        if more > _TIMES_THE_DEATHS * fewer:
            warning = say(
                "In {scenario}, deaths go from {old:,.0f} to {new:,.0f} where the intensity stays, so the damage "
                "there stays too. If it is another earthquake, give its intensity, or add it as a new scenario.",
                scenario=named(scenario["name"], scenario["local_name"]),
                old=old[scenario["id"]],
                new=new[scenario["id"]],
            )
            return [warning]
    return []
