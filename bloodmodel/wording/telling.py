"""What is said of a plan. Each model says it in its own terms."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

from bloodmodel.language import clauses, say, together
from bloodmodel.plan.decisions import Figure
from bloodmodel.plan.plan import GIVEN, Plan
from bloodmodel.wording.words import district_names, is_proven, is_worth_naming, more_or_fewer, names_of, percent


class Tile(NamedTuple):
    label: str
    value: str
    meaning: str = ""
    detail: str = ""  # a short line under the value
    number: float | None = None  # what `value` shows, where less is better

    def verdict(self, before: "Tile") -> str:
        """Whether it is "better" or "worse" than it was, or "" where that cannot be said."""
        if self.number is None or before.number is None or self.value == before.value:
            return ""
        return "better" if self.number < before.number else "worse"


class Story(ABC):
    name: ClassVar[str]  # of the model
    in_a_line: ClassVar[str]
    in_brief: ClassVar[tuple[str, ...]]  # Markdown: an opening, then points
    limits: ClassVar[tuple[str, ...]]
    stock_name: ClassVar[str]
    # Columns of an analysis's variants: the money that a planner goes by, and the one figure that matters most.
    price: ClassVar[Figure]
    aim: ClassVar[Figure]
    worst_shortage: ClassVar[Figure]  # a column of the table "shortage", told of red cells
    left_out: ClassVar[Figure | None] = None  # a column of the table "scenarios": whom no shortage counts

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
        return [centre.label for centre in self.case.centres if centre.id in opened and centre.rule != "existing"]

    def opens(self) -> str:
        return clauses([district_names(self.case, self.new_sites), *self.backups])

    def scenario(self, id_: str) -> Any:
        """Its row of the table "scenarios", with its name in the reader's language."""
        row = self.plan.table("scenarios").set_index("scenario").loc[id_].astype(object)
        row["name"] = names_of(self.case, "scenarios")[id_]
        return row

    @property
    @abstractmethod
    def cost(self) -> float:
        """The `price` of this plan."""

    def recommendation(self) -> str:
        """What to do. A plan that the solver has not proven is not given as advice."""
        if is_proven(self.plan) or self.plan.method == GIVEN:
            return self._advice()
        return say("Best so far: {advice}", advice=self._advice())

    @abstractmethod
    def _advice(self) -> str: ...

    @abstractmethod
    def finding(self) -> str:
        """What the plan does for patients."""

    @abstractmethod
    def caution(self, scenario: str | None = None) -> str:
        """What the headline would hide, or nothing."""

    @abstractmethod
    def tiles(self, scenario: str | None = None) -> list[Tile]:
        """For one earthquake, or on average."""

    def tiles_against(self, before: Plan | None, scenario: str | None = None) -> tuple[list[Tile], list[Tile]]:
        """Its tiles, and the earlier plan's if that has the scenario. One with no `number` is not to be judged."""
        tiles = self.tiles(scenario)
        if before is None or (scenario and scenario not in names_of(before.case, "scenarios")):
            return tiles, []
        earlier = type(self)(before).tiles(scenario)
        if not (is_proven(self.plan) and is_proven(before)):
            tiles = [tile._replace(number=None) for tile in tiles]
        return tiles, earlier

    def left_out_against(self, before: Plan) -> str:
        """How `left_out` differs from an earlier plan's, if it does. A comparison must tell this first."""
        return ""

    @abstractmethod
    def outcome(self) -> dict[str, str]:
        """Its main figures, by what they are of."""

    @abstractmethod
    def from_to(self, figure: str, old: str, new: str) -> str:
        """A clause on how one figure of `outcome` moves."""

    def stock_changes(self, before: Plan) -> list[str]:
        old = type(self)(before).stock
        return [more_or_fewer(self.stock - old, "units")] * is_worth_naming(old, self.stock)

    @abstractmethod
    def today(self) -> str:
        """Of the city with nothing added: this plan's today, or else this plan itself."""

    def stock_in_words(self) -> str:
        return ""

    @abstractmethod
    def main_limits(self) -> list[str]:
        """The few that a stakeholder must hear."""

    def cut_off(self, scenario: str) -> str:
        """Which hospitals no delivery reaches at first."""
        return ""

    def why_there(self) -> str:
        if not self.new_sites:
            return ""
        told = say(
            "Facilities go where donors can still give, not where the injured are: blood reaches those through "
            "the centres."
        )
        rows, case = self.plan.table("districts"), self.case
        weight = rows["scenario"].map(
            self.plan.table("scenarios").set_index("scenario").eval("probability * demand")
        )
        normal = rows["district"].map({row.id: row.donation_capacity for row in case.districts}) * weight
        sums = (
            rows.assign(able=rows["donors"] * weight, all=normal)
            .groupby(rows["district"].isin(self.new_sites))[["able", "all"]]
            .sum()
        )
        if len(sums) == 2 and (sums["all"] > 0).all():
            rest, chosen = sums["able"] / sums["all"]
            if chosen > rest + 0.02:
                kept = say(
                    "In the earthquakes that weigh most, these keep {chosen} of their donors, and the rest {rest}.",
                    chosen=percent(chosen),
                    rest=percent(rest),
                )
                return together(told, kept)
        return told

    @abstractmethod
    def key_figures(self) -> dict[str, Any]:
        """Unrounded, for a spreadsheet."""

    @abstractmethod
    def response(self, scenario: str) -> str: ...

    @abstractmethod
    def response_tiles(self, scenario: str) -> list[Tile]: ...

    @abstractmethod
    def against(self, before: Plan) -> str:
        """Sentences on how its cost and shortage differ from an earlier plan's."""

    @abstractmethod
    def amount(self, low: float, high: float) -> str:
        """A range of the objective, as a planner may see it."""

    @abstractmethod
    def worse_by(self, action: str, other: Plan, low: float, high: float) -> str:
        """A sentence on a variant whose objective is higher by this range. `action` is its subject."""

    def tail_of(self, column: str) -> float:
        """The mean of a figure over its worst outcomes, those beyond the risk level."""
        scenarios = self.plan.table("scenarios")
        return self.plan.risk.tail_cost(scenarios[column].to_numpy(), scenarios["probability"].to_numpy())
