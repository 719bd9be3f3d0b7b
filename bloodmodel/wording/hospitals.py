"""A plan of the hospital model, in words. Money is money and shortage is units: their sum is never told."""

from typing import Any

from bloodmodel.case.hospitals import HospitalCase
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.language import clauses, joined, known, mark, number, say, say_count, say_in, together
from bloodmodel.plan.decisions import Figure
from bloodmodel.plan.plan import Plan
from bloodmodel.wording.telling import Story, Tile
from bloodmodel.wording.words import (
    between,
    beyond_noise,
    district_names,
    is_worth_naming,
    money,
    more_or_fewer,
    names_of,
    percent,
    rounded,
    share,
    short_sum,
    units_of,
    whole,
    with_unit,
)

_URGENT = mark("Red cells for patients who cannot wait, or wait to be typed.")
_OTHER = mark(
    "Red cells for patients who can wait, still unmet at the end. New donations help mostly here: most urgent "
    "need comes before they have been tested."
)
_BEYOND = mark("Patients who need blood and find no hospital with room. More blood would not help them.")
_MOST_HOSPITALS_NAMED = 4
NO_BED = Figure("beyond_capacity", mark("Patients with no bed"))


class HospitalStory(Story):
    name = mark("With hospitals")
    in_a_line = mark("Hospitals start on their own shelves, testing takes time, and roads and provinces are late.")
    in_brief = (
        mark(
            "The model keeps the facilities, mobile units and collection of Salehi et al. (2021, *Advances in "
            "Industrial Engineering* 55(1)), and follows the blood on to the hospitals."
        ),
        mark(
            "**Before the earthquake** it chooses facilities, backup centres, and a reserve above everyday stock, "
            "within a yearly budget. What everyday use cannot rotate expires, and costs more."
        ),
        mark(
            "**In each scenario** patients go to hospitals by a rule. Urgent ones take only untyped units, and "
            "cannot wait. Donations are usable once tested, suppliers come after their lead time, and closed "
            "roads stop deliveries."
        ),
        mark(
            "**It minimises** an objective: the yearly cost, plus the probability-weighted cost of the response "
            "and weights on the need that is missed. That sum only ranks plans, and nobody pays it."
        ),
    )
    limits = (
        mark(
            "A year's spending is weighed against one earthquake, taken as certain. The budget and the weights on "
            "shortage decide how much is bought."
        ),
        mark("Patients beyond the hospitals' capacity get no blood here, and are not counted as shortage."),
        mark(
            "The response knows the whole scenario from its first hour, so it saves group O for urgent patients "
            "to come."
        ),
        mark("A typed patient gets only their own group from a hospital's shelf."),
        mark("Time is counted in periods: a road that reopens within one brings all that can wait."),
        mark("Only centres pay to hold stock, so they deliver before hospitals use their own shelves."),
        mark("Centres are never cut off, and a damaged one still passes supplies on."),
        mark("Staff, reagents and power count only through the available shares."),
        mark("Need follows from deaths by a formula that may be several times too high. Try demand low and high."),
        mark(
            "Plans within the gap of each other count as equally good. They may differ in a site, or in where "
            "plasma is."
        ),
    )
    stock_name = mark("Red-cell reserve")
    price = Figure("spent", mark("Cost a year"), True)
    aim = worst_shortage = Figure("missed", mark("Urgent red cells missed"))
    left_out = NO_BED
    case: HospitalCase

    @property
    def cost(self) -> float:
        return self.plan.yearly_cost

    def _advice(self) -> str:
        new, opens = self.new_sites, []
        if new:
            districts = district_names(self.case, new)
            opens.append(
                say_count("a facility in {districts}", "facilities in {districts}", len(new), districts=districts)
            )
        if backups := len(self.backups):
            opens.append(say_count("a backup centre", "{count:,} backup centres", backups))
        totals = self.plan.table("reserve").groupby("product")["units"].sum()
        stock = joined(units_of(p, rounded(totals[p])) for p in PRODUCTS if totals[p] >= 0.5)
        places, cost = together(*opens, between=say_in("list", ", and ")), money(self.cost, self.case)
        if places and stock:
            return say(
                "Open {places}, and keep {stock} in reserve, for {cost} a year.",
                places=places,
                stock=stock,
                cost=cost,
            )
        if places:
            return say("Open {places}, and keep no reserve, for {cost} a year.", places=places, cost=cost)
        if stock:
            return say("Open nothing new, and keep {stock} in reserve, for {cost} a year.", stock=stock, cost=cost)
        return say("Add nothing to what the city has today.")

    def finding(self) -> str:
        if len(self.case.scenarios) == 1:
            return self._finding_for_one_earthquake()
        planned = self.plan.expected("missed")
        worst = self._worst("missed")["missed"]
        figures = {"planned": whole(planned), "worst": whole(worst)}
        if self.plan.today is None:
            if worst < 0.5:
                return say("With this plan, no urgent red cells are missed in any of these earthquakes.")
            return say(
                "With this plan, urgent red cells missed are {planned} on average, and {worst} at the worst.",
                **figures,
            )
        if max(worst, self._worst("missed_today")["missed_today"]) < 0.5:
            return say("No urgent red cells are missed in any of these earthquakes, even today.")
        today = self.plan.expected("missed_today")
        if planned < today - 0.5:
            return say(
                "Urgent red cells missed fall from {today} today to {planned} on average, and are {worst} at the "
                "worst.",
                today=whole(today),
                **figures,
            )
        if planned > today + 0.5:  # a plan that was cut short may answer an earthquake badly
            return say(
                "Urgent red cells missed are {planned} on average, against {today} today, and {worst} at the "
                "worst.",
                today=whole(today),
                **figures,
            )
        return say("Urgent red cells missed stay at {planned} on average, and are {worst} at the worst.", **figures)

    def _finding_for_one_earthquake(self) -> str:
        planned = round(self.plan.expected("missed"))
        if self.plan.today is None:
            return say("With this plan, urgent red cells missed are {planned}.", planned=whole(planned))
        today = round(self.plan.expected("missed_today"))
        if planned == today == 0:
            return say("No urgent red cells are missed in this earthquake, even today.")
        if planned == today:
            return say("Urgent red cells missed stay at {planned}.", planned=whole(planned))
        figures = {"today": whole(today), "planned": whole(planned)}
        if planned < today:
            return say("Urgent red cells missed fall from {today} today to {planned}.", **figures)
        return say("Urgent red cells missed are {planned}, against {today} today.", **figures)

    def caution(self, scenario: str | None = None) -> str:
        row = self.scenario(scenario) if scenario else self._worst("beyond_capacity")
        if row["beyond_capacity"] < 0.5:
            return ""
        patients = rounded(row["beyond_capacity"])
        if scenario:
            return say(
                "{patients} more patients need blood and find no hospital with room. No blood plan reaches them.",
                patients=patients,
            )
        return say(
            "In {name}, {patients} patients find no room in a hospital: more blood would not help them.",
            name=row["name"],
            patients=patients,
        )

    def _worst(self, column: str) -> Any:
        return self.scenario(self.plan.table("scenarios").set_index("scenario")[column].idxmax())

    def _reserve_tile(self) -> Tile:
        red_cells = self.plan.table("reserve").query("product == 'blood'")
        # The centres issue what the hospitals use, so the two are not added.
        daily_use = red_cells.groupby("kind")["daily_use"].sum().max()
        value = say("{days:.1f} days", days=self.stock / daily_use) if daily_use else whole(self.stock)
        group_o = say("{share} group O", share=percent(share(red_cells["group_o"].sum(), self.stock)))
        meaning = say(
            "{units} units above everyday stock, at centres and hospitals, in days of normal use.",
            units=whole(self.stock),
        )
        return Tile(self.stock_name, value, meaning, group_o if self.stock >= 0.5 else say("none"))

    def _value_tile(self) -> Tile | None:
        years, units = self.case.policy.return_period_years, self.case.products.blood.units_per_patient
        if not years or not units or self.plan.today is None:
            return None
        patients = (self.plan.expected("missed_today") - self.plan.expected("missed")) / units
        meaning = say(
            "For each more patient reached: {years:g} years of the plan's cost, over the {patients} more urgent "
            "patients reached in the average earthquake, at {units:g} red cells each. It is not discounted, and "
            "counts no everyday benefit. A patient reached is not a life saved.",
            years=years,
            patients=rounded(max(patients, 0)),
            units=units,
        )
        value = short_sum(self.cost * years / patients) if patients >= 0.5 else say("none reached")
        label = say("{currency} a patient reached", currency=known(self.case.currency))
        return Tile(label, value, meaning, say("if 1 quake in {years:g} years", years=years))

    def _figure(self, column: str, scenario: str | None) -> float:
        """In one earthquake, or on average."""
        return float(self.scenario(scenario)[column]) if scenario else self.plan.expected(column)

    def _today_of(self, column: str, scenario: str | None) -> str:
        if self.plan.today is None:
            return ""
        return say("today {units}", units=whole(self._figure(f"{column}_today", scenario)))

    def _tile(self, figure: Figure, meaning: str, scenario: str | None, detail: str = "") -> Tile:
        units = self._figure(figure.column, scenario)
        when = say("in this quake") if scenario or len(self.case.scenarios) == 1 else say("on average")
        return Tile(figure.label, whole(units), meaning, clauses([when, detail]), units)

    def tiles(self, scenario: str | None = None) -> list[Tile]:
        tiles = [
            self._tile(self.aim, _URGENT, scenario, self._today_of("missed", scenario)),
            self._tile(Figure("unmet", say("Non-urgent never given")), _OTHER, scenario),
            self._reserve_tile(),
            self._value_tile(),
        ]
        return list(filter(None, tiles))

    def tiles_against(self, before: Plan | None, scenario: str | None = None) -> tuple[list[Tile], list[Tile]]:
        """A patient with no bed needs no blood in this model, so losing beds lowers the shortage.

        A change in those patients therefore comes first, and a shortage that moves against it is not judged.
        """
        tiles, earlier = super().tiles_against(before, scenario)
        if before is None or not earlier:
            return tiles, earlier
        no_bed = self._tile(NO_BED, _BEYOND, scenario)
        no_bed_before = HospitalStory(before)._tile(NO_BED, _BEYOND, scenario)
        if no_bed.value == no_bed_before.value:
            return tiles, earlier
        verdict = no_bed.verdict(no_bed_before)
        shortages = [
            tile if tile.verdict(was) == verdict else tile._replace(number=None)
            for tile, was in zip(tiles[:2], earlier[:2], strict=True)
        ]
        return [no_bed, *shortages, self._reserve_tile()], [no_bed_before, *earlier]

    def left_out_against(self, before: Plan) -> str:
        old = round(before.expected(NO_BED.column))
        new = round(self.plan.expected(NO_BED.column))
        if old == new:
            return ""
        changes = [round(self.plan.expected(name)) - round(before.expected(name)) for name in ("missed", "unmet")]
        figures = {"old": whole(old), "new": whole(new)}
        if new > old:
            rise = say("Patients with no bed rise from {old} to {new}, on average.", **figures)
            caveat = say("They are not counted as short of blood, so a smaller shortage is no gain.")
            return together(rise, caveat if min(changes) < 0 else "")
        fall = say("Patients with no bed fall from {old} to {new}, on average.", **figures)
        caveat = say("Those who now have a bed need blood, which adds to the shortage.")
        return together(fall, caveat if max(changes) > 0 else "")

    def today(self) -> str:
        if self.plan.today is None:
            return say("Today's figures have not been worked out.")
        if (worst := self._worst("missed_today"))["missed_today"] < 0.5:
            return say("Today's stock meets all urgent need for red cells, in each of these earthquakes.")
        return say(
            "Today, {share} of urgent red cells would be missed in {name}.",
            share=percent(worst["missed_today"] / worst["urgent"]),
            name=worst["name"],
        )

    def stock_in_words(self) -> str:
        tile = self._reserve_tile()
        told = say(
            "The red-cell reserve is {size} above everyday stock, and {groups}.",
            size=tile.value,
            groups=tile.detail,
        )
        return told if self.stock >= 0.5 else ""

    def main_limits(self) -> list[str]:
        return [
            say("Need follows from deaths by a formula that may be several times too high."),
            say("Patients who find no room in a hospital are not counted as a shortage of blood."),
            say("The response is assumed to know the whole earthquake from its first hour."),
        ]

    def outcome(self) -> dict[str, str]:
        return {name: whole(self.plan.expected(name)) for name in ("missed", "unmet")} | {
            "cost": money(self.cost, self.case)
        }

    def from_to(self, figure: str, old: str, new: str) -> str:
        return {
            "missed": say("urgent red cells missed go from {old} to {new}", old=old, new=new),
            "unmet": say("non-urgent red cells never given go from {old} to {new}", old=old, new=new),
            "cost": say("the cost a year goes from {old} to {new}", old=old, new=new),
        }[figure]

    def stock_changes(self, before: Plan) -> list[str]:
        new, old = (plan.table("reserve").groupby("product")["units"].sum() for plan in (self.plan, before))
        return [more_or_fewer(new[p] - old[p], p) for p in PRODUCTS if is_worth_naming(old[p], new[p])]

    def key_figures(self) -> dict[str, Any]:
        means = {
            say("Urgent red cells missed today, on average"): "missed_today",
            say("Urgent red cells missed with the plan, on average"): "missed",
            say("Other red cells never given with the plan, on average"): "unmet",
            say("Patients beyond the hospitals' capacity, on average"): "beyond_capacity",
        }
        if self.plan.today is None:
            means = {label: column for label, column in means.items() if column != "missed_today"}
        return {self.stock_name: self.stock} | {
            label: self.plan.expected(column) for label, column in means.items()
        }

    def response(self, scenario: str) -> str:
        row = self.scenario(scenario)
        need = say(
            "Hospitals transfuse {patients} injured, and need {units} red cells.",
            patients=rounded(row["patients"]),
            units=rounded(row["demand"]),
        )
        missed, unmet = (rounded(row[name]) if row[name] >= 0.5 else "" for name in ("missed", "unmet"))
        if missed and unmet:
            short = say(
                "{missed} urgent ones are missed, and {unmet} non-urgent ones are never given.",
                missed=missed,
                unmet=unmet,
            )
        elif missed:
            short = say("{missed} urgent ones are missed.", missed=missed)
        elif unmet:
            short = say("No urgent one is missed, and {unmet} non-urgent ones are never given.", unmet=unmet)
        else:
            short = say("All are given.")
        return together(need, short)

    def cut_off(self, scenario: str) -> str:
        rows = self.plan.table("hospitals").query("scenario == @scenario and cut_off_hours > 0")
        if rows.empty:
            return ""
        names = names_of(self.case, "hospitals")
        longest = rows.sort_values(["cut_off_hours", "patients"], ascending=False).head(_MOST_HOSPITALS_NAMED)
        hospitals = joined(
            say("{name} ({hours:g} h)", name=names[row.hospital], hours=row.cut_off_hours)
            for row in longest.itertuples()
        )
        if len(rows) == len(longest):
            return say("Cut off at first, and on their own shelves: {hospitals}.", hospitals=hospitals)
        return say(
            "{count:,} of the {all:,} hospitals are cut off at first, and on their own shelves. Longest: "
            "{hospitals}.",
            count=len(rows),
            all=len(names),
            hospitals=hospitals,
        )

    def response_tiles(self, scenario: str) -> list[Tile]:
        row = self.scenario(scenario)
        spent = say("Mobile units, collection, handling and outside supply.")
        of_urgent = clauses([say("of {units}", units=whole(row["urgent"])), self._today_of("missed", scenario)])
        placed = say("{patients} have one", patients=whole(row["patients"]))
        response = with_unit(say_in("cost", "Response"), self.case.currency)
        return [
            Tile(
                say("Deaths"),
                rounded(row["deaths"]),
                "",
                say("in {chance:.1%} of quakes", chance=row["probability"]) if len(self.case.scenarios) > 1 else "",
            ),
            Tile(self.aim.label, whole(row["missed"]), _URGENT, of_urgent),
            Tile(say("Non-urgent never given"), whole(row["unmet"]), _OTHER, self._today_of("unmet", scenario)),
            Tile(NO_BED.label, whole(row["beyond_capacity"]), _BEYOND, placed),
            Tile(response, short_sum(row["spending"]), spent, say("spent after the earthquake")),
        ]

    def _shortage_of(self, plan: Plan, before: Plan) -> str:
        missed, unmet = (
            more_or_fewer(round(plan.expected(name)) - round(before.expected(name)), name)
            for name in ("missed", "unmet")
        )
        return say("It misses {missed} and {unmet}, on average.", missed=missed, unmet=unmet)

    def _price_of(self, plan: Plan, before: Plan) -> str:
        change = plan.yearly_cost - before.yearly_cost
        if before.case.currency != plan.case.currency:
            return say("Their costs are in different currencies.")
        if abs(change) <= 5e-4 * max(plan.yearly_cost, before.yearly_cost):
            return say("It costs the same a year.")
        amount = money(abs(change), self.case)
        return (
            say("It costs {amount} more a year.", amount=amount)
            if change > 0
            else say("It costs {amount} less a year.", amount=amount)
        )

    def against(self, before: Plan) -> str:
        return together(self._price_of(self.plan, before), self._shortage_of(self.plan, before))

    def amount(self, low: float, high: float) -> str:
        low, high = (beyond_noise(value, self.plan.objective) for value in (low, high))
        least, most = (number(f"{100 * value / (self.plan.objective or 1):.2g}%") for value in (low, high))
        return say("{share} of the objective", share=between(least, most))

    def worse_by(self, action: str, other: Plan, low: float, high: float) -> str:
        return together(
            say("{action} gives a plan that ranks worse.", action=action), HospitalStory(other).against(self.plan)
        )
