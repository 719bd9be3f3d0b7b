"""Testing a plan that someone has chosen."""

import tomllib
from collections.abc import Iterable
from functools import cache

from bloodmodel.bundle import shipped_cases
from bloodmodel.case.schema import Case
from bloodmodel.files.cases.loading import load
from bloodmodel.language import stored
from bloodmodel.plan.commitment import Commitment, Reserve, Stock
from bloodmodel.plan.options import DEFAULT_GAP, Options
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.solving import Watch, solve_watched


def evaluate(
    case: Case,
    open_sites: Iterable[str] = (),
    prestock: Stock | None = None,
    *,
    open_centres: Iterable[str] = (),
    reserve: Reserve | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    watch: Watch | None = None,
) -> Plan:
    """The cost of these sites and this stock, with the best response to each scenario.

    `prestock` gives for each centre a total, or units by group. In the hospital model, `reserve` gives the same
    for each place and product. The plan's `bound` and `gap` are those of this choice, not of the case. Raises
    InfeasibleError, naming the scenario, if it breaks a limit.
    """
    given = Commitment(tuple(map(str, open_sites)), prestock or {}, tuple(open_centres), reserve or {})
    return solve_watched(
        case, Options(gap, time_limit), given, watch and Watch(watch.on_progress, cancel=watch.cancel)
    )


def ready_plans(case: Case) -> dict[str, Commitment]:
    """Doing nothing, and the published plans of a shipped case for the same districts and centres."""
    plans: dict[str, Commitment] = {stored("Do nothing"): Commitment()}
    places = _places(case)
    for its_places, published in _published():
        plans |= published if its_places == places else {}
    return plans


def _places(case: Case) -> set[tuple[str, float, float]]:
    return {(row.id, row.lat, row.lon) for rows in (case.districts, case.centres) for row in rows}


@cache
def _published() -> list[tuple[set[tuple[str, float, float]], dict[str, Commitment]]]:
    found = []
    for name, folder in shipped_cases().items():
        if (file := folder / "plans.toml").is_file():
            plans = tomllib.loads(file.read_text("utf-8"))["plans"]
            found.append(
                (_places(load(name)), {p["name"]: Commitment(tuple(p["open_sites"]), p["prestock"]) for p in plans})
            )
    return found
