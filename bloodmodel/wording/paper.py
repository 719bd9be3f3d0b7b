"""A plan of the paper's model, in words."""

from typing import Any

from bloodmodel.plan.decisions import Figure
from bloodmodel.plan.plan import Plan
from bloodmodel.wording.telling import Story, Tile
from bloodmodel.wording.words import (
    counted,
    district_names,
    first_period,
    money,
    more_or_fewer,
    percent,
    rounded,
    share,
    short,
    whole,
)

_POOLED = "Of the expected units needed, over blood, plasma and platelets. Large earthquakes weigh most."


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
        "Responses of equal cost can differ in how many units wait: one unit of blood that waits may cost as "
        "much as "
        "its plasma and platelets together. Read small changes in waiting with care.",
        "A district's shortage is its pro-rata share of its centre's, not a forecast for that district.",
        (
            "Plans within the gap of each other count as equally good. They may differ in a site, or in "
            "the split of stock."
        ),
    )

    stock_name = "Pre-stock"
    price = aim = Figure("cost", "Expected cost", True)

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

    def finding(self) -> str:
        early, local = self._shares_met()
        return (
            f"Expected cost: {whole(self.cost)} {self.case.currency}. Demand met {first_period(self.case)}: "
            f"{percent(early)}. From within the city: {percent(local)}."
        )

    def caution(self, scenario: str | None = None) -> str:
        """Where the cheapest response leaves patients without blood to make other products of it."""
        plan = self.plan
        shortage = plan.table("shortage").query("product == 'blood'").set_index("scenario")
        separated = (
            plan.table("separation").groupby("scenario")["units"].sum().reindex(shortage.index, fill_value=0)
        )
        used_up = separated * (1 - plan.case.products.blood.separation_yield)
        is_stark = (shortage["outside"] > 0.5) & (
            used_up > (shortage["demand"] - shortage["outside"]).clip(lower=0.5)
        )
        if not (is_stark[scenario] if scenario else is_stark.any()):
            return ""
        return (
            f"{'Here' if scenario else 'In the larger earthquakes'}, most of the city's blood is used up "
            "for plasma and "
            "platelets, which together save more cost than the unit itself. Blood-bank practice keeps the red "
            "cells."
        )

    def tiles(self) -> list[Tile]:
        plan, (early, local) = self.plan, self._shares_met()
        spent = (
            f"{money(plan.spent_before, self.case)} is spent beforehand. The rest is the response, weighted by "
            "probability."
        )
        return [
            Tile(f"Expected cost ({self.case.currency})", short(self.cost), spent),
            Tile(
                "Facilities", str(len(plan.open_sites)), "Permanent collection facilities, existing ones included."
            ),
            Tile("Pre-stock (units)", whole(self.stock), "Blood kept ready at the centres."),
            Tile(f"Met {first_period(self.case)}", percent(early), _POOLED),
            Tile("Met within the city", percent(local), _POOLED),
        ]

    def key_figures(self) -> dict[str, Any]:
        early, local = self._shares_met()
        return {
            f"Share of demand met {first_period(self.case)}": early,
            "Share of demand met from within the city": local,
            "District shortages": "Each is the district's pro-rata share of its centre's.",
        }

    def response(self, scenario: str) -> str:
        blood = self.plan.table("shortage").set_index(["scenario", "product"]).loc[scenario, "blood"]
        return (
            f"Patients need {rounded(blood['demand'])} units of blood. They get "
            f"{rounded(blood['met_first_period'])} "
            f"{first_period(self.case)}, and {rounded(blood['outside'])} must come from outside the city."
        )

    def response_tiles(self, scenario: str) -> list[Tile]:
        row = self.scenario(scenario)
        return [
            Tile("Chance, if one strikes", f"{row['probability']:.1%}"),
            Tile(f"Cost ({self.case.currency})", short(row["cost"])),
            Tile("Units needed", whole(row["demand"])),
            Tile(
                f"Met {first_period(self.case)}",
                percent(share(row["met_first_period"], row["first_period_demand"])),
            ),
            Tile("Met within the city", percent(share(row["demand"] - row["outside"], row["demand"]))),
        ]

    def against(self, before: Plan, within_gap: bool) -> str:
        change = self.cost - before.expected_cost
        if before.case.currency != self.case.currency:
            cost = "Their costs are in different currencies."
        elif round(change) == 0:
            cost = "The expected cost is the same."
        else:
            size = f" ({abs(change) / before.expected_cost:.1%})" if before.expected_cost else ""
            cost = f"Expected cost {'rises' if change > 0 else 'falls'} by {money(abs(change), self.case)}{size}"
            cost += ", which is within the solver's gap and so may be no real difference." if within_gap else "."
        waiting, outside = (
            more_or_fewer(self.plan.expected(name) - before.expected(name), "unit")
            for name in ("waiting", "outside")
        )
        return f"{cost} On average {waiting} wait, and {outside} come from outside."

    def amount(self, low: float, high: float) -> str:
        least, most = short(low), money(high, self.case)
        return most if most.startswith(f"{least} ") else f"between {least} and {most}"

    def worse_by(self, other: Plan, low: float, high: float) -> str:
        return (
            f"adds {self.amount(low, high)} to the {'risk-weighted' if self.plan.risk.weight else 'expected'} cost"
        )
