"""How a case is to be solved."""

from dataclasses import dataclass, field

from bloodmodel.language import listed, say
from bloodmodel.model.risk import Risk

DEFAULT_GAP = 0.001
METHODS = ("l-shaped", "extensive")
CUTS = ("multi", "single")


class OptionError(ValueError):
    """An argument is out of range."""


@dataclass(frozen=True)
class Options:
    gap: float = DEFAULT_GAP
    time_limit: float | None = None
    method: str = "l-shaped"
    cuts: str = "multi"
    scheduler: str | None = None
    risk: Risk = field(default_factory=Risk)

    def __post_init__(self) -> None:
        if not 0 <= self.gap < 1:
            raise OptionError(
                say("The gap is {gap}. Give a share from 0 to below 1; 0.001 means 0.1%.", gap=self.gap)
            )
        if self.time_limit is not None and not self.time_limit > 0:
            raise OptionError(
                say("The time limit is {seconds}. Give a number of seconds above 0.", seconds=self.time_limit)
            )
        for name, choices in (("method", METHODS), ("cuts", CUTS)):
            if getattr(self, name) not in choices:
                raise OptionError(
                    say(
                        "{name} is {value}. Use one of: {names}.",
                        name=name,
                        value=repr(getattr(self, name)),
                        names=listed(choices),
                    )
                )
        if self.scheduler and self.method == "extensive":
            raise OptionError(
                say("The extensive form runs on one machine. Leave out the scheduler, or the method.")
            )
        # At weight 1, scenarios outside the tail would count for nothing, and get any response at all.
        for name, value in ((say("risk weight"), self.risk.weight), (say("risk level"), self.risk.level)):
            if not 0 <= value <= 0.99:
                raise OptionError(
                    say("The {name} is {value}. Give a share from 0 to 0.99.", name=name, value=value)
                )
