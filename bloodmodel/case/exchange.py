"""The rate at which a case's costs were converted. It is kept among the sources, so it travels with the case."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Self

from bloodmodel.language import Message, known, say, stored

FIELD = "currency"
RIALS, TOMANS = stored("rials"), stored("tomans")
RIALS_A_TOMAN = 10
_BASIS_PATTERN = re.compile(r"Converted at ([\d,.e+-]+) (.+) to 1 (.+), a rate given by the user\.")


class Exchange(NamedTuple):
    base: str  # the currency in which the costs were given
    currency: str
    rate: float  # so much of `currency` for one of `base`

    @classmethod
    def of(cls, currency: str, sources: Iterable[Mapping[str, Any] | Any]) -> Self:
        """For costs that were never converted, the rate is 1."""
        for source in map(dict, sources):
            found = source["field"] == FIELD and _BASIS_PATTERN.fullmatch(str(source["basis"]))
            if found and found[2] == currency and (rate := _number(found[1])) > 0:
                return cls(found[3], currency, rate)
        return cls(currency, currency, 1.0)

    @property
    def is_converted(self) -> bool:
        return self.currency != self.base

    @property
    def basis(self) -> str:
        return stored(
            "Converted at {rate:,.12g} {currency} to 1 {base}, a rate given by the user.",
            rate=self.rate,
            currency=self.currency,
            base=self.base,
        )

    @property
    def statement(self) -> Message:
        return say(
            "Costs are in {currency}, at the planner's rate of {rate:,.12g} {currency} to 1 {base}.",
            rate=self.rate,
            currency=known(self.currency),
            base=known(self.base),
        )


def _number(text: str) -> float:
    try:
        return float(text.replace(",", ""))
    except ValueError:
        return 0
