"""How a field of a case is declared: with its label, help, unit and range."""

from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict, Field

from bloodmodel.language import Message, named

# Far above real use, and low enough that a slip of the keyboard cannot wreck the solver's arithmetic.
MOST_UNITS = 1e9
MOST_MONEY = 1e15
SIZES = ("people", "units", "units a day", "vehicles", "money", "money a year")  # not shown


def described(label: str, help: str, unit: str = "", default: Any = ..., **limits: Any) -> Any:
    """In `unit`, the word "money" stands for the case's currency."""
    return Field(default, title=label, description=help, json_schema_extra={"unit": unit}, **limits)


def amount(label: str, help: str, unit: str, default: Any = ...) -> Any:
    return described(label, help, unit, default, ge=0, le=MOST_MONEY if "money" in unit else MOST_UNITS)


def fraction(label: str, help: str, default: Any = ...) -> Any:
    return described(label, help, "0 to 1", default, ge=0, le=1)


def factor(label: str, help: str) -> Any:
    return described(label, f"{help} Blank means 1.", "factor", None, ge=0, le=1000)


def latitude() -> Any:
    return described("Latitude", "Distances are measured from this point.", "degrees north", ge=-90, le=90)


def longitude() -> Any:
    return described("Longitude", "Distances are measured from this point.", "degrees east", ge=-180, le=180)


def local_name() -> Any:
    return described("Local name", "The name in the local script.", default=None)


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Named(Record):
    if TYPE_CHECKING:
        name: str

    @property
    def label(self) -> Message:
        """Its name, in the reader's language."""
        return named(self.name, getattr(self, "local_name", None))
