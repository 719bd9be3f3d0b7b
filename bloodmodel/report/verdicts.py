"""How firm a choice is, in words. Each is firm, a near-tie, or not settled."""

from typing import Any

import pandas as pd

from bloodmodel import wording
from bloodmodel.analysis.firmness import Firmness, Trial
from bloodmodel.case.schema import Case
from bloodmodel.language import clauses, joined, known, lowered, say, together
from bloodmodel.plan.plan import Plan

_MOST_INPUTS_NAMED = 4


def site_verdict(row: Any, plan: Plan) -> str:
    """Sentences on one row of `site_alternatives`."""
    action = say("Dropping it") if row.is_open else say("Opening it")
    if row.plan is None and not row.settled:
        return say("{action} is not settled, as the solve ended before it had a plan.", action=action)
    if row.status == "infeasible":
        return together(say("{action} leaves no plan.", action=action), row.note)
    if row.plan is None:
        return together(say("{action} could not be tried.", action=action), row.note)
    told = wording.story(plan)
    figures = {"action": action, "amount": told.amount(abs(row.extra_most), abs(row.extra_most))}
    if row.extra_most < 0:
        cost: str = say("{action} saves at least {amount}.", **figures)
    elif not row.settled:
        return together(
            say("{action} is not settled, as a solve ended early: it adds at most {amount}.", **figures),
            "" if wording.is_proven(plan) else wording.NEEDS_A_PROVEN_PLAN,
        )
    elif row.near_tie and row.extra_least <= 0:
        cost = say("{action} is a near-tie: it adds at most {amount}, and perhaps nothing.", **figures)
    elif row.near_tie:
        cost = say("{action} is a near-tie: it adds at most {amount}.", **figures)
    elif not wording.is_proven(row.plan):  # its bound is known, but its figures are not those of the best such plan
        least = told.amount(row.extra_least, row.extra_least)
        cost = say("{action} adds at least {amount}.", action=action, amount=least)
    else:
        cost = told.worse_by(action, row.plan, row.extra_least, row.extra_most)
    return together(cost, say("The best such plan {changes}.", changes=row.switch) if row.switch else "")


def _names(rows: pd.DataFrame, case: Case) -> str:
    centres = [wording.names_of(case, "centres")[id_] for id_ in rows["centre"].dropna()]
    return clauses([wording.district_names(case, rows["district"].dropna()), *centres])


def sites_in_brief(rows: pd.DataFrame, case: Case) -> list[str]:
    """A sentence for each verdict that some rows of `site_alternatives` have."""
    is_open = rows["is_open"].astype(bool)
    is_tie = rows["settled"] & rows["near_tie"]
    is_firm = rows["settled"] & ~rows["near_tie"] & ~(rows["extra_most"] < 0)
    sentences = []
    if len(firm := rows[is_open & is_firm]):
        sentences.append(say("The choice of {places} is firm.", places=_names(firm, case)))
    if len(tied := rows[is_open & is_tie]):
        sentences.append(say("The choice of {places} is only a near-tie.", places=_names(tied, case)))
    if len(unsettled := rows[is_open & ~rows["settled"]]):
        sentences.append(say("The choice of {places} is not settled.", places=_names(unsettled, case)))
    if len(rivals := rows[~is_open & is_tie]):
        sentences.append(say("A plan with {places} in it would do about as well.", places=_names(rivals, case)))
    return list(sentences)


def input_verdicts(firm: Firmness) -> list[str]:
    """At least one sentence on the main inputs, the most telling first."""
    verdicts = [_turn(trial, firm.spread) for trial in firm.turns]
    if firm.unsettled:
        labels = dict.fromkeys(trial.label for trial in firm.unsettled)
        verdicts.append(
            say(
                "It is not settled whether a change of {spread:.0%} in {inputs} alters the advice.",
                spread=firm.spread,
                inputs=joined((lowered(known(label)) for label in labels), _MOST_INPUTS_NAMED),
            )
        )
    return verdicts or [
        say("No main input alters the advice when it moves by up to {spread:.0%}.", spread=firm.spread)
    ]


def _turn(trial: Trial, spread: float) -> str:
    figures = {"input": lowered(known(trial.label)), "spread": spread, "how": trial.switch.how}
    if trial.factor > 1:
        return say("With {input} {spread:.0%} higher, the plan changes: {how}.", **figures)
    return say("With {input} {spread:.0%} lower, the plan changes: {how}.", **figures)
