"""Which charts and tables tell each model's plan. The pages, the briefing and the terminal lay these out."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.figures import charts, hospital_charts, hospital_listings, listings, paper_charts
from bloodmodel.figures.focus import WHOLE_CITY, Focus, has_many_hospitals
from bloodmodel.language import say, say_count, together
from bloodmodel.plan.plan import Plan
from bloodmodel.wording import PRODUCT_NAMES, names_of, with_unit


class Panel(NamedTuple):
    title: str
    draw: Callable[..., Any]  # gives a Plotly figure or a DataFrame, from the plan and the arguments
    arguments: tuple[Any, ...] = ()
    note: str = ""
    if_empty: str = ""


Row = list[Panel]  # side by side, where there is room


class Panels(ABC):
    def __init__(self, plan: Plan) -> None:
        self.plan, self.case = plan, plan.case

    @abstractmethod
    def beside_the_map(self) -> list[Panel]: ...

    @abstractmethod
    def today(self) -> Panel:
        """Of the city with nothing added: the plan's today, or else the plan itself."""

    @abstractmethod
    def stock(self) -> Panel:
        """With every place, however many."""

    def stock_in_brief(self) -> Panel:
        return self.stock()

    def hospitals_on_a_card(self, scenario: str) -> list[Panel]:
        """What a response card says of the hospitals, if its map cannot show each of them."""
        return []

    @abstractmethod
    def details(self) -> list[Row]: ...

    @abstractmethod
    def whom_to_ask(self, scenario: str) -> Panel: ...

    @abstractmethod
    def by_scenario(self) -> Panel: ...

    @abstractmethod
    def response(self, scenario: str, product: str, focus: Focus = WHOLE_CITY) -> list[Row]:
        """The first stands beside the map."""

    def _in_money(self, title: str) -> str:
        return with_unit(title, self.case.currency)

    def itineraries(self, scenario: str) -> Panel:
        none = say("No mobile unit is sent out in this scenario.")
        return Panel(say("Each mobile unit's itinerary"), listings.itineraries, (scenario,), if_empty=none)

    def substitutions(self, scenario: str, product: str) -> Panel:
        return Panel(
            say("Which groups stood in for which (units; stand-ins in yellow)"),
            charts.substitutions,
            (scenario, product),
            if_empty=say("The city gives patients none of this product here."),
        )


class _PaperPanels(Panels):
    def _need(self, product: str) -> Panel:
        note = say("A bar is the whole need. Its label is the share that the city itself meets by the end.")
        return Panel(
            say("{product}: the need that the city meets", product=PRODUCT_NAMES[product]),
            paper_charts.need_by_scenario,
            (product,),
            note,
        )

    def beside_the_map(self) -> list[Panel]:
        return [self._need("blood"), Panel(self._in_money(say("Expected cost")), paper_charts.cost_by_component)]

    def today(self) -> Panel:
        return self._need("blood")

    def stock(self) -> Panel:
        note = say("The split by group has little effect on cost. A smaller gap pins it down.")
        return Panel(say("Pre-stock (units)"), listings.prestock, note=note)

    def details(self) -> list[Row]:
        return [
            [self._need("plasma"), self._need("platelets")],
            [Panel(self._in_money(say("Cost if each earthquake strikes")), paper_charts.cost_by_scenario)],
        ]

    def by_scenario(self) -> Panel:
        return Panel(say("Each earthquake: red cells"), listings.scenario_costs)

    def whom_to_ask(self, scenario: str) -> Panel:
        return Panel(
            say("To ask for from outside the city (units)"),
            listings.from_outside,
            (scenario,),
            if_empty=say("Nothing."),
        )

    def response(self, scenario: str, product: str, focus: Focus = WHOLE_CITY) -> list[Row]:
        flow = say("All three products. Separating one unit can give several products.")
        return [
            [Panel(say("Who is served, and who waits"), paper_charts.supply_by_group, (scenario, product))],
            [Panel(say("From donors to patients (units)"), paper_charts.supply_flow, (scenario,), flow)],
            [self.itineraries(scenario), self.substitutions(scenario, product)],
            [Panel(say("Stock and shortage by group (units)"), listings.balance, (scenario, product))],
        ]


