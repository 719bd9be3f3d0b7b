"""Figures and results in the planner's words, as plain text. Callers escape it for their medium."""

from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.plan.plan import Plan
from bloodmodel.wording.hospitals import HospitalStory
from bloodmodel.wording.paper import PaperStory
from bloodmodel.wording.telling import Story, Tile
from bloodmodel.wording.words import (
    NEEDS_A_PROVEN_PLAN,
    PRODUCT_NAMES,
    assurance,
    between,
    beyond_noise,
    district_names,
    entry,
    first_period,
    full_sum,
    gap_percent,
    gap_reached,
    is_proven,
    money,
    names_of,
    percent,
    period_name,
    rounded,
    share,
    short,
    short_sum,
    span,
    supplier_name,
    units_of,
    whole,
    with_unit,
)

__all__ = [
    "NEEDS_A_PROVEN_PLAN",
    "PRODUCT_NAMES",
    "STORIES",
    "Story",
    "Tile",
    "assurance",
    "between",
    "beyond_noise",
    "district_names",
    "entry",
    "first_period",
    "full_sum",
    "gap_percent",
    "gap_reached",
    "is_proven",
    "money",
    "names_of",
    "percent",
    "period_name",
    "rounded",
    "share",
    "short",
    "short_sum",
    "span",
    "story",
    "supplier_name",
    "units_of",
    "whole",
    "with_unit",
]

STORIES: dict[str, type[Story]] = {HOSPITALS.model: HospitalStory, PAPER.model: PaperStory}


def story(plan: Plan) -> Story:
    return STORIES[plan.case.model](plan)
