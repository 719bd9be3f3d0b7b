"""Probabilities as percentages: those that were typed are used as typed, and the others share the rest."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from bloodmodel.case.catalogue import PAPER
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.problems import Problem
from bloodmodel.case.schema import Case
from bloodmodel.language import mark, number, say
from bloodmodel.workspace import typed

PERCENT = replace(
    PAPER.field("scenarios.probability"),
    unit="%",
    maximum=100,
    help=mark("If an earthquake strikes, the chance that it is this one. The others share what you leave."),
)
_UNSETTLED = re.compile(
    r"(-?\d+(?:\.\d+)?(?:e[+-]\d+)?)%"
)  # how a percentage is kept while those entered cannot all hold
_ROUNDING = 0.002


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float)


def shares(rows: Sequence[Row]) -> dict[str, Any]:
    """By id. Weights are scaled to sum to 1, unless one is no number."""
    weights = {row["id"]: row["probability"] for row in rows}
    total = sum(weights.values()) if all(map(_is_number, weights.values())) else 0
    return {id_: weight / total if total > 0 else weight for id_, weight in weights.items()}


def as_typed(share: Any) -> str:
    return number(f"{100 * share:.4g}%") if _is_number(share) else typed.as_typed(share)


def used_instead(draft: Draft, case: Case | None) -> dict[str, str]:
    """By id, the probabilities that a what-if has put in place of those entered. `case` has the what-ifs."""
    entered = shares(draft.tables["scenarios"])
    used = shares([dict(row) for row in case.scenarios]) if case else {}
    return {
        id_: say("used: {share}", share=as_typed(share))
        for id_, share in used.items()
        if id_ in entered and as_typed(share) != as_typed(entered[id_])
    }


def enter(draft: Draft, held: list[str], texts: Mapping[str, Any]) -> str:
    """`held` lists the scenarios typed earlier, and is kept up to date. Returns what the planner must be told."""
    now = shares(draft.tables["scenarios"])
    texts = {id_: text for id_, text in now.items() if isinstance(text, str) and _UNSETTLED.fullmatch(text)} | {
        id_: text for id_, text in texts.items() if id_ in now
    }
    old = [100 * now[id_] if _is_number(now[id_]) else None for id_ in texts]
    read = typed.read(list(texts.values()), PERCENT, old)
    percents = {id_: one.value for id_, one in zip(texts, read, strict=True)}
    given = {id_: percent / 100 for id_, percent in percents.items() if _is_number(percent)}
    now |= {id_: percents[id_] for id_ in percents.keys() - given.keys()}
    others = {id_: share for id_, share in now.items() if id_ not in given and _is_number(share)}
    left, is_whole = 1 - sum(given.values()), len(given) + len(others) == len(now)
    note = next((one.note for one in read if one.note), "")
    if min(given.values(), default=0) < 0 or left < -_ROUNDING or (is_whole and not others and left > _ROUNDING):
        now |= {id_: f"{percents[id_]:.10g}%" for id_ in given}
    elif given:
        kept = [id_ for id_ in held if id_ in others]
        while kept and (sum(others[id_] for id_ in kept) > left + 1e-9 or len(kept) == len(others)):
            kept, note = (
                kept[1:],
                say("To make room for it, probabilities that you typed earlier have changed too."),
            )
        now |= given | _shared(
            max(left - sum(others[id_] for id_ in kept), 0), {id_: others[id_] for id_ in others if id_ not in kept}
        )
        held[:] = [*kept, *given]
    for row in draft.tables["scenarios"]:
        row["probability"] = now[row["id"]]
    return note


def _shared(rest: float, weights: Mapping[str, float]) -> dict[str, float]:
    total = sum(weights.values())
    return {id_: rest * (weight / total if total > 0 else 1 / len(weights)) for id_, weight in weights.items()}


def normalise(draft: Draft) -> None:
    for row, share in zip(rows := draft.tables["scenarios"], shares(rows).values(), strict=True):
        row["probability"] = share


def unsettled(draft: Draft) -> Iterator[Problem]:
    texts = (row["probability"] for row in draft.tables["scenarios"])
    percents = [
        float(found[1]) for text in texts if isinstance(text, str) and (found := _UNSETTLED.fullmatch(text))
    ]
    if percents:
        message = (
            say("One is below 0%.")
            if min(percents) < 0
            else say("Those entered add up to {percents:.6g}%.", percents=sum(percents))
        )
        yield Problem(
            "scenarios.csv", None, "probability", message, say("Change one, so that they can come to 100%.")
        )
