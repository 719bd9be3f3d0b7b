"""Figures and results in the planner's words, as plain text. Callers escape it for their medium."""

from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.plan.plan import Plan
from bloodmodel.wording.hospitals import HospitalStory
from bloodmodel.wording.paper import PaperStory
from bloodmodel.wording.telling import Story, Tile
from bloodmodel.wording.words import (
    assurance,
    beyond_noise,
    counted,
    district_names,
    entry,
    first_period,
    full_sum,
    gap_percent,
    joined,
    money,
    more_or_fewer,
    percent,
    period_name,
    rounded,
    share,
    short,
    short_sum,
    size_of,
    span,
    whole,
)

__all__ = [
    "STORIES",
    "Story",
    "Tile",
    "assurance",
    "beyond_noise",
    "counted",
    "district_names",
    "entry",
    "first_period",
    "full_sum",
    "gap_percent",
    "joined",
    "money",
    "more_or_fewer",
    "percent",
    "period_name",
    "rounded",
    "share",
    "short",
    "short_sum",
    "size_of",
    "span",
    "story",
    "whole",
]

STORIES: dict[str, type[Story]] = {HOSPITALS.model: HospitalStory, PAPER.model: PaperStory}


def story(plan: Plan) -> Story:
    return STORIES[plan.case.model](plan)
