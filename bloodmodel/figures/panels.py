"""Which charts and tables tell each model's plan. The pages, the briefing and the terminal lay these out."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from bloodmodel import wording
from bloodmodel.case.catalogue import HOSPITALS, PAPER
from bloodmodel.figures import charts, hospital_charts, listings, paper_charts
from bloodmodel.plan.plan import Plan
from bloodmodel.wording.hospitals import PRODUCT_NAMES


class Panel(NamedTuple):
    title: str
    draw: Callable[..., Any]  # gives a Plotly figure or a DataFrame, from the plan and the arguments
    arguments: tuple[str, ...] = ()
    note: str = ""
    if_empty: str = ""


Row = list[Panel]  # side by side, where there is room


class Panels(ABC):
    product_names: ClassVar[dict[str, str]]

    def __init__(self, plan: Plan) -> None:
        self.plan, self.case = plan, plan.case

    @abstractmethod
    def beside_the_map(self) -> list[Panel]: ...

    @abstractmethod
    def stock(self) -> Panel: ...

    @abstractmethod
    def details(self) -> list[Row]: ...

    @abstractmethod
    def by_scenario(self) -> Panel: ...

    @abstractmethod
    def response(self, scenario: str, product: str) -> list[Row]:
        """The first stands beside the map."""

    def itineraries(self, scenario: str) -> Panel:
        none = "No mobile unit is sent out in this scenario."
        return Panel("Each mobile unit's itinerary", listings.itineraries, (scenario,), if_empty=none)

    def substitutions(self, scenario: str, product: str) -> Panel:
        return Panel(
            "Which groups stood in for which (units; stand-ins in yellow)",
            charts.substitutions,
            (scenario, product),
        )


class _PaperPanels(Panels):
    product_names: ClassVar = {product: product.title() for product in PRODUCT_NAMES}

    @property
    def _shortage(self) -> str:
        return (
            f"Waiting: not given {wording.first_period(self.case)}. From outside: what the city cannot supply by "
            "the end."
        )

    def beside_the_map(self) -> list[Panel]:
        return [
            Panel(f"Expected cost ({self.case.currency})", paper_charts.cost_by_component),
            Panel("Shortage (share of demand · units)", paper_charts.shortage_by_scenario, note=self._shortage),
        ]

    def stock(self) -> Panel:
        note = "The split by group has little effect on cost. A smaller gap pins it down."
        return Panel("Pre-stock (units)", listings.prestock, note=note)

    def details(self) -> list[Row]:
        return [
            [
                Panel(
                    "Shortage by product (share of demand · units)",
                    paper_charts.shortage_by_product,
                    note=self._shortage,
                )
            ],
            [Panel(f"Cost if each earthquake strikes ({self.case.currency})", paper_charts.cost_by_scenario)],
        ]

    def by_scenario(self) -> Panel:
        return Panel("Each earthquake", listings.scenario_costs)

    def response(self, scenario: str, product: str) -> list[Row]:
        flow = "What the city itself supplies. Separating one unit can give several products."
        return [
            [Panel("Who is served, and who waits", paper_charts.supply_by_group, (scenario, product))],
            [Panel("From donors to patients (units)", paper_charts.supply_flow, (scenario,), flow)],
            [self.itineraries(scenario), self.substitutions(scenario, product)],
            [Panel("Stock and shortage by group (units)", listings.balance, (scenario, product))],
        ]


class _HospitalPanels(Panels):
    product_names = PRODUCT_NAMES

    def beside_the_map(self) -> list[Panel]:
        today = "Today: the existing facilities, centres and everyday stock, used as well as they can be."
        return [
            Panel("Urgent red cells missed (units)", hospital_charts.missed_today_and_planned, note=today),
            Panel(f"Cost a year ({self.case.currency})", hospital_charts.yearly_cost),
        ]

    def stock(self) -> Panel:
        note = "Units above everyday stock. Days of use are of that place's own normal use."
        return Panel("What to keep where", listings.reserve, note=note, if_empty="The plan keeps no reserve.")

    def details(self) -> list[Row]:
        def need(product: str) -> Panel:
            title = f"{PRODUCT_NAMES[product]}: how much of the hospitals' need is met"
            return Panel(title, hospital_charts.need_by_scenario, (product,), "Everyday patients included.")

        groups = "Hospitals keep theirs in the product's urgent group."
        beyond = "They are not counted as shortage of blood: only more beds or field hospitals would help them."
        return [
            [
                Panel(
                    "The centres' reserve by group",
                    listings.reserve_by_group,
                    note=groups,
                    if_empty="They keep none.",
                )
            ],
            [
                need("blood"),
                Panel("Patients beyond the hospitals' capacity", hospital_charts.patients_placed, note=beyond),
            ],
            [need("plasma"), need("platelets")],
            [
                Panel(
                    f"Cost of the response, if each earthquake strikes ({self.case.currency})",
                    hospital_charts.response_cost,
                )
            ],
        ]

    def by_scenario(self) -> Panel:
        return Panel("Each earthquake", listings.scenario_shortages)

    def response(self, scenario: str, product: str) -> list[Row]:
        where, name = (scenario, product), PRODUCT_NAMES[product]
        origins = (
            "A centre's own stock is counted as given first; provinces' and donors' units then share the rest."
        )
        shared = "Shortage is shared as evenly as roads and shelves allow at no more cost."
        return [
            [
                Panel(
                    f"{name}: the need, and where it is met from", hospital_charts.supply_by_period, where, origins
                )
            ],
            [Panel(f"{name} at each hospital (units)", listings.hospitals, where, shared)],
            [
                Panel(
                    f"{name} to ask of other provinces (units)",
                    listings.arrivals,
                    where,
                    if_empty="None are brought in.",
                )
            ],
            [
                Panel(
                    f"{name} to deliver, from the nearest centre that has them",
                    listings.transfers,
                    where,
                    if_empty="None.",
                )
            ],
            [self.itineraries(scenario)],
        ]


_PANELS: dict[str, type[Panels]] = {PAPER.model: _PaperPanels, HOSPITALS.model: _HospitalPanels}


def panels(plan: Plan) -> Panels:
    return _PANELS[plan.case.model](plan)
