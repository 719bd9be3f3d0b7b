"""The sidebar's levers: the changes that a workshop makes most often."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from bloodmodel import wording
from bloodmodel.analysis.what_if import major_faults
from bloodmodel.case.draft import Draft
from bloodmodel.case.faults import fault_label
from bloodmodel.figures.charts import MOST_SCENARIOS
from bloodmodel.language import known, mark, named, number, say, say_in, together
from bloodmodel.model.risk import Risk
from bloodmodel.plan.options import CUTS, METHODS
from bloodmodel.ui.inputs.fields import cell_field, editing, probability_fields, setting_field, with_unit
from bloodmodel.ui.parts.echoes import own_key
from bloodmodel.ui.parts.entries import CHANGED, checked_field, figure
from bloodmodel.ui.parts.widgets import bound, md
from bloodmodel.ui.shell.currency import currency_choice
from bloodmodel.workspace.switches import SWITCHES
from bloodmodel.workspace.workshop import Workshop

_MAIN_COSTS = {  # those that the case has
    "prestock.cost": "",
    "products.blood.unrotated_cost": "",
    "products.blood.outside_cost": mark("Blood from outside"),
    "products.blood.urgent_cost": "",
    "products.blood.delay_cost": mark("Blood that waits"),
    "collection.cost_per_unit": mark("Collection"),
    "mobile.cost_per_day": mark("A mobile unit"),
}
_GAPS = (0.01, 0.001, 0.0001, 0.0)
_FACTORS = (1, 1.25, 1.5, 2, 3, 5, 10)
_DEMAND_HELP = mark(
    "Low is 1 injured for each death, of whom 5% are transfused; high is 3 and 10%: the range that Tabatabaie et "
    "al. 2010 try. Central is the case's own figures. Low never raises the need, and high never lowers it."
)


def model_switch(workshop: Workshop) -> None:
    names = {model: story.name for model, story in wording.STORIES.items()}
    look = {"options": list(names), "format_func": names.get, "required": True, "label_visibility": "collapsed"}
    bound(
        st.segmented_control, say("Model"), "model", workshop.model, workshop.switch_model, width="stretch", **look
    )
    st.caption(together(wording.STORIES[workshop.model].in_a_line, say("Each keeps its edits.")))


def levers(workshop: Workshop) -> None:
    with st.container():  # a what-if may add a field, which would move the panels below, and so close them
        _what_ifs(workshop)
    with st.expander(say("Scenario probabilities")):
        if len(workshop.setup.draft.tables["scenarios"]) > MOST_SCENARIOS:
            st.caption(say("With this many scenarios, edit them on the Inputs page."))
        else:
            st.caption(say("If an earthquake strikes. What you type is used, and the others share the rest."))
            probability_fields(workshop)
    with st.expander(say("Main costs")):
        currency_choice(workshop)
        _facility_cost(workshop)
        for path, label in _MAIN_COSTS.items():
            if path in workshop.setup.draft.settings:
                setting_field(workshop, path, "lever", label, with_status=False)
    with st.expander(say("Fleet")):
        for centre in workshop.setup.draft.tables["centres"]:
            cell_field(
                workshop,
                "centres",
                centre["id"],
                "mobile_units",
                named(str(centre["name"]), centre.get("local_name")),
                "lever",
            )
        setting_field(workshop, "mobile.capacity", "lever", say("Capacity"), with_status=False)
    with st.expander(say("Risk and solver")):
        _risk(workshop)
        _solver(workshop)


def _what_ifs(workshop: Workshop) -> None:
    drawn, case = workshop.setup, workshop.edited or workshop.setup.baseline
    on = dict(drawn.what_ifs)
    own = partial(own_key, scope=drawn.scope)

    def store(key: str, usual: Any, value: Any) -> None:
        with editing(workshop, drawn) as setup:
            setup.what_ifs[key] = value
            if value == usual:
                del setup.what_ifs[key]

    def switch(chosen: list[str]) -> None:
        with editing(workshop, drawn) as setup:  # only what was clicked: another tab may have switched others
            added = [key for key in chosen if key not in on]
            for key, one in SWITCHES.items():
                if (key in on and key not in chosen) or one.rival in added:
                    setup.what_ifs.pop(key, None)
            setup.what_ifs |= {key: SWITCHES[key].usual(case) for key in added}

    if not SWITCHES["budget"].applies(case):  # then the budget is no what-if, but the plan's main limit
        setting_field(workshop, "policy.budget", "lever", with_status=False)
    demands = {
        "low": say_in("demand", "Low"),
        "central": say_in("demand", "Central"),
        "high": say_in("demand", "High"),
    }
    levels = {"options": list(demands), "format_func": demands.get, "required": True, "width": "stretch"}
    label, demand = say("Demand") + CHANGED * ("demand" in on), on.get("demand", "central")
    bound(
        st.segmented_control,
        label,
        own("demand"),
        demand,
        partial(store, "demand", "central"),
        help=_DEMAND_HELP,
        **levels,
    )
    turnout = round(100 * on.get("turnout", 1))
    bound(
        st.slider,
        say("Donor turnout") + CHANGED * (turnout != 100),
        own("turnout"),
        turnout,
        lambda percent: store("turnout", 1, percent / 100),
        min_value=0,
        max_value=200,
        step=5,
        format="%d%%",
        help=say("Scales every district's donation capacity."),
    )
    offered = {key: one.name for key, one in SWITCHES.items() if key in on or one.applies(case)}
    options = {"options": list(offered), "format_func": offered.get, "selection_mode": "multi", "wrap": True}
    meanings = [f"**{SWITCHES[key].name}:** {SWITCHES[key].meaning}" for key in offered if SWITCHES[key].meaning]
    help_ = "\n\n".join([say("They combine, and lie on top of the Inputs page's figures."), *meanings])
    bound(
        st.pills,
        say("What if…"),
        own("what_ifs"),
        [key for key in offered if key in on],
        switch,
        help=help_,
        **options,
    )
    for key, label in (
        ("centre_lost", say("Whose stock is lost")),
        ("laboratory_lost", say("Whose laboratory is lost")),
    ):
        if key in on:
            names = {on[key]: on[key]} | {centre.id: centre.label for centre in case.centres}
            bound(
                st.selectbox,
                label,
                own(key),
                on[key],
                partial(store, key, None),
                options=sorted(names),
                format_func=names.get,
            )
    if "likelier_fault" in on:
        faults = list(dict.fromkeys([*major_faults(case), on["likelier_fault"]]))
        bound(
            st.selectbox,
            say("Which fault"),
            own("fault"),
            on["likelier_fault"],
            partial(store, "likelier_fault", None),
            options=faults,
            format_func=partial(fault_label, case),
        )
    for key, label, most in (
        ("provinces_late", say("Provinces are late by (hours)"), 1000),
        ("roads_closed_longer", say("Closed roads stay so for (more hours)"), 1000),
        ("budget", say("Budget ({currency})", currency=md(known(case.currency))), None),
    ):
        if key in on:
            checked_field(label, own(key), on[key], figure(0, most), partial(store, key, None))


def _facility_cost(workshop: Workshop) -> None:
    def mean(draft: Draft) -> float:
        paid = [row["site_cost"] for row in draft.tables["districts"] if row["site"] != "existing"]
        costs = [cost for cost in paid if isinstance(cost, int | float)]
        return float(f"{sum(costs) / max(len(costs), 1):.8g}")

    def store(value: float) -> None:
        with editing(workshop, drawn) as setup:
            old = mean(setup.draft)
            for row in setup.draft.tables["districts"]:
                known = old and isinstance(row["site_cost"], int | float)
                row["site_cost"] = float(f"{row['site_cost'] * value / old:.9g}") if known else value

    drawn = workshop.setup
    label = md(with_unit(workshop, say("A facility"), drawn.draft.catalogue.field("districts.site_cost")))
    label += CHANGED * (mean(drawn.draft) != mean(Draft.of(drawn.baseline)))
    checked_field(
        label,
        own_key("lever-site_cost", drawn.scope),
        mean(drawn.draft),
        figure(),
        store,
        help=say("The mean. Each district's is scaled with it."),
    )


def _set_solver(workshop: Workshop, **values: Any) -> None:
    with workshop.editing() as setup:
        setup.solver |= values


def _solver_field(workshop: Workshop, widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
    bound(
        widget,
        label,
        own_key(f"solver-{name}", workshop.scope),
        workshop.setup.solver[name],
        lambda value: _set_solver(workshop, **{name: value}),
        **options,
    )


def _risk(workshop: Workshop) -> None:
    now = workshop.setup.options().risk
    factor = next((f for f in _FACTORS if Risk.off_by(f) == now or (f == 1 and not now.weight)), None)

    def store(factor: float) -> None:
        _set_solver(workshop, risk_weight=Risk.off_by(factor).weight, risk_level=Risk.off_by(factor).level)

    bound(
        st.selectbox,
        say("Each probability may be off by a factor of"),
        own_key("solver-factor", workshop.scope),
        factor,
        store,
        options=_FACTORS,
        format_func=lambda f: say("1: they are right") if f == 1 else number(f, "g"),
        index=None,
        placeholder=say("set below"),
        help=say("The plan is then the best one for the worst probabilities within that factor, up or down."),
    )
    help_ = say(
        "The same setting in a modeller's terms. 0 is best on average; more gives weight to the worst outcomes "
        "(CVaR)."
    )
    _solver_field(workshop, st.slider, say("Risk weight"), "risk_weight", min_value=0.0, max_value=0.99, help=help_)
    help_ = say("At 0.9, the worst outcomes are the worst tenth by probability.")
    _solver_field(workshop, st.slider, say("Risk level"), "risk_level", min_value=0.0, max_value=0.99, help=help_)


def _solver(workshop: Workshop) -> None:
    solver = workshop.setup.solver
    gaps = {gap: number(f"{100 * gap:.3g}%") if gap else say("Exact (slow)") for gap in (*_GAPS, solver["gap"])}
    help_ = say("How close to the best possible the plan must be proven. Closer takes longer.")
    _solver_field(workshop, st.selectbox, say("Gap"), "gap", options=list(gaps), format_func=gaps.get, help=help_)
    checked_field(
        say("Time limit (seconds)"),
        own_key("solver-time_limit", workshop.scope),
        solver["time_limit"],
        figure(0.1, 1e6),
        lambda value: _set_solver(workshop, time_limit=value),
    )
    names = dict(zip(METHODS, (say("L-shaped"), say("Extensive form (cross-check)")), strict=True))
    _solver_field(workshop, st.selectbox, say("Method"), "method", options=METHODS, format_func=names.get)
    names = dict(zip(CUTS, (say("One for each scenario"), say("One in all, as in the paper")), strict=True))
    _solver_field(workshop, st.selectbox, say("Cuts"), "cuts", options=CUTS, format_func=names.get)