class _HospitalPanels(Panels):
    def _missed(self) -> Panel:
        if self.plan.today is None:
            return Panel(
                say("Urgent red cells missed with the plan (today's are not worked out)"),
                hospital_charts.missed_with_the_plan,
                note=say("A bar is the whole urgent need. Today's figures are worked out when a solve finishes."),
            )
        note = say(
            "A bar is the whole urgent need. Today is the existing facilities, centres and everyday stock, used "
            "as well as they can be."
        )
        return Panel(
            say("Urgent red cells missed: today → with the plan"),
            hospital_charts.missed_today_and_planned,
            note=note,
        )

    def beside_the_map(self) -> list[Panel]:
        return [self._missed(), Panel(self._in_money(say("Cost a year")), hospital_charts.yearly_cost)]

    def today(self) -> Panel:
        if self.plan.today is None:
            return self._missed()
        return Panel(say("Urgent red cells missed today"), hospital_charts.missed_today)

    def stock(self) -> Panel:
        note = say("Units above everyday stock. Days of use are of that place's own normal use.")
        return Panel(
            say("What to keep where"),
            hospital_listings.reserve,
            note=note,
            if_empty=say("The plan keeps no reserve."),
        )

    def stock_in_brief(self) -> Panel:
        whole = self.stock()
        if not has_many_hospitals(self.case):
            return whole
        note = say(
            "The hospitals that keep most are named, and the rest are summed by district. The results workbook "
            "has them all."
        )
        return whole._replace(draw=hospital_listings.reserve_in_brief, note=together(whole.note, note))

    def _at_hospitals(self, scenario: str, product: str, focus: Focus) -> list[Panel]:
        """The hospitals that are named and, if they are not all, the rest by district."""
        arguments = (scenario, product, focus)
        name = PRODUCT_NAMES[product]
        named, rest = hospital_listings.split(self.plan, *arguments)
        note: str = together(
            say("Those that miss the most urgent units come first."),
            say("Shortage is shared as evenly as roads and shelves allow at no more cost."),
        )
        counts = {"product": name, "most": len(named), "all": len(named) + len(rest)}
        if not has_many_hospitals(self.case):
            title = say("{product} at each hospital (units)", product=name)
        elif focus.district:
            district = names_of(self.case, "districts")[focus.district]
            title = say("{product} at the hospitals of {district} (units)", product=name, district=district)
        elif named[["missed", "unmet"]].max(axis=None) >= 0.5:
            title = say("{product}: the {most} hospitals worst off, of {all:,} (units)", **counts)
        else:
            title = say("{product}: none of {all:,} hospitals goes short. These {most} need most (units)", **counts)
            note = ""
        first = Panel(title, hospital_listings.hospitals, arguments, note, say("No hospital lies in it."))
        if rest.empty:
            return [first]
        title = say_count(
            "The {count:,} other hospital, by district", "The {count:,} other hospitals, by district", len(rest)
        )
        note = say("Least met is the lowest share at any one of them. The results workbook has each hospital.")
        return [first, Panel(title, hospital_listings.other_hospitals, arguments, note)]

    def hospitals_on_a_card(self, scenario: str) -> list[Panel]:
        if not has_many_hospitals(self.case):
            return []
        named, rest = self._at_hospitals(scenario, "blood", WHOLE_CITY)
        note = say("Over the whole {hours:g} hours.", hours=sum(self.case.periods.hours))
        return [
            Panel(named.title, hospital_listings.hospitals_on_a_card, (scenario,), together(note, named.note)),
            Panel(rest.title, hospital_listings.other_hospitals_on_a_card, (scenario,), rest.note),
        ]

    def details(self) -> list[Row]:
        def need(product: str) -> Panel:
            title = say("{product}: how much of the hospitals' need is met", product=PRODUCT_NAMES[product])
            return Panel(title, hospital_charts.need_by_scenario, (product,), say("Everyday patients included."))

        groups = say("Hospitals keep theirs in the product's urgent group.")
        beyond = say(
            "They are not counted as shortage of blood: only more beds or field hospitals would help them."
        )
        return [
            [
                Panel(
                    say("The centres' reserve by group"),
                    listings.reserve_by_group,
                    note=groups,
                    if_empty=say("They keep none."),
                )
            ],
            [
                need("blood"),
                Panel(say("Patients beyond the hospitals' capacity"), hospital_charts.patients_placed, note=beyond),
            ],
            [need("plasma"), need("platelets")],
            [
                Panel(
                    self._in_money(say("Cost of the response, if each earthquake strikes")),
                    hospital_charts.response_cost,
                )
            ],
        ]

    def by_scenario(self) -> Panel:
        return Panel(say("Each earthquake"), listings.scenario_shortages)

    def whom_to_ask(self, scenario: str) -> Panel:
        return Panel(
            say("Whom to ask for what (units)"),
            listings.requests,
            (scenario,),
            if_empty=say("The city needs nothing from outside."),
        )

    def response(self, scenario: str, product: str, focus: Focus = WHOLE_CITY) -> list[Row]:
        where, name = (scenario, product), PRODUCT_NAMES[product]
        origins = say(
            "A bar is the period's new need + what still waits from before. A centre's own stock is counted as "
            "given first; provinces' and donors' units then share the rest."
        )
        return [
            [
                Panel(
                    say("{product}: the need, and where it is met from", product=name),
                    hospital_charts.supply_by_period,
                    where,
                    origins,
                )
            ],
            *([panel] for panel in self._at_hospitals(scenario, product, focus)),
            [
                Panel(
                    say("{product} to ask of other provinces (units)", product=name),
                    listings.arrivals,
                    where,
                    if_empty=say("None are brought in."),
                )
            ],
            [
                Panel(
                    say("{product} to deliver, from the nearest centre that has them", product=name),
                    hospital_listings.transfers,
                    (*where, focus),
                    if_empty=say("None."),
                )
            ],
            [self.itineraries(scenario)],
        ]


_PANELS: dict[str, type[Panels]] = {PAPER.model: _PaperPanels, HOSPITALS.model: _HospitalPanels}


def panels(plan: Plan) -> Panels:
    return _PANELS[plan.case.model](plan)
