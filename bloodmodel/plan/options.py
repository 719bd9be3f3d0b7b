"""How a case is to be solved."""

from dataclasses import dataclass, field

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
            raise OptionError(f"The gap is {self.gap}. Give a share from 0 to below 1; 0.001 means 0.1%.")
        if self.time_limit is not None and not self.time_limit > 0:
            raise OptionError(f"The time limit is {self.time_limit}. Give a number of seconds above 0.")
        for name, choices in (("method", METHODS), ("cuts", CUTS)):
            if getattr(self, name) not in choices:
                raise OptionError(f"{name} is {getattr(self, name)!r}. Use one of: {', '.join(choices)}.")
        if self.scheduler and self.method == "extensive":
            raise OptionError("The extensive form runs on one machine. Leave out the scheduler, or the method.")
        # At weight 1, scenarios outside the tail would count for nothing, and get any response at all.
        for name, value in (("weight", self.risk.weight), ("level", self.risk.level)):
            if not 0 <= value <= 0.99:
                raise OptionError(f"The risk {name} is {value}. Give a share from 0 to 0.99.")
