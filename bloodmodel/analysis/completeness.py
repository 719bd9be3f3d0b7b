"""Whether an analysis was finished and proven. Every result carries this, and nothing is concluded without it."""

from typing import Any, NamedTuple

import pandas as pd

from bloodmodel import wording
from bloodmodel.language import say, say_count
from bloodmodel.plan.plan import Plan

_KEY = "completeness"


class Completeness(NamedTuple):
    """Counts of an analysis's steps, each of which is one solve or a few."""

    done: int
    planned: int
    unproven: int = 0  # of those that are done: a solve ended before it had proven what the step asks

    @property
    def is_finished(self) -> bool:
        return self.done >= self.planned

    @property
    def is_settled(self) -> bool:
        return self.is_finished and not self.unproven

    @property
    def caveat(self) -> str:
        """What is said in place of a conclusion. It is empty once the analysis is settled."""
        if not self.is_finished:
            return say(
                "Unfinished: it stopped after {done:,} of {planned:,} steps, so there is no answer yet.",
                done=self.done,
                planned=self.planned,
            )
        if not self.unproven:
            return ""
        if self.planned == 1:
            return say("Not settled: the solve ended before it was proven.")
        return say_count(
            "Not settled: {count:,} of the {planned:,} steps ended before it was proven.",
            "Not settled: {count:,} of the {planned:,} steps ended before they were proven.",
            self.unproven,
            planned=self.planned,
        )


def with_completeness(table: pd.DataFrame, completeness: Completeness) -> pd.DataFrame:
    """A table keeps it among its `attrs`, which survive copying and pickling."""
    table = table.copy(deep=False)
    table.attrs[_KEY] = completeness
    return table


def completeness_of(result: Any) -> Completeness:
    """Of a plan, a table, or another result of an analysis. One that has none is an error, and never settled."""
    if isinstance(result, Plan):
        return Completeness(1, 1, unproven=0 if wording.is_proven(result) else 1)
    found: Completeness = result.attrs[_KEY] if isinstance(result, pd.DataFrame) else result.completeness
    return found


def is_unsettled(result: Any) -> bool:
    """For the result of any call, which need not be an analysis."""
    has_completeness = isinstance(result, Plan | pd.DataFrame) or hasattr(result, _KEY)
    return has_completeness and not completeness_of(result).is_settled
