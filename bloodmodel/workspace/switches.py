"""The what-ifs that a planner switches on, and which of them can do something for a case."""

from collections.abc import Callable
from typing import Any, NamedTuple

from bloodmodel import wording
from bloodmodel.analysis.what_if import major_faults, suggested_budget
from bloodmodel.case.hospitals import HospitalCase
from bloodmodel.case.paper import PaperCase
from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.language import known, mark, say, say_count


class Switch(NamedTuple):
    name: str
    applies: Callable[[Case], object]
    kind: type = bool  # of its argument
    usual: Callable[[Case], Any] = lambda _: True
    told: Callable[[Any], str] | None = None  # in a run's name, with its argument
    rival: str = ""  # it goes off when this goes on
    meaning: str = ""


def _is_paper(case: Case) -> bool:
    return isinstance(case, PaperCase)


def _has_hospitals(case: Case) -> bool:
    return isinstance(case, HospitalCase)


def _takes_time_to_test(case: Case) -> object:
    return isinstance(case, HospitalCase) and case.collection.release_hours


def _largest(field: str) -> Callable[[Case], str]:
    return lambda case: max(case.centres, key=lambda centre: (centre.rule == "existing", getattr(centre, field))).id


SWITCHES = {
    "donors_halved": Switch(mark("Donors halved"), lambda _: True),
    "fleet_doubled": Switch(
        mark("Fleet doubled"), lambda case: any(centre.mobile_units for centre in case.centres)
    ),
    "centre_lost": Switch(
        mark("A centre loses its stock"),
        lambda _: True,
        str,
        _largest("blood_storage"),
        lambda id_: say("{centre} loses its stock", centre=id_),
    ),
    "laboratory_lost": Switch(
        mark("Laboratory lost"),
        _has_hospitals,
        str,
        _largest("processing_capacity"),
        lambda id_: say("{centre} loses its laboratory", centre=id_),
        meaning=mark("that centre can take in no donations, in any earthquake."),
    ),
    "provinces_late": Switch(
        mark("Provinces late"),
        lambda case: case.rows("suppliers"),
        float,
        lambda _: 24.0,
        lambda hours: say_count("Provinces {count:g} hour late", "Provinces {count:g} hours late", hours),
    ),
    "roads_closed_longer": Switch(
        mark("Roads closed longer"),
        lambda case: any(row.cut_off_hours for row in case.rows("hospital_impacts")),
        float,
        lambda _: 12.0,
        lambda hours: say_count("Roads closed {count:g} hour longer", "Roads closed {count:g} hours longer", hours),
    ),
    "testing_faster": Switch(
        mark("Faster testing"), _takes_time_to_test, rival="testing_slower", meaning=mark("in half the time.")
    ),
    "testing_slower": Switch(
        mark("Slower testing"), _takes_time_to_test, rival="testing_faster", meaning=mark("in twice the time.")
    ),
    "likelier_fault": Switch(
        mark("A fault twice as likely"),
        major_faults,
        str,
        lambda case: major_faults(case)[0],
        lambda fault: say("{fault} twice as likely", fault=known(fault)),
    ),
    "blood_bank_practice": Switch(
        mark("Blood-bank practice"),
        _is_paper,
        meaning=mark("keeps the red cells at separation, and separates only fresh blood."),
    ),
    "budget": Switch(
        mark("Budget cap"),
        _is_paper,
        float,
        suggested_budget,
        lambda budget: say("Budget {amount}", amount=wording.short_sum(budget)),
    ),
    "outside_tight": Switch(
        mark("Tight outside supply"),
        _is_paper,
        rival="outside_unlimited",
        meaning=mark(
            "in the worst scenario, the city must supply 60% of all the blood that it could stock and collect."
        ),
    ),
    "outside_unlimited": Switch(
        mark("No outside limit"),
        lambda case: any(case.products[product].outside_limit is not None for product in PRODUCTS),
        rival="outside_tight",
    ),
}
KINDS: dict[str, type] = {"turnout": float, "demand": str} | {key: switch.kind for key, switch in SWITCHES.items()}


def arguments(on: dict[str, Any]) -> dict[str, Any]:
    """For `what_if`."""
    direct = (
        "demand",
        "centre_lost",
        "laboratory_lost",
        "provinces_late",
        "roads_closed_longer",
        "likelier_fault",
        "budget",
    )
    return {key: on[key] for key in direct if key in on} | {
        "donors": on.get("turnout", 1.0) * (0.5 if "donors_halved" in on else 1),
        "fleet": 2 if "fleet_doubled" in on else 1,
        "testing_time": 0.5 if "testing_faster" in on else 2 if "testing_slower" in on else 1,
        "blood_bank_practice": "blood_bank_practice" in on,
        "outside": "tight" if "outside_tight" in on else "unlimited" if "outside_unlimited" in on else None,
    }


def names(on: dict[str, Any]) -> list[str]:
    told: list[str] = [say("Donor turnout {share:.0%}", share=on["turnout"])] if "turnout" in on else []
    told += [say("Demand low") if on["demand"] == "low" else say("Demand high")] if "demand" in on else []
    return told + [
        switch.told(on[key]) if switch.told else switch.name for key, switch in SWITCHES.items() if key in on
    ]
