"""A plan of the paper's model, in words."""

from typing import Any

from bloodmodel.language import listed, mark, number, say, say_count, together
from bloodmodel.plan.decisions import Figure
from bloodmodel.plan.plan import Plan
from bloodmodel.wording.telling import Story, Tile
from bloodmodel.wording.words import (
    beyond_noise,
    district_names,
    first_period,
    money,
    names_of,
    percent,
    rounded,
    share,
    short_sum,
    whole,
    with_unit,
)

_NONE = 0.005  # of the need


class PaperStory(Story):
    name = mark("As in the paper")
    in_a_line = mark("Shelves start empty, blood is usable once drawn, and outside supply has no delay.")
    in_brief = (
        mark(
            "The model is the two-stage stochastic program of Salehi et al. (2021, *Advances in Industrial "
            "Engineering* 55(1)), with its equations repaired."
        ),
        mark("**Before the earthquake** it chooses permanent facilities, and pre-stock by centre and blood group."),
        mark(
            "**In each scenario** it sends out and moves whole mobile units, draws blood within the donor radius, "
            "delivers and separates it, and gives it to compatible patients. Unmet demand waits, and in the end "
            "comes from outside."
        ),
        mark("**It minimises** what is spent beforehand plus the probability-weighted cost of the response."),
    )
    limits = (
        mark(
            "Costs are for one earthquake, taken as certain. Add a scenario with no deaths to weigh the chance of "
            "none."
        ),
        mark(
            "The plan minimises cost. Waiting and outside supply count only through their costs, unless you set a "
            "target."
        ),
        mark(
            "Blood is separated wherever its plasma and platelets save more cost than the unit itself. If "
            "separation uses the unit up, little blood may be left in a large earthquake: look at the shortage by "
            "product."
        ),
        mark(
            "The response knows the whole scenario from its first hour. Real responses learn as they go, and cost "
            "more."
        ),
        mark(
            "Centres do not pass blood to one another, units do not expire, and deliveries arrive within their "
            "period."
        ),
        mark("Of responses that cost the same, the one shown gives patients the most blood, soonest."),
        mark("A district's shortage is its pro-rata share of its centre's, not a forecast for that district."),
        mark(
            "Plans within the gap of each other count as equally good. They may differ in a site, or in the split "
            "of stock."
        ),
    )

    stock_name = mark("Pre-stock")
    price = aim = Figure("cost", mark("Expected cost"), True)
    worst_shortage = Figure("outside", mark("Red cells left to come from outside"))

    @property
    def cost(self) -> float:
        return self.plan.expected_cost

    def _advice(self) -> str:
        new, existing = self.new_sites, len(self.plan.open_sites) - len(self.new_sites)
        build = (
            say_count(
                "Open {count:,} permanent facility, in {districts}",
                "Open {count:,} permanent facilities, in {districts}",
                len(new),
                districts=district_names(self.case, new),
            )
            if new
            else say("Open no new facility")
        )
        keep = say_count("keep the {count:,} existing one", "keep the {count:,} existing ones", existing)
        steps = listed([build, keep] if existing else [build])
        if self.stock < 0.5:
            return say("{steps}, and pre-stock no blood.", steps=steps)
        return say("{steps}, and pre-stock {units} units of blood.", steps=steps, units=whole(self.stock))

    def _shares_met(self) -> tuple[float, float]:
        """Of the expected units needed: the share given in the first period, and the share from within the city."""
        expected = self.plan.expected
        early = share(expected("met_first_period"), expected("first_period_demand"))
        return early, share(expected("demand") - expected("outside"), expected("demand"))

    def _blood(self, scenario: str | None = None) -> Any:
        """Its row of the table "shortage"; or their mean."""
        rows = self.plan.table("shortage").set_index(["product", "scenario"]).xs("blood")
        if scenario:
            return rows.loc[scenario]
        return self.plan.table("scenarios").set_index("scenario")["probability"] @ rows

    def _early(self, scenario: str | None = None) -> float:
        blood = self._blood(scenario)
        return share(blood["met_first_period"], blood["first_period_demand"])

    def finding(self) -> str:
        cost = say("The expected cost is {cost}.", cost=money(self.cost, self.case))
        given = say(
            "On average, patients get {share} of the red cells that they need {when}.",
            share=percent(self._early()),
            when=first_period(self.case),
        )
        return together(cost, given)

    def today(self) -> str:
        return say(
            "With nothing added, patients get {share} of the red cells that they need {when}, on average.",
            share=percent(self._early()),
            when=first_period(self.case),
        )

    def main_limits(self) -> list[str]:
        return [
            together(say("This is the paper's model."), self.in_a_line),
            say("Need follows from deaths by a formula that may be several times too high."),
        ]

    def outcome(self) -> dict[str, str]:
        return {"early": percent(self._early()), "cost": money(self.cost, self.case)}

    def from_to(self, figure: str, old: str, new: str) -> str:
        if figure == "cost":
            return say("the expected cost goes from {old} to {new}", old=old, new=new)
        return say("red cells given {when} go from {old} to {new}", when=first_period(self.case), old=old, new=new)

    def caution(self, scenario: str | None = None) -> str:
        """Where patients get no red cells, or the cheapest response makes other products of most of them."""
        plan, products = self.plan, self.case.products
        blood = plan.table("shortage").query("product == 'blood'").set_index("scenario")
        blood = blood.loc[[scenario]] if scenario else blood
        separated = plan.table("separation").groupby("scenario")["units"].sum().reindex(blood.index, fill_value=0)
        given, names = blood["demand"] - blood["outside"], names_of(self.case, "scenarios")
        is_split = (blood["outside"] > 0.5) & (
            separated * (1 - products.blood.separation_yield) > given.clip(lower=0.5)
        )
        gets_none = (blood["demand"] >= 0.5) & (given < _NONE * blood["demand"])
        why = say(
            "the model splits the blood into plasma and platelets, which save more cost. A blood service would not."
        )
        if not gets_none.any():
            few = (
                say("Here they get few, as {why}", why=why)
                if scenario
                else say("In the larger earthquakes they get few, as {why}", why=why)
            )
            return few if is_split.any() else ""
        gets_none &= (given < 0.5) | ~(gets_none & (given < 0.5)).any()
        first, *others = ids = blood[gets_none].sort_values("demand", ascending=False).index
        why = why if is_split[ids].all() else say("too little is stocked or collected.")
        is_none, where = given[ids].max() < 0.5, names[first]
        if scenario:
            return (
                say("Here they get none from the city: {why}", why=why)
                if is_none
                else say("Here they get almost none from the city: {why}", why=why)
            )
        if others:
            where = say_count(
                "{name} and {count:,} other earthquake",
                "{name} and {count:,} other earthquakes",
                len(others),
                name=where,
            )
        if is_none:
            return say("In {where} they get none from the city: {why}", where=where, why=why)
        return say("In {where} they get almost none from the city: {why}", where=where, why=why)

    def tiles(self, scenario: str | None = None) -> list[Tile]:
        blood, early = self._blood(scenario), self._early(scenario)
        when = say("in this earthquake") if scenario else say("on average")
        cost = self.scenario(scenario)["cost"] if scenario else self.cost
        spent = say(
            "{amount} is spent beforehand. The rest is the response, with a penalty for waiting.",
            amount=money(self.plan.spent_before, self.case),
        )
        in_time = say("The share of the need that patients get by then.")
        outside = say("Red cells that the city cannot supply. The model assumes that they come.")
        price = with_unit(say("Cost") if scenario else self.price.label, self.case.currency)
        return [
            Tile(say("Red cells {when}", when=first_period(self.case)), percent(early), in_time, when, -early),
            Tile(
                say("Red cells needed"),
                whole(blood["demand"]),
                say("Units of blood for all the injured."),
                when,
                blood["demand"],
            ),
            Tile(say("Left to outside"), whole(blood["outside"]), outside, when, blood["outside"]),
            Tile(price, short_sum(cost), spent, when, cost),
        ]

    def key_figures(self) -> dict[str, Any]:
        (early, local), when = self._shares_met(), first_period(self.case)
        return {
            say("Share of demand met {when}", when=when): early,
            say("Share of demand met from within the city"): local,
            say("District shortages"): say("Each is the district's pro-rata share of its centre's."),
            say("Share of red cells given {when}", when=when): self._early(),
        }

    def response(self, scenario: str) -> str:
        blood = self._blood(scenario)
        return say(
            "Patients need {need} red cells. They get {early} {when}, and {outside} must come from outside.",
            need=whole(blood["demand"]),
            early=whole(blood["met_first_period"]),
            when=first_period(self.case),
            outside=whole(blood["outside"]),
        )

    def response_tiles(self, scenario: str) -> list[Tile]:
        deaths = self.plan.table("districts").query("scenario == @scenario")["deaths"].sum()
        chance = say("{chance:.1%} likely, if one strikes", chance=self.scenario(scenario)["probability"])
        return [
            Tile(say("Deaths"), rounded(deaths), "", chance if len(self.case.scenarios) > 1 else ""),
            *self.tiles(scenario),
        ]

    def _cost_against(self, before: Plan) -> str:
        change = self.cost - before.expected_cost
        if before.case.currency != self.case.currency:
            return say("Their costs are in different currencies.")
        if not beyond_noise(change, self.cost):
            return say("The expected cost is the same.")
        amount = money(abs(change), self.case)
        if before.expected_cost:
            amount = with_unit(amount, number(abs(change) / before.expected_cost, ".1%"))
        return (
            say("Expected cost rises by {amount}.", amount=amount)
            if change > 0
            else say("Expected cost falls by {amount}.", amount=amount)
        )

    def against(self, before: Plan) -> str:
        old, new, when = percent(PaperStory(before)._early()), percent(self._early()), first_period(self.case)
        given = (
            say("Red cells given {when} stay at {new} of the need, on average.", when=when, new=new)
            if old == new
            else say(
                "Red cells given {when} go from {old} to {new} of the need, on average.",
                when=when,
                old=old,
                new=new,
            )
        )
        return together(self._cost_against(before), given)

    def amount(self, low: float, high: float) -> str:
        low, high = (beyond_noise(value, self.plan.objective) for value in (low, high))
        least, most = short_sum(low), money(high, self.case)
        return most if least == short_sum(high) else say("between {least} and {most}", least=least, most=most)

    def worse_by(self, action: str, other: Plan, low: float, high: float) -> str:
        if self.plan.risk.weight:
            return say(
                "{action} adds {amount} to the risk-weighted cost.", action=action, amount=self.amount(low, high)
            )
        return say("{action} adds {amount} to the expected cost.", action=action, amount=self.amount(low, high))
