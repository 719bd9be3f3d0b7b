"""A plan of the paper's model, in words."""

from typing import Any

from bloodmodel.plan.decisions import Figure
from bloodmodel.plan.plan import Plan
from bloodmodel.wording.telling import Story, Tile
from bloodmodel.wording.words import (
    beyond_noise,
    counted,
    district_names,
    first_period,
    money,
    percent,
    rounded,
    share,
    short_sum,
    whole,
)

_NONE = 0.005  # of the need


class PaperStory(Story):
    name = "As in the paper"
    in_a_line = "Shelves start empty, blood is usable once drawn, and outside supply has no delay."
    in_brief = """
The model is the two-stage stochastic program of Salehi et al. (2021, *Advances in Industrial Engineering*
55(1)), with its equations repaired.

- **Before the earthquake** it chooses permanent facilities, and pre-stock by centre and blood group.
- **In each scenario** it sends out and moves whole mobile units, draws blood within the donor radius, delivers
  and separates it, and gives it to compatible patients. Unmet demand waits, and in the end comes from outside.
- **It minimises** what is spent beforehand plus the probability-weighted cost of the response.
"""
    limits = (
        "Costs are for one earthquake, taken as certain. Add a scenario with no deaths to weigh the chance of "
        "none.",
        "The plan minimises cost. Waiting and outside supply count only through their costs, unless you set a "
        "target.",
        "Blood is separated wherever its plasma and platelets save more cost than the unit itself. If "
        "separation uses "
        "the unit up, little blood may be left in a large earthquake: look at the shortage by product.",
        "The response knows the whole scenario from its first hour. Real responses learn as they go, and cost "
        "more.",
        "Centres do not pass blood to one another, units do not expire, and deliveries arrive within their period.",
        "Of responses that cost the same, the one shown gives patients the most blood, soonest.",
        "A district's shortage is its pro-rata share of its centre's, not a forecast for that district.",
        (
            "Plans within the gap of each other count as equally good. They may differ in a site, or in "
            "the split of stock."
        ),
    )

    stock_name = "Pre-stock"
    price = aim = Figure("cost", "Expected cost", True)
    worst_shortage = Figure("outside", "Red cells left to come from outside")

    @property
    def cost(self) -> float:
        return self.plan.expected_cost

    def recommendation(self) -> str:
        new, existing = self.new_sites, len(self.plan.open_sites) - len(self.new_sites)
        facilities = counted(len(new), "permanent facility", "permanent facilities")
        build = f"Open {facilities}, in {district_names(self.case, new)}," if new else "Open no new facility,"
        if existing:
            build += f" keep the {counted(existing, 'existing one')},"
        return f"{build} and pre-stock {f'{whole(self.stock)} units of' if self.stock >= 0.5 else 'no'} blood."

    def _shares_met(self) -> tuple[float, float]:
        """Of the expected units needed: the share given in the first period, and the share from within the city."""
        expected = self.plan.expected
        early = share(expected("met_first_period"), expected("first_period_demand"))
        return early, share(expected("demand") - expected("outside"), expected("demand"))

    def _blood(self, scenario: str | None = None) -> Any:
        """Its row of the table "shortage"; or their mean."""
        rows = self.plan.table("shortage").query("product == 'blood'").set_index("scenario").drop(columns="product")
        if scenario:
            return rows.loc[scenario]
        return self.plan.table("scenarios").set_index("scenario")["probability"] @ rows

    def _early(self, scenario: str | None = None) -> float:
        blood = self._blood(scenario)
        return share(blood["met_first_period"], blood["first_period_demand"])

    def finding(self) -> str:
        return (
            f"On average, patients get {percent(self._early())} of the red cells that they need "
            f"{first_period(self.case)}."
        )

    def today(self) -> str:
        return (
            f"With nothing added, patients get {percent(self._early())} of the red cells that they need "
            f"{first_period(self.case)}, on average."
        )

    def main_limits(self) -> list[str]:
        return [
            f"This is the paper's model. {self.in_a_line}",
            "Need follows from deaths by a formula that may be several times too high.",
        ]

    def outcome(self) -> dict[str, str]:
        return {
            f"red cells given {first_period(self.case)} go": percent(self._early()),
            "the expected cost goes": money(self.cost, self.case),
        }

    def caution(self, scenario: str | None = None) -> str:
        """Where patients get no red cells, or the cheapest response makes other products of most of them."""
        plan, products = self.plan, self.case.products
        blood = plan.table("shortage").query("product == 'blood'").set_index("scenario")
        blood = blood.loc[[scenario]] if scenario else blood
        separated = plan.table("separation").groupby("scenario")["units"].sum().reindex(blood.index, fill_value=0)
        given, names = blood["demand"] - blood["outside"], {row.id: row.name for row in self.case.scenarios}
        is_split = (blood["outside"] > 0.5) & (
            separated * (1 - products.blood.separation_yield) > given.clip(lower=0.5)
        )
        gets_none = (blood["demand"] >= 0.5) & (given < _NONE * blood["demand"])
        reason = (
            "the model splits the blood into plasma and platelets, which save more cost. A blood service would not."
        )
        if gets_none.any():
            gets_none &= (given < 0.5) | ~(gets_none & (given < 0.5)).any()
            ids = blood[gets_none].sort_values("demand", ascending=False).index
            where = names[ids[0]] + (f" and {counted(len(ids) - 1, 'other earthquake')}" if len(ids) > 1 else "")
            told = (
                f"{'Here' if scenario else f'In {where}'} they get "
                f"{'none' if given[ids].max() < 0.5 else 'almost none'} from the city"
            )
            return f"{told}: {reason if is_split[ids].all() else 'too little is stocked or collected.'}"
        return (
            f"{'Here' if scenario else 'In the larger earthquakes'} they get few, as {reason}"
            if is_split.any()
            else ""
        )

    def tiles(self, scenario: str | None = None) -> list[Tile]:
        blood, early, when = (
            self._blood(scenario),
            self._early(scenario),
            "in this earthquake" if scenario else "on average",
        )
        cost = self.scenario(scenario)["cost"] if scenario else self.cost
        spent = (
            f"{money(self.plan.spent_before, self.case)} is spent beforehand. The rest is the response, with a "
            "penalty for waiting."
        )
        return [
            Tile(
                f"Red cells {first_period(self.case)}",
                percent(early),
                "The share of the need that patients get by then.",
                when,
                -early,
            ),
            Tile(
                "Red cells needed",
                whole(blood["demand"]),
                "Units of blood for all the injured.",
                when,
                blood["demand"],
            ),
            Tile(
                "Left to outside",
                whole(blood["outside"]),
                "Red cells that the city cannot supply. The model assumes that they come.",
                when,
                blood["outside"],
            ),
            Tile(
                f"{'Cost' if scenario else 'Expected cost'} ({self.case.currency})",
                short_sum(cost),
                spent,
                when,
                cost,
            ),
        ]

    def key_figures(self) -> dict[str, Any]:
        early, local = self._shares_met()
        return {
            f"Share of demand met {first_period(self.case)}": early,
            "Share of demand met from within the city": local,
            "District shortages": "Each is the district's pro-rata share of its centre's.",
            f"Share of red cells given {first_period(self.case)}": self._early(),
        }

    def response(self, scenario: str) -> str:
        blood = self._blood(scenario)
        return (
            f"Patients need {rounded(blood['demand'])} red cells. They get {rounded(blood['met_first_period'])} "
            f"{first_period(self.case)}, and {rounded(blood['outside'])} must come from outside."
        )

    def response_tiles(self, scenario: str) -> list[Tile]:
        deaths = self.plan.table("districts").query("scenario == @scenario")["deaths"].sum()
        chance = f"{self.scenario(scenario)['probability']:.1%} likely, if one strikes"
        return [Tile("Deaths", rounded(deaths), "", chance), *self.tiles(scenario)]

    def against(self, before: Plan) -> str:
        change = self.cost - before.expected_cost
        if before.case.currency != self.case.currency:
            cost = "Their costs are in different currencies."
        elif not beyond_noise(change, self.cost):
            cost = "The expected cost is the same."
        else:
            size = f" ({abs(change) / before.expected_cost:.1%})" if before.expected_cost else ""
            cost = f"Expected cost {'rises' if change > 0 else 'falls'} by {money(abs(change), self.case)}{size}"
            cost += "."
        old, new = percent(PaperStory(before)._early()), percent(self._early())
        given = f"stay at {new}" if old == new else f"go from {old} to {new}"
        return f"{cost} Red cells given {first_period(self.case)} {given} of the need, on average."

    def amount(self, low: float, high: float) -> str:
        low, high = (beyond_noise(value, self.plan.objective) for value in (low, high))
        least, most = short_sum(low), money(high, self.case)
        return most if most.startswith(f"{least} ") else f"between {least} and {most}"

    def worse_by(self, other: Plan, low: float, high: float) -> str:
        return (
            f"adds {self.amount(low, high)} to the {'risk-weighted' if self.plan.risk.weight else 'expected'} cost"
        )
