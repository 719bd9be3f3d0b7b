"""Figures that the schema accepts and floating-point arithmetic cannot carry. They are refused by name."""

from bloodmodel.case.catalogue import catalogue_of
from bloodmodel.case.problems import CaseError, Problem
from bloodmodel.case.schema import Case
from bloodmodel.language import say
from bloodmodel.model.inputs import Inputs
from bloodmodel.model.money import BUDGET, Entry, entries, sums_of_money, usual_price

_WIDEST_SPREAD = 1e10  # of a price over the usual one. Beyond it, the usual ones are lost in rounding errors
_MOST_NEED = 1e9  # units of one product in one scenario
_MAKES_NEED = ("deaths", "injured_per_death", "units_per_patient", "centre_demand.units", "patients", "daily_use")
# HiGHS can fail on these, though mostly it does not.
_DOUBTFUL_SPREAD, _DOUBTFUL_SIZE = 1e6, 1e7
_MOST_NAMED = 5


def check_prices(case: Case) -> None:
    if problems := _far_above_usual(case, _WIDEST_SPREAD):
        raise CaseError(problems)


def check_need(case: Case, inputs: Inputs) -> None:
    if (need := inputs.need.max()) > _MOST_NEED:
        behind = [one for one in entries(case, lambda _: True) if one.path.endswith(_MAKES_NEED)]
        largest = max(behind, key=lambda one: one.value)
        outcome = say(
            "{value:.12g} makes one earthquake need {need:.3g} units of a product, and the solver takes "
            "{most:,.0f}.",
            value=largest.value,
            need=need,
            most=_MOST_NEED,
        )
        raise CaseError([_problem(case, largest, outcome, say("Give a smaller figure, here or for the need."))])


def suspects(case: Case) -> list[Problem]:
    """What to blame if HiGHS fails. An ordinary case has none."""
    sized = [
        _problem(
            case,
            one,
            say("{value:.12g} is too far in size from the case's other figures for the solver.", value=one.value),
            say("Give a smaller figure.") if one.value > 1 else say("Give 0, or a larger figure."),
        )
        for one in entries(case, lambda unit: "money" not in unit and "degrees" not in unit)
        if not 1 / _DOUBTFUL_SIZE < one.value < _DOUBTFUL_SIZE
        and not one.path.endswith(("population", "probability"))
    ]
    return (_far_above_usual(case, _DOUBTFUL_SPREAD) + sized)[:_MOST_NAMED]


def _far_above_usual(case: Case, spread: float) -> list[Problem]:
    usual = usual_price(case)
    return [
        _problem(
            case,
            one,
            say(
                "{value:.12g} is over {spread:,.0f} times the case's usual price of {usual:g}, which the solver "
                "cannot weigh.",
                value=one.value,
                spread=spread,
                usual=usual,
            ),
            say("Give less than {most:.3g}: that still outweighs all else.", most=spread * usual),
        )
        for one in sums_of_money(case)
        if one.path != BUDGET and one.value > spread * usual
    ]


def _problem(case: Case, entry: Entry, message: str, remedy: str) -> Problem:
    if entry.row is None:
        return Problem("case.toml", None, entry.path, message, remedy)
    name, column = entry.path.split(".")
    table, row = catalogue_of(case).tables[name], case.rows(name)[entry.row]
    key = " / ".join(str(getattr(row, part)) for part in table.key)
    return Problem(table.file, entry.row + 2, column, message, remedy, key)
