"""A plan of the hospital model, in words. Money is money and shortage is units: their sum is never told."""

from typing import Any

from bloodmodel.case.hospitals import HospitalCase
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.plan.decisions import Figure
from bloodmodel.plan.plan import Plan
from bloodmodel.wording.telling import Story, Tile
from bloodmodel.wording.words import (
    beyond_noise,
    counted,
    district_names,
    is_worth_naming,
    joined,
    money,
    more_or_fewer,
    percent,
    rounded,
    share,
    short_sum,
    whole,
)

PRODUCT_NAMES: dict[str, str] = dict(zip(PRODUCTS, ("Red cells", "Plasma", "Platelets"), strict=True))
_URGENT = "Red cells for patients who cannot wait, or wait to be typed."
_OTHER = (
    "Red cells for patients who can wait, still unmet at the end. New donations help mostly here: most urgent "
    "need comes before they have been tested."
)
_BEYOND = "Patients who need blood and find no hospital with room. More blood would not help them."


class HospitalStory(Story):
    name = "With hospitals"
    in_a_line = "Hospitals start on their own shelves, testing takes time, and roads and provinces are late."
    in_brief = """
The model keeps the facilities, mobile units and collection of Salehi et al. (2021, *Advances in Industrial
Engineering* 55(1)), and follows the blood on to the hospitals.

- **Before the earthquake** it chooses facilities, backup centres, and a reserve above everyday stock, within a
  yearly budget. What everyday use cannot rotate expires, and costs more.
- **In each scenario** patients go to hospitals by a rule. Urgent ones take only untyped units, and cannot wait.
  Donations are usable once tested, suppliers come after their lead time, and closed roads stop deliveries.
- **It minimises** an objective: the yearly cost, plus the probability-weighted cost of the response and weights
  on the need that is missed. That sum only ranks plans, and nobody pays it.
"""
    limits = (
        "A year's spending is weighed against one earthquake, taken as certain. The budget and the weights on "
        "shortage decide how much is bought.",
        "Patients beyond the hospitals' capacity get no blood here, and are not counted as shortage.",
        "The response knows the whole scenario from its first hour, so it saves group O for urgent patients to "
        "come.",
        "A typed patient gets only their own group from a hospital's shelf.",
        "Time is counted in periods: a road that reopens within one brings all that can wait.",
        "Only centres pay to hold stock, so they deliver before hospitals use their own shelves.",
        "Centres are never cut off, and a damaged one still passes supplies on.",
        "Staff, reagents and power count only through the available shares.",
        "Need follows from deaths by a formula that may be several times too high. Try demand low and high.",
        "Plans within the gap of each other count as equally good. They may differ in a site, or in where "
        "plasma is.",
    )
    stock_name = "Red-cell reserve"
    price = Figure("spent", "Cost a year", True)
    aim = worst_shortage = Figure("missed", "Urgent red cells missed")
    case: HospitalCase

    @property
    def cost(self) -> float:
        return self.plan.yearly_cost

    def recommendation(self) -> str:
        new, opens = self.new_sites, []
        if new:
            opens.append(f"{'a facility' if len(new) == 1 else 'facilities'} in {district_names(self.case, new)}")
        if backups := self.backups:
            opens.append(counted(len(backups), "backup centre") if len(backups) > 1 else "a backup centre")
        totals = self.plan.table("reserve").groupby("product")["units"].sum()
        kept = [f"{rounded(totals[p])} {PRODUCT_NAMES[p].lower()}" for p in PRODUCTS if totals[p] >= 0.5]
        if not opens and not kept:
            return "Add nothing to what the city has today."
        build = f"Open {', and '.join(opens)}" if opens else "Open nothing new"
        reserve = f"keep {joined(kept)} in reserve" if kept else "keep no reserve"
        return f"{build}, and {reserve}, for {money(self.cost, self.case)} a year."

    def finding(self) -> str:
        scenarios = self.plan.table("scenarios")
        worst = scenarios[["missed", "missed_today"]].max()
        if worst.max() < 0.5:
            return "No urgent red cells are missed in any of these earthquakes, even today."
        today, planned = (self.plan.expected(name) for name in ("missed_today", "missed"))
        return (
            f"Urgent red cells missed {'fall' if planned < today - 0.5 else 'stay'} "
            + (
                f"from {whole(today)} today to {whole(planned)}"
                if planned < today - 0.5
                else f"at {whole(planned)}"
            )
            + f" on average, and are {whole(worst['missed'])} at the worst."
        )

    def caution(self, scenario: str | None = None) -> str:
        scenarios = self.plan.table("scenarios").set_index("scenario")
        if scenario:
            beyond = scenarios.loc[scenario, "beyond_capacity"]
            told = (
                f"{rounded(beyond)} more patients need blood and find no hospital with room. No blood plan "
                "reaches them."
            )
            return told if beyond >= 0.5 else ""
        if (overrun := scenarios[scenarios["beyond_capacity"] >= 0.5]).empty:
            return ""
        worst = overrun.loc[overrun["beyond_capacity"].idxmax()]
        return (
            f"In {worst['name']}, {rounded(worst['beyond_capacity'])} patients find no room in a hospital: more "
            "blood would not help them."
        )

    def _reserve_tile(self) -> Tile:
        red_cells = self.plan.table("reserve").query("product == 'blood'")
        # The centres issue what the hospitals use, so the two are not added.
        daily_use = red_cells.groupby("kind")["daily_use"].sum().max()
        value = f"{self.stock / daily_use:.1f} days" if daily_use else whole(self.stock)
        group_o = (
            f"{percent(share(red_cells['group_o'].sum(), self.stock))} group O" if self.stock >= 0.5 else "none"
        )
        meaning = (
            f"{whole(self.stock)} units above everyday stock, at centres and hospitals, in days of normal use."
        )
        return Tile(self.stock_name, value, meaning, group_o)

    def _value_tile(self) -> Tile | None:
        years, units = self.case.policy.return_period_years, self.case.products.blood.units_per_patient
        if not years or not units:
            return None
        patients = (self.plan.expected("missed_today") - self.plan.expected("missed")) / units
        meaning = (
            f"For each more patient reached: {years:g} years of the plan's cost, over the "
            f"{rounded(max(patients, 0))} "
            f"more urgent patients reached in the average earthquake, at {units:g} red cells each. It is not "
            "discounted, and counts no everyday benefit. A patient reached is not a life saved."
        )
        value = short_sum(self.cost * years / patients) if patients >= 0.5 else "none reached"
        return Tile(f"{self.case.currency} a patient reached", value, meaning, f"if 1 quake in {years:g} years")

    def tiles(self, scenario: str | None = None) -> list[Tile]:
        row = (
            self.scenario(scenario)
            if scenario
            else {c: self.plan.expected(c) for c in ("missed", "missed_today", "unmet")}
        )
        when, today = "in this quake" if scenario else "on average", whole(row["missed_today"])
        tiles = [
            Tile("Urgent red cells missed", whole(row["missed"]), _URGENT, f"{when}; today {today}", row["missed"]),
            Tile("Non-urgent never given", whole(row["unmet"]), _OTHER, when, row["unmet"]),
            self._reserve_tile(),
            self._value_tile(),
        ]
        return list(filter(None, tiles))

    def today(self) -> str:
        rows = self.plan.table("scenarios")
        if (worst := rows.loc[rows["missed_today"].idxmax()])["missed_today"] < 0.5:
            return "Today's stock meets all urgent need for red cells, in each of these earthquakes."
        return (
            f"Today, {percent(worst['missed_today'] / worst['urgent'])} of urgent red cells would be missed in "
            f"{worst['name']}."
        )

    def stock_in_words(self) -> str:
        tile = self._reserve_tile()
        return (
            f"The red-cell reserve is {tile.value} above everyday stock, and {tile.detail}."
            if self.stock >= 0.5
            else ""
        )

    def main_limits(self) -> list[str]:
        return [
            "Need follows from deaths by a formula that may be several times too high.",
            "Patients who find no room in a hospital are not counted as a shortage of blood.",
            "The response is assumed to know the whole earthquake from its first hour.",
        ]

    def outcome(self) -> dict[str, str]:
        missed, unmet = (whole(self.plan.expected(name)) for name in ("missed", "unmet"))
        return {
            "urgent red cells missed go": missed,
            "non-urgent red cells never given go": unmet,
            "the cost a year goes": money(self.cost, self.case),
        }

    def stock_changes(self, before: Plan) -> list[str]:
        new, old = (plan.table("reserve").groupby("product")["units"].sum() for plan in (self.plan, before))
        nouns = dict(zip(PRODUCTS, ("red cell", "plasma unit", "platelet unit"), strict=True))
        return [
            more_or_fewer(new[p] - old[p], noun) for p, noun in nouns.items() if is_worth_naming(old[p], new[p])
        ]

    def key_figures(self) -> dict[str, Any]:
        means = {
            "Urgent red cells missed today, on average": "missed_today",
            "Urgent red cells missed with the plan, on average": "missed",
            "Other red cells never given with the plan, on average": "unmet",
            "Patients beyond the hospitals' capacity, on average": "beyond_capacity",
        }
        return {self.stock_name: self.stock} | {
            label: self.plan.expected(column) for label, column in means.items()
        }

    def response(self, scenario: str) -> str:
        row = self.scenario(scenario)
        need = (
            f"Hospitals transfuse {rounded(row['patients'])} injured, and need {rounded(row['demand'])} red cells"
        )
        if row["missed"] + row["unmet"] < 0.5:
            return f"{need}. All are given."
        missed = (
            f"{rounded(row['missed'])} urgent ones are missed"
            if row["missed"] >= 0.5
            else "No urgent one is missed"
        )
        return f"{need}. {missed}" + (
            f", and {rounded(row['unmet'])} non-urgent ones are never given." if row["unmet"] >= 0.5 else "."
        )

    def cut_off(self, scenario: str) -> str:
        rows = self.plan.table("hospitals").query("scenario == @scenario and cut_off_hours > 0")
        names = [
            f"{row.name} ({row.cut_off_hours:g} h)"
            for row in rows.sort_values("cut_off_hours", ascending=False).itertuples()
        ]
        return f"Cut off at first, and on their own shelves: {joined(names)}." if names else ""

    def response_tiles(self, scenario: str) -> list[Tile]:
        row = self.scenario(scenario)
        spent = "Mobile units, collection, handling and outside supply."
        return [
            Tile("Deaths", rounded(row["deaths"]), "", f"in {row['probability']:.1%} of quakes"),
            Tile(
                "Urgent red cells missed",
                whole(row["missed"]),
                _URGENT,
                f"of {whole(row['urgent'])}; today {whole(row['missed_today'])}",
            ),
            Tile("Non-urgent never given", whole(row["unmet"]), _OTHER, f"today {whole(row['unmet_today'])}"),
            Tile(
                "Patients with no bed", whole(row["beyond_capacity"]), _BEYOND, f"{whole(row['patients'])} have one"
            ),
            Tile(
                f"Response ({self.case.currency})", short_sum(row["spending"]), spent, "spent after the earthquake"
            ),
        ]

    def _shortage_of(self, plan: Plan, before: Plan) -> str:
        missed, unmet = (plan.expected(name) - before.expected(name) for name in ("missed", "unmet"))
        return (
            f"misses {more_or_fewer(missed, 'urgent red cell')} and {more_or_fewer(unmet, 'non-urgent one')}, "
            "on average"
        )

    def _price_of(self, plan: Plan, before: Plan) -> str:
        change = plan.yearly_cost - before.yearly_cost
        if abs(change) <= 5e-4 * max(plan.yearly_cost, before.yearly_cost):
            return "costs the same a year"
        return f"costs {money(abs(change), self.case)} {'more' if change > 0 else 'less'} a year"

    def against(self, before: Plan) -> str:
        is_comparable = before.case.currency == self.case.currency
        cost = (
            f"It {self._price_of(self.plan, before)}."
            if is_comparable
            else "Their costs are in different currencies."
        )
        return f"{cost} It {self._shortage_of(self.plan, before)}."

    def amount(self, low: float, high: float) -> str:
        low, high = (beyond_noise(value, self.plan.objective) for value in (low, high))
        least, most = (f"{100 * value / (self.plan.objective or 1):.2g}%" for value in (low, high))
        return f"{most if least == most else f'{least} to {most}'} of the objective"

    def worse_by(self, other: Plan, low: float, high: float) -> str:
        return (
            f"ranks worse: the plan then {self._price_of(other, self.plan)}, {self._shortage_of(other, self.plan)}"
        )
