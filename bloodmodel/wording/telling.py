"""What is said of a plan. Each model says it in its own terms."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

from bloodmodel.plan.decisions import Figure
from bloodmodel.plan.plan import Plan
from bloodmodel.wording.words import district_names


class Tile(NamedTuple):
    label: str
    value: str
    meaning: str = ""
    detail: str = ""  # a short line under the value


class Story(ABC):
    name: ClassVar[str]  # of the model
    in_a_line: ClassVar[str]
    in_brief: ClassVar[str]  # Markdown
    limits: ClassVar[tuple[str, ...]]
    stock_name: ClassVar[str]
    # Columns of an analysis's variants: the money that a planner goes by, and the one figure that matters most.
    price: ClassVar[Figure]
    aim: ClassVar[Figure]

    def __init__(self, plan: Plan) -> None:
        self.plan, self.case = plan, plan.case

    @property
    def stock(self) -> float:
        """Blood kept ready, at all places."""
        return sum(products["blood"] for products in self.plan.reserve.values())

    @property
    def new_sites(self) -> list[str]:
        existing = {district.id for district in self.case.districts if district.site == "existing"}
        return [id_ for id_ in self.plan.open_sites if id_ not in existing]

    @property
    def backups(self) -> list[str]:
        """The names of the centres that it opens."""
        opened = self.plan.open_centres
        return [centre.name for centre in self.case.centres if centre.id in opened and centre.rule != "existing"]

    def opens(self) -> str:
        return "; ".join(filter(None, [district_names(self.case, self.new_sites), *self.backups]))

    def scenario(self, id_: str) -> Any:
        return self.plan.table("scenarios").set_index("scenario").loc[id_]

    @property
    @abstractmethod
    def cost(self) -> float:
        """The `price` of this plan."""

    @abstractmethod
    def recommendation(self) -> str: ...

    @abstractmethod
    def finding(self) -> str:
        """What the plan does for patients."""

    @abstractmethod
    def caution(self, scenario: str | None = None) -> str:
        """What the headline would hide, or nothing."""

    @abstractmethod
    def tiles(self) -> list[Tile]: ...

    @abstractmethod
    def key_figures(self) -> dict[str, Any]:
        """Unrounded, for a spreadsheet."""

    @abstractmethod
    def response(self, scenario: str) -> str: ...

    @abstractmethod
    def response_tiles(self, scenario: str) -> list[Tile]: ...

    @abstractmethod
    def against(self, before: Plan, within_gap: bool) -> str:
        """Sentences on how its cost and shortage differ from an earlier plan's."""

    @abstractmethod
    def amount(self, low: float, high: float) -> str:
        """A range of the objective, as a planner may see it."""

    @abstractmethod
    def worse_by(self, other: Plan, low: float, high: float) -> str:
        """What a variant does, whose objective is higher by this range: "adds ...", with no subject."""

    def tail_of(self, column: str) -> float:
        """The mean of a figure over its worst outcomes, those beyond the risk level."""
        scenarios = self.plan.table("scenarios")
        return self.plan.risk.tail_cost(scenarios[column].to_numpy(), scenarios["probability"].to_numpy())
